rows <- cps1988[seq(1, nrow(cps1988), length.out = 10000), ]
wages <- crq_fit(log(wage) ~ education + experience, data = rows, right = log(1500))

decompose <- function(fit, ...) {
  withr::with_seed(1, quietly(crq_decompose(fit, ~smsa, c(0.2, 0.5, 0.7), R = 30, ...)))
}

test_that("approximate replicates of a decomposition follow the full refits of the same weights", {
  skip_on_cran()
  quick <- decompose(wages)
  full <- decompose(wages, shortcut = FALSE)
  expect_identical(c(attr(quick, "label"), attr(full, "label")),
                   c("bootstrap, 30 approximate replicates", "bootstrap, 30 replicates"))
  expect_identical(quick$estimate, full$estimate)
  expect_lt(max(abs(quick$std.error / full$std.error - 1)), 0.1)
  expect_lt(max(abs(colMeans(attr(quick, "draws") - attr(full, "draws")) / full$std.error)), 0.3)
  expect_identical(decompose(update(wages, control = crq_control(threads = 1))), quick)
  expect_no_match(attr(decompose(update(wages, data = rows[-1, ])), "label"), "approximate")
})

test_that("a shortcut that fails its trial leaves exactly the full refits", {
  skip_on_cran()
  expect_identical(with_replaced("shortcut_miss", 0.01, decompose(wages)), decompose(wages, shortcut = FALSE))
})

test_that("a small group and a wide heap get no shortcut", {
  group <- function(size, heaped = 0) crq_fit(y ~ 1, data = data.frame(y = pmax(seq_len(size), heaped)), left = -1)
  strides <- function(...) unname(unlist(quietly(decomposition_shortcut(list(...)))))
  expect_identical(strides(group(1499), group(1500)), c(1, 2))
  expect_identical(strides(group(8000, 399), group(8000, 401)), c(5, 1))
  expect_null(strides(group(1000), group(8000, 401)))
})

test_that("the trial fails on noise, on a number that does not vary, and on one that is unknown", {
  quick <- rbind(sin(1:40), cos(1:40))
  full <- quick[, 1:6]
  noise <- c(scale(c(1, -1))) * sqrt(5 / 3) * sd(quick[1, ])
  expect_true(stands_in(quick, full + 5 + rbind(0.34 * rep(noise, 3), 0)))
  expect_false(stands_in(quick, full + rbind(0.36 * rep(noise, 3), 0)))
  expect_false(stands_in(rbind(quick, 1), rbind(full, 1)))
  expect_false(stands_in(replace(quick, 79, NA), full))
})

test_that("only the default replicates of Portnoy's method are approximate, and they follow its full refits", {
  skip_on_cran()
  fit <- update(wages, tau = c(0.3, 0.52), method = "portnoy")
  quick <- infer(fit)
  full <- bootstrap(fit, default_bootstrap["R"], seed = default_bootstrap$seed)
  expect_match(quick$label, "200 approximate replicates")
  errors <- apply(full$draws, 2, sd)
  expect_lt(max(abs(c(standard_errors(quick)) / errors - 1)), 0.1)
  expect_lt(max(abs(colMeans(quick$draws - full$draws) / errors)), 0.3)
  expect_no_match(c(boot_label(crq_boot(fit, 30)), infer(fit, R = 30)$label), "approximate")
  expect_null(process_task(update(fit, tau = 0.2, right = log(450)), list())$shortcut)
})
