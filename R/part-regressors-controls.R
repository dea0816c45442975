# The control variables of a model with instruments, at its own rows and at new ones.

# Only the scaled first stage has the last two.
control_names <- c("(control)", "(control scaled)", "(control residual)")

# The design `x` of `newdata`, or of the fit's own rows if that is NULL, with the controls as its last columns.
with_controls <- function(object, x, newdata) {
  controls <- if (is.null(newdata)) own_controls(object) else new_controls(object, x, newdata)
  structure(cbind(x, controls), assign = c(attr(x, "assign"), rep(NA, ncol(controls))),
            contrasts = attr(x, "contrasts"))
}

own_controls <- function(object) {
  first <- object$first_stage
  mix_controls(first, first$control, first[["scaled"]], first[["spread"]])
}

# The columns of the `first` stage for rows with this `control`, `scaled` residual and `spread`.
mix_controls <- function(first, control, scaled, spread) {
  if (is.null(first[["mixing"]])) {
    return(cbind(`(control)` = control))
  }
  mixing <- matrix(first$mixing, 4, dimnames = list(NULL, control_names))
  errors <- cbind(rep(1, length(control)), control, scaled, scaled * pmax(spread, first$floor))
  errors %*% mixing[, colSums(mixing != 0) > 0, drop = FALSE]
}

new_controls <- function(object, x, newdata) {
  first <- object$first_stage
  column <- function(name) rep_len(as_numbers(newdata[[name]], code(name)), nrow(x))
  if (is.null(newdata[["(control)"]])) {
    inform("control", "The control variable is set to zero, the middle of its distribution. For other values, ",
           "give `newdata` a column named `(control)`.")
    newdata <- replace(as.list(newdata), "(control)", 0)
  }
  names <- intersect(control_names, names(is_estimated(object)))
  if (all(names %in% names(newdata))) {
    return(do.call(cbind, sapply(names, column, simplify = FALSE)))
  }
  known <- !is.na(first$control) & !duplicated(first$control)
  scaled <- stats::approx(first$control[known], first$scaled[known], column("(control)"), rule = 2)$y
  spread <- if (is.null(newdata[["(spread)"]])) new_spread(object, x, newdata) else column("(spread)")
  mix_controls(first, column("(control)"), scaled, spread)
}

# The first stage's spread at `newdata` with the columns `x`. Where that does not give the instruments, its mean.
new_spread <- function(object, x, newdata) {
  first <- object$first_stage
  spread <- tryCatch(suppressWarnings(spread_by_instruments(object, x, newdata)), cqrrs_error = function(error) NULL)
  spread <- if (length(spread) == nrow(x)) spread else rep(NA_real_, nrow(x))
  replace(spread, !is.finite(spread), weighted_sums(averaging_weights(object), pmax(first$spread, first$floor)))
}

# NULL if `newdata` lacks an instrument.
spread_by_instruments <- function(object, x, newdata) {
  formula <- stats::as.formula(object$instruments, environment(object$terms))
  variables <- stored_variables(object, all.vars(formula[[3]]))
  if (nrow(x) == 0 || !all(names(variables) %in% names(newdata)) || "$" %in% all.names(formula)) {
    return(NULL)
  }
  frame <- evaluate_frame(stats::terms(formula), object$data)
  terms <- attr(frame, "terms")
  object <- subset_model(object, used_rows(object))
  frame <- prepare_regressors(structure(frame[object$rows, , drop = FALSE], terms = terms))
  own <- stats::model.matrix(terms, frame)
  new <- new_frame(add_fields(object, terms = terms, model = frame), newdata)
  new <- stats::model.matrix(stats::delete.response(terms), new, attr(own, "contrasts"))
  spread <- stats::na.omit(object$first_stage$spread)
  slopes <- first_stage_slopes(object, given_columns(object), spread, own)
  linear <- c(cbind(included_columns(object, x), new) %*% slopes)
  if (!has_effects(object)) {
    return(linear)
  }
  # The rest is the same in all rows that have the same levels.
  rest <- spread - c(cbind(included_columns(object, given_columns(object)), own) %*% slopes)
  linear + rest[rows_with_levels(object, newdata)]
}

# What a row must keep for its controls to stay the same when its regressors move.
control_covariates <- function(object) {
  first <- object[["first_stage"]]
  own <- list(`(control)` = first$control, `(spread)` = first[["spread"]])
  lapply(Filter(length, own), replace, !used_rows(object), 0)
}

# `newdata` with the means of the controls, unless it has its own. A latent quantile is then the mean over the rows'.
with_mean_controls <- function(object, newdata) {
  if (has_instruments(object) && is.null(newdata[["(control)"]])) {
    controls <- own_controls(object)
    newdata[colnames(controls)] <- as.list(weighted_sums(averaging_weights(object), controls))
  }
  newdata
}
