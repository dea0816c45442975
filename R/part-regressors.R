# The regressors: the columns of the formula with any offset, and beside them fixed effects, a first stage, or both.
#
# The columns come from `terms` and the frame `model`, or without a formula they are `x`.

regressor_parts <- function(object) {
  columns <- new_part(
    subset = function(object, kept) subset_fields(object, c("model", "x", "offset"), kept),
    identity = function(object) object[["offset"]]
  )
  list(columns = columns, effects = if (has_effects(object)) effects_part(),
       instruments = if (has_instruments(object)) instruments_part())
}

# Fixed effects also hold the intercept.
has_effects <- function(object) {
  !is.null(object[["effect_terms"]])
}

has_instruments <- function(object) {
  !is.null(object[["instruments"]])
}

# The offset of each row, or a zero for all.
offset_of <- function(object) {
  if (is.null(object[["offset"]])) 0 else object[["offset"]]
}

# The columns that the formula of `object` makes of `frame`; see design_columns(). They are `coded` only if nothing
# needs to be added to them or taken out.
formula_columns <- function(object, frame, lean = FALSE, coded = FALSE) {
  coded <- coded && !has_effects(object) && !has_instruments(object)
  x <- design_columns(frame, object$contrasts, lean, coded)
  if (has_effects(object)) without_intercept(x) else x
}

# The same for the rows of the fit, which may have no formula.
given_columns <- function(object, lean = FALSE, coded = FALSE) {
  check_has_own_rows(object)
  if (is.null(object$terms)) {
    return(object[["x"]])
  }
  formula_columns(object, structure(object$model, terms = object$terms), lean, coded)
}

# A column for each coefficient, given the columns `x` of the formula at `newdata`, or at the rows of the fit.
all_columns <- function(object, x, newdata = NULL) {
  columns <- if (has_instruments(object)) with_controls(object, x, newdata) else x
  centre_absorbed(object, columns, newdata)
}

own_columns <- function(object, lean = FALSE) {
  all_columns(object, given_columns(object, lean))
}

# Those of them that are `kept`, for the core.
kept_columns <- function(object, kept = is_estimated(object)) {
  x <- own_columns(object, lean = TRUE)
  if (all(kept)) x else x[, kept, drop = FALSE]
}

# Those columns as `x`, and the `offset` with any fixed effects, which then has a column per quantile.
complete_design <- function(object, x, offset, newdata = NULL) {
  shifts <- Filter(Negate(is.null), list(sum_effects(object, newdata), offset))
  list(x = all_columns(object, x, newdata), offset = Reduce(`+`, shifts))
}

# The stored variables among `names`: the `constants`, or else those with a value per row, at these `rows` of the data.
# NULL stands for all.
stored_variables <- function(object, names, constants = FALSE, rows = object$rows) {
  variables <- as.list(object$data)[intersect(names, names(object$data))]
  by_row <- vapply(variables, function(values) is.atomic(values) && NROW(values) == object$n_data, TRUE)
  variables <- variables[by_row != constants]
  if (constants || is.null(rows)) variables else lapply(variables, rows_of, rows)
}

# The untransformed variables on the right of the formula, for the rows of the fit.
raw_covariates <- function(object) {
  covariates <- stored_variables(object, all.vars(stats::delete.response(object$terms)))
  structure(covariates, names = as.character(names(covariates)), class = "data.frame",
            row.names = seq_along(object$rows))
}

# The variables beside those that the fixed effects and the controls need.
extra_covariates <- function(object) {
  c(stored_variables(object, effect_variables(object)), control_covariates(object))
}

# All that a prediction for the rows of the fit needs.
all_covariates <- function(object) {
  covariates <- raw_covariates(object)
  others <- extra_covariates(object)
  covariates[names(others)] <- others
  covariates
}

has_two_values <- function(values) {
  others <- values[values != values[1]]
  length(others) > 0 && all(others == others[1])
}

# The rows of positive weight at each level of each regressor that is a factor or has two values, named after it.
regressor_groups <- function(object) {
  columns <- if (is.null(object$terms)) {
    as.data.frame(object[["x"]])
  } else {
    object$model[setdiff(seq_len(length(attr(object$terms, "variables")) - 1), c(1, attr(object$terms, "offset")))]
  }
  used <- which(used_rows(object))
  split_by <- function(values, name) {
    if (is.null(dim(values)) && (is.factor(values) || has_two_values(values[used]))) {
      rows <- split(used, as_levels(values[used]), drop = TRUE)
      stats::setNames(rows, paste(code(name), "=", if (is.factor(values)) quoted(names(rows)) else names(rows)))
    }
  }
  unlist(unname(Map(split_by, columns, names(columns))), recursive = FALSE)
}
