# What a fit to files holds, and what can be done with it.

local_passes()
local_common_bandwidth()
data <- register_data()
formula <- latent ~ x * g + splines::ns(z, knots = 0.4, Boundary.knots = 0:1)
fit <- crq_fit(formula, 1:3 / 4, in_parts(data), weights = w, cluster = ~firm)
in_memory <- crq_fit(formula, 1:3 / 4, data, weights = w, cluster = ~firm)

test_that("every verb that needs no rows gives what it gives in memory", {
  rows <- data[1:5, ]
  verbs <- list(
    coef, vcov, function(fit) vcov(fit, cluster = FALSE), function(fit) vcov(fit, cluster = ~firm), nobs, AIC,
    df.residual,
    function(fit) confint(fit, uniform = TRUE), function(fit) coef(summary(fit)), function(fit) summary(fit)[[2]]$df,
    function(fit) summary(fit, taus = 0.75)[c("cov", "mean_quantile", "informative", "objective", "label")],
    function(fit) vcov(crq_select(fit, c(0.25, 0.75))), function(fit) crq_tests(fit)$statistic,
    function(fit) predict(fit, rows, interval = "confidence"), function(fit) model.matrix(fit, rows),
    function(fit) anova(update(fit, . ~ . - x:g), fit)$statistic, function(fit) crq_table(fit)[1:2, ],
    function(fit) withr::with_pdf(NULL, plot(fit)), function(fit) withr::with_pdf(NULL, plot(fit, "informative"))
  )
  for (verb in verbs) {
    expect_equal(verb(fit), verb(in_memory), tolerance = 0.003)
  }
})

test_that("the tidiers and tests of other packages work", {
  for (package in c("broom", "car", "lmtest", "parameters", "insight")) skip_if_not_installed(package)
  verbs <- list(
    function(fit) broom::tidy(fit, conf.int = TRUE), function(fit) broom::glance(fit)[c("objective", "nobs", "AIC")],
    function(fit) broom::augment(fit, newdata = data[1:3, ], se_fit = TRUE), function(fit) lmtest::coeftest(fit)[, 3],
    function(fit) car::linearHypothesis(crq_select(fit, 0.5), "gb = gc")$Chisq,
    function(fit) car::Anova(crq_select(fit, 0.5))$Chisq, function(fit) parameters::model_parameters(fit)$SE,
    function(fit) insight::get_df(fit, "wald")
  )
  for (verb in verbs) {
    expect_equal(verb(fit), verb(in_memory), tolerance = 0.003)
  }
})

test_that("whatever needs the rows is refused", {
  one <- crq_select(fit, 0.5)
  verbs <- list(
    fitted, residuals, predict, model.frame, model.matrix, crq_boot, crq_check, crq_compare, crq_impute,
    function(fit) crq_effects(fit, "x"), function(fit) crq_decompose(fit, ~g), function(fit) coef(fit, taus = 0.1),
    function(fit) vcov(fit, se = "ker"), function(fit) vcov(fit, R = 20), function(fit) vcov(fit, cluster = ~year),
    function(fit) vcov(fit, kernel = "gaussian"), function(fit) plot(fit, "data"),
    function(fit) plot(fit, naive = TRUE)
  )
  for (verb in verbs) {
    expect_error(verb(one), "a fit to files or a database", class = "cqrrs_error_unsupported")
  }
  expect_refusal(crq_tests(fit, type = "gmm"), "unsupported", "GMM")
})

test_that("other kinds of model are refused", {
  files <- in_parts(data)
  refused <- function(formula, ...) {
    expect_refusal(crq_fit(formula, 0.5, files, ...), "unsupported", "files or a database")
  }
  refused(y ~ x | g)
  refused(y ~ x, instruments = x ~ z)
  refused(y ~ x, right = 2, method = "portnoy")
  refused(y ~ x, cluster = ~ firm + year)
  skip_if_not_installed("survival")
  refused(Surv(y, y < 2) ~ x)
})

test_that("a saved fit is small, whatever stood beside its formula, and works in a new process", {
  skip_on_cran()
  skip_on_os("windows")
  make <- function(rows) {
    degree <- 2
    halved <- function(values) values / degree
    do.call(crq_fit,
            list(y ~ poly(halved(x), degree) + g, 0.5, in_parts(rows), right = quote(year - 1999), cluster = ~firm))
  }
  saved <- quietly(make(transform(data, y = latent)))
  expect_lt(length(serialize(saved, NULL)), 1e5)
  file <- withr::local_tempfile()
  saveRDS(saved, file)
  use <- quote(c(predict(saved, data.frame(x = c(0, 9), g = "b", year = 2001), se.fit = TRUE), confint(saved)))
  shown <- in_new_process(bquote({
    saved <- readRDS(.(file))
    cat(format(unlist(.(use)), digits = 12), sep = "\n")
  }))
  expect_equal(as.numeric(shown), unname(unlist(eval(use))))
  expect_equal(as.numeric(shown[2]), 2)
})

test_that("terms of every kind make R's design", {
  data <- transform(data, level = factor(g, c("d", "a", "b", "c")), rank = ordered(year),
                    day = as.Date("2020-01-01") + firm)
  own <- function(values) values^3
  formulas <- list(
    y ~ 0 + g + x:g, y ~ x + x:z:level + rank, y ~ relevel(factor(year), "2003") * I(x > 0), y ~ 1, y ~ day + own(z),
    y ~ cut(x, c(-Inf, 0, 1, Inf)) + C(level, contr.sum), y ~ cbind(x, log(z)):g + offset(z) + scale(firm),
    y ~ scale(year, center = FALSE) + x,
    y ~ poly(x, 3, raw = TRUE) + factor(year, labels = letters[1:4]), y ~ interaction(g, year),
    y ~ splines::bs(z, knots = c(0.3, 0.6), Boundary.knots = 0:1) * splines::ns(x, knots = 0, Boundary.knots = c(-1, 1))
  )
  for (formula in formulas) {
    expect_exact(formula, 0.3, in_parts(data), data, right = 2, within = 0.02)
  }
  expect_exact(y ~ . - firm, 0.3, in_parts(data[c("y", "x", "g", "firm")]), data[c("y", "x", "g", "firm")], right = 2)
  expect_exact(y ~ g, 0.3, in_parts(data), data, right = 2, contrasts = list(g = "contr.helmert"))
  expect_exact(Curv(y, rep(2, length(y)), "right") ~ x, 0.3, in_parts(data), data)
})

test_that("poly() spans the same model as in memory, on the same scale", {
  fits <- lapply(list(in_parts(data), data), function(rows) crq_fit(latent ~ poly(x, 2), 0.5, rows))
  expect_equal(predict(fits[[1]], data[1:9, ]), predict(fits[[2]], data[1:9, ]))
  expect_equal(coef(fits[[1]])[2], coef(fits[[2]])[2], tolerance = 0.05)
  tested <- function(fit, rows) anova(fit, crq_fit(latent ~ poly(x, 2) + g, 0.5, rows))$statistic
  expect_equal(tested(fits[[1]], in_parts(data)), tested(fits[[2]], data), tolerance = 0.02)
})

test_that("missing values, a subset and zero weights drop the rows that they drop in memory", {
  data$x[seq(1, 20000, 7)] <- NA
  data$g[seq(2, 20000, 11)] <- NA
  data$firm[3:40] <- NA
  data$w[seq(5, 20000, 13)] <- 0
  formula <- y ~ x + factor(g, c("c", "a", "b"))
  fit <- expect_exact(formula, 0.4, in_parts(data), data, right = 2, weights = w, cluster = ~firm, subset = x < 2)
  dropped <- length(crq_fit(formula, 0.4, data, right = 2, cluster = ~firm, subset = x < 2)$na.action)
  expect_output(print(fit), paste(big(dropped), "observations deleted"))
  expect_refusal(crq_fit(y ~ x, 0.5, in_parts(data), na.action = na.fail), "missing", "`x`")
})

test_that("a prediction that rests on a collinear column is NA", {
  fit <- crq_fit(y ~ x + I(2 * x) + I(x * (z > 2)), 0.5, in_parts(data), right = 2)
  expect_caution(values <- predict(fit, data.frame(x = 1, z = c(0, 3))), "undetermined", "NA")
  expect_identical(unname(is.na(values)), c(FALSE, TRUE))
})

test_that("sums by cluster beyond the budget take more passes, and give the same", {
  data$person <- paste0("p", seq_len(nrow(data)) %/% 2)
  data$number <- seq_len(nrow(data)) %/% 2
  fit_within <- function(memory, cluster) {
    crq_fit(latent ~ x + g, 1:3 / 5, in_parts(data[order(data$x), ]), cluster = cluster,
            control = crq_control(memory = memory))
  }
  whole <- fit_within(100, ~person)
  for (cluster in c(~person, ~number)) {
    paged <- fit_within(7, cluster)
    expect_gte(paged$passes, whole$passes + 2)
    expect_equal(vcov(paged), vcov(whole))
    expect_identical(summary(paged)[[1]]$label, "robust sandwich, 10,001 clusters")
  }
})

test_that("a band beyond the budget is refused before it is collected", {
  control <- crq_control(memory = 2, progress = TRUE)
  result <- overheard(crq_fit(y ~ x + g, 1:9 / 20, in_parts(register_data(1e5)), right = 2, control = control))
  expect_match(result$texts, "The band of rows near the fit would hold", all = FALSE)
  expect_match(result$texts, "Pass 4: summing the gradient", all = FALSE)
  expect_false(any(grepl("collecting", result$texts)))
})

test_that("ties get their warning from a fit that holds no rows", {
  data <- transform(data, y = round(y))
  fit <- crq_fit(y ~ g, 0.4, in_parts(data), right = 2)
  said <- function(fit) {
    message_with("exactly on the fit", overheard(summary(fit))$texts)
  }
  cause <- function(fit) sub(" With so discrete.*", "", said(fit))
  expect_identical(cause(fit), cause(crq_fit(y ~ g, 0.4, data, right = 2)))
  expect_match(said(fit), "runif")
})

test_that("fits to files are compared only if they share their offset and weights, as fits in memory are", {
  rows <- transform(register_data(2000), v = rev(w), o = rev(z))
  fit_to <- function(formula, data = rows, ...) crq_fit(formula, 0.5, in_parts(data), right = 2, ...)
  small <- fit_to(y ~ x + offset(o), weights = w)
  expected <- anova(crq_fit(y ~ x + offset(o), 0.5, rows, weights = w, right = 2),
                    crq_fit(y ~ x + z + offset(o), 0.5, rows, weights = w, right = 2))
  expect_equal(anova(small, fit_to(y ~ offset(o) + x + z, weights = w))$p.value, expected$p.value, tolerance = 1e-3)
  others <- list(
    fit_to(y ~ x + z, weights = w), fit_to(y ~ x + z + offset(z), weights = w), fit_to(y ~ x + z + offset(o)),
    fit_to(y ~ x + z + offset(o), weights = v), fit_to(y ~ x + z + offset(o), transform(rows, o = 2 * o), weights = w),
    fit_to(y ~ x + z + offset(o), transform(rows, w = w^2), weights = w)
  )
  for (other in others) {
    expect_refusal(anova(small, other), "test", "weights and offset")
  }
})
