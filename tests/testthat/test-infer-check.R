short <- crq_fit(log(wage) ~ education + experience + I(experience^2), c(0.5, 0.9), cps1988, right = log(985))

test_that("the check rejects the short wage equation, and says what to try", {
  check <- crq_check(short)
  expect_named(check, c("tau", "keep", "statistic", "df", "p.value", "gap"))
  expect_lt(max(check$p.value), 1e-6)
  expect_output(print(check), "flexible")
})

test_that("the path holds the fits under tighter limits, which keep the shares asked for", {
  path <- subset(attr(crq_check(short, c(0.5, 0.8)), "path"), tau == 0.9 & keep == 0.8)
  tighter <- update(short, tau = 0.9, right = path$limit[1])
  expect_values(path$estimate, coef(tighter))
  expect_equal(mean(fitted(crq_select(short, 0.9), "latent") < path$limit[1]) * 28155 / short$informative[2], 0.8,
               tolerance = 0.02)
})

test_that("the check mirrors, and reads limits by row as it reads one limit", {
  data <- example_data(1000)
  fit <- crq_fit(y ~ x + z, 0.6, data, weights = w, left = 0)
  expected <- crq_check(fit)$statistic
  expect_equal(crq_check(update(fit, I(-y) ~ ., tau = 0.4, left = NULL, right = 0))$statistic, expected)
  expect_equal(crq_check(update(fit, I(y + z) ~ ., left = z))$statistic, expected, tolerance = 0.05)
})

test_that("the check holds its size with two limits, limits by row and clusters, and has power", {
  rejects <- function(seed, bend) {
    data <- withr::with_seed(seed, transform(data.frame(x = rnorm(800), g = 1:40), e = rnorm(800) + rnorm(40)[g] / 2))
    fit <- crq_fit(I(x + bend * x^2 + e) ~ x, data = data, left = -1.5, right = 1 + g / 40, cluster = ~g)
    crq_check(fit)$p.value < 0.05
  }
  expect_lt(mean(vapply(1:100, rejects, TRUE, 0)), 0.11)
  curved <- crq_fit(I(y + 0.5 * pmax(x, 0)^2) ~ x, data = example_data(4000), left = 0)
  expect_lt(crq_check(curved, 0.5)$p.value, 0.01)
})

test_that("a fit with nothing to tighten or to test says so", {
  data <- example_data()
  expect_refusal(crq_check(crq_fit(latent ~ x, data = data)), "limit", "no limit")
  expect_refusal(crq_check(short, 70), "argument", "`keep`")
  expect_refusal(crq_check(short, se = "nid"), "argument", "`se`")
  expect_identical(expect_caution(crq_check(crq_fit(y ~ g, 0.7, data, left = 0)), "check", "nothing")$df, 0)
})

test_that("the plot draws each coefficient against the limit", {
  withr::local_pdf(NULL)
  drawn <- plot(crq_check(short), terms = "education")
  expect_values(drawn$estimate[drawn$keep == 1], coef(short)["education", ])
  expect_equal(max(drawn$limit), log(985))
})

test_that("beyond `path_rows` only the paths of the other methods come from a sample", {
  fit <- crq_fit(log(wage) ~ education + smsa, c(0.5, 0.7), cps1988[1:4000 * 7, ], right = log(900))
  whole <- crq_check(fit, path_rows = 4000)
  sampled <- crq_check(fit, path_rows = 1500)
  expect_identical(whole, crq_check(fit, path_rows = Inf))
  expect_identical(as.list(sampled)[names(sampled)], as.list(whole)[names(whole)])
  expect_identical(list(attr(whole, "path_rows"), attr(sampled, "path_rows")), list(NULL, 1500))
  rows <- fit$data[sample_model(fit, 1500)$rows, ]
  for (method in c("portnoy", "tail")) {
    step <- subset(attr(sampled, "path"), tau == 0.7 & keep == 0.8)
    expect_equal(step[[method]], unname(coef(quietly(crq_fit(formula(fit), 0.7, rows, right = step$limit[1],
                                                             method = method)))), tolerance = 1e-6)
  }
  expect_refusal(crq_check(fit, path_rows = 10), "argument", "path_rows")
  key <- utils::tail(shapes_drawn(plot(sampled), "text"), 1)[[1]]
  expect_true("Portnoy, 1,500 rows" %in% key[[2]])
  # It is too long for the page at the usual size.
  expect_lt(max(key[[7]]), 0.95)
})

test_that("a sample that lacks a level gives no paths, since its coefficients have another baseline", {
  rows <- transform(cps1988[1:4000 * 7, ], group = factor(c("a", rep_len(c("b", "c"), 3999))))
  fit <- quietly(crq_fit(log(wage) ~ education + group, 0.5, rows, right = log(900)))
  expect_false(1 %in% sample_model(fit, 1000)$rows)
  expect_identical(quietly(crq_check(fit, path_rows = 1000)), quietly(crq_check(fit, path_rows = Inf)))
})
