# Printouts explain their own terms, and tests state their null hypotheses.

data <- example_data()
fit <- crq_fit(y ~ x + z, c(0.4, 0.5, 0.6), data, left = 0)
text_of <- function(object) gsub("\\s+", " ", paste(utils::capture.output(print(quietly(object))), collapse = " "))

test_that("a fit, its summary and its table explain each statistic that is the package's own", {
  skip_if_not_installed("survival")
  fits <- quietly(list(
    fit, update(fit, method = "portnoy"), update(fit, . ~ . | firm, tau = 0.5, method = "honore"),
    crq_fit(Surv(y, y > 0, type = "left") ~ x, 0.6, data)
  ))
  for (one in fits) {
    terms <- setdiff(names(support_of(one)$statistics), "Objective")
    for (text in c(text_of(one), text_of(summary(one)), text_of(crq_table(one)))) {
      expect_true(all(vapply(paste0(terms, ": "), grepl, TRUE, text)), info = text)
    }
  }
  expect_false(grepl("Informative", text_of(fits[[4]])))
  expect_false(grepl("tau= |tau = 0.5:", paste(text_of(fits[[3]]), text_of(summary(fits[[3]])))))
  expect_named(crq_table(fits[[3]]), c("term", "Estimate"))
  expect_match(text_of(crq_effects(fits[[3]], "x")), "latent response, .*clusters estimate")
})

test_that("controls, bootstraps and the parts of a gap are named in words", {
  instrumented <- quietly(crq_fit(y ~ x, 0.6, transform(data, v = x + z), left = 0, instruments = x ~ v))
  expect_match(text_of(instrumented), "least squares for mean and spread.*\\(control\\): .*first-stage residual")
  expect_false(grepl("control", text_of(crq_table(instrumented, keep = "x"))))
  expect_match(text_of(summary(fit, R = 20)), "pairs bootstrap (\"xy\", 20 replicates)", fixed = TRUE)
  expect_setequal(names(boot_names), allowed_values(fit, "bsmethods"))
  gap <- quietly(crq_decompose(fit, data$g == "a", probs = 0.7, R = 0))
  expect_match(text_of(gap), "composition: .*different regressors. structure: .*different coefficients")
})

test_that("each test that is shown states its null hypothesis", {
  tests <- crq_tests(fit)
  expect_match(text_of(tests), paste0("slopes: Each coefficient of `x` and `z` is the same at all .*",
                                      "symmetry: .*equally far from the median.*multiplicative: .*not its shape"))
  expect_false(grepl("median", text_of(tests[1, ])))
  expect_match(text_of(crq_tests(fit, joint = FALSE)), "slopes: z: The coefficient of `z` is the same")
  expect_match(text_of(anova(update(fit, . ~ x), fit)), "Null hypothesis.*without z: What the largest .* that quantile")
  expect_match(text_of(crq_check(fit)), "Null hypothesis: the coefficients stay the same")
})
