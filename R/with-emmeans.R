# nolint start: object_name_linter.

#' @exportS3Method emmeans::recover_data
recover_data.crq_fit <- function(object, data = NULL, ...) {
  check_has_formula(object, "emmeans")
  call <- call("crq_fit", formula = stats::formula(object$terms))
  if (is.null(data)) {
    data <- raw_covariates(object)
    data[["(weights)"]] <- object[["weights"]]
  }
  emmeans::recover_data(call, stats::delete.response(object$terms), NULL, data = data, ...)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.crq_fit <- function(object, trms, xlev, grid, vcov. = NULL, se = NULL, ...) {
  check_supported(object, "emmeans()")
  options <- list(...)[intersect(...names(), se_options)]
  inference <- do.call(infer_unless_given, c(list(object, vcov., se), options), quote = TRUE)
  count <- length(object$tau)
  estimate <- stacked_coefficients(inference$object)
  covariance <- inference$partial$joint
  # Collinear terms, and directions without a standard error, make a combination non-estimable.
  open <- do.call(cbind, lapply(seq_len(count), function(j) kronecker(diag(count)[, j], inference$open[[j]])))
  if (!all(is_estimated(object))) {
    open <- cbind(open, kronecker(diag(count), estimability::nonest.basis(stats::model.matrix(object))))
  }
  open <- if (ncol(open) > 0) qr.Q(qr(open))[, seq_len(qr(open)$rank), drop = FALSE] else matrix(NA)
  known <- !is.na(diag(covariance))
  list(
    X = kronecker(diag(count), new_design(object, grid)$x), bhat = unname(replace(estimate, !known, NA)),
    nbasis = open, V = covariance[known, known, drop = FALSE],
    dffun = function(k, dfargs) dfargs$df(dfargs$reference, k %*% dfargs$spread),
    dfargs = list(df = joint_df, reference = inference$reference, spread = diag(length(known))[known, , drop = FALSE]),
    misc = if (count > 1) list(ylevs = list(tau = object$tau)) else list()
  )
}

# nolint end
