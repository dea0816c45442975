# Populations whose uncensored quantiles are known. Each has a `formula`, its `data` and the `side` of the limit.

uncensored <- function(formula, data, side = "right", held_out = FALSE) {
  data <- stats::na.omit(as.data.frame(data)[all.vars(formula)])
  list(formula = formula, data = data, side = side, held_out = held_out)
}

real_populations <- function() {
  aer <- function(name) from_package(name, "AER")
  list(
    cps1988 = uncensored(wage_model, cqrrs::cps1988),
    MathAchieve = uncensored(MathAch ~ SES + Minority + Sex + MEANSES, nlme::MathAchieve),
    flchain = uncensored(log(lambda) ~ age + sex + log(creatinine), survival::flchain, "left"),
    nafld1 = uncensored(weight ~ height + age + male, survival::nafld1, "left"),
    SLID = uncensored(log(wages) ~ education + age + sex + language, carData::SLID),
    Boston = uncensored(log(crim) ~ nox + log(dis) + lstat + ptratio, MASS::Boston, "left"),
    HousePrices = uncensored(log(price) ~ log(lotsize) + bedrooms + bathrooms + aircon + prefer, aer("HousePrices")),
    PSID7682 = uncensored(log(wage) ~ education + experience + I(experience^2) + gender + union, aer("PSID7682")),
    CollegeDistance = uncensored(score ~ gender + ethnicity + fcollege + distance + income, aer("CollegeDistance")),
    Guns = uncensored(violent ~ log(prisoners) + afam + log(income) + law, aer("Guns")),
    TeachingRatings = uncensored(eval ~ beauty + gender + minority + tenure + age, aer("TeachingRatings")),
    CreditCard = uncensored(log(income) ~ age + owner + selfemp + dependents, aer("CreditCard")),
    # These four were fixed in advance, and played no part in any choice.
    diamonds = uncensored(log(price) ~ log(carat) + depth + color, ggplot2::diamonds, held_out = TRUE),
    CPSSW8 = uncensored(log(earnings) ~ education + age + I(age^2) + gender + region, aer("CPSSW8"), held_out = TRUE),
    CASchools = uncensored(read ~ I(students / teachers) + english + lunch + log(income), aer("CASchools"), "left",
                           held_out = TRUE),
    Salaries = uncensored(salary ~ rank + discipline + yrs.since.phd + sex, carData::Salaries, held_out = TRUE)
  )
}

# Six more, which were fixed before the tail method was run on any of them. The last two are skewed and not logged.
unseen_populations <- function() {
  aer <- function(name) from_package(name, "AER")
  list(
    CPSSW9204 = uncensored(log(earnings) ~ year + degree + gender + age, aer("CPSSW9204")),
    nlschools = uncensored(lang ~ IQ + SES + GS + COMB, MASS::nlschools),
    Wells = uncensored(log(arsenic) ~ distance + education + association + switch, carData::Wells),
    selfreport = uncensored(wr ~ hr + age + sex, from_package("selfreport", "mice")),
    txhousing = uncensored(sales ~ listings + inventory + year, ggplot2::txhousing),
    PSID1976 = uncensored(fincome ~ heducation + education + hage + city, aer("PSID1976"))
  )
}

# Two that are not logged and have a very skewed regressor. They were fixed before the working model was kept from
# growing exponentially beyond the data, a rule that `txhousing` led to.
skewed_populations <- function() {
  list(
    InstInnovation = uncensored(sales ~ employment + institutions + competition,
                                from_package("InstInnovation", "sandwich")),
    Journals = uncensored(subs ~ citations + pages + price, from_package("Journals", "AER"))
  )
}

# A population as its design `x` and its response `y`. `draw` gives a sample of both, and `truth` the coefficients at a
# quantile.
as_drawn <- function(population) {
  frame <- stats::model.frame(population$formula, population$data)
  x <- stats::model.matrix(population$formula, frame)
  y <- stats::model.response(frame)
  draw <- function(n) {
    rows <- sample(length(y), n, TRUE)
    list(x = x[rows, ], y = y[rows])
  }
  list(x = x, y = y, side = population$side, draw = draw, truth = function(tau) quantreg_truth(x, y, tau))
}

quantreg_truth <- function(x, y, tau) {
  suppressWarnings(quantreg::rq.fit(x, y, tau, method = if (length(y) > 5000) "fn" else "br"))$coefficients
}

# The same regressors, with a response that is its least-squares fit plus the residual of another row, times a `spread`
# that depends on the fitted value's normal score. The residuals have a median of zero, so the median is linear. With
# a constant spread, so is every quantile.
with_true_model <- function(population, spread = function(score) 1) {
  x <- population$x
  fit <- stats::lm.fit(x, population$y)
  residuals <- fit$residuals - stats::median(fit$residuals)
  spreads <- rep_len(spread(stats::qnorm(rank(fit$fitted.values) / (nrow(x) + 1))), nrow(x))
  respond <- function(rows) fit$fitted.values[rows] + spreads[rows] * sample(residuals, length(rows), TRUE)
  draw <- function(n) {
    rows <- sample(nrow(x), n, TRUE)
    list(x = x[rows, ], y = respond(rows))
  }
  truth <- function(tau) fit$coefficients + (seq_len(ncol(x)) == 1) * stats::quantile(residuals, tau, names = FALSE)
  list(x = x, y = withr::with_seed(1, respond(rep_len(seq_len(nrow(x)), 1e5))), side = population$side, draw = draw,
       truth = truth)
}
