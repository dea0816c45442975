# Brackets against the formulas of ?crq_defaults, with numerical derivatives.

skip_if_not_installed("quantreg")
n <- 300
rows <- withr::with_seed(1, data.frame(x = runif(n, -1, 1), e = rt(n, 8), w = rexp(n) + 0.2))
rows$latent <- with(rows, 0.2 + x + 0.6 * exp(0.3 * x) * e)
is_exact <- seq_len(n) %% 3 == 0
rows$low <- ifelse(is_exact, rows$latent, floor(rows$latent / 0.8) * 0.8)
rows$high <- rows$low + 0.8 * !is_exact
x <- cbind(1, rows$x)
w <- rows$w / mean(rows$w)

chance <- function(values, p) pnorm(values, x %*% p[1:2], exp(x %*% p[3:4]))
by_row <- function(p) {
  density <- dnorm(rows$low, x %*% p[1:2], exp(x %*% p[3:4]))
  w * log(ifelse(is_exact, density, chance(rows$high, p) - chance(rows$low, p)))
}
total <- function(p) sum(by_row(p)) - 25 * p[4]^2 * cov.wt(cbind(rows$x), w, method = "ML")$cov[1]
p <- optim(c(0, 1, -0.5, 0), total, method = "BFGS", control = list(fnscale = -n, reltol = 1e-14))$par

below <- function(q, p) {
  within <- (chance(pmin(pmax(q, rows$low), rows$high), p) - chance(rows$low, p)) / (chance(rows$high,
                                                                                            p) - chance(rows$low, p))
  residuals <- round(rows$low - q, 9)
  ifelse(is_exact, (residuals < 0) + (residuals == 0) / 2, within)
}

fit <- crq_fit(crq_censored(low = low, high = high) ~ x, 0.3, rows, weights = w)
q <- c(x %*% coef(fit))
on_plane <- is_exact & abs(rows$low - q) < 1e-9

test_that("the estimate minimises the expected loss under the working model", {
  points <- lapply(1:200 / 200 - 1 / 400, function(u) {
    qnorm((1 - u) * chance(rows$low, p) + u * chance(rows$high, p), x %*% p[1:2], exp(x %*% p[3:4]))
  })
  spread <- quantreg::rq.wfit(x[rep(1:n, 200), ], unlist(points), 0.3, rep(w, 200), method = "fn")
  expect_values(coef(fit), coef(spread), tolerance = 2e-3)
  expect_equal(hidden_rows(fit), sum(rows$low + 1e-9 < q & q < rows$high - 1e-9))
})

test_that("the covariance is the sandwich, and has no allowance", {
  width <- 0.4
  smoothed <- rowMeans(sapply((1:400 - 200.5) / 200, function(u) 3 * u * below(q + u * width, p))) / width
  kernel <- 0.75 * pmax(0, 1 - ((rows$low - q) / width)^2) / width * ifelse(on_plane, 0.25, 1)
  bread <- solve(crossprod(x, w * ifelse(is_exact, kernel, smoothed) * x))
  information <- -differences(function(p) c(differences(total, p)), p, 1e-4)
  through_model <- differences(by_row, p) %*% solve(information,
                                                    t(differences(function(p) crossprod(w * x, below(q, p)), p)))
  meat <- crossprod(w * (0.3 - below(q, p)) * x - through_model) + crossprod(w * on_plane * x / 2)
  expect_relative(vcov(fit, bandwidth = width), bread %*% meat %*% bread, 0.005)
  expect_identical(vcov(fit), vcov(fit, allowance = 0))
})

test_that("imputations are draws from within each bracket", {
  imputed <- withr::with_seed(1, crq_impute(fit, 40))
  expect_true(all(imputed >= rows$low & imputed <= rows$high))
  ranks <- apply(imputed, 2, below, p)[!is_exact, ]
  expect_lt(max(abs(quantile(ranks, 1:9 / 10) - 1:9 / 10)), 0.02)
})

test_that("flags on both sides give the fit with the same known limits", {
  y <- pmin(pmax(rows$latent, -0.5), 1)
  flagged <- crq_fit(crq_censored(y, below = y == -0.5, above = y == 1) ~ x, 1:3 / 4, rows)
  known <- crq_fit(y ~ x, 1:3 / 4, rows, left = -0.5, right = 1, method = "tail")
  expect_identical(list(coef(flagged), vcov(flagged)), list(coef(known), vcov(known)))
})

test_that("an offset, Surv() and a matrix give the same fit, and so do ends that differ by rounding", {
  skip_if_not_installed("survival")
  expect_equal(coef(update(fit, Surv(low, high, type = "interval2") ~ .)), coef(fit))
  expect_equal(coef(update(fit, crq_censored(low = low + e, high = high + e) ~ . + offset(e))), coef(fit))
  expect_equal(coef(update(fit, crq_censored(low = low, high = high + 1e-12) ~ .)), coef(fit))
  expect_values(coef(crq_fit_matrix(x, with(rows, crq_censored(low = low, high = high)), 0.3, weights = w)), coef(fit))
})

test_that("with open ends the sandwich agrees with the bootstrap, and both sizes of search find the truth", {
  skip_on_cran()
  for (n in c(2000, 70000)) {
    data <- withr::with_seed(2, data.frame(x = rnorm(n), e = rnorm(n)))
    edges <- c(-Inf, -1.5, -0.5, 0, 0.7, 1.6, Inf)
    place <- findInterval(data$x + data$e, edges)
    fit <- crq_fit(crq_censored(low = edges[place], high = edges[place + 1]) ~ x, c(0.2, 0.5), data)
    errors <- errors_of(fit, allowance = 0)
    expect_lt(max(abs(coef(fit) - c(qnorm(0.2), 1, 0, 1)) / errors), 3)
    if (n == 2000) {
      expect_near(withr::with_seed(1, errors_of(fit, "boot", R = 200, allowance = 0)) / errors, 1, 0.2)
    }
  }
})
