# What must hold for every kind of model and every verb; helper-invariants.R has the table.

skip_if_not_installed("survey")

data <- invariant_data()

# How far a resampled result may move. With the same resamples, some refits still end in neighbouring minima. Moving
# rows changes the resamples of a seed, and adding them the bandwidth. A statistic moves with a squared standard error.
monte_carlo_error <- c(same_resamples = 0.05, others = 0.2, statistics = 0.5)

test_that("every estimator is in the table, with each feature that it takes", {
  fits <- lapply(invariant_kinds, invariant_fit, FALSE, data)
  pairs <- function(estimator, features) paste(estimator$label, c("", features))
  covered <- lapply(fits, function(fit) pairs(estimator_of(fit), names(model_features(fit))))
  stated <- lapply(estimators(), function(estimator) pairs(estimator, setdiff(estimator$takes, "limits on both sides")))
  expect_setequal(unname(unlist(covered)), unname(unlist(stated)))
})

test_that("a fit says which kind it is, as in earlier releases", {
  kind <- function(name) c(invariant_fit(invariant_kinds[[name]], FALSE, data)[["kind"]], "none")[1]
  expected <- c(plain = "none", portnoy = "stepped", effects = "absorbed", honore = "paired", entry = "delayed",
                survival = "survival", instruments = "instrumented", stored = "streamed")
  expect_identical(vapply(names(expected), kind, ""), expected)
})

expect_unchanged <- function(actual, expected, change, resampled, label) {
  actual <- in_original_units(actual, c(change$unit, 1)[1])
  expected <- in_original_units(expected, 1)
  expect_true(all(is.finite(unlist(expected))), label = label)
  expect_equal(actual$estimate, expected$estimate, tolerance = 1e-7, label = label)
  if (!resampled && !isTRUE(change$adds_rows)) {
    return(expect_equal(actual, expected, tolerance = 1e-6, label = label))
  }
  if (!isTRUE(change$moves_rows) && !isTRUE(change$adds_rows)) {
    return(expect_equal(actual, expected, tolerance = monte_carlo_error[["same_resamples"]], label = label))
  }
  # crq_check() chooses what to test by the covariance without clusters, which added rows rightly change. Its
  # tighter limits leave few rows, whose standard errors move as much with the bandwidth as a statistic does.
  other_test <- label == "crq_check" && isTRUE(change$adds_rows)
  for (part in setdiff(names(expected), c("estimate", if (other_test) "statistic"))) {
    gap <- abs(log(mean(actual[[part]]) / mean(expected[[part]])))
    kind <- if (part == "statistic" || other_test) "statistics" else "others"
    expect_lt(gap, monte_carlo_error[[kind]], label = label)
  }
}

expect_clusters_count <- function(clustered, independent, label) {
  if (is.null(clustered$spread)) {
    return(expect_false(isTRUE(all.equal(clustered, independent, tolerance = 1e-3)), label = label))
  }
  ratios <- clustered$spread / independent$spread
  expect_gt(mean(ratios[nrow(ratios), ]), 1.1, label = label)
}

test_row <- function(name, bootstrapped) {
  kind <- invariant_kinds[[name]]
  row <- paste0(name, if (bootstrapped) ", bootstrapped")
  fit <- invariant_fit(kind, bootstrapped, data)
  verbs <- stats::setNames(nm = setdiff(names(invariant_verbs), kind$refuses))
  results <- lapply(verbs, run_verb, fit)

  test_that(paste0(row, ": a verb that is not answered is refused with a remedy"), {
    expect_true(all(lengths(results) > 0))
    for (verb in kind$refuses) {
      expect_refusal(run_verb(verb, fit), "unsupported", sub("^predict$", "A prediction", verb), "is not available")
    }
  })

  test_that(paste0(row, ": clusters count the same whether given to the fit, the bootstrap or the verb"), {
    without <- invariant_fit(kind, bootstrapped, data, to_fit = NULL)
    surveyed <- isTRUE(kind$surveyed)
    to_boot <- if (bootstrapped && !surveyed) invariant_fit(kind, TRUE, data, to_fit = NULL, to_boot = ~firm) else fit
    for (verb in verbs) {
      if (surveyed) {
        expect_refusal(run_verb(verb, fit, cluster = ~firm), "survey", "cannot be used beside a survey design")
      } else if (!isTRUE(kind$sealed)) {
        expect_equal(run_verb(verb, without, cluster = ~firm), results[[verb]], label = verb)
      } else if (verb != "predict") {
        expect_refusal(run_verb(verb, without, cluster = ~firm), "unsupported", "refit with update()")
      }
      if (bootstrapped) {
        expect_equal(run_verb(verb, to_boot), results[[verb]], label = verb)
      }
      independent <- run_verb(verb, without)
      expect_equal(run_verb(verb, to_boot, cluster = FALSE), independent, label = verb)
      if (!identical(names(independent), "estimate")) {
        expect_clusters_count(results[[verb]], independent, verb)
      }
    }
  })

  for (what in setdiff(names(invariant_changes), kind$lacks)) {
    test_that(paste0(row, ": ", what, " changes nothing else"), {
      change <- invariant_changes[[what]]
      changed <- invariant_fit(kind, bootstrapped, change$change(data))
      for (verb in verbs) {
        resampled <- bootstrapped || isTRUE(kind$resamples) || verb %in% c("crq_boot", "crq_impute", "crq_decompose")
        expect_unchanged(run_verb(verb, changed), results[[verb]], change, resampled, verb)
      }
    })
  }
}

skip_on_cran()
skip_if_not_installed("survival")
for (name in names(invariant_kinds)) {
  test_row(name, bootstrapped = FALSE)
  if (!"crq_boot" %in% invariant_kinds[[name]]$refuses) {
    test_row(name, bootstrapped = TRUE)
  }
}

test_that("weights count in every verb, so that their invariants can fail", {
  for (kind in invariant_kinds) {
    fits <- lapply(list(data, transform(data, w = 1)), invariant_fit, kind = kind, bootstrapped = FALSE)
    for (verb in setdiff(c("summary", "crq_check", "crq_effects", "predict", "crq_decompose"), kind$refuses)) {
      estimates <- lapply(fits, function(fit) run_verb(verb, fit)$estimate)
      expect_gt(max(abs(estimates[[1]] - estimates[[2]])), 0.02, label = verb)
    }
  }
})

test_that("copies of each row within its cluster leave the mean standard error within 15%", {
  for (kind in invariant_kinds) {
    mean_error <- function(seed, copies) {
      data <- invariant_data(seed, size = c(kind$least_size, 4)[1])
      fit <- invariant_fit(kind, FALSE, data[rep(seq_len(nrow(data)), copies), ])
      mean(run_verb("vcov", fit)$spread, na.rm = TRUE)
    }
    errors <- vapply(c(1, 2, 5), function(copies) mean(vapply(1:6, mean_error, 0, copies)), 0)
    expect_lt(max(abs(errors / errors[1] - 1)), 0.15)
  }
})

# The two can end in neighbouring minima: estimates may differ by half a standard error, and standard errors by 15% on
# average. `kinds` names the model with the bar, and then that with the dummies.
expect_as_dummies <- function(kinds, bootstrapped) {
  fits <- lapply(invariant_kinds[kinds], invariant_fit, bootstrapped, data)
  for (verb in setdiff(names(invariant_verbs), invariant_kinds[[kinds[1]]]$refuses)) {
    bar <- run_verb(verb, fits[[1]])
    dummies <- run_verb(verb, fits[[2]])
    rows <- seq_len(min(NROW(bar$estimate), NROW(dummies$spread)))
    gaps <- abs(bar$estimate[rows, ] - dummies$estimate[rows, ]) / dummies$spread[rows, ]
    expect_lte(max(0, gaps), 0.5, label = verb)
    for (part in intersect(c("spread", "drawn", if (verb == "crq_tests") "statistic"), names(bar))) {
      # A statistic moves with a squared standard error, and that of a difference across quantiles is the noisiest.
      ratios <- (bar[[part]] / dummies[[part]])^if (part == "statistic") 0.5 else 1
      expect_lt(abs(mean(ratios) - 1), if (part == "statistic") 0.2 else 0.15, label = verb)
    }
  }
}

test_that("a factor after the bar gives what its dummies give, also beside instruments", {
  for (bootstrapped in c(FALSE, TRUE)) {
    expect_as_dummies(c("effects", "plain"), bootstrapped)
    expect_as_dummies(c("effects and instruments", "instruments"), bootstrapped)
  }
})
