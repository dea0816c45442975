test_that("keep_data = FALSE saves nothing that the model does not use", {
  make <- function(keep_data) {
    data <- transform(example_data(), secret = paste("name", seq_len(400)))
    ballast <- rnorm(1e5)
    square <- base::sqrt
    crq_fit(y ~ x + square(z) | g, data = data, left = 0, cluster = ~firm, keep_data = keep_data)
  }
  small <- make(FALSE)
  expect_setequal(names(small$data), c("y", "x", "z", "g", "firm"))
  saved <- serialize(make(FALSE), NULL)
  expect_length(grepRaw("name 17", saved, fixed = TRUE), 0)
  expect_lt(length(saved), length(serialize(make(TRUE), NULL)) / 4)
  expect_equal(vcov(unserialize(saved)), vcov(make(TRUE)))
  expect_equal(predict(unserialize(saved), example_data(5, 2)), predict(make(TRUE), example_data(5, 2)))
})

test_that("numeric terms without a model matrix give the fit of one", {
  data <- transform(example_data(), count = as.integer(firm))
  names(data)[2] <- "my z"
  row.names(data) <- paste0("r", 1:400)
  for (formula in c(y ~ x + `my z` + I(x^2) + count, y ~ 0 + count + x)) {
    fit <- crq_fit(formula, c(0.5, 0.7), data, left = 0, weights = w * (firm > 3))
    same <- crq_fit_matrix(model.matrix(formula, data), data$y, c(0.5, 0.7), left = 0, weights = weights(fit))
    expect_identical(coef(fit), coef(same))
    expect_equal(fitted(fit), fitted(same))
    expect_identical(fit$assign, attr(model.matrix(formula, data), "assign"))
  }
})

test_that("a small fit stays small through its bootstrap and its own na.action", {
  make <- function() {
    data <- transform(example_data(), secret = "not to be shared")
    fit <- crq_fit(y ~ x, 0.7, data, left = 0, cluster = ~firm, keep_data = FALSE, na.action = function(z) na.omit(z))
    quietly(crq_boot(fit, 5, cluster = ~firm))
  }
  boot <- make()
  for (kept in list(boot$terms, boot$na_function, boot$boot$arguments$cluster)) {
    expect_false(is.data.frame(get0("data", environment(kept))))
  }
})
