data <- example_data()
fit <- crq_fit(y ~ x + g, 4:8 / 10, data, left = 0)

# The value of `code`, and the pages that it draws. Expects it to be invisible and to restore par().
drawn <- function(code, ...) {
  folder <- withr::local_tempdir()
  withr::with_pdf(file.path(folder, "%d.pdf"), onefile = FALSE, ..., {
    par(mar = c(4, 4, 1, 1), cex = 0.9)
    settings <- function() par(no.readonly = TRUE)[c("mfrow", "mar", "oma", "cex", "mgp", "tcl", "las", "xpd", "ask")]
    before <- settings()
    table <- testthat::expect_invisible(code)
    testthat::expect_equal(settings(), before)
  })
  structure(table, pages = length(dir(folder)))
}

test_that("the coefficient plot returns the estimates, their bands and the fit that ignores censoring", {
  table <- drawn(plot(fit, naive = TRUE, uniform = TRUE))
  expect_values(table$estimate, coef(fit))
  expect_values(as.matrix(table[c("conf.low", "conf.high")]), confint(fit, uniform = TRUE))
  expect_values(table$naive, coef(update(fit, left = -Inf)))
  expect_identical(unique(drawn(plot(fit, terms = "g", main = "Groups", se = "nid"))$term), c("gb", "gc"))
})

test_that("a summary plots as its fit does", {
  expect_equal(drawn(plot(summary(fit, se = "iid"), "x")), drawn(plot(fit, terms = "x", se = "iid")))
  expect_values(drawn(plot(summary(crq_select(fit, 0.5))))$estimate, coef(fit)[, 2])
})

test_that("poorly supported quantiles are marked", {
  weak <- quietly(crq_fit(y ~ g, c(0.05, 0.6, 0.7), data, left = 0))
  expect_identical(quietly(drawn(plot(weak)))$weak, rep(c(TRUE, FALSE, FALSE), each = 3))
  expect_equal(drawn(plot(weak, "informative"))$share, c(0, 1, 1))
})

test_that("many coefficients continue on further pages", {
  wide <- crq_fit(latent ~ factor(firm), c(0.45, 0.55), example_data(3000))
  expect_identical(attr(drawn(plot(wide)), "pages"), 2L)
  expect_identical(attr(drawn(plot(wide, terms = 1:18)), "pages"), 1L)
})

test_that("the data plot and the effects plot return what they draw", {
  one <- update(fit, . ~ x)
  lines <- drawn(plot(one, "data"))
  expect_values(lines$fitted, predict(one, lines[lines$tau == 0.4, ]))
  expect_refusal(plot(update(fit, . ~ g), "data"), "argument", "a number or a date")
  effects <- crq_effects(fit, "g")
  expect_equal(drawn(plot(effects))$estimate, effects$estimate)
})

test_that("titles, labels, colours and widths reach the page", {
  page <- function(...) {
    file <- withr::local_tempfile()
    withr::with_pdf(file, plot(fit, terms = c("x", "gb"), naive = TRUE, ...), compress = FALSE, useKerning = FALSE)
    readLines(file, warn = FALSE)
  }
  expect_length(grep("[(](Left|Right)[)] Tj", page(main = c("Left", "Right")), useBytes = TRUE), 2)
  grey <- page(labels = c(gb = "Second group"), col = "black", lwd = 4)
  expect_length(grep("(Second group)", grey, fixed = TRUE, useBytes = TRUE), 1)
  expect_true("3.00 w" %in% grey)
  colours <- strsplit(grep(" (scn|SCN)$", grey, value = TRUE, useBytes = TRUE), " ")
  expect_true(all(vapply(colours, function(colour) length(unique(colour[1:3])) == 1, TRUE)))
  expect_refusal(page(main = c("a", "b", "c")), "argument", "3 titles for 2 panels")
})
