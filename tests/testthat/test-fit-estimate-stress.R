test_that("every method answers hostile problems with the objective that R recomputes", {
  seeds <- seq_len(100 * length(all_methods))
  outcomes <- mapply(stress_outcome, seeds, rep_len(all_methods, length(seeds)))
  expect_identical(paste(seeds, outcomes)[outcomes != "ok"], character())
})

test_that("limits of zeros and ones are fitted, and so are many rows of which a step selects only empty ones", {
  expect_identical(mapply(stress_outcome, c(9530, 11625, 12756), c("mbrcens", "efficient", "ilpa")), rep("ok", 3))
  skip_on_cran()
  expect_identical(stress_outcome(24600, "threestep", 4e5), "ok")
})

test_that("standard errors and bootstraps of hostile problems are finite or NA, and never an error", {
  kinds <- list(
    list(se = "ker"), list(se = "iid"), list(se = "order"), list(se = "nid"), list(se = "hac"),
    list(se = "sigma", R = 10), list(bandwidth = "cv"), list(bsmethod = "bcy", R = 10), list(bsmethod = "xy", R = 10),
    list(bsmethod = "wxy", R = 10), list(bsmethod = "pwy", R = 10), list(bsmethod = "error", R = 10),
    list(bsmethod = "block", R = 10), list(se = "robust"), list(se = "robust", kernel = "gaussian")
  )
  set.seed(1)
  for (seed in 1:600) {
    covariance <- quietly(do.call(vcov, c(list(fit_problem(hostile_problem(seed))), kinds[[1 + seed %% 15]])))
    expect_false(any(is.infinite(covariance) | is.nan(covariance)), info = seed)
  }
})
