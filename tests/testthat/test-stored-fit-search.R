# A fit to files is a local minimum of all rows: the fit in memory, started from it, finds nothing lower.

skip_on_cran()
local_passes()

# Each takes the rows of register_data(), and returns them with the arguments of a fit.
awkward <- list(
  `sorted files` = function(data) list(data[order(data$y, data$x), ], y ~ x + z + g, 0.5, right = 2),
  `heavy ties` = function(data) {
    list(transform(data, y = pmax(0, round(latent)), x = round(x)), y ~ x + g, c(0.5, 0.75), left = 0)
  },
  `a tied response beside continuous regressors` = function(data) {
    list(transform(data, y = pmin(2, round(latent, 1))), y ~ x + z + g, c(0.25, 0.5), right = 2)
  },
  `a heap of few distinct rows` = function(data) {
    list(transform(data, y = replace(y, y > 0.2 & y < 0.9, 0.9)), y ~ g, c(0.3, 0.6), right = 2)
  },
  `a rare and mostly censored group` = function(data) {
    data$rare <- seq_len(nrow(data)) <= 80
    list(transform(data, y = pmin(2, latent + 1.6 * rare)), y ~ x + g + rare, c(0.15, 0.3, 0.5), right = 2)
  },
  `90% censoring` = function(data) {
    data$y <- data$latent + data$x
    list(transform(data, y = pmax(0, y - quantile(y, 0.9))), y ~ x + z + g, c(0.5, 0.75, 0.95), left = 0)
  },
  `two limits by row, some infinite, and uneven weights` = function(data) {
    data <- transform(data, y = latent, low = -z, high = ifelse(g == "a", Inf, year - 1999), w = rexp(length(x))^2)
    list(data, y ~ x * z + g, c(0.25, 0.6), left = quote(low), right = quote(high), weights = quote(w))
  },
  `heavy tails` = function(data) {
    list(transform(data, y = pmin(3, x / z + rcauchy(length(x))), x = x / z), y ~ x + z, c(0.05, 0.5), right = 3)
  },
  `columns that differ in three rows, and an empty cell` = function(data) {
    data <- transform(data, twice = 2 * x, nearly = z + (seq_along(z) <= 3), h = g == "a" | z < 0.5)
    list(data, y ~ x + twice + z + nearly + g * h, 0.4, right = 2)
  },
  `large and collinear columns, and an offset` = function(data) {
    list(transform(data, y = 1000 * y), y ~ year + I(year^2) + offset(100 * z), 0.5, right = 2000)
  }
)

for (name in names(awkward)) {
  test_that(paste("nothing is lower nearby with", name), {
    for (seed in seq_len(as.integer(Sys.getenv("CQRRS_PROPERTY_SEEDS", "200")) %/% 100)) {
      case <- withr::with_seed(seed, awkward[[name]](register_data(30000, seed)))
      # The first runs under the default, whose spreads come from a tiny sample here.
      if (seed > 1) local_common_bandwidth()
      within <- if (seed > 1) 0.05 else 0.5
      arguments <- c(list(case[[2]], case[[3]], in_parts(case[[1]]), case[[1]]), case[-(1:3)], within = within)
      do.call(expect_exact, arguments)
    }
  })
}

test_that("without a limit the fit is quantreg's", {
  skip_if_not_installed("quantreg")
  data <- register_data()
  fit <- crq_fit(latent ~ x + z + g, c(0.1, 0.5), in_parts(data), weights = w)
  expect_values(coef(fit), coef(quantreg::rq(latent ~ x + z + g, c(0.1, 0.5), data, weights = w)))
  expect_true(all(fit$certified))
})

test_that("an exact fit is verified at once", {
  data <- transform(register_data(), age = round(20 + 45 * z))
  fit <- quietly(crq_fit(pmin(4 + 0.01 * age, 4.5) ~ age, 0.5, in_parts(data), right = 4.5))
  expect_values(coef(fit), c(4, 0.01))
  expect_lte(fit$passes, 8)
})

test_that("one extreme value leaves no coefficient undetermined", {
  data <- transform(register_data(), x = replace(x, 1, 6e7), y = replace(y, 1, 2))
  expect_identical(expect_exact(y ~ x + g, 0.3, in_parts(data), data, right = 2)$undetermined, list(character()))
})

test_that("a band that misses the minimum is not believed", {
  data <- register_data(30000)
  expected <- crq_fit(latent ~ x + z + g, 0.5, data)
  # These bands lie where the sample's fit is, and have no width to speak of.
  narrow <- function(...) add_fields(new_way(...), window = 1e-6, share = -0.5, reach = 0)
  calls <- 0
  first_narrow <- function(...) if ((calls <<- calls + 1) <= 2) narrow(...) else new_way(...)
  fit <- with_replaced("new_way", first_narrow, crq_fit(latent ~ x + z + g, 0.5, in_parts(data)))
  expect_gt(fit$passes, 8)
  expect_equal(coef(fit), coef(expected))
})

test_that("a point near the minimum is not believed, nor is a band that lacks the rows of the standard errors", {
  data <- register_data(30000)
  fit_with <- function(name, spoilt) {
    calls <- 0
    original <- get(name)
    once <- function(...) if ((calls <<- calls + 1) == 1) spoilt(original(...)) else original(...)
    with_replaced(name, once, expect_exact(latent ~ x + z, 0.5, in_parts(data), data))
  }
  fit_with("solve_band", function(search) add_fields(search, to = search$to + 1e-4))
  line <- coef(crq_fit(latent ~ x + z, 0.5, data))
  thinned <- function(bands) {
    residuals <- with(bands[[1]]$table, y - line[1] - line[2] * a2 - line[3] * a3)
    list(add_fields(bands[[1]], rows = which(abs(residuals) < 0.03)))
  }
  fit_with("collect_bands", thinned)
})

test_that("large data take at most seven passes for one quantile or five, and hold a small share of the rows", {
  withr::local_options(cqrrs.collected_rows = NULL)
  data <- register_data(4e5)
  reads <- 0
  counting <- crq_chunks(split(data, data$year), function(part) {
    reads <<- reads + 1
    part
  })
  for (tau in list(0.5, 1:5 / 8)) {
    reads <- 0
    fit <- expect_exact(y ~ x + z + g + factor(year), tau, counting, data, right = 2, weights = w)
    expect_lte(fit$passes, 7)
    # The first file is also read for its types.
    expect_equal(reads, 4 * fit$passes + 1)
    expect_lt(fit$held, 0.2 * length(tau) * 4e5)
  }
})

test_that("the fit is the same on both sides of the size up to which rows are collected", {
  data <- register_data(3000)
  fit_below <- function(rows) {
    withr::with_options(list(cqrrs.collected_rows = rows),
                        crq_fit(latent ~ x + g, 0.3, in_parts(data), cluster = ~firm))
  }
  fits <- lapply(c(3000, 2999), fit_below)
  expect_identical(vapply(fits, `[[`, 0L, "passes") > 2, c(FALSE, TRUE))
  expect_equal(coef(fits[[2]]), coef(fits[[1]]))
  expect_equal(vcov(fits[[2]]), vcov(fits[[1]]), tolerance = 0.01)
})

test_that("units, mirroring and the scale of the weights change nothing", {
  data <- register_data()
  fit <- crq_fit(y ~ x + g, 0.3, in_parts(data), right = 2, weights = w)
  other <- crq_fit(I(-1e6 * y) ~ I(x / 1e7) + g, 0.7, in_parts(data), left = -2e6, weights = 1e-5 * w)
  # Another sample can end in a neighbouring minimum.
  expect_equal(other$objective, 10 * fit$objective, tolerance = 1e-6)
  expect_values(errors_of(other) / c(1, 1e7, 1, 1, 1), 1e6 * errors_of(fit), tolerance = 0.02)
})

test_that("a small group that the default start puts beyond the limit is won back", {
  withr::local_options(cqrrs.collected_rows = NULL)
  withr::local_seed(1)
  n <- 5e5
  data <- data.frame(x = rnorm(n), z = runif(n), g = sample(letters[1:6], n, TRUE), e = rnorm(n))
  data <- transform(data, rare = runif(n) < 300 / n)
  fit <- crq_fit(pmin(1, 0.3 * x + 1.5 * rare + e) ~ x + rare + g, 0.2, in_parts(data), right = 1)
  expect_lt(abs(coef(fit)[["rareTRUE"]] - 1.5), 0.2)
})
