# stats stands in for the calling package: its ave() has an argument `x`, and calls `FUN` through lapply().
through_ave <- function(callback) {
  stats::ave(7, FUN = callback)
}

# A function as if it were one of this package's methods.
as_method <- function(method) {
  environment(method) <- asNamespace("cqrrs")
  method
}
read_x <- as_method(function(...) c(caller_argument("stats", "x"), -1)[1])
asks_stats <- as_method(function(...) as.numeric(is_called_by("stats")))

test_that("an argument comes from the calling package, past its go-betweens", {
  expect_identical(through_ave(read_x), 7)
  expect_identical(stats::ave(7, "group", FUN = read_x), 7)
  expect_identical(through_ave(asks_stats), 1)
})

test_that("the user's variables are neither read nor evaluated", {
  expect_identical((function(x) read_x())(7), -1)
  expect_identical((function(x) read_x())(stop("evaluated")), -1)
  expect_identical((function(x) read_x())(), -1)
})

test_that("a function does not become a package's through its environment", {
  wrapper <- function(x, method) method()
  environment(wrapper) <- new.env(parent = asNamespace("stats"))
  expect_identical(wrapper(7, read_x), -1)
  expect_identical(wrapper(7, asks_stats), 0)
  environment(wrapper) <- asNamespace("stats")
  expect_identical(wrapper(7, read_x), -1)
})

test_that("a callback or a lazy argument runs under a package, but is not called by it", {
  expect_identical(through_ave(function(...) read_x()), -1)
  expect_identical(through_ave(function(...) asks_stats()), 0)
  expect_identical(stats::ave(asks_stats()), 0)
  expect_identical(through_ave(function(...) as.numeric(runs_under("stats"))), 1)
  expect_false(runs_under("stats"))
})

test_that("a call from an environment that is no running function has no caller", {
  expect_identical(do.call(read_x, list(), envir = list2env(list(x = 7))), -1)
})
