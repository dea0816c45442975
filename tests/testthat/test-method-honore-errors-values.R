# The first 100 persons have two rows each, and 200 more have a single row.
panel_with_singles <- function() {
  withr::local_seed(1)
  person <- c(rep(1:100, 2), 101:300)
  x <- rnorm(400)
  latent <- x + rnorm(300)[person] + rnorm(400)
  data.frame(person, x, y = pmin(latent, 1.5))
}

test_that("persons without a pair do not change an m-out-of-n bootstrap", {
  draws <- function(data, mofn) {
    withr::local_seed(1)
    fit <- crq_fit(y ~ x | person, data = data, right = 1.5, method = "honore")
    crq_boot(fit, 300, mofn = mofn)$draws
  }
  everyone <- panel_with_singles()
  paired <- everyone[everyone$person <= 100, ]

  # Both draw a quarter of their persons.
  quarter <- quietly(draws(everyone, 75))
  expect_equal(quarter, quietly(draws(paired, 25)))

  # Without their rescaling, these draws would spread twice as far.
  whole <- quietly(draws(everyone, NULL))
  expect_lt(abs(log(sd(quarter) / sd(whole))), log(1.4))
})
