data <- transform(example_data(500), school = rep(1:8, length.out = 500), rare = as.numeric(1:500 %% 20 == 0))
fits <- list(
  clusters = crq_fit(y ~ x + rare, 0.6, data, left = 0, cluster = ~school),
  rows = crq_fit(y ~ x + rare, 0.6, data, left = 0)
)
fits$draws <- withr::with_seed(1, quietly(crq_boot(fits$clusters, 100)))
new <- data.frame(x = 0, rare = 0)

test_that("all functions refer a coefficient to one distribution", {
  for (package in c("broom", "car", "emmeans", "lmtest")) skip_if_not_installed(package)
  for (fit in fits) {
    quietly({
      table <- summary(fit)
      expect_lt(table$df[["rare"]], 20)
      p_value <- 2 * pt(-abs(table$coefficients["rare", 3]), table$df[["rare"]])
      ends <- coef(fit) + outer(table$coefficients[, 2] * qt(0.975, table$df), c(-1, 1))
      smaller <- update(fit, . ~ x)
      smaller <- if (inherits(fit, "crq_boot")) crq_boot(smaller, 10) else smaller
      trend <- summary(emmeans::emtrends(fit, ~1, "rare"), infer = TRUE)
      p_values <- c(
        table$coefficients["rare", 4], anova(smaller, fit)$p.value, broom::tidy(fit)$p.value[3], trend$p.value,
        lmtest::coeftest(fit)["rare", 4], lmtest::waldtest(fit, smaller)[2, 4], car::Anova(fit)["rare", 3],
        car::linearHypothesis(fit, "rare")[2, "Pr(>Chisq)"], car::deltaMethod(fit, "rare", rhs = 0)[["Pr(>|z|)"]]
      )
      expect_values(p_values, rep(p_value, 9), tolerance = 1e-6)
      intervals <- list(
        confint(fit)[3, ], lmtest::coefci(fit)[3, ], confint(lmtest::coeftest(fit))[3, ],
        crq_effects(fit, "rare")[c("conf.low", "conf.high")], trend[c("lower.CL", "upper.CL")],
        broom::tidy(fit, conf.int = TRUE)[3, c("conf.low", "conf.high")], car::deltaMethod(fit, "rare")[3:4]
      )
      expect_values(unlist(intervals), rep(ends[3, ], 7), tolerance = 1e-6)
      expect_values(predict(fit, new, "latent", "confidence")[, 2:3], ends[1, ])
    })
  }
})

test_that("the degrees of freedom of a prediction do not depend on how the groups are coded", {
  recoded <- update(fits$rows, . ~ x + I(1 - rare))
  expect_equal(quietly(predict(recoded, new, "latent", "confidence")),
               quietly(predict(fits$rows, new, "latent", "confidence")))
})

test_that("a warning about a standard error reaches every function that uses it", {
  data$lone <- as.numeric(seq_len(500) == 1)
  fit <- crq_fit(latent ~ x + lone, c(0.4, 0.6), data)
  uses <- list(
    summary, vcov, confint, anova, crq_table, function(fit) crq_effects(fit, "lone"),
    function(fit) predict(fit, interval = "confidence")
  )
  for (use in uses) {
    expect_caution(use(fit), "sparse", "`lone`")
    expect_caution(use(update(fit, data = transform(data, lone = z), cluster = ~school)), "cluster", "8 clusters")
  }
})
