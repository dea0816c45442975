fit <- rough_fit(y ~ I(1000 * x) + z + I(o / 1000))
cells <- function(table, row) unlist(table[row, -1], use.names = FALSE)

test_that("each term has the decimals that show its smallest standard error to two digits", {
  table <- crq_table(fit, "ker", cluster = ~firm)
  errors <- matrix(errors_of(fit, "ker", cluster = ~firm), 4)
  for (k in 1:4) {
    decimals <- max(0, 1 - floor(log10(min(errors[k, ]))))
    expect_identical(cells(table, 2 * k - 1), sprintf("%.*f", decimals, coef(fit)[k, ]))
    expect_identical(cells(table, 2 * k), sprintf("(%.*f)", decimals, errors[k, ]))
  }
  expect_identical(printed_numbers(table, "z "), as.numeric(cells(table, 5)))
  expect_identical(cells(table, 9), as.character(fit$informative))
  expect_values(as.numeric(cells(table, 10)), fit$objective, tolerance = 5e-5)
  expect_match(attr(table, "note"), paste0("12 clusters. ", sum(rough_rows()$w > 0), " observations"))
})

test_that("stars count the levels that the p-value is below", {
  data <- example_data(100)
  line <- crq_fit(latent ~ x, data = data)
  error <- errors_of(line, "ker")[["x"]]
  stars <- function(p_value, ...) {
    data$latent <- data$latent - (coef(line)[["x"]] + qt(1 - p_value / 2, 98) * error) * data$x
    nchar(gsub("[^*]", "", crq_table(update(line, data = data), "ker", terms = "x", ...)[1, 2]))
  }
  expect_equal(vapply(c(0.101, 0.099, 0.051, 0.049, 0.0101, 0.0099), stars, 0, stars = TRUE), c(0, 1, 1, 2, 2, 3))
  expect_equal(c(stars(0.15, stars = c(0.001, 0.2)), stars(1e-4)), c(1, 0))
  expect_match(attr(crq_table(line, stars = c(0.001, 0.2)), "note"), "* p < 0.2, ** p < 0.001", fixed = TRUE)
})

test_that("each model has its own quantiles, rows and terms", {
  other <- crq_fit(latent ~ z + x, 0.7, example_data(100))
  table <- crq_table(list(fit, other), keep = "z", digits = 5)
  errors <- c(errors_of(fit)[c(3, 7)], errors_of(other)[2])
  numbers <- function(row) as.numeric(gsub("[()]", "", cells(table, row)))
  expect_values(c(numbers(1), numbers(2)), c(coef(fit)["z", ], coef(other)["z"], errors), tolerance = 1e-4)
  expect_values(c(numbers(3), numbers(4)), c(0.35, 0.6, 0.7, rep(sum(rough_rows()$w > 0), 2), 100))
})

test_that("a knitted table keeps its numbers and their signs", {
  skip_if_not_installed("knitr")
  table <- crq_table(rough_fit(y ~ I(-x)))
  expect_match(knitr::knit_print(table), paste(sub("-", "&minus;", cells(table, 3)), collapse = "[| ]+"))
  old <- knitr::opts_knit$get()
  withr::defer(knitr::opts_knit$restore(old))
  knitr::opts_knit$set(rmarkdown.pandoc.to = "latex")
  expect_match(knitr::knit_print(table), paste(sub("-", "$-$", cells(table, 3)), collapse = " & "), fixed = TRUE)
})
