skip_if_not_installed("quantreg")

data <- example_data()
line <- by_rq(latent ~ x, 0.5, data)
without_first <- by_rq(latent ~ x, 0.5, data[-1, ])
design <- cbind(1, data$x)
fit <- crq_fit(latent ~ x, data = data)
censored <- crq_fit_matrix(design, data$y, 0.7, left = 0)

test_that("quantiles are given as the message says", {
  expect_remedy("Name your data", crq_fit(latent ~ x, data), crq_fit(latent ~ x, data = data), line)
  expect_remedy(c("For a percentage, write tau = ", "0.75."), crq_fit(latent ~ x, 75, data),
                crq_fit(latent ~ x, tau = 0.75, data), by_rq(latent ~ x, 0.75, data))
  expect_remedy("Give `tau` or `taus`", crq_fit(latent ~ x, 0.5, data, taus = 0.5),
                list(crq_fit(latent ~ x, 0.5, data), crq_fit(latent ~ x, data = data, taus = 0.5)), line)
  expect_remedy("`grid` is for the methods", crq_fit(latent ~ x, data = data, grid = 1:3 / 4),
                crq_fit(latent ~ x, data = data, tau = 1:3 / 4), by_rq(latent ~ x, 1:3 / 4, data))
  expect_remedy("Use a coarser grid of `tau`", crq_fit(latent ~ x, 1:1999 / 2000, data),
                crq_fit(latent ~ x, 1:9 / 10, data), by_rq(latent ~ x, 1:9 / 10, data))
})

test_that("arguments go where the message says", {
  expect_remedy("The limits are `left` and `right`", crq_fit(y ~ x, 0.7, data, lower = 0),
                crq_fit(y ~ x, 0.7, data, left = 0), censored)
  expect_remedy("See ?crq_control", crq_control(thread_count = 1), update(fit, control = crq_control(threads = 1)),
                line)
  expect_remedy("Check the spelling against the help page", crq_boot(fit, Rr = 5), nrow(crq_boot(fit, R = 5)$draws), 5)
  expect_remedy("This method ignores", fitted(fit, tua = 0.75), fitted(fit, tau = 0.75),
                design %*% by_rq(latent ~ x, 0.75, data))
  expect_remedy("For a design matrix, use", crq_fit(design, data$latent), crq_fit_matrix(design, data$latent),
                line)
  expect_remedy("For factors and text, use a formula", crq_fit_matrix(as.matrix(data[c("x", "g")]), data$latent),
                crq_fit(latent ~ x + g, 0.47, data), by_rq(latent ~ x + g, 0.47, data))
  expect_remedy("A formula with `.` needs", crq_fit(data$latent ~ .),
                crq_fit(latent ~ ., data = data[c("latent", "x")]), line)
  expect_remedy("write its name without quotes or a tilde", crq_fit(latent ~ x, data = data, weights = ~w),
                crq_fit(latent ~ x, data = data, weights = w), by_rq(latent ~ x, 0.5, data, weights = data$w))
  expect_remedy("Give one per row", crq_fit(latent ~ x, data = data, weights = w[-1]),
                crq_fit(latent ~ x, data = data, weights = w), by_rq(latent ~ x, 0.5, data, weights = data$w))
  expect_remedy("Give others, or none", update(fit, start = c(1e300, 1e300)),
                list(update(fit, start = 0:1), update(fit, start = NULL)), line)
})

test_that("a limit in Curv() is written as the message says", {
  data$floor <- 0
  expect_remedy("limit is given twice", crq_fit(Curv(y, floor) ~ x, 0.7, data, left = 0),
                list(crq_fit(Curv(y, floor) ~ x, 0.7, data), crq_fit(y ~ x, 0.7, data, left = 0)), censored)
  expect_remedy("Write the response as Curv(", crq_fit(Curv(y) ~ x, 0.7, data),
                crq_fit(Curv(y, floor, "left") ~ x, 0.7, data), censored)
  data$stored <- cbind(time = data$y, ctime = 0)
  expect_remedy("has lost its side", crq_fit(stored ~ x, 0.7, data),
                list(crq_fit(Curv(y, floor) ~ x, 0.7, data), crq_fit(y ~ x, 0.7, data, left = floor)), censored)
})

test_that("missing and infinite values are dropped as the message says", {
  gap <- transform(data, x = replace(x, 1, NA), size = replace(exp(x), 1, 0), blank = NA_real_)
  expect_remedy("Use na.omit or na.exclude", crq_fit(latent ~ x, data = gap, na.action = na.fail),
                lapply(c(na.omit, na.exclude), function(drop) crq_fit(latent ~ x, data = gap, na.action = drop)),
                without_first)
  x <- cbind(1, gap$x)
  expect_remedy("complete.cases() marks the others", crq_fit_matrix(x, gap$latent),
                crq_fit_matrix(x[complete.cases(x), ], gap$latent[complete.cases(x)]), without_first)
  expect_remedy("recode those rows or drop them", crq_fit(latent ~ log(size), data = gap),
                crq_fit(latent ~ log(size), data = gap, subset = size > 0), without_first)
  expect_remedy("`cluster` has missing values", crq_fit_matrix(design, data$latent, cluster = c(NA, data$firm[-1])),
                crq_fit_matrix(design[-1, ], data$latent[-1], cluster = data$firm[-1]), without_first)
  expect_remedy(c("No rows are left", "`blank`"), crq_fit(latent ~ x + blank, data = gap),
                crq_fit(latent ~ x, data = gap), without_first)
})

test_that("the checks that a message suggests find the slip", {
  expect_remedy(c("Check it against", "the formula", "xx"), crq_fit(latent ~ xx, data = data), update(fit), line)
  expect_remedy("There are no rows to fit", update(fit, subset = g == "A"), update(fit, subset = g == "a"),
                by_rq(latent ~ x, 0.5, data[data$g == "a", ]))
  expect_remedy("Drop terms, or check `subset`", update(fit, subset = 1), update(fit, subset = -1), without_first)
  expect_remedy("The model has no coefficients", crq_fit(latent ~ 0, data = data),
                crq_fit(latent ~ 1, data = data[-1, ]), median(data$latent[-1]))
  expect_remedy("or with fixed effects a regressor", crq_fit(latent ~ 1 | g, data = data),
                crq_fit(latent ~ x | g, 0.47, data), by_rq(latent ~ x + g, 0.47, data)[2])
})

test_that("a model that is too large is made smaller", {
  expect_remedy("Drop columns of `x`", crq_fit_matrix(cbind(design, matrix(0, 400, 1500)), data$latent),
                crq_fit_matrix(design, data$latent), line)
  wide <- cbind(data[c("latent", "x")], matrix(0, 400, 100))
  expect_remedy("Drop terms.", crq_fit(latent ~ .^2, data = wide), crq_fit(latent ~ x, data = wide), line)
  many <- withr::with_seed(1, data.frame(id = factor(1:1600), x = rnorm(24000), e = rnorm(24000)))
  many <- transform(many, y = x + sin(as.integer(id)) + e, half = seq_along(id) > 12000)
  expect_remedy("Write it after a bar", crq_fit(y ~ x + id, data = many), crq_fit(y ~ x | id, data = many), 1, 0.03)
  many$twin <- many$third <- many$id
  expect_remedy("may have any number of levels", crq_fit(y ~ x | id + twin + third, data = many),
                list(crq_fit(y ~ x | id:twin:third, data = many),
                     crq_fit(y ~ x | id + I(as.integer(twin) %/% 100) + I(as.integer(third) %/% 70), data = many)),
                1, 0.03)
})

test_that("new data are mended as the message says", {
  fit <- crq_fit(latent ~ x + g, 0.47, data)
  expected <- sum(by_rq(latent ~ x + g, 0.47, data)[1:3])
  new <- data.frame(x = 1, g = "b")
  expect_remedy("Add every regressor of the model", predict(fit, new["x"]), predict(fit, new), expected)
  both <- data.frame(x = 1, g = c("b", "B"))
  expect_remedy("recode or drop those rows", predict(fit, both),
                list(predict(fit, transform(both, g = tolower(g))), predict(fit, both[1, ])), expected)
  expect_remedy("in the fit. Convert it", predict(fit, transform(new, x = "1")),
                predict(fit, transform(new, x = as.numeric("1"))), expected)
  twice <- crq_fit(latent ~ x + g + double, 0.47, transform(data, double = 2 * x))
  expect_remedy("Drop collinear terms", predict(twice, cbind(new, double = 0)),
                predict(update(twice, . ~ . - double), new), expected)
  cells <- crq_fit(latent ~ g * I(x > 0), 0.473, data, subset = g != "c" | x < 0)
  expect_remedy("or avoid empty cells", predict(cells, data.frame(g = "c", x = 1)), predict(cells, new),
                quantile(data$latent[data$g == "b" & data$x > 0], 0.473, type = 1))
  from_matrix <- crq_fit_matrix(design, data$latent)
  expect_remedy("Give the same columns as `x`", predict(from_matrix, cbind(1)), predict(from_matrix, cbind(1, 1)),
                sum(line))
  expect_remedy("needs a model with a formula", crq_effects(from_matrix, "x"),
                crq_effects(crq_fit(latent ~ x, data = data), "x")$estimate, line[2])
})

test_that("a limit that differs by row reaches new data in each of three ways", {
  data$floor <- -data$z
  fit <- crq_fit(latent ~ x, 0.7, data, left = floor)
  new <- data.frame(x = c(-4, 1))
  latent <- c(cbind(1, new$x) %*% coef(fit))
  expect_remedy("cannot be found row by row", predict(fit, new),
                list(predict(fit, cbind(new, floor = -0.5)), predict(fit, new, left = -0.5),
                     predict(fit, new, "latent")),
                c(pmax(latent, -0.5), pmax(latent, -0.5), latent))
})
