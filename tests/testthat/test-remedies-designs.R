# Short panels and late entry.

skip_if_not_installed("survival")

panel <- withr::with_seed(1, data.frame(id = 1:600, year = rep(1:3, each = 600), effect = rnorm(600), x = rnorm(1800),
                                        z = rnorm(1800), error = rnorm(1800), w = runif(1800, 1, 2)))
panel <- transform(panel, y = x + effect + error, firm = id %% 40)
paired <- crq_fit(y ~ x | id, data = panel, right = 1, method = "honore")

test_that("a call for Honore's method is mended as the message says", {
  expect_remedy("Name the persons after a bar", update(paired, . ~ . | 0), update(paired, y ~ x | id), 1, 0.1)
  expect_remedy("one set of slopes for the whole distribution", update(paired, tau = 0.3), update(paired), 1, 0.1)
  expect_remedy("Leave out one that no row reaches", update(paired, left = -99), update(paired), 1, 0.1)
  expect_remedy("Use each one's mean", update(paired, weights = w), update(paired, weights = ave(w, id)), 1, 0.1)
  expect_remedy("give groups of whole levels", update(paired, cluster = ~year),
                list(errors_of(paired), errors_of(update(paired, cluster = ~firm))), 0.04, 0.015)
  few <- transform(panel[panel$id <= 450, ], unit = id %% 25, period = id %/% 25 + 19 * year)
  expect_remedy("before the bar as a factor", update(paired, y ~ x | unit + period, data = few, cluster = ~unit),
                coef(quietly(update(paired, y ~ x + factor(period) | unit, data = few, cluster = ~unit)))["x"], 1, 0.15)
  expect_remedy("Add one that does", update(paired, y ~ effect | id),
                list(quietly(coef(update(paired, y ~ effect + x | id)))["x"],
                     coef(crq_fit(y ~ effect, data = panel, right = 1, cluster = ~id))["effect"]), 1, 0.15)
  expect_remedy("With many rows for each", update(paired, y ~ x | I(id %% 8)),
                crq_fit(y ~ x | I(id %% 8), data = panel, right = 1), 1, 0.15)
  wide <- withr::with_seed(1, data.frame(id = 1:2000, x = rnorm(4e4), site = sample(1400, 4e4, TRUE), e = rnorm(4e4)))
  expect_remedy("Merge levels of the further factors", crq_fit(x + e ~ x | id + site, data = wide, method = "honore"),
                crq_fit(x + e ~ x | id + I(site %% 3), data = wide, method = "honore"), 1, 0.05)
})

test_that("what Honore's method refuses is read where the message says", {
  expect_remedy("Read the slopes from summary()", predict(paired),
                list(coef(summary(paired))[, 1], crq_effects(paired, "x")$estimate), coef(paired))
  larger <- update(paired, . ~ . + z)
  expect_remedy("Test those with anova() of two fits", crq_tests(larger), anova(paired, larger)$statistic,
                wald_by_hand(larger, "z"))
  expect_remedy("Its objective is another one", crq_compare(paired),
                any(grepl(sprintf("%.3f", coef(paired)), capture.output(print(crq_table(list(paired, larger)))))), TRUE)
})

cohort <- cohort_data()
late <- crq_fit(Surv(entry, exit, event) ~ x, 0.5, cohort)

test_that("a thin early risk set is left behind by the call that the warning gives", {
  thin <- rbind(data.frame(x = -1:1, entry = -5, exit = -3 - 1:12 / 12, event = TRUE),
                transform(cohort, entry = pmax(entry, -2.5))[cohort$exit > -2.5, ])
  wrong <- function() crq_fit(Surv(entry, exit, event) ~ x, 0.5, thin)
  expect_gt(max(abs(coef(quietly(wrong())) - 1)), 0.1)
  advice <- advised_code("To start from that time", wrong())
  call <- bquote(crq_fit(.(advice[[1]]) ~ x, 0.5, thin, subset = .(advice[[2]])))
  expect_remedy("standard errors can then be far off", wrong(), eval(call), c(1, 1), 0.08)
})

test_that("a group that enters late is compared from its entry on, and the time of entry is no regressor", {
  groups <- transform(cohort, g = seq_along(x) %% 2, exit = exit - x)[cohort$entry == -Inf, ]
  groups <- subset(transform(groups, entry = ifelse(g == 1, 0.8, -9)), exit > entry)
  wrong <- function() crq_fit(Surv(entry, exit, event) ~ g, 0.5, groups)
  expect_gt(coef(quietly(wrong()))["g"], 0.25)
  advice <- utils::tail(advised_code("so the two cannot be compared", wrong()), 2)
  call <- bquote(crq_fit(.(advice[[1]]) ~ g, 0.5, groups, subset = .(advice[[2]])))
  expect_remedy("so the two cannot be compared", wrong(), coef(eval(call))["g"], 0, 0.12)
  expect_remedy("only tells the time of entry", update(late, . ~ . + exp(entry)), update(late), c(1, 1), 0.08)
})

test_that("rows with late entry are mended as the message says", {
  same_day <- transform(cohort, exit = replace(exit, which(is.finite(entry))[1:3], entry[is.finite(entry)][1:3]))
  expect_remedy("half a day to their exit", update(late, data = same_day),
                update(late, Surv(entry, exit + (exit == entry) / 730, event) ~ x, data = same_day), c(1, 1), 0.08)
  response <- suppressWarnings(with(same_day, survival::Surv(entry, exit, event)))
  kept <- !is.na(response)
  expect_remedy("or one that is not before its exit", crq_fit_matrix(cbind(1, cohort$x), response, 0.5),
                crq_fit_matrix(cbind(1, cohort$x)[kept, ], response[kept], 0.5), c(1, 1), 0.08)
  cohort$id <- seq_len(nrow(cohort))
  middle <- log((exp(cohort$entry) + exp(cohort$exit)) / 2)
  spells <- rbind(transform(cohort, exit = middle, event = FALSE), transform(cohort, entry = middle, x = x + 1))
  first <- transform(spells[!duplicated(spells$id), ], exit = cohort$exit, event = cohort$event)
  expect_remedy("Use each subject's first entry", update(late, data = spells, cluster = ~id),
                update(late, data = first, cluster = ~id), c(1, 1), 0.08)
  expect_remedy("Only the quantiles of this one method", crq_impute(late), predict(late, data.frame(x = 1)), 2, 0.12)
})

test_that("ages in whole years are spread with their entries", {
  years <- transform(cohort, entry = round(2 * exp(entry)), exit = round(2 * exp(exit)), g = x > 0)
  years <- years[years$entry < years$exit, ]
  wrong <- function() summary(crq_fit(Surv(entry, exit, event) ~ g, 0.5, years), R = 5)
  response <- advised_code("Spread it over its steps", wrong())[[1]]
  spread <- withr::with_seed(1, crq_fit(eval(bquote(.(response) ~ g)), 0.5, years))
  exact <- crq_fit(Surv(2 * exp(entry), 2 * exp(exit), event) ~ I(x > 0), 0.5, cohort)
  expect_near(spread, exact, 0.3)
  expect_silent(summary(spread, R = 5))
})
