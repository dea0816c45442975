# Imputation against the truth. Real log wages, incomes or prices are top-coded at their own quantiles, and filled in by
# crq_impute() from fits by three methods, by draws from a Tobit model with the same terms, and by the top code times
# 1.4.

source("bench/common.R")
source("bench/populations.R")

flexible <- log(wage) ~ education + splines::ns(experience, 4) + parttime + smsa + ethnicity
# The method was chosen on the first nine. The last four were fixed before any result for them was seen.
models <- list(
  cps1988 = list(flexible, cps1988),
  `cps1988, short model` = list(log(wage) ~ education + experience + I(experience^2), cps1988),
  CPSSW8 = list(log(earnings) ~ education + poly(age, 2) + gender + region, from_package("CPSSW8", "AER")),
  SLID = list(log(wages) ~ education + poly(age, 2) + sex, stats::na.omit(carData::SLID)),
  PSID7682 = list(log(wage) ~ education + poly(experience, 2) + gender + occupation + year,
                  from_package("PSID7682", "AER")),
  CPSSW04 = list(log(earnings) ~ degree + gender + age, from_package("CPSSW04", "AER")),
  HousePrices = list(log(price) ~ log(lotsize) + bathrooms + stories + aircon + prefer,
                     from_package("HousePrices", "AER")),
  CPS1985 = list(log(wage) ~ education + poly(experience, 2) + gender + union, from_package("CPS1985", "AER")),
  CreditCard = list(log(income) ~ age + owner + dependents + selfemp,
                    subset(from_package("CreditCard", "AER"), age > 17)),
  CPSSWEducation = list(log(earnings) ~ education + gender + age, from_package("CPSSWEducation", "AER")),
  PSID1976 = list(log(hwage) ~ heducation + poly(hage, 2) + city, from_package("PSID1976", "AER")),
  GSOEP9402 = list(log(income) ~ meducation + memployment + marital + size, from_package("GSOEP9402", "AER")),
  Salaries = list(log(salary) ~ rank + yrs.since.phd + discipline + sex, carData::Salaries)
)

# The mean, the variance of the log, the Gini coefficient, and the first least-squares slope.
measures <- function(y, x) {
  sorted <- sort(exp(y))
  gini <- sum((2 * seq_along(y) - length(y) - 1) * sorted) / length(y) / sum(sorted)
  c(mean = mean(sorted), variance = var(y), gini = gini, slope = lm.fit(x, y)$coefficients[[2]])
}

tobit_imputations <- function(x, y, cap, m) {
  fit <- survival::survreg(survival::Surv(y, y < cap) ~ 0 + x, dist = "gaussian")
  one <- function() {
    draw <- c(coef(fit), log(fit$scale)) + drop(rnorm(ncol(x) + 1) %*% chol(vcov(fit)))
    centre <- drop(x %*% draw[-length(draw)])
    scale <- exp(draw[length(draw)])
    ifelse(y < cap, y, centre - scale * qnorm(runif(length(y)) * pnorm((centre - cap) / scale)))
  }
  replicate(m, one())
}

cell <- function(data, censored) {
  frame <- model.frame(models[[data]][[1]], models[[data]][[2]])
  x <- model.matrix(attr(frame, "terms"), frame)
  cap <- quantile(frame[[1]], 1 - censored, names = FALSE)
  y <- pmin(frame[[1]], cap)
  set.seed(1)
  impute <- function(method) crq_impute(suppressWarnings(crq_fit_matrix(x, y, right = cap, method = method)), 40)
  completed <- list(
    cqrrs = impute("powell"), tobit = tobit_imputations(x, y, cap, 40),
    tail = impute("tail"), portnoy = impute("portnoy"),
    factor = cbind(y + log(1.4) * (y == cap))
  )
  errors <- sapply(completed, function(values) rowMeans(apply(values, 2, measures, x)) / measures(frame[[1]], x) - 1)
  data.frame(held_out = match(data, names(models)) > 9, measure = rownames(errors), round(100 * errors, 2))
}

report(over(grid(data = names(models), censored = c(0.05, 0.1, 0.25)), cell), "imputation")

# Rubin's 95% intervals for the mean wage, in samples of 2,000 from cps1988.
interval_cell <- function(censored) {
  cap <- quantile(log(cps1988$wage), 1 - censored, names = FALSE)
  covers <- function(completed) {
    means <- colMeans(exp(completed))
    within <- mean(apply(exp(completed), 2, var)) / 2000
    between <- 1.1 * var(means)
    abs(mean(means) - mean(cps1988$wage)) <= qt(0.975, 9 * (1 + within / between)^2) * sqrt(within + between)
  }
  hits <- simulate(samples(400), function() {
    fit <- crq_fit(flexible, data = draw_rows(cps1988, 2000), right = cap, control = one_thread)
    c(cqrrs = covers(crq_impute(fit)), tobit = covers(tobit_imputations(model.matrix(fit), fit$y, cap, 10)))
  })
  as.list(colMeans(hits))
}

report(over(grid(censored = c(0.1, 0.25)), interval_cell), "imputation-coverage")

# Data that defeat the imputation, top-coded at a `limit` or else at a quarter of their rows.
hard <- list(
  list("a heap", "cps1988 schooling", education ~ experience + smsa + ethnicity, cps1988, limit = 14),
  list("a heap", "NMES1988 schooling", school ~ age + gender + income, from_package("NMES1988", "AER"), limit = 14),
  list("a heavy tail", "Journals", log(citations) ~ log(pages) + foundingyear, from_package("Journals", "AER")),
  list("a heavy tail", "Ornstein", log(assets) ~ sector + nation, carData::Ornstein),
  list("a heavy tail", "UN", log(ppgdp) ~ lifeExpF + pctUrban, stats::na.omit(carData::UN)),
  list("few rows per effect", "PSID7682", log(wage) ~ weeks | id + year, from_package("PSID7682", "AER")),
  list("few rows per effect", "Municipalities", log(expenditures) ~ log(revenues) | municipality + year,
       from_package("Municipalities", "AER"))
)

hard_cell <- function(kind, name, formula, data, limit = quantile(y, 0.75, names = FALSE)) {
  y <- eval(formula[[2]], data)
  fit <- suppressMessages(suppressWarnings(crq_fit(formula, data = data, right = limit)))
  warned <- character()
  set.seed(1)
  completed <- suppressWarnings(withCallingHandlers(unclass(crq_impute(fit, 40)), warning = function(condition) {
    warned <<- c(warned, sub("cqrrs_warning_", "", class(condition)[1]))
  }))
  original <- if (is.call(formula[[2]])) exp else identity
  data.frame(kind, data = name, excess = round(mean(completed[y >= limit, ] - limit) / mean(y[y >= limit] - limit), 2),
             mean = round(mean(original(completed)) / mean(original(y)), 2), warning = toString(unique(warned)))
}

report(do.call(rbind, lapply(hard, do.call, what = hard_cell)), "imputation-hard")
