used <- subset(rough_rows(), w > 0)

test_that("the heading counts the rows with weight, and the censored ones on each side", {
  fit <- crq_fit(latent ~ x, data = rough_data(), subset = keep, weights = w, left = -0.31234, right = 2.5)
  counts <- c(sum(used$latent <= -0.31234), sum(used$latent >= 2.5))
  shares <- round(100 * counts / nrow(used), 1)
  expect_output(print(fit), fixed = TRUE, paste0(
    nrow(used), " rows, ", counts[1], " (", shares[1], "%) censored from below at -0.3123, ", counts[2], " (",
    shares[2], "%) censored from above at 2.5\n", sum(counts), " responses beyond the limit, censored at it\n2 obs"
  ))
  expect_output(print(update(fit, left = NULL, right = 9)), "rows, 0 (0%) censored from above at 9\n", fixed = TRUE)
  expect_output(print(rough_fit()), "from below at limits that vary by row")
})

test_that("the table has the coefficients and informative rows of each quantile, and on request the objective", {
  fit <- rough_fit()
  for (term in c("(Intercept)", "x", "z")) {
    expect_values(printed_numbers(fit, paste0(term, " ")), coef(fit)[term, ], tolerance = 5e-4)
  }
  expect_values(printed_numbers(fit, "Informative rows"), fit$informative)
  expect_values(printed_numbers(fit, "Objective", details = TRUE), fit$objective, tolerance = 1e-6)
  expect_values(printed_numbers(fit, "z ", digits = 9), coef(fit)["z", ], tolerance = 1e-8)
})

shown <- function(object, ...) paste(utils::capture.output(print(object, ...)), collapse = "\n")

test_that("the solver's figures show only on request, or where something is wrong", {
  fit <- rough_fit()
  table <- crq_table(fit, labels = c(x = "Objective"))
  expect_no_match(c(shown(fit), shown(crq_table(fit)), knitr::knit_print(crq_table(fit))), "Objective|Status")
  expect_values(printed_numbers(table, "Objective"), coef(fit)["x", ], tolerance = 0.1)
  expect_match(c(shown(crq_table(fit), details = TRUE), knitr::knit_print(crq_table(fit), details = TRUE)), "Objective")
  expect_true("Objective" %in% crq_table(fit)$term)
  expect_match(shown(fit, details = TRUE), "Status +converged")
  stopped <- quietly(crq_fit(y ~ x + z, data = example_data(), left = 0, method = "nlrq", maxit = 1))
  expect_match(shown(stopped), paste0("Status.*", setdiff(stopped$status, "converged")[1]))

  wages <- crq_fit(log(wage) ~ education + experience, 0.25, cps1988[1:4000, ], right = log(2000))
  expect_lt(crq_check(wages)$gap, 1e-6)
  expect_no_match(shown(crq_check(wages)), "gap")
  far <- crq_check(update(wages, . ~ . + I(experience^2), tau = 0.9, data = cps1988, right = log(985)))
  expect_match(shown(far), paste0("p.value +gap\n.* ", round(far$gap, 1), "\n.*`gap` is"))
})

test_that("no result of Honore's method shows a quantile", {
  skip_if_not_installed("generics")
  data <- example_data()
  fit <- crq_fit(y ~ x + z | firm, data = data, left = 0, method = "honore")
  results <- list(fit, summary(fit), crq_boot(fit, 20), crq_table(fit), crq_effects(fit, "x"),
                  anova(update(fit, . ~ . - z), fit))
  expect_no_match(vapply(results, shown, ""), "tau|quantile")
  expect_true(all(is.na(c(generics::tidy(fit)$tau, generics::glance(fit)$tau))))
  expect_warning(summary(quietly(update(fit, round(y) ~ sign(x) | firm))), "^In this fit", class = "cqrrs_warning_ties")

  drawn <- function(...) deparse1(c(shapes_drawn(plot(...), "title"), shapes_drawn(plot(...), "mtext")))
  expect_match(drawn(crq_fit(y ~ x + z, data = data, left = 0)), "Quantile")
  expect_no_match(c(drawn(fit), drawn(summary(fit)), drawn(crq_effects(fit, "x")), drawn(fit, "informative")),
                  "Quantile|tau")
  marks <- shapes_drawn(table <- plot(fit, terms = "x", naive = TRUE), "plotXY")
  expect_path(marks, 0, table$naive)
})
