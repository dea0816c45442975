rows <- withr::with_seed(1, list(a = round(rnorm(600), 1), b = sample(3, 600, TRUE) + 0))

test_that("every step has the value of its counterpart in R", {
  in_r <- list(when = ifelse, pick = function(i, table) table[i], lesser = pmin, greater = pmax,
               interval = function(x, breaks) findInterval(x, breaks) + 1)
  expressions <- c(
    lapply(c("+", "-", "*", "/", "lesser", "greater", "<", "<=", "=="), function(name) call(name, quote(a), quote(b))),
    lapply(c("abs", "floor", "is.na", "!"), function(name) call(name, quote(a))), quote(sqrt(b)),
    quote((a < 0) & b == 2 | 1 < a), quote(when(a < 0, b, 7)), call("pick", quote(b), c(5, 6, 9)),
    call("interval", quote(a), c(-1, 0.5))
  )
  found <- evaluate_rows(rows, list(), expressions)
  expect_equal(found, lapply(expressions, function(expression) eval(expression, c(rows, in_r)) + 0))
  expect_setequal(setdiff(query_steps, unlist(lapply(expressions, all.names))), c("column", "constant"))
})

test_that("a value is looked up despite its last digit", {
  expression <- look_up(quote(a), c(0.3, -2), c(10, 20), -1)
  found <- evaluate_rows(list(a = c(0.1 * 3, -2, 0.30001, 5)), list(), list(expression))
  expect_identical(found[[1]], c(10, 20, -1, -1))
})

test_that("the results of parts merge to that of the whole, in order and up to the limit", {
  query <- list(let = list(double = quote(2 * a)), where = quote(a < 1), by = as_symbols("b"), cross = c("a", "double"),
                sums = list(sum = quote(double)), least = list(low = quote(a)), most = list(high = quote(a)))
  parts <- lapply(split(list2DF(rows), rep(1:7, length.out = 600)), group_rows, query)
  kept <- split(rows$a[rows$a < 1], rows$b[rows$a < 1])
  each <- function(statistic) unname(vapply(kept, statistic, 0))
  squares <- each(function(a) sum(a^2))
  expected <- data.frame(b = 1:3, count = each(length), sum = 2 * each(sum), low = each(min), high = each(max),
                         cross1 = squares, cross2 = 2 * squares, cross3 = 4 * squares)
  expect_equal(merge_results(parts, query), structure(expected, truncated = FALSE))
  expect_equal(merge_results(parts, c(query, limit = 2)), structure(expected[1:2, ], truncated = TRUE))
})
