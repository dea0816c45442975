test_that("every method answers hostile problems with the objective that R recomputes", {
  seeds <- seq_len(100 * length(all_methods))
  outcomes <- mapply(stress_outcome, seeds, rep_len(all_methods, length(seeds)))
  expect_identical(paste(seeds, outcomes)[outcomes != "ok"], character())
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
