constant <- function(y, ...) crq_fit_matrix(cbind(rep(1, length(y))), y, ...)

test_that("fewer than ten clusters are a warning", {
  fit <- crq_fit(latent ~ x, data = example_data(100))
  clustered <- function(count) vcov(fit, "ker", cluster = seq_len(100) %% count)
  expect_threshold(clustered(9), clustered(10), "cluster")
  expect_threshold(crq_boot(fit, 2, cluster = 1:100 %% 9), crq_boot(fit, 2, cluster = 1:100 %% 10), "cluster")
})

test_that("a density from under two rows is a warning, and from under five a note", {
  # The rows within the bandwidth are the median and its neighbours, of which one is lighter or heavier.
  near <- function(count, weight = 1) {
    y <- c(-(11:30), 11:30, 0, seq_len(count - 1) * (-1)^seq_len(count - 1) / 100)
    fit <- constant(y, weights = replace(rep(1, length(y)), length(y), weight))
    summary(fit, "ker", kernel = "uniform", bandwidth = 1)
  }
  expect_threshold(near(2, 0.9), near(3, 0.1), "sparse")
  expect_match(near(5, 0.9)$caution, "fewer than 5 rows")
  expect_null(near(6, 0.1)$caution)
})

test_that("a response is discrete with over ten rows per coefficient and 5% of the informative ones on the fit", {
  tied <- function(count) vcov(constant(c(rep(0, count), seq(-1, 1, length.out = 200)[seq_len(210 - count)])))
  expect_threshold(tied(21), tied(20), "ties")
  groups <- function(count) {
    y <- c(rep(0, count), seq(-1, 1, length.out = 200)[seq_len(210 - count)])
    vcov(crq_fit_matrix(cbind(1, rep(0:1, each = 210)), c(y, y + 5)))
  }
  expect_threshold(groups(21), groups(20), "ties")
  expect_caution(tied(25), "ties", "25 uncensored rows")
})

test_that("rows on the fit are counted at each quantile", {
  y <- c(rep(0, 40), 1:60 + 0.5)
  expect_caution(vcov(constant(y, c(0.2, 0.705), left = -Inf)), "ties", "At tau = 0.2, 40 uncensored")
  expect_caution(vcov(constant(-y, c(0.295, 0.8), right = Inf)), "ties", "At tau = 0.8, 40 uncensored")
})

test_that("a kernel test warns if over a quarter of its coefficients rest on under five rows", {
  tested <- function(small) {
    sizes <- c(60, rep(c(3, 60), c(small, 4 - small)))
    data <- data.frame(g = factor(rep(1:5, sizes)), y = sin(seq_len(sum(sizes))))
    anova(crq_fit(y ~ 1, data = data), crq_fit(y ~ g, data = data), se = "ker", bandwidth = 9)
  }
  expect_threshold(tested(2), tested(1), "sparse")
})

test_that("a heap that the fit runs along, without passing through it, is a warning too", {
  weeks <- function(steepness) {
    withr::local_seed(1)
    data <- data.frame(age = runif(3000, -1, 1))
    data$y <- round(4.3 + steepness * data$age + 2 * rnorm(3000))
    fit <- crq_fit(y ~ age, data = data)
    expect_lt(sum(abs(residuals(fit)) < 1e-9), 5)
    vcov(fit)
  }
  expect_caution(weeks(0.8), "ties", "most rows near the fit have the response 4")
  expect_silent(weeks(5))
})
