# The speed of what an analysis does around one large fit, as in speed.R.
# Arguments pick parts: small, check, effects, decomposition, survival, whole. None runs and stores all.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/timed-designs.R")

wage_model <- log(wage) ~ education + experience + I(experience^2) + region + smsa + parttime + ethnicity

# A function of the threads that fits the wages, and one that gives the fit made beforehand.
wage_fitter <- function(data, formula = wage_model, tau = 0.5) {
  force(data)
  function(threads = 2) crq_fit(formula, tau, data, right = log(985), control = crq_control(threads))
}

made <- function(fit) {
  fits <- lapply(1:2, function(threads) suppressWarnings(fit(threads)))
  function(threads = 2) fits[[threads]]
}

small_rows <- function() {
  groups <- split(wage_data(200 * 100), 1:100)
  fit <- function(threads) {
    control <- crq_control(threads)
    lapply(groups, function(data) crq_fit(wage_model, 0.5, data, right = log(985), control = control))
  }
  peer <- function() lapply(groups, function(data) quantreg::rq(wage_model, 0.5, data))
  timed("100 fits of 200 rows", "rq()", 2, fit, peer)
}

check_rows <- function() {
  fit <- wage_fitter(wage_data(2e5), tau = 0.75)
  fitted <- made(fit)
  timed("crq_check(), n = 2e5", "its fit", 10, function(threads) crq_check(fitted(threads)), fit, times = 5)
}

effects_rows <- function() {
  data <- transform(wage_data(2e4), area = factor(sample(100, 2e4, TRUE)))
  fit <- wage_fitter(data, update(wage_model, . ~ . + area))
  fitted <- made(fit)
  timed("crq_effects() of 100 levels, n = 2e4", "its fit", 5, function(threads) crq_effects(fitted(threads), "area"),
        fit, times = 3)
}

decomposition_rows <- function() {
  fitted <- made(wage_fitter(wage_data(5e4), update(wage_model, . ~ . - ethnicity)))
  timed("crq_decompose(), n = 5e4", "R = 0", 5, function(threads) crq_decompose(fitted(threads), ~ethnicity),
        function() crq_decompose(fitted(), ~ethnicity, R = 0), times = 3)
}

survival_rows <- function() {
  data <- duration_data(2e4)
  fitted <- made(function(threads) crq_fit(survival::Surv(y, event) ~ ., data = data, control = crq_control(threads)))
  timed("summary() of a Surv() fit, n = 2e4", "full refits", 1 / 3, function(threads) summary(fitted(threads)),
        function() summary(fitted(), R = 200), times = 3)
}

# quantreg's crq() fits one quantile at a time, with a bootstrap for its errors, and has no test across quantiles. So
# its rq() also runs, on the capped wages, although that ignores the censoring.
whole_rows <- function() {
  data <- wage_data(2000)
  tau <- c(0.1, 0.25, 0.4, 0.5, 0.6)
  capped <- replace(data, "wage", pmin(data$wage, 985))
  ours <- function(threads) {
    fit <- wage_fitter(data, tau = tau)(threads)
    list(summary(fit), anova(fit), plot(fit))
  }
  by_rq <- function() {
    # Its anova() evaluates the call again, where these names are unknown.
    fit <- do.call(quantreg::rq, list(wage_model, tau, capped, method = "fn"))
    list(plot(summary(fit, se = "nid")), anova(fit))
  }
  censored <- update(wage_model, quantreg::Curv(log(wage), rep(log(985), length(wage)), ctype = "right") ~ .)
  by_crq <- function() {
    lapply(tau, function(tau) summary(do.call(quantreg::crq, list(censored, tau, capped, method = "Powell")), R = 200))
  }
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  work <- "five quantiles, errors, a test and a plot, n = 2,000"
  rbind(timed(work, "rq(), uncensored", NA, ours, by_rq, times = 3),
        timed(work, "crq(), without the test or plot", NA, ours, by_crq, times = 1))
}

invisible(loadNamespace("quantreg"))
report(rbind(
  if (wanted("small")) small_rows(),
  if (wanted("check")) check_rows(),
  if (wanted("effects")) effects_rows(),
  if (wanted("decomposition")) decomposition_rows(),
  if (wanted("survival")) survival_rows(),
  if (wanted("whole")) whole_rows()
), "speed-analysis")
