# The median is a curve, which the two methods straighten differently.
curved_data <- function(n = 1500, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(x = rnorm(n), z = rnorm(n), firm = rep_len(1:50, n), w = sample(3, n, TRUE))
  cbind(data, y = exp(data$x) + data$z / 2 + rnorm(n))
}

gap_by_hand <- function(fit, ...) {
  gaps <- abs(coef(fit) - coef(quietly(update(fit, method = "tail")))) / errors_of(fit, ...)
  unname(apply(as.matrix(gaps), 2, max))
}

gaps_of <- function(fit, ...) {
  summaries <- quietly(summary(fit, ...))
  if (length(fit$tau) == 1) summaries$gap else unname(vapply(summaries, `[[`, 0, "gap"))
}

data <- curved_data()
fit <- crq_fit(y ~ z + x, c(0.3, 0.655), data, right = 2.5)

test_that("the gap is the largest difference to the tail method's estimate, in robust standard errors", {
  expect_equal(gaps_of(fit), gap_by_hand(fit))
  expect_equal(gaps_of(fit, se = "ker"), gap_by_hand(fit))
  expect_equal(gaps_of(fit, kernel = "gaussian", bandwidth = 0.05), gap_by_hand(fit))
  expect_equal(unique(quietly(crq_check(fit, bandwidth = 0.05))$gap), gap_by_hand(fit))
  expect_equal(gaps_of(fit, cluster = ~firm), gap_by_hand(fit, cluster = ~firm))
  expect_equal(gaps_of(withr::with_seed(1, crq_boot(fit, 10, cluster = ~firm))), gap_by_hand(fit, cluster = ~firm))
  mirrored <- crq_fit(-y ~ z + x + offset(z), c(0.345, 0.7), data, weights = w, left = -2.5 - (w == 1))
  expect_equal(gaps_of(mirrored), gap_by_hand(mirrored))
  two_sided <- update(fit, left = -0.5)
  expect_equal(gaps_of(two_sided), gap_by_hand(two_sided))
})

test_that("the note names the term, both estimates and the call, where the gap is over 2.25", {
  skip_if_not_installed("AER")
  utils::data("Guns", package = "AER", envir = environment())
  guns <- crq_fit(violent ~ log(prisoners) + afam + log(income) + law, data = Guns, right = 650.9)
  other <- signif(coef(update(guns, method = "tail"))[["log(prisoners)"]], 3)
  expect_said(c("Note: The tail method disagrees", paste("`log(prisoners)` it gives", other, "against 38.8"),
                "update(fit, method = \"tail\")"), print(summary(guns)))
  silent <- summary(guns, second_opinion = FALSE)
  expect_identical(silent[c("gap", "disagreement")], list(gap = NA_real_, disagreement = NA_character_))
  expect_equal(coef(silent), coef(summary(guns)))
  expect_refusal(summary(guns, second_opinion = "no"), "argument", "second_opinion")
  opinions <- data.frame(gap = c(2.24, 2.26), term = "x", own = 1, other = 2, rows = 9)
  expect_identical(is.na(disagreement_notes(opinions, fit)), c(TRUE, FALSE))
})

test_that("a true model seldom gets the note", {
  gap <- function(seed) gaps_of(crq_fit(y ~ x + z + g, 0.5, example_data(400, seed), left = 0))
  gaps <- vapply(1:40, gap, 0)
  expect_true(all(gaps > 0))
  expect_lte(sum(gaps > 2.25), 1)
})

test_that("rare levels and declared dependence over time raise no false note", {
  withr::local_seed(2)
  rare <- data.frame(x = rnorm(60000), g = factor(sample(60, 60000, TRUE, 1 / (1:60)^2)))
  rare$y <- rare$x + rnorm(60000)
  expect_lt(gaps_of(quietly(crq_fit(y ~ x + g, 0.5, rare, right = 0.5))), 2)
  withr::local_seed(12)
  series <- data.frame(x = c(arima.sim(list(ar = 0.97), 2000)), error = c(arima.sim(list(ar = 0.97), 2000)))
  serial <- crq_fit(x + error ~ x, 0.5, series, left = 0)
  expect_gt(gaps_of(serial), 3)
  expect_lt(max(gaps_of(serial, se = "hac"), gaps_of(serial, bsmethod = "block", R = 10)), 2)
})

test_that("there is no second opinion where the tail method has none to give", {
  others <- list(
    update(fit, right = NULL), update(fit, right = 1e3), update(fit, method = "threestep"),
    crq_fit(y ~ x | w, 0.5, data, right = 2.5), crq_fit(y ~ x, 0.9, data, right = -0.5, method = "powell"),
    crq_fit(pmax(y, 99) ~ x, 0.5, data, left = 99)
  ) |> quietly()
  for (other in others) {
    expect_true(all(is.na(gaps_of(other))))
  }
})

test_that("it leaves the seed alone, and hides no error", {
  withr::local_seed(1)
  seed <- .Random.seed
  expect_silent(summary(fit))
  expect_identical(.Random.seed, seed)
  failing <- function(object) abort("argument", "It failed.")
  expect_refusal(with_replaced("tail_coefficients", failing, summary(fit)), "argument", "It failed.")
  expect_equal(coef(with_replaced("tail_coefficients", failing, summary(fit, second_opinion = FALSE))),
               coef(summary(fit)))
})

test_that("above 20,000 rows both methods get one sample, whatever the order of the rows", {
  skip_on_cran()
  large <- curved_data(60000)
  summary_of <- function(rows, ...) summary(crq_fit(y ~ z + x, 0.6, large[rows, ], right = 2.5, ...))
  whole <- summary_of(1:60000)
  expect_match(whole$disagreement, "on a sample of 20,000 rows")
  expect_equal(summary_of(60000:1)$gap, whole$gap)
  expect_no_match(summary_of(1:20000)$disagreement, "on a sample")
  expect_equal(whole$gap, summary_of(1:20000)$gap, tolerance = 0.2)
  expect_equal(summary_of(1:20001)$gap, summary_of(1:20000)$gap, tolerance = 0.02)
  large$w[1:100] <- 0
  large$y <- large$y + (large$firm %% 2) * 2 * large$z + large$firm %% 3 * large$x
  weighted <- function(...) summary_of(1:60000, weights = w, ...)$gap
  expect_lt(weighted(cluster = ~firm), 0.8 * weighted())
})

test_that("crq_check() reports the gap after its released columns, and holds the path of three methods", {
  check <- crq_check(fit, keep = c(0.8, 0.6))
  expect_named(check, c("tau", "keep", "statistic", "df", "p.value", "gap"))
  expect_equal(check$gap, rep(gap_by_hand(fit), each = 2))
  expect_equal(crq_check(fit, cluster = ~firm)$gap, gap_by_hand(fit, cluster = ~firm))
  expect_said(c("The tail method disagrees", "0.655"), print(check))
  withr::local_pdf(NULL)
  drawn <- subset(plot(check), tau == 0.655 & keep == 0.6)
  expect_values(drawn$portnoy, coef(update(fit, tau = 0.655, right = drawn$limit[1], method = "portnoy")))
  expect_values(drawn$tail, coef(update(fit, tau = 0.655, right = drawn$limit[1], method = "tail")))
  expect_true(all(c("Portnoy", "tail method") %in% text_drawn(plot(check))))
  two_sided <- crq_check(update(fit, left = -1))
  expect_equal(two_sided$gap, gap_by_hand(update(fit, left = -1)))
  expect_true(all(is.na(plot(two_sided)$portnoy)) && !"Portnoy" %in% text_drawn(plot(two_sided)))
})

test_that("a sample that cannot be fitted gives no opinion, and no error", {
  has_sample <- function(seed) {
    rows <- data.frame(r = c(1, 1, numeric(59998)), y = c(2, 3, pmax(0, withr::with_seed(seed, rnorm(59998)))))
    fit <- quietly(crq_fit(y ~ 0 + r, data = rows, left = 0))
    expect_identical(quietly(second_opinions(fit, NULL))$gap, NA_real_)
    !is.null(attempt(opinion_sample(fit, NULL)))
  }
  expect_false(all(vapply(1:6, has_sample, TRUE)))
})
