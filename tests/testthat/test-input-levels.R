data <- example_data(600)
data$id <- rep(1:4, 150)
numbered <- crq_fit(y ~ x | id, 0.75, data, left = 0)

local_time <- function(text, zone = "Europe/Berlin") as.POSIXct(text, zone)

towns <- c("K\u00f6ln", "Bonn", "M\u00fcnchen", "\u00c5rhus")
unmarked <- lapply(c("latin1", "UTF-8"), function(to) `Encoding<-`(iconv(towns, "UTF-8", to), "unknown"))

# Bytes that are valid in the session's own encoding mean what they do there, as any do in Latin-1.
means_towns <- function(text) all(iconv(text, "", "UTF-8") == towns, na.rm = TRUE)

# Four distinct values of many types. `again` are the same values as other data might hold them.
columns <- list(
  round = list(factor(1:4 * 1e6), again = list(1:4 * 1e6, 1:4 * 1000000L, c("1000000", "2000000", "3e+06", "4e+06"))),
  numbers = list(1:4 * 1e5, again = list(factor(1:4 * 1e5), 1:4 * 100000L, as.character(1:4 * 1e5))),
  large = list(2^53 - 1:4, again = list(sprintf("%.0f", 2^53 - 1:4))),
  huge = list(2^60 + 256 * 1:4),
  fractions = list(
    c(0.1, 0.3, 1e-4, 1 / 3), again = list(c(0.1, 3 * 0.1, 1e-4, 1 / 3), factor(c(0.1, 0.3, 1e-4, 1 / 3)))
  ),
  epoch = list(1.7e9 + 1:4 * 1e-6),
  bytes = list(as.raw(1:4)),
  zero = list(c(0, 1, -1, Inf), again = list(c(-0, 1, -1, Inf))),
  codes = list(c("007", "7", "1.10", "1.1"), again = list(factor(c("007", "7", "1.10", "1.1")))),
  accents = list(towns, again = Filter(means_towns, unmarked)),
  dates = list(
    as.Date("2020-01-01") + 0:3, again = list(paste0("2020-01-0", 1:4), local_time(paste0("2020-01-0", 1:4)))
  ),
  times = list(
    local_time("2020-01-01") + c(0, 0.25, 0.5, 3600),
    again = list(local_time("2019-12-31 23:00", "UTC") + c(0, 0.25, 0.5, 3600))
  ),
  midnight = list(factor(local_time("2020-01-01") + 0:3 * 43200), again = list(local_time("2020-01-01") + 0:3 * 43200)),
  end_of_summer = list(local_time("2020-10-25 01:30") + 0:3 * 3600),
  parts_of_times = list(as.POSIXlt(local_time("2020-01-01") + 0:3)),
  spans = list(as.difftime(1:4, units = "hours"), again = list(as.difftime(1:4 * 60, units = "mins"))),
  unknown = list(addNA(factor(c("a", "NA", "b", NA))), again = list(c("a", "NA", "b", NA)))
)

with_id <- function(data, values) {
  data$id <- values
  data
}

expect_four_levels <- function(values, again, label) {
  relabelled <- with_id(data, values[data$id])
  fit <- crq_fit(y ~ x | id, 0.75, relabelled, left = 0)
  expect_equal(coef(fit), coef(numbered), label = label)
  expect_length(unique(names(fit$fixed_effects$id)), 4)
  expected <- predict(numbered, data.frame(x = 1, id = 1:4))
  for (new in c(list(values), again)) {
    # One row at a time, since the text of a time can depend on the others.
    predicted <- vapply(1:4, function(i) predict(fit, with_id(data.frame(x = 1), new[i])), 0)
    expect_values(predicted, expected, label = label)
  }
  cells <- crq_fit(y ~ x | g:id, 0.75, relabelled, left = 0)
  expect_equal(predict(cells, relabelled[1:9, ]), fitted(cells)[1:9], label = label)
  clustered <- function(...) quietly(vcov(crq_fit(y ~ x, 0.75, ..., left = 0)))
  expect_equal(clustered(relabelled, cluster = ~id), clustered(data, cluster = ~id), label = label)
}

test_that("any column gives the same fixed effects, clusters and predictions as its codes", {
  for (name in names(columns)) {
    expect_four_levels(columns[[name]][[1]], columns[[name]]$again, name)
  }
  for (text in columns$accents$again) {
    expect_four_levels(text, columns$accents[1], "text of no stated encoding")
    expect_four_levels(structure(1:4, levels = text, class = "factor"), columns$accents[1], "a factor of such text")
  }
})

test_that("identifiers too long for a double stay apart", {
  skip_if_not_installed("bit64")
  long <- bit64::as.integer64("9007199254740992") + 0:3
  expect_four_levels(long, list(as.character(long)), "integer64")
  expect_four_levels(bit64::as.integer64(c(2, 10, 3e9, 4e9)), list(c(2, 10, 3e9, 4e9)), "small integer64")
})

test_that("the dummies of a regressor find their levels in the same way", {
  expected <- predict(crq_fit(y ~ x + factor(id), 0.75, data, left = 0), data.frame(x = 1, id = 1:4))
  for (name in c("round", "numbers", "accents", "midnight", "unknown")) {
    values <- columns[[name]][[1]]
    # The order of the levels is kept, and with it the design.
    levels <- unique(as.character(values))
    relabelled <- with_id(data, factor(as.character(values), levels, exclude = NULL)[data$id])
    fit <- crq_fit(y ~ x + id, 0.75, relabelled, left = 0)
    for (new in columns[[name]]$again) {
      expect_values(predict(fit, with_id(data.frame(x = rep(1, 4)), new)), expected, label = name)
    }
  }
  whole <- crq_fit(y ~ x + factor(id), 0.75, with_id(data, data$id * 1e5), left = 0)
  expect_values(predict(whole, data.frame(x = 1, id = 1:4 * 100000L)), expected)
})

test_that("values that differ by rounding alone are one level", {
  tenths <- ifelse(seq_len(600) <= 300, data$id / 10, data$id * 0.1)
  expect_length(unique(tenths), 5)
  expect_equal(coef(crq_fit(y ~ x | id, 0.75, with_id(data, tenths), left = 0)), coef(numbered))
})

test_that("text that only reads as the same number is a new level", {
  fit <- crq_fit(y ~ x | id, 0.75, with_id(data, c("7", "1.1", "a", "b")[data$id]), left = 0)
  predicted <- expect_caution(predict(fit, data.frame(x = 1, id = c("007", "1.10"))), "level", "007")
  expect_true(all(is.na(predicted)))
})

test_that("cells whose labels run together stay apart", {
  cells <- transform(data, a = c("p:q", "p", "r", "r")[id], b = c("s", "q:s", "s", "t")[id])
  fit <- crq_fit(y ~ x | a:b, 0.75, cells, left = 0)
  expect_equal(predict(fit, cells), fitted(numbered))
  expect_true(is.na(expect_caution(predict(fit, data.frame(x = 1, a = "p", b = "t")), "level", "p:t")))
})

test_that("the groups of a decomposition may be any column", {
  fit <- crq_fit(y ~ x, 0.75, data, left = 0)
  gap <- function(values) quietly(crq_decompose(fit, values[1 + data$id %% 2], 0.75, R = 0))$estimate
  expected <- gap(1:2)
  for (values in list(rev(unmarked[[1]][1:2]), 2^53 - 2:1, columns$end_of_summer[[1]][2:3])) {
    expect_equal(gap(values), expected)
  }
})

test_that("a text regressor has the levels of lm() in the C locale too", {
  skip_on_os("windows")
  withr::local_locale(c(LC_CTYPE = "C", LC_COLLATE = "C"))
  data$town <- unmarked[[2]][data$id]
  fit <- crq_fit(y ~ x + town, 0.75, data, left = 0)
  expect_identical(names(coef(fit)), names(coef(lm(y ~ x + town, data))))
  expect_equal(predict(fit, data), fitted(fit))
})
