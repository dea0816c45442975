#' Predicted quantiles
#'
#' Predicts conditional quantiles, clamped to the limits or on the latent scale.
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param newdata A data frame, or a numeric matrix for a fit from [crq_fit_matrix()]. By
#'   default, the rows of the fit. Limits that differ by row are looked up in it.
#' @param type A string: `"response"` clamps to the limits, `"latent"` gives `x'b`.
#' @param interval A string: `"none"`, or `"confidence"` for a pointwise normal interval of the
#'   quantile.
#' @param level Number: the confidence level.
#' @param rearrange `TRUE` sorts each row's predictions across quantiles, so that they do not
#'   cross (Chernozhukov, Fernandez-Val and Galichon 2010). The ends of intervals are sorted too.
#' @param left,right Numeric vectors that replace the fit's limits for `newdata`.
#' @param se,... The standard errors for an interval; see [vcov.crq_fit()].
#' @return A numeric vector, or a matrix with a column per quantile. With an interval, a matrix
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
    check_unused(...length(), ...names())
  } else {
    level <- check_level(level)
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
  if (interval == "none") {
    return(drop_tau(finish(latent)))
  }
  margin <- stats::qnorm((1 + level) / 2) * combination_errors(inference, design$x)
  parts <- lapply(list(fit = latent, lower = latent - margin, higher = latent + margin), finish)
  table <- aperm(array(unlist(parts), c(dim(parts$fit), 3), c(dimnames(parts$fit), list(names(parts)))), c(1, 3, 2))
  if (ncol(latent) > 1) table else array(table, dim(table)[1:2], dimnames(table)[1:2])
}

# The design matrix `x` and the `offset` of `newdata`, or of the fit's own rows.
# Rows with missing values give NA.
new_design <- function(object, newdata) {
  if (is.null(newdata)) {
    return(list(x = stats::model.matrix(object), offset = object[["offset"]]))
  }
  if (is.null(object$terms)) {
    return(list(x = new_design_matrix(object, newdata)))
  }
  frame_design(object, new_frame(object, newdata))
}

frame_design <- function(object, frame) {
  list(x = stats::model.matrix(attr(frame, "terms"), frame, object$contrasts), offset = stats::model.offset(frame))
}

# The model frame of `newdata`, with the columns of `held` in place of their new values.
new_frame <- function(object, newdata, held = NULL) {
  if (!is.list(newdata)) {
    abort("argument", "`newdata` must be a data frame, not ", describe(newdata), ".")
  }
  terms <- stats::delete.response(object$terms)
  # Constants such as knots come from the fit; variables with a value per row must not.
  absent <- object$data[setdiff(intersect(all.vars(terms), names(object$data)), names(newdata))]
  lacking <- names(Filter(function(values) NROW(values) == object$n_data, absent))
  if (length(lacking) > 0) {
    abort("variable", "`newdata` lacks ", enumerate(code(lacking)), ". Add every regressor of the model.")
  }
  environment(terms) <- list2env(as.list(absent), parent = environment(terms))
  frame <- evaluate_frame(terms, make_plain(if (is.data.frame(newdata)) as.data.frame(newdata) else newdata, terms))
  for (name in names(frame)) {
    frame[[name]] <- if (name %in% names(held)) held[[name]] else conform(frame[[name]], name, object$model[[name]])
  }
  frame
}

# A variable of new data, in the type and with the levels that it had in the fit.
conform <- function(values, name, fitted) {
  if (is.factor(fitted)) {
    unknown <- setdiff(as.character(values), c(levels(fitted), NA))
    if (length(unknown) > 0) {
      abort("level", code(name), " has the new level ", enumerate(quoted(unknown)), ". The fit knows only ",
            enumerate(quoted(levels(fitted))), ": recode or drop those rows.")
    }
    return(factor(as.character(values), levels(fitted), exclude = NULL))
  }
  shape <- function(column) c(NCOL(column), inherits(column, c("Date", "POSIXct"), which = TRUE) > 0)
  if (is_text(values) || any(shape(values) != shape(fitted))) {
    abort("type", code(name), " is ", class(values)[1], " in the new data but was ", class(fitted)[1],
          " in the fit. Convert it.")
  }
  if (is.logical(values) != is.logical(fitted)) {
    storage.mode(values) <- if (is.logical(fitted)) "logical" else "double"
  }
  values
}

new_design_matrix <- function(object, newdata) {
  terms <- colnames(object[["x"]])
  named <- all(terms %in% colnames(newdata))
  x <- check_design_matrix(if (named) newdata[, terms, drop = FALSE] else newdata, "newdata")
  if (ncol(x) != length(terms)) {
    abort("length", "`newdata` has ", counted(ncol(x), "column"), " but the fit has ", length(terms),
          ". Give the same columns as `x`.")
  }
  x
}

# The limit on one `side` for `n` rows to predict: as `given`, from `newdata`, or the fit's own.
new_limit <- function(object, side, given, newdata, n) {
  own <- object[[side]]
  expression <- object$limit_expressions[[side]]
  in_newdata <- any(all.vars(expression) %in% names(newdata)) && !any(c("$", "[[") %in% all.names(expression))
  if (is.null(given) && length(own) > 1 && in_newdata) {
    variables <- make_plain(as.list(newdata), expression)
    given <- tryCatch(eval(expression, variables, environment(object$terms)), error = function(error) NULL)
  }
  if (!is.null(given)) {
    given <- as_numbers(given, code(side))
    given[is.infinite(given)] <- if (side == "left") -Inf else Inf
    return(if (length(given) == 1) given else check_length(given, n, code(side)))
  }
  if (is.null(newdata)) {
    return(own)
  }
  if (any(own != own[1])) {
    abort("limit", "The ", side, " limit differs by row, and `newdata` does not hold it",
          if (!is.null(expression)) paste0(" (", expression_label(expression), ")"),
          ". Add that column, give `", side, " = ` to predict(), or use type = \"latent\".")
  }
  own[1]
}
