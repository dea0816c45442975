data <- transform(rough_data(), flag = as.numeric(z > 0.6))
used <- subset(rough_rows(data), w > 0)
columns <- c("estimate", "std.error", "conf.low", "conf.high")

# The value of `effect` at `coefficients`, and half its change over one standard error along each principal axis.
with_axis_error <- function(effect, coefficients, covariance) {
  axes <- eigen(cov2cor(covariance))
  steps <- sqrt(diag(covariance)) * axes$vectors %*% diag(sqrt(axes$values))
  changes <- apply(steps, 2, function(step) effect(coefficients + step) - effect(coefficients - step))
  c(effect(coefficients), sqrt(sum((changes / 2)^2)))
}

test_that("a latent effect is a weighted mean of derivatives, offset included, with a t interval", {
  fit <- rough_fit(y ~ x + z + I(z^3) + x:z + offset(z^2), data = data, cluster = ~firm)
  mean_of <- function(values) weighted.mean(values, used$w)
  gradient <- c(0, 0, 1, mean_of(3 * used$z^2), mean_of(used$x))
  estimate <- c(gradient %*% coef(fit)) + mean_of(2 * used$z)
  both <- kronecker(diag(2), gradient)
  errors <- sqrt(diag(crossprod(both, vcov(fit, "ker") %*% both)))
  effects <- function(...) unlist(crq_effects(fit, "z", se = "ker", ...)[columns])
  expect_values(effects(level = 0.8), c(estimate, errors, t_interval(estimate, errors, 0.8, 11)), tolerance = 1e-7)
  expect_values(effects(), c(estimate, errors, t_interval(estimate, errors, 0.95, 11)), tolerance = 1e-7)
})

test_that("each row of a table has the values of `at`, the contrast and the quantile that it names", {
  fit <- rough_fit(y ~ g * x + z:g, data = data)
  b <- coef(fit)
  table <- crq_effects(fit, "g", list(x = c(-1, 2), z = c(0.2, 0.7)))
  expect_identical(nrow(unique(table[c("tau", "x", "z", "contrast")])), 16L)
  level <- paste0("g", substr(table$contrast, 1, 1))
  pick <- function(terms) b[cbind(match(terms, rownames(b)), match(table$tau, fit$tau))]
  expected <- pick(level) + table$x * pick(paste0(level, ":x")) + table$z * (pick(paste0(level, ":z")) - pick("ga:z"))
  expect_equal(table$estimate, expected)
  paired <- crq_effects(fit, "g", data.frame(x = c(-1, 2), z = c(0.2, 0.7)))
  expect_equal(paired$estimate, expected[c(1:4, 13:16)])
})

test_that("derivatives are accurate at small values, and a number that enters as a factor is contrasted", {
  fit <- rough_fit(y ~ x + log(z) + factor(id), 0.6, data)
  at <- c(1e-7, 0.5)
  expect_values(crq_effects(fit, "z", list(z = at))$estimate * at, rep(coef(fit)[["log(z)"]], 2))
  expect_values(crq_effects(fit, "id")$estimate, coef(fit)[4:7])
  kinked <- rough_fit(y ~ id + I(id * (id >= 3)) + x, 0.6, data)
  expect_values(crq_effects(kinked, "id", list(id = 2:4))$estimate, coef(kinked)[2] + c(0, 1, 1) * coef(kinked)[3])
  falling <- rough_fit(y ~ id + I(-id * (id <= 3)) + x, 0.6, data)
  expect_values(crq_effects(falling, "id", list(id = 2:4))$estimate, coef(falling)[2] - c(1, 1, 0) * coef(falling)[3])
  both <- crq_effects(fit, c("x", "id"))
  expect_identical(both$contrast, c("", paste(2:5, "- 1")))
  expect_values(as.matrix(both[columns]), cbind(coef(fit), errors_of(fit), confint(fit))[c(2, 4:7), ])
})

test_that("an observed effect is the weighted mean change of the clamped quantiles", {
  fit <- rough_fit(y ~ x + g + offset(o), data = data, cluster = ~firm)
  quantiles <- function(b, level) clamp_to(b[1] + b[2] * used$x + c(0, b[3:4])[level] + used$o, used)
  contrast <- function(b) weighted.mean(quantiles(b, 3) - quantiles(b, 1), used$w)
  slope <- function(b) {
    latent <- b[1] + b[2] * 1.5 + c(0, b[3:4])[used$g] + used$o
    b[[2]] * weighted.mean(latent > used$floor & latent < used$cap, used$w)
  }
  contrasts <- crq_effects(fit, "g", se = "ker", level = 0.8, scale = "observed")[3:4, ]
  slopes <- crq_effects(fit, "x", list(x = 1.5), "ker", 0.8, scale = "observed")
  for (j in 1:2) {
    covariance <- vcov(crq_select(fit, fit$tau[j]), "ker")
    for (case in list(list(contrasts, contrast), list(slopes, slope))) {
      expected <- with_axis_error(case[[2]], coef(fit)[, j], covariance)
      expect_values(unlist(case[[1]][j, columns]), c(expected, t_interval(expected[1], expected[2], 0.8, 11)))
    }
  }
})

test_that("under fixed effects, the slopes of an observed effect turn about the weighted mean row", {
  fit <- rough_fit(y ~ x + factor(flag) + offset(o) | id, data = data)
  table <- crq_effects(fit, "flag", se = "ker", scale = "observed")
  centre <- weighted.mean(used$x, used$w)
  for (j in 1:2) {
    at_centre <- fit$fixed_effects$id[as.character(used$id), j] + used$o + centre * coef(fit)[1, j]
    contrast <- function(b) {
      low <- at_centre + b[1] * (used$x - centre)
      weighted.mean(clamp_to(low + b[2], used) - clamp_to(low, used), used$w)
    }
    expected <- with_axis_error(contrast, coef(fit)[, j], vcov(crq_select(fit, fit$tau[j]), "ker"))
    expect_values(unlist(table[j, c("estimate", "std.error")]), expected)
  }
})

test_that("where no row is censored, an observed effect has the interval of the latent one", {
  fit <- crq_fit(latent ~ x * z, c(0.35, 0.6), used, weights = w, right = Inf)
  expect_values(as.matrix(crq_effects(fit, "x", scale = "observed")), as.matrix(crq_effects(fit, "x")))
})

test_that("an effect gives the weighted share of its rows that lie beyond the limit", {
  rows <- rough_rows()
  for (method in c("powell", "tail")) {
    fit <- quietly(rough_fit(y ~ x + g + offset(o), c(0.2, 0.8), method = method))
    is_beyond <- function(...) {
      latent <- predict(fit, transform(rows, ...), "latent")
      latent < rows$floor - 1e-9 | latent > rows$cap + 1e-9
    }
    share <- function(marks) colSums(rows$w * marks) / sum(rows$w)
    expect_values(crq_effects(fit, "x", list(x = c(-1, 1.4)))$beyond,
                  c(share(is_beyond(x = -1)), share(is_beyond(x = 1.4))))
    expect_values(crq_effects(fit, "g")$beyond[3:4], share(is_beyond(g = "a") | is_beyond(g = "c")))
  }
})

test_that("a large share beyond the limit is noted, and none is given without known limits", {
  data <- example_data()
  fit <- crq_fit(y ~ x + z, 0.5, data, left = 0, method = "portnoy")
  printed <- function(...) paste(capture.output(print(crq_effects(fit, "z", ...))), collapse = " ")
  expect_match(printed(list(x = -3)), "beyond: the share.*Note: At tau = 0.5 up to 100% of the rows")
  expect_no_match(printed(list(x = 1)), "Note")
  expect_no_match(printed(list(x = -3), scale = "observed"), "Note")
  expect_null(crq_effects(update(fit, left = NULL, method = "powell", latent ~ .), "x")$beyond)
  flagged <- crq_fit(Surv(y, y > 0, type = "left") ~ x, 0.5, data)
  expect_null(crq_effects(flagged, "x")$beyond)
  data$beyond <- data$z
  named <- crq_effects(crq_fit(y ~ x + beyond, 0.5, data, left = 0), "x", list(beyond = 0.5, x = -3))
  expect_identical(c(named$beyond, round(named$beyond.1, 9)), c(0.5, 1))
  expect_output(print(named), "up to 100%")
})

test_that("the contrasts of a factor are mean differences of predictions, whatever shares a term with it", {
  rows <- transform(used, k = rep_len(c(2, 3, 5), nrow(used)), all = TRUE)
  formulas <- c(y ~ g * flag + I(x - mean(x)), y ~ g:poly(x, 2) + offset(0.2 * (g == "b")), y ~ g + I((g == "b") * x),
                y ~ g * factor(k) + offset(z))
  for (formula in formulas) {
    fit <- quietly(crq_fit(formula, c(0.4, 0.6), rows, weights = w, right = unname(quantile(y, 0.8))))
    levels <- sort(unique(rows$g))
    for (type in c("latent", "response")) {
      mean_at <- function(level) {
        colSums(rows$w * quietly(predict(fit, replace(rows, "g", list(rep(level, nrow(rows)))), type = type)))
      }
      means <- vapply(levels, mean_at, numeric(2)) / sum(rows$w)
      effects <- quietly(crq_effects(fit, "g", scale = if (type == "latent") "latent" else "observed"))
      expect_equal(effects$estimate, c(means[, -1] - means[, 1]))
    }
  }
  expect_refusal(crq_effects(quietly(crq_fit(y ~ x + all, data = rows)), "all"), "variable", "same value in every row")
})
