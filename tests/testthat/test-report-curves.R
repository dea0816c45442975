# The scale, the bands and the Kaplan-Meier curves of a plot of survival curves.

skip_if_not_installed("survival")

data <- withr::with_seed(1, data.frame(g = gl(2, 150), x = runif(300), w = sample(3, 300, TRUE), end = rexp(300, 0.3),
                                       life = rexp(300) * rep(1:2, each = 150), entry = pmax(0, runif(300, -1, 0.5))))
data <- transform(data, time = pmin(life, end), died = life < end)
groups <- data.frame(g = c("1", "2"))
fit <- quietly(crq_fit(Surv(log(time), died) ~ g, 0.5, data, weights = w, grid = 1:19 / 20))

curves_of <- function(fit, newdata = groups, ...) {
  withr::local_pdf(NULL)
  plot(fit, "survival", newdata = newdata, ...)
}

# The product-limit estimate of the share above each of `times`, for the rows `own`.
product_limit <- function(times, own, entry = 0) {
  factor <- function(time) 1 - sum((own$w * own$died)[own$time == time]) / sum(own$w[entry < time & own$time >= time])
  deaths <- sort(own$time[own$died])
  c(1, cumprod(vapply(deaths, factor, 0)))[findInterval(times * (1 + 1e-12), deaths) + 1]
}

test_that("the axis undoes a logarithm or a root, and begins at time zero", {
  for (name in c("log", "log10", "log2", "log1p", "sqrt")) {
    model <- eval(bquote(Surv(event = died, time = .(as.name(name))(time)) ~ g))
    curves <- curves_of(quietly(crq_fit(model, 0.5, data, grid = 1:9 / 20)), band = FALSE)
    expect_values(match.fun(name)(attr(curves, "axis")$time), curves$quantile)
  }
  lines <- shapes_drawn(curves <- plot(fit, "survival", newdata = groups), "plotXY")
  expect_path(lines, exp(curves$quantile[1:19]), 1 - 1:19 / 20)
  expect_identical(shapes_drawn(plot(fit, "survival", newdata = groups), "plot_window")[[1]][[1]][1], 0)
  expect_identical(shapes_drawn(plot(fit, "survival", newdata = groups), "title")[[1]][[3]], "time")
})

test_that("a logarithm is undone in any base and inside I(), and a log axis leaves out time zero", {
  for (time in expression(log(time, 3), log(base = 3, time), logb(base = 1 + 2, time), I((log(time, 3))))) {
    model <- eval(bquote(Surv(.(time), died) ~ g))
    curves <- curves_of(quietly(crq_fit(model, 0.5, data, grid = 1:9 / 20)), band = FALSE)
    expect_values(log(attr(curves, "axis")$time, 3), curves$quantile)
  }
  withr::local_pdf(NULL)
  curves <- expect_no_warning(plot(fit, "survival", newdata = groups, log = "x"))
  expect_lt(abs(par("usr")[1] - log10(min(attr(curves, "axis")$time, na.rm = TRUE))), 0.2)
})

test_that("a base that is a variable or below one stays on the axis", {
  three <- 3
  for (model in c(Surv(log(time, three), died) ~ g, log(life, 0.5) ~ g)) {
    curves <- curves_of(quietly(crq_fit(model, 1:2 / 5, data)), band = FALSE)
    expect_values(attr(curves, "axis")$time, curves$quantile)
  }
})

test_that("axes in logs span the positive points of a curve that starts at zero", {
  zeros <- quietly(update(fit, Surv(log1p(time * (x > 0.2)), died) ~ g))
  withr::local_pdf(NULL)
  curves <- expect_no_warning(plot(zeros, "survival", newdata = groups, log = "xy", band = FALSE))
  times <- attr(curves, "axis")$time
  expect_equal(unique(times[which(times < 1e-9)]), 0, tolerance = 0)
  expect_lt(max(abs(par("usr")[c(1, 3)] - log10(c(min(times[which(times > 1e-9)]), min(curves$survival))))), 0.2)
})

test_that("limits that vary by row can be given as for predict()", {
  capped <- quietly(crq_fit(life ~ g, 1:5 / 10, data, right = end))
  expect_equal(curves_of(capped, right = 0.4), curves_of(capped, cbind(groups, end = 0.4)))
})

test_that("`inverse` gives another scale", {
  expect_values(attr(curves_of(fit, inverse = identity), "axis")$time, curves_of(fit)$quantile)
  logged <- quietly(update(fit, Surv(logs, died) ~ g, data = transform(data, logs = log(time))))
  expect_equal(attr(curves_of(logged, inverse = exp), "axis"), attr(curves_of(fit), "axis"))
  expect_refusal(curves_of(fit, inverse = "exp"), "argument", "must be a function")
})

test_that("the band holds the intervals of predict(), and ends where replicates are lost", {
  band <- attr(curves_of(fit, level = 0.8), "axis")[20:38, ]
  ends <- quietly(predict(fit, groups[2, , drop = FALSE], interval = "confidence", level = 0.8, taus = 1:19 / 20))
  shown <- !is.na(band$conf.low)
  expect_values(log(band$conf.low[shown]), sort(ends[1, "lower", shown]))
  expect_values(log(band$conf.high[shown]), sort(ends[1, "higher", shown]))
  lost <- quietly(summary(fit, taus = 1:19 / 20))
  expect_identical(shown, unname(vapply(lost, function(one) one$incomplete <= 2 && !anyNA(one$coefficients), TRUE)))
  expect_true(any(!shown & !is.na(band$time)))
  expect_length(shapes_drawn(plot(fit, "survival", newdata = groups), "polygon"), 2)
  expect_length(shapes_drawn(plot(fit, "survival", newdata = groups, band = FALSE), "polygon"), 0)
})

test_that("the gap that a more censored reference level leaves in a band closes after relevel()", {
  band_with <- function(reference) {
    recoded <- quietly(update(fit, data = transform(data, g = relevel(g, reference))))
    attr(curves_of(recoded, groups[1, , drop = FALSE]), "axis")$conf.low
  }
  gapped <- band_with("2")
  whole <- band_with("1")
  expect_gt(sum(is.na(gapped)), sum(is.na(whole)))
  expect_equal(whole[!is.na(gapped)], gapped[!is.na(gapped)], tolerance = 0.01)
})

test_that("the Kaplan-Meier curves count weights, entries and either side of censoring", {
  km <- subset(attr(curves_of(fit), "km"), row == "g = 2")
  own <- data[data$g == 2, ]
  expect_values(km$survival, product_limit(km$time, own))
  expect_path(shapes_drawn(plot(fit, "survival", newdata = groups), "plotXY"), km$time, km$survival)

  late <- quietly(update(fit, Surv(log(entry), log(time), died) ~ g, data = data[data$entry < data$time, ]))
  km <- subset(attr(curves_of(late, band = FALSE), "km"), row == "g = 2")
  seen <- own[own$entry < own$time, ]
  expect_values(km$survival, product_limit(km$time, seen, seen$entry))

  mirrored <- quietly(update(fit, Surv(-time, died, type = "left") ~ g))
  km <- subset(attr(curves_of(mirrored, band = FALSE), "km"), row == "g = 2")
  expect_values(km$survival, 1 - product_limit(-km$time * (1 - 1e-9), own))

  capped <- quietly(crq_fit(life ~ g, 1:5 / 10, data, weights = w, right = end))
  km <- subset(attr(curves_of(capped, cbind(groups, end = 9)), "km"), row == "g = 2")
  expect_values(km$survival, product_limit(km$time, own))
})

test_that("a Kaplan-Meier curve needs ten rows with the same regressors, and nothing else that moves them", {
  steps <- transform(data, x = replace(x, 1:19, rep(2:3, c(10, 9))))
  curves <- curves_of(quietly(update(fit, . ~ poly(x, 2), data = steps)), data.frame(x = c(0.5, 2, 3)), band = FALSE)
  expect_identical(unique(attr(curves, "km")$row), "x = 2")
  expect_null(attr(curves_of(fit, km = FALSE), "km"))
  new <- data.frame(g = "1", x = 0, w = 1)
  for (model in c(life ~ g + offset(x), life ~ g | w)) {
    expect_null(attr(quietly(curves_of(crq_fit(model, 1:3 / 5, data, right = 3), new)), "km"))
  }
})
