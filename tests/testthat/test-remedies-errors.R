data <- example_data(1000)
fit <- crq_fit(latent ~ x + z + g, 0.47, data)
seeded <- function(code) withr::with_seed(1, code)

# Four copies of each row, which know no more than one.
copies <- transform(data[rep(1:250, each = 4), ], id = rep(1:250, each = 4), one = 1)
repeated <- crq_fit(latent ~ x, 0.47, copies)
by_id <- vcov(repeated, cluster = copies$id)

test_that("clusters are named as the message says", {
  expect_near(sqrt(diag(by_id)) / errors_of(update(repeated, data = data[1:250, ])), 1, 0.2)
  expect_remedy("For the cells of two", vcov(repeated, cluster = ~ I(id %/% 10):I(id %% 10)),
                vcov(repeated, cluster = ~ interaction(id %/% 10, id %% 10)), by_id)
  expect_remedy("The cluster variable", vcov(repeated, cluster = ~household), vcov(repeated, cluster = copies$id),
                by_id)
  expect_remedy("keep only the widest", vcov(repeated, cluster = ~ id + seq_along(id) + I(id + (x > 0) / 2)),
                vcov(repeated, cluster = ~id), by_id)
  expect_remedy("puts all rows in a single cluster", vcov(repeated, cluster = ~one), vcov(repeated, cluster = ~id),
                by_id)
  copies$id[1:4] <- NA
  rest <- crq_fit(latent ~ x, 0.47, copies[-(1:4), ])
  expect_remedy("to keep them the same throughout", summary(crq_fit(latent ~ x, 0.47, copies), cluster = ~id), {
    clustered <- crq_fit(latent ~ x, 0.47, copies, cluster = ~id)
    list(clustered, coef(summary(clustered))[, 1])
  }, rest)
})

test_that("errors that cannot allow for the clusters give way, or are told to ignore them", {
  clustered <- update(repeated, cluster = ~id)
  expect_remedy("Use the default, or add cluster = FALSE", vcov(clustered, "iid"),
                list(vcov(clustered), vcov(clustered, "iid", cluster = FALSE)), list(by_id, vcov(repeated, "iid")))
  boot <- seeded(crq_boot(repeated, 200, cluster = ~id))
  expect_remedy("The bootstrap of this fit has clusters", vcov(boot, "iid"),
                c(errors_of(boot) / sqrt(diag(by_id)),
                  errors_of(boot, "iid", cluster = FALSE) / errors_of(repeated, "iid")),
                1, 0.25)
})

test_that("dependence within fixed effects is allowed for in either way", {
  panel <- seeded(data.frame(id = 1:100, slope = rnorm(100), x = rnorm(2000), e = rnorm(2000)))
  within <- crq_fit(I((1 + 0.7 * slope) * x + 0.3 * e) ~ x | id, 0.47, panel)
  # The estimate is nearly a median of the 100 slopes.
  expect_remedy("or give that `cluster` to crq_fit()", print(summary(within)),
                c(coef(print(summary(within, cluster = ~id)))[2],
                  coef(print(summary(update(within, cluster = ~id))))[2]),
                0.7 * sqrt(pi / 2 / 100), 0.025)
})

test_that("an option is used with the errors that read it", {
  expect_remedy(c("has no meaning for ", "Use it with ", "\"hac\""), vcov(fit, lag = 2),
                relative_errors(fit, "hac", lag = 2), 1, 0.25)
  expect_remedy(c("has no meaning for ", "bsmethod = \"block\""), crq_boot(fit, 20, "xy", block = 2),
                relative_errors(seeded(crq_boot(fit, 200, "block", block = 2))), 1, 0.3)
  within <- crq_fit(latent ~ x | g, 0.47, data)
  expect_refusal(crq_boot(within, 20, "wxy", mofn = 500), "argument", "with bsmethod = \"xy\" or \"block\".")
  crossed <- transform(expand.grid(a = 1:30, b = 1:30), y = seeded(rnorm(30)[a] + rnorm(30)[b] + rnorm(900)))
  two_way <- crq_fit(y ~ 1, 0.473, crossed, cluster = ~ a + b)
  expect_remedy("`mofn` needs a single dimension", crq_boot(two_way, mofn = 20),
                errors_of(seeded(crq_boot(two_way, 200))), sqrt(2 / 30), 0.06)
  expect_remedy("for the options of standard errors", vcov(fit, bw = "bofinger"),
                relative_errors(fit, bandwidth = "bofinger"), 1, 0.25)
  boot <- seeded(crq_boot(fit, 100))
  expect_remedy("needs bootstrap draws and pointwise intervals", confint(fit, "x", type = "percentile"),
                confint(boot, "x", type = "percentile"), quantile(boot$draws[, "x"], c(0.025, 0.975)))
  expect_remedy("or type = \"t\"", confint(fit, "x", type = "basic"), confint(fit, "x", type = "t"),
                coef(fit)[["x"]] + c(-1.96, 1.96) * errors_of(fit)[["x"]], 0.005)
})

test_that("a bootstrap that is too large is made smaller", {
  expect_remedy("Lower `R`.", crq_boot(fit, 1e7), relative_errors(seeded(crq_boot(fit, 200))), 1, 0.3)
  process <- crq_fit(latent ~ x + z + g, 20:80 / 100, data)
  expect_remedy("Lower `R`, or take fewer quantiles", crq_boot(process, 1e6),
                relative_errors(seeded(crq_boot(crq_select(process, 0.47), 200))), 1, 0.3)
  wide <- quietly(crq_fit(latent ~ x + z + g + w, 100:950 / 1000, data[1:200, ]))
  expect_remedy("Take fewer quantiles with crq_select()", vcov(wide), vcov(crq_select(wide, 0.5)),
                vcov(update(wide, tau = 0.5)))
})

test_that("a group too small for any bootstrap is merged with a similar one", {
  data$level <- replace(as.character(data$g), which(data$g == "b")[1], "rare")
  rare <- crq_fit(latent ~ x + z + level, 0.47, data)
  # One row has an error of 1.
  expect_lt(errors_of(seeded(crq_boot(rare, 50, "wxy")))[["levelrare"]], 0.3)
  expect_remedy(c("Any bootstrap understates", "those draws are NA"), seeded(crq_boot(rare, 50)),
                relative_errors(seeded(crq_boot(fit, 200))), 1, 0.3)
  expect_remedy(c("A bootstrap does no better", "and may be far too small"), summary(rare), relative_errors(fit), 1,
                0.25)
})

test_that("robust intervals cover where a kernel has few rows, and so does the bootstrap's test", {
  withr::local_seed(1)
  g <- factor(rep(1:6, c(100, rep(7, 5))))
  fits <- replicate(60, crq_fit(y ~ g, 0.47, data.frame(g, y = rnorm(135))), simplify = FALSE)
  covers <- function(fit) apply(quietly(confint(fit, se = "robust"))[-1, ], 1, prod) < 0
  expect_remedy("whose intervals allow for that", print(summary(fits[[1]], "ker")), mean(sapply(fits, covers)), 0.96,
                0.04)
  tested <- function(fit, ...) anova(crq_fit(y ~ 1, 0.47, fit$model), fit, ...)$p.value
  expect_remedy("Many of the tested coefficients", tested(fits[[1]], se = "ker"),
                mean(quietly(sapply(fits, tested, se = "boot", R = 100)) < 0.05), 0.05, 0.05)
})

test_that("lost replicates are a warning above one in a hundred, and are always counted", {
  lost <- function(count, total) {
    draws <- matrix(0, total, 5)
    draws[seq_len(count), 2] <- NA
    cqrrs:::count_incomplete(fit, draws)
  }
  expect_threshold(lost(3, 200), lost(2, 200), "replicates")
  expect_threshold(lost(1, 99), lost(1, 100), "replicates")
  data$rare <- seq_len(1000) <= 5
  boot <- expect_silent(withr::with_seed(2, crq_boot(crq_fit(latent ~ x + rare, 0.47, data), 200)))
  expect_true(boot$boot$incomplete %in% 1:2)
  expect_output(print(boot), paste(boot$boot$incomplete, "failed or lost rank"))
  expect_output(print(summary(boot)), "replicates? failed or lost rank")
})

test_that("more cores, or a restarted cluster, give the same draws", {
  draws <- function(object = fit, ...) seeded(crq_boot(object, 20, ...))$draws
  expect_remedy("To use more cores of this machine", draws(cl = 2),
                draws(update(fit, control = crq_control(threads = 2))),
                draws(update(fit, control = crq_control(threads = 1))))
  skip_on_cran()
  withr::local_envvar(R_TESTS = "", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  on_new_worker <- function(setup) {
    cl <- parallel::makeCluster(1)
    on.exit(tryCatch(parallel::stopCluster(cl), error = function(error) close(cl[[1]]$con)))
    try(parallel::clusterCall(cl, eval, setup, globalenv()), silent = TRUE)
    draws(cl = cl)
  }
  expect_remedy("The cluster must be", on_new_worker(quote(quit("no"))), on_new_worker(NULL), draws())
  expect_remedy("Then restart the cluster", on_new_worker(quote(options(cqrrs.threads = "broken"))),
                on_new_worker(NULL), draws())
})
