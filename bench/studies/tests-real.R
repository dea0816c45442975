# Tests, uniform bands and crq_check() where the model is true but regressors and errors are real. A
# sample draws rows of cps1988, and adds to their median fit residuals drawn from it with a random sign.

source("bench/common.R")
source("bench/populations.R")

median_fit <- crq_fit(wage_model, data = cps1988)
errors <- c(-1, 1) %x% residuals(median_fit)
true_sample <- function(n) {
  rows <- sample(nrow(cps1988), n, TRUE)
  transform(cps1988[rows, ], wage = exp(fitted(median_fit)[rows] + sample(errors, n, TRUE)))
}
percent <- function(hits) as.list(round(100 * colMeans(hits, na.rm = TRUE), 1))

# Tests across quantiles, and bands -------------------------------------------

tau <- c(0.1, 0.25, 0.5, 0.75, 0.9)
truth <- c(coef(median_fit) + outer(c(1, 0, 0, 0, 0), quantile(errors, tau)))

test_cell <- function(covariance) {
  hits <- simulate(samples(if (covariance == "bootstrap") 500 else 1000), function() {
    fit <- crq_fit(wage_model, tau, true_sample(1000), right = log(985), control = one_thread)
    fit <- if (covariance == "bootstrap") crq_boot(fit, 150) else fit
    se <- if (covariance == "ker") "ker"
    p_values <- function(...) tryCatch(crq_tests(fit, ..., se = se)$p.value, cqrrs_error = function(error) NA)
    band <- confint(fit, se = se, uniform = TRUE)
    c(rep_len(p_values(), 3) < 0.05, p_values("slopes", "gmm") < 0.05,
      apply(matrix(band[, 1] <= truth & truth <= band[, 2], 5), 1, all))
  })
  bands <- unlist(percent(hits[, 5:9]))
  c(setNames(percent(hits[, 1:4]), c("slopes", "symmetry", "multiplicative", "slopes_gmm")),
    band_median = median(bands), band_worst = min(bands))
}

report(over(grid(covariance = c("ker", "default", "bootstrap")), test_cell), "tests-real")

# The check of the limit ------------------------------------------------------

# Each fits a sample at three quantiles.
quantiles <- c(0.25, 0.5, 0.9)
fit_wages <- function(data, ...) crq_fit(wage_model, quantiles, data, ..., control = one_thread)
designs <- list(
  `true, top code` = function(n) fit_wages(true_sample(n), right = log(985)),
  `true, both sides` = function(n) fit_wages(true_sample(n), left = log(150), right = log(1200)),
  `true, limits by row` = function(n) fit_wages(true_sample(n), right = log(sample(c(800, 1000, 1300), n, TRUE))),
  `true, 40 clusters` = function(n) {
    data <- transform(true_sample(n), firm = rep_len(1:40, n))
    fit_wages(transform(data, wage = wage * exp(0.3 * rnorm(40))[firm]), right = log(985), cluster = ~firm)
  },
  `real wages` = function(n) fit_wages(draw_rows(cps1988, n), right = log(985))
)

check_cell <- function(model, n) {
  hits <- simulate(samples(500), function() crq_check(designs[[model]](n))$p.value < 0.05)
  setNames(percent(hits), paste0("tau_", quantiles))
}

cells <- rbind(grid(model = names(designs), n = 1000), grid(model = names(designs)[c(1, 5)], n = 5000))
report(over(cells, check_cell), "check")
