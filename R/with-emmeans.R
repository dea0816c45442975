#' @exportS3Method emmeans::recover_data
recover_data.crq_fit <- function(object, data = NULL, ...) {
  # emmeans replaces an error here by advice of its own, but raises a string as it is.
  refusal <- tryCatch(c(check_has_formula(object, "emmeans"), check_supported(object, "emmeans()"))[0],
                      cqrrs_error = conditionMessage)
  if (length(refusal) > 0) {
    return(refusal)
  }
  formula <- plain_formula(object)
  # emmeans would take the call for a transformation of the response.
  ends <- if (is_call_to(formula[[2]], "crq_censored")) 2 else if (length(formula[[2]]) == 2) c(2, 2)
  if (!is.null(ends) && is_call_to(formula[[ends]], "crq_censored")) {
    formula[[ends]] <- quote(response)
  }
  call <- call("crq_fit", formula = formula)
  weights <- if (is.null(data)) object[["weights"]]
  data <- if (is.null(data)) raw_covariates(object) else data
  emmeans::recover_data(call, stats::delete.response(object$terms), NULL, data = data, pwts = weights, ...)
}

# The degrees of freedom of a combination of the `known` coefficients of `count` quantiles. emmeans calls this for each
# result, which makes it the place to see that it has averaged over the quantiles.
emmeans_df <- function(reference, known, count) {
  warned <- count == 1
  function(combination) {
    weights <- matrix(replace(numeric(length(known)), known, combination), ncol = count)
    used <- weights[, colSums(weights != 0) > 0, drop = FALSE]
    if (!warned && ncol(used) > 1 && all(used == used[, 1])) {
      warned <<- TRUE
      warn("tau", "These results are averages over the quantiles of the fit. To keep them apart, write ~ g | tau; ",
           "to choose one, give `tau = `.")
    }
    joint_df(reference, rbind(c(weights)))
  }
}

#' @exportS3Method emmeans::emm_basis
emm_basis.crq_fit <- function(object, trms, xlev, grid, vcov. = NULL, se = NULL, ...) {
  # emmeans passes on all its arguments, most of which are its own.
  inference <- infer_leniently(object, se, list(vcov. = vcov., ...), harmless = NULL, joint = TRUE)
  object <- inference$object
  count <- length(object$tau)
  estimate <- c(solved_coefficients(object))
  covariance <- inference$partial$joint
  # Collinear terms, and directions without a standard error, make a combination non-estimable.
  open <- do.call(cbind, lapply(seq_len(count), function(j) kronecker(diag(count)[, j], inference$open[[j]])))
  if (!all(is_estimated(object))) {
    open <- cbind(open, kronecker(diag(count), estimability::nonest.basis(stats::model.matrix(object))))
  }
  open <- if (ncol(open) > 0) qr.Q(qr(open))[, seq_len(qr(open)$rank), drop = FALSE] else matrix(NA)
  known <- !is.na(diag(covariance))
  list(
    X = kronecker(diag(count), new_design(object, with_mean_controls(object, grid))$x),
    bhat = unname(replace(estimate, !known, NA)), nbasis = open, V = covariance[known, known, drop = FALSE],
    dffun = function(k, dfargs) dfargs$df(k),
    dfargs = list(df = emmeans_df(inference$reference, known, count)),
    misc = if (count > 1) list(ylevs = list(tau = object$tau)) else list()
  )
}
