panel_data <- function(persons = 300, periods = 4, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(id = seq_len(persons), year = rep(seq_len(periods), each = persons), effect = rnorm(persons),
                     w = runif(persons, 0.5, 2), firm = seq_len(persons) %% 30)
  data <- cbind(data, x = data$effect + rnorm(nrow(data)), z = rnorm(nrow(data)), cap = 1 + data$year / 2)
  cbind(data, y = data$x - data$z / 2 + data$effect + data$year / 4 + rnorm(nrow(data)))
}

honore <- function(formula, data, ...) crq_fit(formula, data = data, method = "honore", ...)

# The loss of Honore (1992) for responses censored from below at zero, as a function of the slopes.
paper_objective <- function(x, y, id, weights = rep(1, length(y))) {
  pairs <- which(outer(id, id, "==") & upper.tri(diag(length(id))), arr.ind = TRUE)
  first <- pairs[, 1]
  second <- pairs[, 2]
  function(slopes) {
    shift <- c((x[first, , drop = FALSE] - x[second, , drop = FALSE]) %*% slopes)
    trimmed <- y[first] <= pmax(0, shift) & y[second] <= pmax(0, -shift)
    sum((weights / ave(y, id, FUN = length))[first] * ifelse(trimmed, 0, abs(y[first] - y[second] - shift)))
  }
}

data <- panel_data()

test_that("the estimate minimises the paper's own objective, on unbalanced panels with ties", {
  for (seed in 1:12) {
    small <- withr::with_seed(seed, panel_data(9, 3, seed)[sample(27, 23), ])
    small <- transform(small, x = round(x), z = round(z), y = pmax(0, round(y)))
    fit <- quietly(crq_fit(y ~ x + z | id, data = small, weights = w, left = 0, method = "honore"))
    objective <- paper_objective(cbind(small$x, small$z), small$y, small$id, small$w)
    # A minimum lies where two of the lines cross on which a pair's loss has a kink.
    rows <- which(outer(small$id, small$id, "==") & upper.tri(diag(23)), arr.ind = TRUE)
    lines <- unique(as.matrix(small[rows[, 1], c("x", "z", "y")]) - as.matrix(small[rows[, 2], c("x", "z", "y")]))
    crossing <- function(two) {
      if (abs(det(lines[two, 1:2])) > 1e-9) objective(solve(lines[two, 1:2], lines[two, 3])) else Inf
    }
    lowest <- min(utils::combn(nrow(lines), 2, crossing))
    expect_equal(c(objective(coef(fit)), fit$objective), c(lowest, lowest))
  }
})

test_that("without a limit, two periods give the median regression of the differences", {
  skip_if_not_installed("quantreg")
  two <- data[data$year <= 2, ]
  changes <- two[two$year == 2, ] - two[two$year == 1, ]
  fit <- honore(y ~ x + z | id + year, two)
  expect_values(coef(fit), by_rq(y ~ x + z, 0.5, changes)[-1])
  expect_values(errors_of(fit), errors_of(crq_fit(y ~ x + z, 0.5, changes))[-1], tolerance = 0.2)
})

test_that("the kernel sandwich is the one derived by hand, in which a censored pair has half the curvature", {
  two <- transform(data[data$year <= 2, ], y = pmin(y, 1))
  fit <- honore(y ~ x | id, two, right = 1)
  change <- function(values) values[two$year == 2] - values[two$year == 1]
  side <- change(two$y == 1)
  kept <- two$y[two$year == 1] < 1 | two$y[two$year == 2] < 1
  residuals <- change(two$y) - coef(fit) * change(two$x)
  scores <- change(two$x) * sign(round(residuals, 9)) * (side * residuals >= 0)
  curvature <- change(two$x)^2 * (2 - abs(side)) * (abs(residuals) < 0.5)
  expect_equal(errors_of(fit, se = "ker", kernel = "uniform", bandwidth = 0.5)[[1]],
               sqrt(sum(scores[kept]^2)) / sum(curvature[kept]), tolerance = 0.02)
})

test_that("limits by row, the other side, offsets and further factors are what they reduce to", {
  fit <- crq_fit(y ~ x + z | id + year, data = data, right = cap, method = "honore")
  expect_values(coef(fit), c(1, -0.5), tolerance = 0.08)
  expect_equal(coef(honore(I(cap - y) ~ x + z | id + year, data, left = 0)), -coef(fit))
  dummies <- crq_fit(y ~ x + z + factor(year) | id, data = data, right = cap, method = "honore")
  expect_equal(coef(dummies)[1:2], coef(fit))
  expect_equal(confint(dummies)[1:2, ], confint(fit))
  draws <- lapply(list(dummies, fit), function(fit) withr::with_seed(1, crq_boot(fit, 4, "wxy"))$draws[, 1:2])
  expect_equal(draws[[1]], draws[[2]])
  expect_equal(coef(update(fit, y ~ x + z + offset(x) | .)), coef(fit) - c(1, 0))
  expect_equal(coef(update(fit, weights = 1 * (id > 50 & year > 1))), coef(update(fit, subset = id > 50 & year > 1)))
})

test_that("standard errors and the bootstrap cluster by person unless clusters are coarser", {
  fit <- honore(y ~ x + z | id, data, right = 2)
  expect_equal(vcov(fit), vcov(fit, cluster = ~id))
  expect_equal(vcov(honore(y ~ x + z | id, data, right = 2, cluster = ~firm), cluster = FALSE), vcov(fit))
  expect_match(summary(fit, cluster = ~firm)$label, "30 clusters")
  drawn <- function(...) withr::with_seed(1, errors_of(fit, R = 150, ...))
  expect_values(drawn() / errors_of(fit), c(1, 1), tolerance = 0.25)
  expect_values(drawn(mofn = 100) / errors_of(fit), c(1, 1), tolerance = 0.25)
})

test_that("the print counts the persons and pairs that inform the fit, and says what it assumes", {
  fit <- honore(y ~ x | id, data, right = 1)
  rows <- which(outer(data$id, data$id, "==") & upper.tri(diag(1200)), arr.ind = TRUE)
  y <- matrix(pmin(1, data$y[rows]), ncol = 2)
  residuals <- y[, 1] - y[, 2] - coef(fit) * (data$x[rows[, 1]] - data$x[rows[, 2]])
  informs <- y[, 1] < 1 & y[, 2] < 1 | y[, 2] < 1 & residuals > 1e-8 | y[, 1] < 1 & residuals < -1e-8
  expect_said(c(paste(length(unique(data$id[rows[informs, 1]])), "of its levels and", big(sum(informs))),
                "exchangeable"), print(fit))
  expect_identical(fit$informative, length(unique(c(rows[informs, ]))))
})

test_that("terms that do not change within a person are NA, with the reason", {
  data <- transform(data, age = firm + year)
  model <- y ~ x + poly(effect, 2) + age | id + year
  expect_said("and `poly(effect, 2)2` is NA: it does not change within a level of `id`", honore(model, data, right = 2))
  expect_said("`age` is NA: its changes are collinear", honore(model, data, right = 2))
  fit <- quietly(honore(model, data, right = 2))
  plain <- honore(y ~ x | id + year, data, right = 2)
  expect_values(coef(fit), c(coef(plain), NA, NA, NA))
  expect_values(errors_of(fit), c(errors_of(plain), NA, NA, NA))
  expect_values(quietly(crq_effects(fit, c("x", "age")))$estimate, c(coef(plain), NA))
})

test_that("a term that only censored rows have is undetermined, and has no standard error", {
  data$only <- +(data$y > 2 & data$id < 40)
  fit <- expect_caution(honore(y ~ x + only | id, data, right = 2), "undetermined", "`only`")
  expect_values(is.na(expect_caution(errors_of(fit), "se", "do not determine it")), c(FALSE, TRUE))
})

test_that("on both sides of 20 rows a person, the estimate is near that from all pairs", {
  for (periods in c(20, 21, 40)) {
    long <- transform(panel_data(40, periods), id = rep(1:40, periods), y = y - year / 4)
    fit <- quietly(honore(y ~ x + z | id, long, right = 1))
    objective <- paper_objective(cbind(long$x, long$z), pmax(0, 1 - long$y), long$id)
    all_pairs <- -optim(-coef(fit), objective)$par
    expect_lt(max(abs(coef(fit) - all_pairs) / errors_of(fit)), if (periods < 22) 0.01 else 1)
    expect_equal(coef(quietly(honore(y ~ x + z | id, long[rev(rownames(long)), ], right = 1))), coef(fit))
  }
  expect_message(honore(y ~ x + z | id, long, right = 1), "with 20 others", class = "cqrrs_message_pairs")
})

test_that("what needs the persons' effects is refused, and the rest works", {
  fit <- honore(y ~ x + z | id, data, right = 2)
  for (verb in list(predict, fitted, residuals, crq_impute, function(fit) crq_effects(fit, "x", scale = "observed"))) {
    expect_refusal(verb(fit), "unsupported", "needs the persons' effects")
  }
  nested <- anova(fit, honore(y ~ x | id, data, right = 2))
  expect_equal(nested$statistic, wald_by_hand(fit, "z"))
  expect_output(print(nested), "has\\s+no\\s+effect[.]")
  effects <- quietly(crq_fit(y ~ x | id, data = data, right = 2))
  expect_refusal(anova(fit, effects), "test", "of one kind")
  expect_refusal(crq_compare(effects, methods = "honore"), "unsupported", "Its objective is another")
  expect_output(print(crq_table(list(fit, effects))), "Informative pairs")
  skip_if_not_installed("broom")
  expect_values(broom::tidy(fit)$std.error, errors_of(fit))
  expect_identical(broom::glance(fit)$method, "honore")
})

test_that("too many differences or levels are refused before any column is made", {
  wide <- data.frame(id = 1:2000, g = factor(1:4e4 %% 1399), a = 1:4e4 %% 701, b = 1:4e4 %% 307, y = sin(1:4e4))
  with_replaced("formula_columns", function(...) stop("The columns were made."), {
    expect_refusal(crq_fit(y ~ g | id, data = wide, method = "honore"), "size", "differences between rows")
    expect_refusal(crq_fit(y ~ g | id + a + b, data = wide), "size", "may have any number of levels")
    expect_error(crq_fit(y ~ g | id, data = wide), "The columns were made")
  })
})
