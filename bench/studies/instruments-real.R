# Instruments whose first-stage errors are those of real variables: bias and coverage for the slope of the endogenous
# regressor, which is one. There are 5,000 rows, of which 30% are censored from below, and the quantile is the median.

source("bench/common.R")
source("bench/populations.R")

standardised <- function(formula, data) {
  errors <- residuals(lm(formula, data))
  sort(unname(errors / sd(errors)))
}

errors <- list(
  incomes = standardised(I(fincome - hours * wage) ~ heducation, from_package("PSID1976", "AER")),
  wages = standardised(wage ~ education + experience, cps1988),
  `card spending` = standardised(expenditure ~ income, from_package("CreditCard", "AER")),
  `house prices` = standardised(price ~ lotsize, from_package("HousePrices", "AER"))
)

# The instrument explains the share `strength` of what the covariate leaves. The outcome's error `follows` the first
# stage's raw error, its scaled one or the normal score of that.
endogenous_sample <- function(variable, strength, spread, follows, n = 5000) {
  data <- data.frame(z = runif(n, -sqrt(3), sqrt(3)), w = runif(n, -1, 1))
  rank <- sample(length(errors[[variable]]), n, TRUE)
  scaled <- errors[[variable]][rank]
  raw <- scaled * switch(spread, constant = 1, covariate = 1 + 0.6 * data$w, instrument = 1 + 0.3 * data$z)
  data$d <- sqrt(strength / (1 - strength)) * data$z + 0.5 * data$w + raw
  shared <- switch(follows, raw = raw, scaled = scaled, score = qnorm((rank - 0.5) / length(errors[[variable]])))
  data$y <- data$d + data$w + 0.8 * shared + 0.6 * rnorm(n)
  data
}

fit_sample <- function(data, stage = "scaled") {
  crq_fit(y ~ d + w, data = data, left = quantile(data$y, 0.3, names = FALSE), instruments = d ~ z,
          control = crq_control(1, control_stage = stage))
}

# An interval takes 50 replicates, and the slow quantile first stage is fitted to a twentieth of the samples.
cell <- function(number, variable, spread, follows, strength) {
  draw <- function() {
    set.seed(sample.int(1e8, 1) + number)
    endogenous_sample(variable, strength, spread, follows)
  }
  run <- simulate(samples(200), function() {
    fit <- fit_sample(draw())
    c(coef(fit)[["d"]], prod(confint(fit, "d", R = 50) - 1) <= 0)
  })
  former <- simulate(samples(200) / 20, function() coef(fit_sample(draw(), "quantile"))[["d"]])
  as.list(round(c(bias = mean(run[, 1]) - 1, sd = sd(run[, 1]), coverage = mean(run[, 2]),
                  quantile_bias = mean(former) - 1), 3))
}

# With a constant spread, the raw and the scaled error are the same.
cells <- grid(variable = names(errors), spread = c("constant", "covariate", "instrument"),
              follows = c("raw", "scaled", "score"), strength = c(0.25, 0.02))
cells <- cells[cells$spread != "constant" | cells$follows != "scaled", ]
report(over(data.frame(number = seq_len(nrow(cells)), cells), cell)[-1], "instruments-real")

# A first stage that is not linear ---------------------------------------------

# Incomes whose log is linear in schooling, the instrument. The outcome's error follows the error of the log.
people <- subset(from_package("NMES1988", "AER"), income > 0)
in_logs <- lm(log(income) ~ school + married, people)

curved_cell <- function(instruments) {
  run <- simulate(samples(200), function() {
    rows <- sample(nrow(people), 5000, TRUE)
    error <- sample(residuals(in_logs), 5000, TRUE)
    data <- data.frame(people[rows, c("school", "married")], d = exp(fitted(in_logs)[rows] + error) / sd(people$income))
    data$y <- pmax(0, data$d + 0.8 * error + 0.8 * rnorm(5000))
    warned <- FALSE
    fit <- withCallingHandlers(
      crq_fit(y ~ d + married, data = data, left = 0, instruments = as.formula(instruments), control = one_thread),
      cqrrs_warning_curved = function(condition) warned <<- TRUE
    )
    c(coef(fit)[["d"]], prod(confint(fit, "d", R = 50) - 1) <= 0, warned)
  })
  as.list(round(c(bias = mean(run[, 1]) - 1, coverage = mean(run[, 2]), warned = mean(run[, 3])), 3))
}

report(over(grid(instruments = c("d ~ school", "log(d) ~ school", "d ~ poly(school, 3) * married")), curved_cell),
       "instruments-curved")
