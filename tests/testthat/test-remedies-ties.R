n <- 30000
data <- withr::with_seed(1, data.frame(z = sample(-2:1, n, TRUE), e = rnorm(n), cap = sample(-1:1, n, TRUE)))
data$whole <- round(1 + data$z + 2 * data$e)

data$g <- seq_len(n) %% 2

# Copies the response and the limits from the warning into the call, and returns what was advised and the new fit.
# Noise is advised only where the tail method does not apply, so the model gets a fixed effect.
spread_ties <- function(fit) {
  fit <- eval(bquote(update(.(fit), . ~ . | g)), parent.frame())
  advice <- advised_code(c("Spread it over its steps of", "With so discrete a response"), summary(fit))
  call <- stats::getCall(fit)
  call$formula[[2]] <- advice[[1]]
  for (limit in advice[-1]) {
    call[[as.character(limit[[2]])]] <- limit[[3]]
  }
  fit <- withr::with_seed(2, testthat::expect_silent(eval(call, parent.frame())))
  testthat::expect_silent(summary(fit))
  testthat::expect_equal(fit$n, n)
  intercept <- mean(predict(fit, data.frame(z = 0, g = 0:1), "latent"))
  list(advice = vapply(advice, deparse1, ""), fit = c(intercept, coef(fit)), model = fit)
}

test_that("noise with the limit half a step inward gives the slope, on either side", {
  data$y <- pmax(0, data$whole)
  below <- spread_ties(crq_fit(y ~ z, 0.5, data, left = 0))
  expect_identical(below$advice, c("y + runif(length(y), -0.5, 0.5)", "left = 0.5"))
  expect_near(below$fit, c(1, 1), 0.15)
  expect_lt(coef(withr::with_seed(2, update(below$model, left = 0)))[["z"]], 0.8)
  data$y <- 100 - 5 * data$y
  above <- spread_ties(crq_fit(y ~ z, 0.5, data, right = 100))
  expect_identical(above$advice, c("y + runif(length(y), -2.5, 2.5)", "right = 97.5"))
  expect_near(above$fit, c(95, -5), 0.75)
})

test_that("it does so without a limit, with two, with one off the grid and with one for each row", {
  expect_near(spread_ties(crq_fit(whole ~ z, 0.5, data))$fit, c(1, 1), 0.1)
  data$y <- pmin(pmax(data$whole, -1), 2) / 10
  both <- spread_ties(crq_fit(y ~ z, 0.5, data, left = -0.1, right = 0.2))
  expect_identical(both$advice[-1], c("left = -0.05", "right = 0.15"))
  expect_near(both$fit, c(0.1, 0.1), 0.015)
  expect_near(spread_ties(crq_fit(pmax(whole, -0.7) ~ z, 0.5, data, left = -0.7))$fit, c(1, 1), 0.15)
  data$y <- pmax(data$whole, data$cap)
  by_row <- spread_ties(crq_fit(y ~ z, 0.5, data, left = cap))
  expect_identical(by_row$advice[2], "left = cap + 0.5")
  expect_near(by_row$fit, c(1, 1), 0.15)
})

test_that("a few stray rows do not change the step", {
  data$y <- replace(pmax(0, data$whole), 1:3, c(1.37, 2.5, 2.5))
  stray <- spread_ties(crq_fit(y ~ z, 0.5, data, left = 0))
  expect_identical(stray$advice, c("y + runif(length(y), -0.5, 0.5)", "left = 0.5"))
  expect_near(stray$fit, c(1, 1), 0.15)
})

test_that("a logged response takes the noise before the log, and keeps its zeros", {
  data$count <- round(exp(1.3 + 0.5 * data$z + data$e))
  data$logged <- log(pmin(pmax(data$count, 1), 9))
  data$top <- 9 + data$cap
  logged <- spread_ties(crq_fit(log(count) ~ z, 0.5, data, left = 0))
  expect_identical(logged$advice, c("log(pmax(0, count + runif(length(count), -0.5, 0.5)))", "left = log(1.5)"))
  stored <- spread_ties(crq_fit(logged ~ z, 0.5, data, left = 0, right = log(9)))
  expect_identical(stored$advice[-1], c("left = log(1.5)", "right = log(8.5)"))
  by_row <- spread_ties(crq_fit(log(count) ~ z, 0.5, data, left = 0, right = log(top)))
  expect_identical(by_row$advice[3], "right = log(top - 0.5)")
  data$less <- pmax(data$count - 1, 0)
  shifted <- spread_ties(crq_fit(log1p(less) ~ z, 0.5, data, left = 0))
  expect_near(list(logged$fit, stored$fit, by_row$fit, shifted$fit), c(1.3, 0.5), 0.04)
  expect_near(spread_ties(crq_fit(log10(count) ~ z, 0.5, data, left = 0))$fit, c(1.3, 0.5) / log(10), 0.02)
})

test_that("a heap among continuous responses is avoided, not spread", {
  data$y <- ifelse(abs(data$e) < 0.3, 0, data$e)
  expect_remedy("Choose a quantile away from the heap", vcov(crq_fit(y ~ z | g, 0.5, data)),
                relative_errors(crq_fit(y ~ z, 0.85, data)), 1, 0.15)
})

test_that("the exponentials of a large response lie on no grid", {
  wages <- cps1988[seq(1, nrow(cps1988), by = 7), ]
  advice <- tie_notes(crq_fit(wage ~ education, 0.9, wages, right = 985), "Some ties.")$tie_remedy
  expect_no_match(advice, "exp(", fixed = TRUE)
})

test_that("where there is no density, a bootstrap helps unless the response is tied", {
  data$y <- round(0.1 * data$z + 0.3 * data$e)
  tied <- crq_fit(y ~ z, 0.5, data[1:1000, ])
  expect_lt(max(withr::with_seed(2, quietly(errors_of(tied, "boot", R = 20)))), 1e-8)
  data$spread <- data$y + withr::with_seed(2, runif(n, -0.5, 0.5))
  spread <- crq_fit(spread ~ z, 0.5, data[1:1000, ])
  expect_remedy("Spread such ties first", vcov(tied, "nid"),
                errors_of(spread, "nid") / withr::with_seed(2, errors_of(spread, "boot", R = 200)), 1, 0.25)
  smooth <- crq_fit(e ~ z, 0.47, data[1:1001, ])
  expect_remedy("Otherwise try se = \"boot\"", vcov(smooth, "nid", bandwidth = 1e-9),
                withr::with_seed(2, relative_errors(smooth, "boot", R = 200)), 1, 0.25)
})
