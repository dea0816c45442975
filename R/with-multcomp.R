#' @exportS3Method multcomp::modelparm
modelparm.crq_fit <- function(model, coef. = NULL, vcov. = NULL, df = NULL, ..., se = NULL) {
  warn_ignored(list(coef. = coef.))
  inference <- infer_leniently(model, se, list(vcov. = vcov., ...), joint = TRUE)
  estimate <- stacked_coefficients(inference$object)
  known <- !is.na(diag(inference$covariance))
  # Hypotheses in words are written out over the known coefficients alone.
  is_reduced <- identical(ncol(caller_argument("multcomp", "linfct")), sum(known))
  parts <- list(
    coef = estimate[known], vcov = inference$covariance[known, known, drop = FALSE],
    df = if (is.null(df)) inference$reference$df else df, estimable = unname(known[known | !is_reduced])
  )
  structure(parts, class = "modelparm")
}
