# The numbers behind a plot of survival curves: its horizontal scale, the bands, and the Kaplan-Meier curves.

# The functions that undo what a formula may do to its response.
inverses <- list(log2 = function(y) 2^y, log10 = function(y) 10^y, log1p = expm1, sqrt = function(y) pmax(y, 0)^2)

# NULL, or the `inverse` of the outermost call in a `response` and the `label` of its argument.
undo_call <- function(response) {
  while (is_call_to(response, "I") || is_call_to(response, "(")) {
    response <- response[[2]]
  }
  if (is_call_to(response, "log") || is_call_to(response, "logb")) {
    parts <- match.call(function(x, base) NULL, response)
    # A variable may have changed since the fit, and a base below one would turn the axis round.
    base <- if (length(all.vars(parts$base)) == 0) attempt(eval(parts$base, baseenv()), NA)
    inverse <- if (is.null(parts$base)) exp else if (isTRUE(base > 1)) function(y) base^y
    return(if (!is.null(inverse)) list(inverse = inverse, label = deparse1(parts$x)))
  }
  taken <- Find(function(name) is_call_to(response, name) && length(response) == 2, names(inverses))
  if (!is.null(taken)) list(inverse = inverses[[taken]], label = deparse1(response[[2]]))
}

# The `inverse` that takes the response to the horizontal axis, and the `label` there. The user's own may be NULL.
axis_scale <- function(object, inverse) {
  if (!is.null(inverse) && !is.function(inverse)) {
    abort("argument", "`inverse` must be a function such as exp, not ", describe(inverse), ".")
  }
  # Surv() subtracts an origin after the logarithm.
  is_plain <- !is.null(object$terms) && !"origin" %in% names(stats::formula(object$terms)[[2]])
  undone <- if (is_plain) undo_call(plain_formula(object)[[2]])
  if (!is.null(undone) && (is.null(inverse) || identical(inverse, undone$inverse))) {
    return(undone)
  }
  inverse <- c(inverse, identity)[[1]]
  list(inverse = inverse, label = if (identical(inverse, identity)) response_label(object) else "Original scale")
}

# The `lower` and `higher` ends of the intervals at the quantiles `tau`, with a column for each row of `newdata`. They
# are NA where too many replicates have no prediction, since the rest would give too short an interval.
curve_bands <- function(object, newdata, tau, extras) {
  inference <- suppressWarnings(
    without_fit_warnings(do.call(infer, c(list(at_quantiles(object, tau)), extras$options), quote = TRUE)),
    classes = c("cqrrs_warning_replicates", "cqrrs_warning_se")
  )
  object <- inference$object
  shape <- list(type = "response", rearrange = FALSE, left = extras$left, right = extras$right)
  ends <- suppressWarnings(predictions(object, newdata, shape, inference = inference, level = extras$level),
                           classes = "cqrrs_warning")
  lost <- if (!is.null(inference$draws)) lost_predictions(object, new_design(object, newdata)$x) > harmless_loss
  lapply(ends[c("lower", "higher")], function(end) t(sort_rows(replace(end, which(as.logical(lost)), NA))))
}

# The share of a bootstrap's replicates that lack a coefficient which a row of `x` needs, with a column per quantile.
lost_predictions <- function(object, x) {
  draws <- solved_draws(object)
  needed <- t(x != 0) & is_estimated(object)
  share <- function(j) colMeans(is.na(draws[, (j - 1) * ncol(x) + seq_len(ncol(x)), drop = FALSE]) %*% needed > 0)
  matrix(vapply(seq_along(object$tau), share, numeric(nrow(x))), nrow(x))
}

# A Kaplan-Meier curve from fewer rows would show little but noise.
fewest_peers <- 10

# Whether the rows that share their regressors have one distribution, which a Kaplan-Meier curve estimates.
has_peers <- function(object) {
  has_rows(object) && is.null(object[["offset"]]) && !has_effects(object) && !has_instruments(object) &&
    length(limited_sides(object)) < 2 && !has_bounds(object) && requireNamespace("survival", quietly = TRUE)
}

# For each row of `newdata`, NULL or the Kaplan-Meier curve of the fit's rows that have the same regressors.
peer_curves <- function(object, newdata) {
  x <- given_columns(object)
  wanted <- suppressWarnings(new_design(object, newdata)$x, classes = "cqrrs_warning")
  tolerances <- 1e-9 * apply(abs(x), 2, max)
  one <- function(row) {
    rows <- which(used_rows(object))
    for (j in seq_len(ncol(x))) {
      rows <- rows[which(abs(x[rows, j] - wanted[row, j]) <= tolerances[j])]
    }
    if (count_all(rows, copies_at(object, rows)) >= fewest_peers) kaplan_meier(object, rows)
  }
  lapply(seq_len(nrow(wanted)), one)
}

# The share of these `rows` that lies above each `response`, up to the next one.
kaplan_meier <- function(object, rows) {
  sides <- censored_side(object)[rows]
  sign <- if (any(sides < 0)) -1 else 1
  exit <- sign * object$y[rows]
  response <- if (is.null(object[["entry"]])) {
    survival::Surv(exit, sides == 0)
  } else {
    survival::Surv(pmax(object$entry[rows], min(exit) - 1), exit, sides == 0)
  }
  weights <- row_weights(object)[rows]
  curve <- survival::survfit(response ~ 1, list(response = response), weights = weights, se.fit = FALSE,
                             timefix = FALSE)
  if (sign > 0) {
    return(data.frame(response = curve$time, survival = curve$surv))
  }
  data.frame(response = -rev(curve$time), survival = 1 - rev(c(1, utils::head(curve$surv, -1))))
}
