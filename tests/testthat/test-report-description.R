sites <- withr::with_seed(1, data.frame(site = rep(c("a", "b", "c", "d"), c(100, 30, 6, 5)), value = rlnorm(141, -2.5),
                                        year = c(2001, 2002)[1 + 1:141 %% 2]))
sites$value[sites$site == "d"] <- 0.01
sites$result <- ifelse(sites$value < 0.05, "<0.05", signif(sites$value, 3))
described <- quietly(crq_describe(crq_censored(result) ~ site, sites, c(0.1, 0.5, 0.95), c("mean", "gini")))

test_that("it has a row for each group and result, with the groups as they were given", {
  found <- quietly(crq_describe(value ~ year * site, sites[141:1, ], c(0.5, 0.25), "Mean"))
  expect_named(found, c("year", "site", "statistic", "prob", "estimate", "std.error", "conf.low", "conf.high", "n",
                        "censored"))
  expect_identical(found$year, rep(c(2001, 2002), each = 12))
  expect_identical(found$site[1:6], rep(c("a", "b"), each = 3))
  expect_identical(found$prob[1:3], c(0.25, 0.5, NA))
  expect_values(found$estimate[found$statistic == "mean"], tapply(sites$value, sites[c("site", "year")], mean))
  expect_named(crq_describe(value ~ n, transform(sites, n = year), 0.5)[1], "n.1")
})

test_that("a group that is small, wholly censored or without weight stops no other", {
  alone <- crq_describe(crq_censored(result) ~ 1, sites, c(0.1, 0.5, 0.95), c("mean", "gini"), subset = site == "a")
  expect_equal(described$estimate[1:5], alone$estimate)
  expect_true(all(is.na(described$estimate[c(14:15, 16:20)])))
  found <- expect_caution(crq_describe(value ~ site, sites, 0.5, weights = as.double(site != "b")), "unidentified",
                          "(site = b): the group has no row with weight")
  expect_identical(found$n, c(100L, 0L, 6L, 5L))
  expect_identical(is.na(found$estimate), c(FALSE, TRUE, FALSE, FALSE))
  single <- crq_describe(value ~ 1, sites[1, ], 0.5, "mean")
  expect_identical(single$estimate, rep(sites$value[1], 2))
  expect_false(any(is.nan(c(single$std.error, single$conf.low))))
})

test_that("the print has a row for each group, shows what the limit hides, and says what is allowance", {
  withr::local_options(width = 200)
  lines <- capture.output(print(described))
  expect_match(lines, "^a +100 +[0-9]+% +<0.05 +0.0[0-9]+ \\(0.0[0-9]+, 0.1[0-9]+\\)", all = FALSE)
  expect_match(lines, "^d +5 +100% +<0.05.* NA +NA$", all = FALSE)
  share <- 1 - (quietly(crq_describe(crq_censored(result) ~ site, sites, NULL, "gini", allowance = 0))$std.error /
                  described$std.error[described$statistic == "gini"])^2
  expect_match(lines, paste0(round(100 * max(share, na.rm = TRUE)), "% for gini"), all = FALSE)
  expect_match(lines, "NA in mean and gini (site = c and site = d)", all = FALSE, fixed = TRUE)
  expect_output(print(crq_describe(wage ~ 1, cps1988, 0.9, right = 985)), ">985")
})

test_that("a subset of its rows keeps their notes, and one of its columns is a data frame", {
  expect_output(print(subset(described, site == "d" & prob == 0.1)), "d 5 +100% <0.05")
  expect_identical(class(described[c("site", "estimate")]), "data.frame")
  expect_output(print(described[0, ]), "0 rows")
})

test_that("other labels keep the notes, and a stacked or renamed one prints as a data frame", {
  expect_output(print(replace(described, "site", toupper(described$site))), "D +5 +100% +<0.05")
  other <- crq_describe(100 * value ~ site, sites, 0.1, left = 5)
  for (edited in list(rbind(described, other), rbind(other, other), setNames(other, c("place", names(other)[-1])))) {
    expect_output(print(edited), "std.error")
    expect_refusal(plot(edited), "argument", "stacked")
  }
})

test_that("a group on a far smaller scale keeps its digits", {
  expect_output(print(crq_describe(y ~ g, list(y = c(0.00123, 456, 789), g = 1:3), 0.5)), "0.00123 .* 456 ")
})

test_that("a group within two brackets shows no spread, and so has no results", {
  rows <- data.frame(low = c(rep(1:5, 10), rep(3:4, 10)), g = rep(1:2, c(50, 20)))
  found <- expect_caution(crq_describe(crq_censored(low = low, high = low + 1) ~ g, rows, 0.5, "mean"), "unidentified",
                          "(g = 2)")
  expect_identical(is.na(found$estimate), c(FALSE, FALSE, TRUE, TRUE))
  skip_if_not_installed("survival")
  lines <- capture.output(quietly(crq_describe(survival::Surv(low, low + 1, type = "interval2") ~ g, rows, 0.5)))
  expect_match(lines[1], "Surv(low, low + 1", fixed = TRUE)
  expect_no_match(lines, "report its")
})

test_that("a response that is never detected lies beyond its limit", {
  expect_output(print(crq_describe(crq_censored(rep("<0.5", 30)) ~ 1, probs = 0.5)), "30 +100% <0.5\n")
  expect_output(print(crq_describe(crq_censored(rep(c("<0.5", ">1"), 15)) ~ 1, probs = c(0.1, 0.9))), "<0.5 +>1\n")
  expect_refusal(crq_fit(crq_censored(rep("<0.5", 30)) ~ 1), "survival", "no exact value")
})

test_that("equal values have a Gini of exactly zero, and brackets of logarithms have none", {
  found <- crq_describe(y ~ 1, list(y = rep(3.3, 100)), NULL, "gini")
  expect_identical(c(found$estimate, found$conf.low, found$conf.high), c(0, 0, 0))
  expect_caution(crq_describe(crq_censored(low = log(50 + value), high = log(50.1 + value)) ~ 1, sites, NULL, "gini"),
                 "unidentified", "is a logarithm")
})

test_that("na.fail refuses a missing group", {
  expect_refusal(crq_describe(value ~ replace(site, 1, NA), sites, na.action = na.fail), "missing", "`na.action`")
})

test_that("intervals stay within what a statistic can be, and a group that is one cluster has none", {
  found <- crq_describe(y ~ 1, list(y = c(1, 3, 4, 9, 200)), NULL, c("geometric mean", "gini", "p90/p10", "top10"))
  expect_true(all(found$conf.low > 0 & found$conf.high <= c(1e3, 1, Inf, 1)))
  expect_identical(found$conf.high[3], Inf)
  expect_output(print(crq_describe(value ~ site, sites, NULL, "mean", cluster = ~site)), "has no interval")
  expect_equal(crq_describe(value ~ year, sites, NULL, "mean", cluster = ~ site + year)$std.error,
               crq_describe(value ~ year, sites, NULL, "mean", cluster = ~site)$std.error)
})

test_that("it knits and tidies", {
  skip_if_not_installed("knitr")
  skip_if_not_installed("generics")
  expect_match(knitr::knit_print(described), "|d    |", fixed = TRUE)
  expect_match(knitr::knit_print(described), "\\<0.05", fixed = TRUE)
  tidied <- generics::tidy(described)
  expect_identical(tidied$estimate, described$estimate)
  expect_identical(tidied$note[1:2], c("<0.05", NA))
  expect_identical(tidied$allowance[1:5] > 0, c(FALSE, FALSE, FALSE, TRUE, TRUE))
})

test_that("it plots with no, one or two variables", {
  withr::local_pdf(NULL)
  for (formula in c(value ~ 1, value ~ site, value ~ year + site)) {
    found <- quietly(crq_describe(formula, sites, c(0.1, 0.5), "mean", left = 0.05))
    expect_identical(expect_silent(plot(found))$estimate, found$estimate)
  }
})

test_that("the scale of a plot holds the interval of a hidden quantile, with room for an open end", {
  withr::local_pdf(NULL)
  found <- crq_describe(y ~ g, list(y = c(1:20, 1:20 / 10), g = gl(2, 20)), 0.5, left = 11)
  expect_identical(c(found$estimate[1], found$conf.high[1]), c(NA, 15))
  plot(found, yaxs = "i")
  expect_equal(par("usr")[3:4], c(11 - 0.15 * 4, 15))
})

test_that("bad arguments are refused by name", {
  expect_refusal(crq_describe(value ~ site, sites, 50), "argument", "`probs`")
  expect_refusal(crq_describe(value ~ site, sites, NULL), "argument", "`probs`")
  expect_refusal(crq_describe(value ~ site, sites, statistics = "top1%"), "argument", "`statistics`")
  expect_refusal(crq_describe(value ~ place, sites), "variable", "`place`")
  expect_refusal(crq_describe(value ~ I(1:3), sites), "group", "141 rows")
})

test_that("a bracket from zero hides its quantiles, and the notes say what brackets and weights mean", {
  wages <- cps1988$wage[1:3000 * 9]
  edges <- c(0, 300, 450, 600, 900, Inf)
  place <- findInterval(wages, edges)
  describe <- function(ends, ...) {
    crq_describe(crq_censored(low = ends[place], high = ends[place + 1]) ~ 1, NULL, c(0.05, 0.5), "mean", ...)
  }
  text_of <- function(table) paste(trimws(capture.output(table)), collapse = " ")
  found <- describe(edges)
  expect_identical(found$estimate, describe(replace(edges, 1, NA))$estimate)
  expect_values(c(found$estimate[1], found$conf.high[1]), c(NA, 300))
  expect_match(text_of(found), "<300 .*at most [0-9]+% for mean\\. Values within a bracket")
  expect_false(anyNA(describe(replace(edges, 1, 1))$estimate))
  expect_false(anyNA(describe(edges - 300)$estimate))
  rows <- data.frame(low = c(0, edges[place]), high = c(0, edges[place + 1]), has_zero = 0:3000 %% 2 == 0)
  expect_identical(is.na(crq_describe(crq_censored(low = low, high = high) ~ has_zero, rows, 0.05)$estimate),
                   c(TRUE, FALSE))

  expect_match(text_of(describe(edges, weights = place)), "whatever their weights")
  expect_no_match(text_of(described), "whatever their weights|within a bracket")
})
