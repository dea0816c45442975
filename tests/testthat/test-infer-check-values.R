data <- transform(rough_data(500), w = 1, keep = TRUE)
rows <- rough_rows(data)
x <- cbind(1, rows$x, rows$z)
fit <- rough_fit(y ~ x + z + offset(o), 0.6, data)
check <- crq_check(fit, c(0.8, 0.55), kernel = "uniform", bandwidth = 0.5)
path <- attr(check, "path")

# Each row's influence on `coefficients` under limits moved in by `distance`, if the model is true.
influence <- function(coefficients, distance) {
  floor <- rows$floor + distance
  cap <- rows$cap - distance
  latent <- drop(x %*% coefficients) + rows$o
  inside <- latent > floor + 1e-9 & latent < cap - 1e-9
  gaps <- abs(rows$y - latent)
  near <- inside & rows$y > floor & rows$y < cap & gaps <= 0.5
  width <- pmin(0.5, latent - floor) + pmin(0.5, cap - latent)
  density <- ifelse(near, ifelse(gaps < 1e-9, 0.25, 1) / width, 0)
  sqrt(0.6 * 0.4) * (x * inside) %*% solve(crossprod(x, x * density))
}

test_that("both limits move in by the distance that keeps each share of the informative rows", {
  expect_equal(unique(path$keep), c(1, 0.85, 0.8, 0.7, 0.55))
  latent <- drop(x %*% coef(fit)) + rows$o
  margins <- pmin(latent - rows$floor, rows$cap - latent)
  for (step in split(path, path$keep)) {
    distance <- step$distance[1]
    expect_lte(abs(sum(margins > distance + 1e-9) - step$keep[1] * fit$informative), 0.5 + 1e-9)
    tighter <- transform(data, floor = floor + distance, cap = cap - distance)
    expect_values(step$estimate, coef(rough_fit(y ~ x + z + offset(o), 0.6, tighter)))
    expect_values(step$std.error, sqrt(colSums(influence(step$estimate, distance)^2)))
  }
})

test_that("the statistic is Hausman's, on the combinations to which the tighter limit adds variance", {
  full <- influence(coef(fit), 0)
  shares <- c(0.97, 0.96, 0.95, 0.93, 18:5 / 20)
  check <- quietly(crq_check(fit, shares, kernel = "uniform", bandwidth = 0.5))
  expect_setequal(check$df, 0:3)
  for (i in seq_along(shares)) {
    step <- subset(attr(check, "path"), keep == shares[i])
    tight <- influence(step$estimate, step$distance[1])
    added <- eigen(solve(crossprod(tight), crossprod(tight - full)))
    tested <- added$values > max(0.1, added$values[1] / 3)
    expect_equal(check$df[i], sum(tested))
    if (!any(tested)) next
    contrasts <- t(added$vectors[, tested, drop = FALSE])
    statistic <- wald_statistic(contrasts, step$estimate - coef(fit), crossprod(tight - full))
    p_value <- pf(statistic / sum(tested), sum(tested), nrow(rows) - 3, lower.tail = FALSE)
    expect_values(unlist(check[i, 1:5]), c(0.6, step$keep[1], statistic, sum(tested), p_value))
  }
})

test_that("clusters change the covariance and the distribution of the test, but not what is tested", {
  clustered <- crq_check(fit, c(0.8, 0.55), kernel = "uniform", bandwidth = 0.5, cluster = ~firm)
  expect_identical(clustered$df, check$df)
  expect_gt(min(abs(clustered$statistic / check$statistic - 1)), 0.01)
  expect_equal(clustered$p.value, hotelling_p_value(clustered$statistic, check$df, 12))
  expect_true("80% interval" %in% text_drawn(drawn <- plot(clustered, level = 0.8)))
  expect_values(cbind(drawn$conf.low, drawn$conf.high), t_interval(drawn$estimate, drawn$std.error, 0.8, 11))
})

test_that("a lower limit moves up, to keep 70% by default, and the plot compares with the actual limit", {
  floored <- crq_check(crq_fit(latent ~ x, 0.6, rows, left = 0.2))
  expect_identical(floored$keep, 0.7)
  lines <- shapes_drawn(drawn <- plot(floored, terms = "x"), "plotXY")
  expect_equal(drawn$limit, 0.2 + drawn$distance)
  expect_values(cbind(drawn$conf.low, drawn$conf.high), t_interval(drawn$estimate, drawn$std.error, 0.95, 498 - 2))
  expect_path(lines, drawn$limit, drawn$estimate)
  expect_path(lines, drawn$limit, rep(drawn$estimate[drawn$keep == 1], 4))
})

test_that("the verdict changes at a p-value of 0.05", {
  verdict <- function(p_value) {
    check$p.value <- p_value
    print(check)
  }
  expect_output(verdict(0.049), "the estimates depend on where the limit is (p", fixed = TRUE)
  expect_output(verdict(0.051), "No sign")
  unreached <- crq_check(crq_fit(latent ~ x, 0.5, rows, right = 9))
  unreached$p.value <- 0.01
  expect_output(print(unreached), "does no harm")
})

test_that("limits that lie close together stop just short of each other", {
  narrow <- transform(data, floor = ifelse(id == 1, 0.9, floor), cap = ifelse(id == 1, 1.1, cap))
  step <- subset(attr(crq_check(rough_fit(latent ~ x + z, 0.6, narrow), 0.5), "path"), keep == 0.5)
  distances <- ifelse(narrow$id == 1, 0.0998, step$distance[1])
  tighter <- transform(narrow, floor = floor + distances, cap = cap - distances)
  expect_values(step$estimate, coef(rough_fit(latent ~ x + z, 0.6, tighter)))
})
