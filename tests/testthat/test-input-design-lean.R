# The columns that spare a fit its model matrix, against that matrix.

data <- withr::with_seed(1, data.frame(
  x = rnorm(600), z = sample(9, 600, TRUE), g = gl(3, 200), h = sample(c("a", "b c"), 600, TRUE),
  o = ordered(sample(4, 600, TRUE)), flag = runif(600) < 0.3, w = runif(600), day = as.Date("2020-01-01") + 1:600
))
data$y <- pmax(0, data$x + as.integer(data$g) + withr::with_seed(2, rnorm(600)))
data$summed <- C(data$g, contr.sum)
data$`odd name` <- addNA(replace(data$g, 1:50, NA))

frame_of <- function(formula, rows = data) prepare_regressors(model.frame(formula, rows))

test_that("coded columns are those of the model matrix", {
  formulas <- c(
    y ~ g, y ~ 0 + g + h, y ~ x + g * h * flag, y ~ g:h, y ~ x * g + z:x:o, y ~ h / x + I(x^2), y ~ 0 + x:flag + z,
    y ~ poly(x, 3) + summed * o + offset(z), y ~ `odd name` + cbind(x, z), y ~ x + h + g - g, y ~ I(z > 3) + factor(z)
  )
  for (formula in formulas) {
    for (contrasts in list(NULL, if ("g" %in% all.vars(formula)) list(g = "contr.helmert"))) {
      frame <- frame_of(formula, data[600:2, ])
      expected <- model.matrix(formula, frame, contrasts)
      x <- design_columns(frame, contrasts, lean = TRUE, coded = TRUE)
      expect_s3_class(x, "crq_coded")
      expect_values(as.matrix(x), expected, tolerance = 1e-14)
      expect_identical(dimnames(x), dimnames(expected))
      expect_identical(attributes(x)[c("assign", "contrasts")], attributes(expected)[c("assign", "contrasts")])
      expect_values(x[3:9, ncol(x)], expected[3:9, ncol(x)])
      expect_values(latent_quantiles(x, cbind(seq_len(ncol(x)))), expected %*% seq_len(ncol(x)))
    }
  }
})

test_that("other terms, and few rows, get the model matrix", {
  for (frame in list(frame_of(y ~ g * poly(x, 2)), frame_of(y ~ g + day), frame_of(y ~ factor(z) * o, data[1:60, ]))) {
    expect_identical(design_columns(frame, NULL, lean = TRUE, coded = TRUE), model.matrix(attr(frame, "terms"), frame))
  }
})

test_that("a fit with coded columns is that of its model matrix, on both sides of the size that is sorted", {
  for (n in c(600, 70000)) {
    rows <- withr::with_seed(3, transform(data[rep_len(1:600, n), ], x = x + runif(n) / 10))
    for (weights in list(rows$w, rows$w * (rows$z > 1))) {
      fit <- crq_fit(y ~ x + g * h + o, c(0.4, 0.7), rows, weights = weights, left = 0)
      expected <- crq_fit_matrix(model.matrix(fit), rows$y, c(0.4, 0.7), left = 0, weights = weights)
      expect_equal(coef(fit), coef(expected))
      expect_values(fitted(fit), fitted(expected))
      expect_values(vcov(fit, "ker"), vcov(expected, "ker"), tolerance = 1e-6)
      draws <- function(fit) withr::with_seed(1, crq_boot(fit, 4))$draws
      expect_values(draws(fit), draws(expected), tolerance = 1e-6)
    }
  }
})

test_that("an infinite value beside a factor is refused by its column", {
  data$x[5] <- Inf
  expect_refusal(crq_fit(y ~ g + g:x, data = data, left = 0), "nonfinite", "`g1:x`")
})
