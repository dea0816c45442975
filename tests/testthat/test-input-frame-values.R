data <- example_data(80)
row.names(data) <- paste0("r", 80:1)

test_that("every way of writing a subset takes the same rows", {
  rows <- which(data$z > 0.3)
  unsure <- ifelse(data$z > 0.3, TRUE, ifelse(data$z > 0.1, NA, FALSE))
  expected <- crq_fit(latent ~ x, data = data[rows, ], weights = w)
  for (chosen in list(rows, -which(data$z <= 0.3), row.names(data)[rows], unsure)) {
    fit <- crq_fit(latent ~ x, data = data, weights = w, subset = chosen)
    expect_equal(fitted(fit), fitted(expected))
    expect_identical(fit$rows, rows)
  }
})

test_that("a column of the data wins over a variable of the same name", {
  w <- rev(data$w)
  z <- rev(data$z)
  fit <- crq_fit(latent ~ x + z, data = data, weights = w, left = -z)
  expect_values(coef(fit), coef(crq_fit_matrix(cbind(1, data$x, data$z), data$latent, 0.5, -data$z, NULL, data$w)))
})

test_that("a dot leaves out the instruments, and fixed effects always hold the intercept", {
  data$d <- data$z + data$x / 3
  fit <- quietly(crq_fit(latent ~ ., data = data[c("latent", "d", "w", "z")], instruments = d ~ z))
  expect_named(coef(fit), c("(Intercept)", "d", "w", control_names))
  absorbed <- function(formula) coef(crq_fit(formula, data = data, weights = w))
  expect_equal(absorbed(latent ~ 0 + g + x | I(z > 0.5)), absorbed(latent ~ g + x | I(z > 0.5)))
})

test_that("text of over 50 distinct numbers is questioned, and refused unless they are whole", {
  labelled <- function(count) transform(data, label = as.character(seq_len(80) %% count))
  expect_length(coef(quietly(crq_fit(latent ~ label, data = labelled(50)))), 50)
  expect_length(coef(expect_caution(crq_fit(latent ~ label, data = labelled(51)), "type", "50 dummies")), 51)
  expect_refusal(crq_fit(latent ~ label, data = transform(labelled(51), label = paste0(label, ".5"))), "type")
})

test_that("a stored Curv() keeps its side and its limits", {
  skip_if_not_installed("quantreg")
  capped <- pmin(data$latent, 1 + data$z)
  response <- quantreg::Curv(capped, 1 + data$z, ctype = "right")
  expect_equal(coef(crq_fit(response ~ x, data = data)), coef(crq_fit(capped ~ x, data = data, right = 1 + z)))
})
