skip_if_not_installed("quantreg")

data <- example_data(1500)
truth <- function(tau) c(0.65 + 1.02 * qnorm(tau), 1)

test_that("a quantile further from the limit has an estimate, on either side", {
  data$shifted <- pmax(0, data$latent - data$x - 0.65)
  expect_remedy(c("every fitted quantile is censored", "Try a higher"), crq_fit(shifted ~ 1, 0.2, data, left = 0),
                crq_fit(shifted ~ 1, 0.8, data, left = 0), qnorm(0.8), 0.1)
  expect_remedy(c("every fitted quantile is censored", "Try a lower"), crq_fit(-shifted ~ 1, 0.8, data, right = 0),
                crq_fit(-shifted ~ 1, 0.2, data, right = 0), qnorm(0.2), 0.1)
  small <- example_data()
  expect_remedy(c("the fit rests on only", "Try a higher quantile or fewer terms"),
                crq_fit(latent ~ x, 0.5, small, left = 2.6), crq_fit(latent ~ x, 0.95, small, left = 2.6), truth(0.95),
                0.3)
  many <- y ~ x + factor(firm)
  expect_remedy(c("the fit rests on only", "or fewer terms"), crq_fit(many, 0.5, small[1:250, ], left = 0),
                crq_fit(y ~ x, 0.5, small[1:250, ], left = 0), truth(0.5), 0.3)
  few <- quietly(crq_fit(latent ~ x, 0.5, small, left = 3))
  expect_remedy("too few informative rows for standard errors", vcov(few), {
    higher <- update(few, tau = 0.97)
    (coef(higher) - truth(0.97)) / errors_of(higher)
  }, 0, 2)
  boxed <- function(tau) {
    control <- crq_control(bounds = c(2, 4))
    withr::with_seed(1, crq_fit(y ~ 1, tau, small[-1, ], left = 0, method = "vns", control = control))
  }
  expect_remedy("worse than putting every row at its limit", boxed(0.1), boxed(0.9),
                quantile(small$y[-1], 0.9, type = 1), 0.02)
})

test_that("the minimum to which a thin global fit points is near the truth", {
  data$y[which.max(data$x)] <- 1e5
  global <- function() withr::with_seed(1, crq_fit(y ~ x, 0.5, data, left = 0, method = "global"))
  row <- as.numeric(sub(".*see row ([0-9]+) of.*", "\\1", expect_said("see row", global())))
  expect_remedy("The best well-supported minimum", global(), quietly(global())$minima[[1]]$coefficients[row, ],
                truth(0.5), 0.15)
})

test_that("a wholly censored group is dropped, or seen at a higher quantile", {
  data$y <- pmax(0, data$latent - data$x - 0.5 * data$z + 0.5 - 1.6 * (data$g == "c"))
  fit <- function(...) crq_fit(y ~ g, data = data, left = 0, ...)
  expect_remedy("Drop the rows of that group", fit(0.5), list(fit(0.5, subset = g != "c"), fit(0.9)),
                c(0.8, 0.3, 0.8 + qnorm(0.9), 0.3, -1.6), 0.2)
})

test_that("three-step is nearer the truth than a minimum far from it", {
  withr::local_seed(376)
  x <- matrix(qnorm(runif(2000, pnorm(-2), pnorm(2))), 400)
  beta <- c(1, 1, 0.5, -1, -0.5, 0.25)
  y <- drop(cbind(1, x) %*% beta) + rnorm(400, sd = 5) * (1 + rowSums(0.5 * x + 0.5 * x^2))
  miss <- function(...) sqrt(sum((coef(crq_fit(y ~ x, left = -0.75, ...)) - beta)^2))
  expect_remedy("which is more stable in small samples", miss(), miss(method = "threestep") / quietly(miss()), 0, 0.3)
})

test_that("a method that stops early, or has too much to do, reaches the minimum as the message says", {
  small <- transform(example_data(120), year = 2020 + x)
  fit <- function(formula, ...) crq_fit(formula, data = small, left = 0, ...)
  lowest <- brute_force(list(x = cbind(1, small$x), y = small$y, tau = 0.5, left = 0, right = Inf, weights = 1))
  objectives <- function(...) vapply(list(...), `[[`, 0, "objective")
  expect_remedy("Centre regressors such as dates", fit(y ~ year, method = "critical"),
                objectives(fit(y ~ I(year - 2020), method = "critical"), fit(y ~ year)) / lowest, 1, 0.005)
  capped <- function(count) fit(y ~ x, method = "brcens", control = crq_control(max_iterations = count))
  expect_remedy("its best iterate is returned", capped(1), objectives(fit(y ~ x), capped(100)), lowest)
  exact <- function(work) fit(y ~ x, method = "ipol", control = crq_control(max_work = work))
  expect_remedy("raise max_work in crq_control()", exact(10),
                objectives(withr::with_seed(1, fit(y ~ x, method = "global")), exact(1e9)), lowest)
})

test_that("methods are compared as the message says", {
  fit <- crq_fit(latent ~ x, data = data)
  residuals <- data$latent - cbind(1, data$x) %*% by_rq(latent ~ x, 0.5, data)
  expect_remedy("Name the methods to compare", crq_compare(latent ~ x, data = data, method = "ilpa"),
                crq_compare(latent ~ x, data = data, methods = "ilpa")$objective, sum(abs(residuals)) / 2)
  expect_remedy("With a fit, give only", crq_compare(fit, "ilpa"), crq_compare(fit, methods = "ilpa")$objective,
                sum(abs(residuals)) / 2)
})

# A panel whose errors spread out with the regressor, so that the slope at tau is 1 + 0.3 * qnorm(tau).
spread_panel <- function(levels, rows) {
  withr::local_seed(1)
  panel <- data.frame(id = rep(seq_len(levels), each = rows))
  effect <- runif(levels, 0, 2)[panel$id]
  panel$x <- effect + runif(nrow(panel), 0, 2)
  panel$y <- pmax(0, -2.3 + panel$x + effect + (1 + 0.3 * panel$x) * rnorm(nrow(panel)))
  panel
}

test_that("more rows per level cure the bias of a short panel, and neither three-step nor coarser groups do", {
  slope <- function(formula, panel, ...) coef(crq_fit(formula, 0.5, panel, left = 0, ...))
  short <- spread_panel(1500, 10)
  long <- spread_panel(100, 150)
  expect_remedy("Only more rows per level cure that", slope(y ~ x | id, short),
                slope(y ~ x | id, long), 1, 0.07)
  even <- withr::with_seed(1, transform(short, y = pmax(0, x + id %% 7 / 2 - 4 + rnorm(nrow(short)))))
  expect_remedy("For one set of slopes without that bias", slope(y ~ x | id, even),
                slope(y ~ x | id, even, method = "honore"), 1, 0.03)
  expect_lt(quietly(slope(y ~ x | id, short, method = "threestep")), 0.97)
  expect_lt(slope(y ~ x | id, long, method = "threestep"), 0.9)
  expect_gt(slope(y ~ x | I(id %% 10), short), 1.3)
})

test_that("a quantile between the extremes of a level has its own slope", {
  panel <- transform(spread_panel(400, 20), y = x + id %% 3 + (1 + 0.3 * x) * withr::with_seed(2, rnorm(8000)))
  expect_remedy("the quantile is too extreme for levels", crq_fit(y ~ x | id, 0.98, panel),
                crq_fit(y ~ x | id, 0.73, panel), 1 + 0.3 * qnorm(0.73), 0.08)
})

within <- crq_fit(latent ~ x | g, 0.473, data)
dummies <- by_rq(latent ~ x + g, 0.473, data)

test_that("an absorbed term is dropped without changing the others", {
  expect_remedy("Drop the term, which changes no other", crq_fit(latent ~ x + as.integer(g) | g, 0.473, data),
                update(within), dummies[2])
  skip_if_not_installed("nlme")
  expect_remedy("The model has no fixed effects", nlme::fixef(crq_fit(latent ~ x + g, 0.473, data)),
                list(nlme::fixef(within), coef(crq_fit(latent ~ x + g, 0.473, data))),
                c(dummies[1] + c(0, dummies[3:4]), dummies))
})

test_that("predictions get their fixed effects as the message says", {
  expect_remedy("Add every factor after the bar", predict(within, data.frame(x = 1)),
                predict(within, data.frame(x = 1, g = "b")), sum(dummies[1:3]))
  data$high <- data$z > median(data$z)
  expect_remedy("Make it a column of the data",
                predict(crq_fit(latent ~ x | I(z > median(z)), 0.473, data), data[data$high, ]),
                predict(crq_fit(latent ~ x | high, 0.473, data), data[1:3, ]),
                cbind(1, data$x, data$high)[1:3, ] %*% by_rq(latent ~ x + high, 0.473, data))
  # A part of group "a" whose rows happen to be censored.
  part <- which(data$g == "a" & data$x < -2 & data$y == 0)
  data$level <- replace(as.character(data$g), part, "part")
  expect_remedy("Leave out those levels",
                predict(crq_fit(y ~ x | level, 0.5, data, left = 0), type = "latent"),
                predict(crq_fit(y ~ x | level, 0.5, data[-part, ], left = 0), list(x = -2, level = "a"), "latent"),
                0.55 - 2, 0.3)
})

test_that("what fixed effects lack comes from crq_effects(), or from dummies", {
  before <- crq_fit(latent ~ x + g, 0.473, data)
  expect_remedy("The effects have no standard errors", predict(within, data.frame(x = 1, g = "b"), se.fit = TRUE),
                list(crq_effects(within, "x")$estimate, predict(before, data.frame(x = 1, g = "b"), se.fit = TRUE)),
                c(dummies[2], sum(dummies[1:3]), sqrt(sum(vcov(before)[1:3, 1:3]))))
  data$high <- data$z > 0.5
  expect_remedy("Write the factors before the bar.", crq_decompose(update(within), ~high),
                crq_decompose(update(before), ~high, 0.5, R = 0)$estimate[3], 0.25, 0.12)
  expect_remedy(c("Leave out `method`, or use", "\"threestep\""), update(within, method = "brcens"),
                list(update(within, method = "powell"), update(within, method = "threestep")), dummies[2])
})

test_that("where no quantile has rows enough for the terms, the advice is to drop some", {
  wide <- withr::with_seed(1, transform(data.frame(matrix(rnorm(4000), 100)), y = pmin(1, X1 + rnorm(100))))
  crowded <- function() crq_fit(y ~ ., 0.05, wide, right = 1)
  expect_remedy("too few rows for that at any quantile: drop terms", crowded(),
                crq_fit(y ~ X1, 0.05, wide, right = 1), c(qnorm(0.05), 1), within = 0.5)
  expect_false(any(grepl("lower quantile", overheard(crowded())$texts)))
  uncensored <- crq_fit(y ~ ., 0.5, wide[1:60, ], right = Inf)
  expect_said(c("too few informative rows for standard errors", "drop terms"), vcov(uncensored))
})

test_that("a prediction that is a guess holds at a lower quantile, and the others hold as they are", {
  rows <- transform(example_data(3000), y = pmin(latent + 7 * (g == "c") - x, 6.5))
  high <- quietly(crq_fit(y ~ g, 0.5, rows, right = 6.5))
  groups <- data.frame(g = c("a", "c"))
  expect_remedy("Leave out that group, or try", predict(high, groups, "latent"),
                c(predict(high, groups[1, , drop = FALSE]), predict(update(high, tau = 0.05), groups)[2]),
                c(0.55, 7.55 + qnorm(0.05)), 0.15)
})

test_that("what another estimator does not state is there for the default", {
  rows <- example_data()
  expect_remedy("Leave out `method`.", with_shifted_mean(logLik(crq_fit(latent ~ x, 0.5, rows, method = "shifted"))),
                logLik(crq_fit(latent ~ x, 0.5, rows)), logLik(quantreg::rq(latent ~ x, 0.5, rows)))
})
