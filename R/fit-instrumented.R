# Models with an endogenous regressor, whose design gains the control variable as its last column.

# The first-stage F statistic below which instruments are weak (Staiger and Stock 1997).
weak_instruments <- 10

instrumented_kind <- function() {
  both_stages <- "It would leave out the first stage."
  list(
    label = "a model with instruments", title = "Censored quantile regression with a control function",
    notes = describe_first_stage, effects_note = "Each row keeps its control, so this is the causal effect.",
    named_tests = c(`(control)` = "Test of exogeneity, that the control has no effect"),
    lopsided = FALSE, methods = c("powell", "threestep"), bsmethods = c("wxy", "xy", "block"),
    se = c("boot", "percentile"),
    refuses = c(
      `crq_check()` = paste(both_stages, "Compare fits under tighter limits with update()."),
      `crq_impute()` = "Imputation needs no causal model: add the instruments as regressors instead.",
      `crq_decompose()` = "Fit the model without instruments.", `The GMM test` = "Use type = \"md\".",
      `logLik()` = paste(both_stages, "Test terms with anova()."), sandwich = paste(both_stages, "Use vcov()."),
      `The effects package` = "Use crq_effects() or emmeans()."
    ),
    estimate = solve_instrumented, warn = warn_about_instruments, columns = with_control,
    covariates = function(object) list(`(control)` = replace(object$first_stage$control, !used_rows(object), 0)),
    core = function(object) list(first_stage = first_stage_data(object, given_columns(object))$core),
    statistic = "instrumented", under_clusters = judge_first_stage, setting = function(object) object["instruments"]
  )
}

# The first stage of `fit`, whose formula gives the columns `x`: what the `core` reads, and which columns are
# `excluded`.
first_stage_data <- function(fit, x) {
  terms <- lapply(attr(fit$terms, "term.labels"), str2lang)
  exogenous <- !fit$assign %in% which(vapply(terms, involves, TRUE, fit$instruments[[2]]))
  included <- cbind(`(Intercept)` = 1, as.matrix(x[, exogenous & fit$assign > 0, drop = FALSE]))
  design <- cbind(included, fit$model[["(instruments)"]])
  data <- list(y = fit$model[["(endogenous)"]], left = -Inf, right = Inf, weights = fit[["weights"]])
  list(core = c(core_design(design, data), stage = fit$control$control_stage),
       excluded = seq_len(ncol(design)) > ncol(included))
}

solve_instrumented <- function(fit, x, start) {
  first <- first_stage_data(fit, x)
  check_continuous(first$core$y, paste("The endogenous regressor", code(deparse1(fit$instruments[[2]]))))
  control <- call_core(rust_control, first$core, fit$control["threads"])
  fit$first_stage <- c(
    first_stage_strength(first, lapply(fit[["clusters"]], `[`, used_rows(fit)), fit),
    list(control = replace(rep(NA_real_, length(fit$y)), used_rows(fit), control))
  )
  fit <- solve_powell(fit, with_control(fit, x, NULL), start)
  if (!is_estimated(fit)[["(control)"]]) {
    abort("instruments", "The control variable is a combination of the regressors. Use other instruments.")
  }
  fit
}

judge_first_stage <- function(object, codes) {
  before <- object$first_stage$statistic
  strength <- first_stage_strength(first_stage_data(object, given_columns(object)), codes, object)
  object$first_stage[names(strength)] <- strength
  if (before >= weak_instruments) {
    warn_if_weak(object)
  }
  object
}

# The F `statistic` of the excluded instruments in a least-squares version of the `first` stage, and its `df`. It allows
# for heteroskedasticity, and for the `clusters`.
first_stage_strength <- function(first, clusters, fit) {
  data <- first$core
  weights <- rep_len(data$weights, length(data$y))
  ols <- stats::lm.wfit(data$x, data$y, weights)
  kept <- ols$qr$pivot[seq_len(ols$rank)]
  tested <- first$excluded[kept]
  if (!any(tested)) {
    abort("instruments", "There is no excluded instrument: `instruments` needs a variable on its right that is not ",
          "in the formula, nor a combination of its terms.")
  }
  if (sum(weights * ols$residuals^2) <= 1e-20 * sum(weights * data$y^2)) {
    abort("instruments", "The instruments determine ", code(deparse1(fit$instruments[[2]])), " exactly, so it is not ",
          "endogenous if they are valid. Fit the model without them.")
  }
  bread <- chol2inv(ols$qr$qr[seq_len(ols$rank), seq_len(ols$rank), drop = FALSE])
  influence <- (weights * ols$residuals) * (data$x[, kept, drop = FALSE] %*% bread[, tested, drop = FALSE])
  root <- if (length(clusters) == 0) {
    inverse_root(nrow(influence) / max(1, ols$df.residual) * crossprod(influence))
  } else {
    clustered_inverse_root(influence, clusters)
  }
  scores <- crossprod(root, ols$coefficients[kept][tested])
  list(statistic = sum(scores^2) / sum(tested), df = sum(tested))
}

# inverse_root() of the covariance of the summed `influence`. With two dimensions of `clusters` that is at least the
# mean of the one-way covariances, as for se = "robust".
clustered_inverse_root <- function(influence, clusters) {
  one_way <- function(codes) {
    sums <- rowsum(influence, codes)
    nrow(sums) / max(1, nrow(sums) - 1) * crossprod(sums)
  }
  root <- inverse_root(Reduce(`+`, lapply(clusters, one_way)))
  if (length(clusters) == 1) {
    return(root)
  }
  cells <- one_way(cell_codes(clusters[[1]], clusters[[2]]))
  overlap <- eigen(crossprod(root, cells %*% root), symmetric = TRUE)
  t(t(root %*% overlap$vectors) / sqrt(pmax(1 - overlap$values, 0.5)))
}

with_control <- function(object, x, newdata) {
  control <- if (is.null(newdata)) object$first_stage$control else newdata[["(control)"]]
  if (is.null(control)) {
    inform("control", "The control variable is set to zero, the middle of its distribution. For other values, ",
           "give `newdata` a column named `(control)`.")
    control <- 0
  }
  structure(cbind(x, `(control)` = rep_len(as_numbers(control, "`(control)`"), nrow(x))),
            assign = c(attr(x, "assign"), NA), contrasts = attr(x, "contrasts"))
}

describe_first_stage <- function(object) {
  first <- object$first_stage
  c(
    paste0("Instruments: ", deparse1(object$instruments), ", first stage ", quoted(object$control$control_stage)),
    paste0("First-stage F statistic: ", format(first$statistic, digits = 3, big.mark = ","), " for ",
           counted(first$df, "excluded instrument"), if (first$statistic < weak_instruments) ", which is weak")
  )
}

warn_about_instruments <- function(fit) {
  warn_about_fit(fit)
  warn_if_weak(fit)
}

warn_if_weak <- function(fit) {
  if (fit$first_stage$statistic < weak_instruments) {
    warn("weak", "The instruments are weak: their first-stage F statistic is ",
         format(fit$first_stage$statistic, digits = 2), ", below ", weak_instruments,
         ". Estimates can then be badly biased, and intervals too short. Find stronger ones.")
  }
}
