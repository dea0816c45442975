# The design and the limits of a fit at other values of its variables.

# The design matrix `x` and the `offset` of `newdata`, whose model frame may be known, or of the fit's own rows.
# Rows with missing values give NA.
new_design <- function(object, newdata, frame = new_frame(object, newdata)) {
  if (is.null(newdata)) {
    return(complete_design(object, given_columns(object), object[["offset"]]))
  }
  if (is.null(object$terms)) {
    return(list(x = new_design_matrix(object, newdata)))
  }
  complete_design(object, formula_columns(object, frame), frame_offset(frame), newdata)
}

# The model frame of `newdata`, with the columns of `held` in place of their new values.
new_frame <- function(object, newdata, held = NULL) {
  if (!is.list(newdata) || is_source(newdata)) {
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
  newdata <- make_plain(if (is.data.frame(newdata)) as.data.frame(newdata) else newdata, terms)
  newdata <- restore_levels(object, newdata, all.vars(terms))
  frame <- evaluate_frame(terms, newdata)
  expressions <- stats::setNames(as.list(attr(terms, "predvars"))[-1], names(frame))
  for (name in names(frame)) {
    if (!carries_over(object, expressions[[name]], object$model[[name]], newdata, frame[[name]])) {
      abort("variable", "The term ", code(name), " depends on the whole sample, so it cannot be evaluated at other ",
            "values. Use scale() or poly(), or put the constant itself in the formula.")
    }
    frame[[name]] <- if (name %in% names(held)) held[[name]] else conform(frame[[name]], name, object$model[[name]])
  }
  frame
}

# Gives factors their levels in the fit's data, and the numbers that are `used` their units,
# on which calls such as as.numeric() depend.
restore_levels <- function(object, newdata, used = names(newdata)) {
  for (name in intersect(used, names(newdata))) {
    old <- object$data[[name]]
    if (inherits(old, c("difftime", "units")) || is_span(old) && !is_span(newdata[[name]])) {
      newdata[[name]] <- in_units_of(newdata[[name]], old, code(name), "the fit's data")
    }
  }
  for (name in intersect(names(newdata), names(Filter(is.factor, object$data)))) {
    values <- newdata[[name]]
    known <- levels(object$data[[name]])
    if (is_text(values) && !identical(levels(values), known)) {
      positions <- match_levels(values, known)
      text <- ifelse(is.na(positions), as.character(values), known[positions])
      levels <- union(known, stats::na.omit(text))
      newdata[[name]] <- factor(text, levels, ordered = is.ordered(object$data[[name]]))
    }
  }
  newdata
}

# A variable of new data, in the type and with the levels that it had in the fit.
conform <- function(values, name, fitted) {
  if (is.factor(fitted)) {
    positions <- match_levels(values, levels(fitted))
    unknown <- setdiff(levels(as_levels(values[is.na(positions)])), NA)
    if (length(unknown) > 0) {
      abort("level", code(name), " has the new level ", enumerate(quoted(unknown)), ". The fit knows only ",
            enumerate(quoted(levels(fitted))), ": recode or drop those rows.")
    }
    return(structure(positions, levels = levels(fitted), class = "factor"))
  }
  shape <- function(column) c(NCOL(column), inherits(column, c("Date", "POSIXct"), which = TRUE) > 0)
  is_flag <- function(column) all(unclass(column) == 0 | unclass(column) == 1, na.rm = TRUE)
  if (is_text(values) || any(shape(values) != shape(fitted)) || is.logical(fitted) && !is_flag(values)) {
    abort("type", code(name), " is ", class(values)[1], " in the new data but was ", class(fitted)[1],
          " in the fit. Convert it.")
  }
  if (is.logical(values) != is.logical(fitted)) {
    storage.mode(values) <- if (is.logical(fitted)) "logical" else "double"
  }
  in_units_of(values, fitted, code(name), "the fit's data")
}

new_design_matrix <- function(object, newdata) {
  terms <- colnames(object[["x"]])
  # Columns without a name, such as that of ones, stand for the terms that no other names.
  blank <- colnames(newdata) == ""
  if (sum(blank) == length(setdiff(terms, colnames(newdata))) && any(blank)) {
    colnames(newdata)[blank] <- setdiff(terms, colnames(newdata))
  }
  named <- all(terms %in% colnames(newdata))
  x <- check_design_matrix(if (named) newdata[, terms, drop = FALSE] else newdata, "newdata")
  if (ncol(x) != length(terms)) {
    abort("length", "`newdata` has ", counted(ncol(x), "column"), " but the fit has ", length(terms),
          ". Give the same columns as `x`.")
  }
  x
}

in_response_units <- function(limit, object, side) {
  in_units_of(limit, object[["model"]][[1]], code(side), "the response")
}

# The limit on one `side` as its expression gives it for `newdata`. NULL if that lacks a variable, or if
# the expression depends on the whole sample.
evaluate_limit <- function(object, side, newdata) {
  expression <- object$limit_expressions[[side]]
  by_row <- names(stored_variables(object, all.vars(expression), rows = NULL))
  if (length(by_row) == 0 || !all(by_row %in% names(newdata)) || "$" %in% all.names(expression)) {
    return(NULL)
  }
  newdata <- make_plain(restore_levels(object, as.list(newdata)[by_row]), expression)
  constants <- stored_variables(object, all.vars(expression), constants = TRUE)
  limit <- attempt(eval(expression, c(newdata, constants), environment(object$terms)))
  limit <- in_response_units(limit, object, side)
  # An infinite limit has lost its sign in the fit.
  fitted <- replace(object[[side]], is.infinite(object[[side]]), NA)
  if (!is.null(limit) && carries_over(object, expression, if (has_rows(object)) fitted, newdata, limit)) limit
}

# The limit on one `side` for `n` rows to predict: as `given`, from `newdata`, or the fit's own.
new_limit <- function(object, side, given, newdata, n) {
  own <- object[[side]]
  if (is.null(given) && length(own) > 1) {
    given <- evaluate_limit(object, side, newdata)
  }
  if (!is.null(given)) {
    given <- as_limit(as_numbers(in_response_units(given, object, side), code(side)), side)
    return(if (length(given) == 1) given else check_length(given, n, code(side)))
  }
  if (is.null(newdata)) {
    return(own)
  }
  if (any(own != own[1])) {
    expression <- object$limit_expressions[[side]]
    abort("limit", "The ", side, " limit", if (!is.null(expression)) paste0(" (", expression_label(expression), ")"),
          " differs by row, and cannot be found row by row in the new data. Add its column, give `", side,
          " = ` to predict() or plot(), or use the latent scale.")
  }
  own[1]
}
