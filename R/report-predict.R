#' Predicted quantiles
#'
#' Predicts conditional quantiles, clamped to the limits or on the latent scale.
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param newdata A data frame, or a numeric matrix for a fit from [crq_fit_matrix()]. By
#'   default, the rows of the fit. Limits that differ by row are looked up in it.
#' @param type A string: `"response"` clamps to the limits, `"latent"` gives `x'b`.
#' @param interval A string: `"none"`, or `"confidence"` for a pointwise interval of the
#'   quantile.
#' @param level Number: the confidence level.
#' @param rearrange `TRUE` sorts each row's predictions across quantiles, so that they do not
#'   cross (Chernozhukov, Fernandez-Val and Galichon 2010). The ends of intervals are sorted too.
#' @param left,right Numeric vectors that replace the fit's limits for `newdata`.
#' @param se,... The standard errors for an interval; see [vcov.crq_fit()].
#' @return A numeric vector, or a matrix with a column per quantile; `NA`, with a warning, for a row that
#'   depends on a collinear term or falls in an empty cell. With an interval, a matrix
#'   with columns `fit`, `lower` and `higher` as in quantreg, or for several quantiles an array
#'   with those columns and the quantile as its third index.
#' @examples
#' fit <- crq_fit(log(wage) ~ education, tau = c(0.5, 0.75), data = cps1988, right = log(985))
#' new <- data.frame(education = c(12, 18))
#' predict(fit, new)
#' predict(fit, new, type = "latent", interval = "confidence")
#' @export
predict.crq_fit <- function(object, newdata = NULL, type = c("response", "latent"), interval = c("none", "confidence"),
                            level = 0.95, rearrange = FALSE, left = NULL, right = NULL, se = NULL, ...) {
  type <- check_choice(type, "type", c("response", "latent"))
  interval <- check_choice(interval, "interval", c("none", "confidence"))
  rearrange <- check_flag(rearrange, "rearrange")
  if (interval == "none") {
    # ggplot2 asks for no standard errors by name.
    if (!identical(list(...), list(se.fit = FALSE))) check_unused(...length(), ...names())
  } else {
    level <- check_level(level)
    check_supported(object, "The standard error of a prediction")
    inference <- infer(object, se, ...)
    object <- inference$object
  }
  design <- new_design(object, newdata)
  finish <- function(values) {
    if (type == "response") {
      limit <- function(side, given) new_limit(object, side, given, newdata, nrow(values))
      values <- clamp(values, limit("left", left), limit("right", right))
    }
    if (rearrange) {
      values[] <- matrix(values[order(row(values), values)], nrow(values), byrow = TRUE)
    }
    if (is.null(newdata)) stats::napredict(object$na.action, values) else values
  }
  latent <- latent_quantiles(design$x, coefficient_matrix(object), design$offset)
  if (!is.null(newdata)) {
    latent[!is_estimable(object, design$x), ] <- NA
  }
  if (interval == "none") {
    return(drop_tau(finish(latent)))
  }
  margin <- critical_value(level, combination_df(inference, design$x)) * combination_errors(inference, design$x)
  parts <- lapply(list(fit = latent, lower = latent - margin, higher = latent + margin), finish)
  table <- aperm(array(unlist(parts), c(dim(parts$fit), 3), c(dimnames(parts$fit), list(names(parts)))), c(1, 3, 2))
  if (ncol(latent) > 1) table else array(table, dim(table)[1:2], dimnames(table)[1:2])
}
