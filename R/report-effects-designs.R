# Changes in one variable, for crq_effects().
#
# Changes start from a `low` design, with its `data`. Their function `each` gives one by its number. That has the `data`
# after it, the `step` in the variable, and the rise in the columns `x` and in the `offset`. Rows that rise alike share
# one of the `cells`, for which the rise is given once, with their `weights` in the mean effect.

is_discrete <- function(values) {
  is.factor(values) || is.logical(values)
}

# For each expression among the regressors that has this `variable`, whether its values are discrete.
enters_in_steps <- function(object, variable) {
  involved <- vapply(as.list(attr(object$terms, "variables"))[-1], function(term) variable %in% all.vars(term), TRUE)
  vapply(object$model[setdiff(which(involved), 1)], is_discrete, TRUE)
}

# The levels to contrast, or NULL if the variable has a derivative.
discrete_levels <- function(object, variable, values) {
  if (is.matrix(values)) {
    abort("variable", code(variable), " is a matrix. Put its columns in the data as separate variables.")
  }
  if (!is_text(values) && !is.logical(values) && !all(enters_in_steps(object, variable))) {
    return(NULL)
  }
  levels <- sort(unique(values))
  if (length(levels) == 1) {
    abort("variable", code(variable), " has the same value in every row of the fit, so it has no effect to show.")
  }
  if (!is_text(values) && length(levels) > most_numeric_levels) {
    abort("variable", code(variable), " enters only through steps, so it has no derivative. ",
          "Put the grouped variable in the data, and ask for its effect.")
  }
  levels
}

design_with_data <- function(object, data, frame = new_frame(object, data)) {
  c(new_design(object, data, frame), list(data = data))
}

# The change from the design `low` to the design `high`, whose rows have these `shares` of the sample.
change_between <- function(low, high, shares, step = 1) {
  list(data = high$data, step = step, cells = seq_along(shares), weights = shares / step, x = high$x - low$x,
       offset = if (!is.null(low$offset)) high$offset - low$offset)
}

# The cells of a model `frame` that are alike in the columns that share a term with the `moved` ones.
alike_cells <- function(frame, moved) {
  pattern <- attr(attr(frame, "terms"), "factors")
  partners <- if (length(pattern) > 0) !moved & rowSums(pattern[, colSums(pattern * moved) > 0, drop = FALSE]) > 0
  numbered <- function(values) match(values, unique(values))
  codes <- lapply(frame[which(c(partners, FALSE))], function(values) apply(as.matrix(unclass(values)), 2, numbered))
  Reduce(function(cells, more) numbered(cell_codes(cells, more)), asplit(do.call(cbind, c(codes, 1L)), 2),
         rep(1L, nrow(frame)))
}

# The changes from the first of the `levels` to each of the others.
level_changes <- function(object, data, variable, levels) {
  at <- function(values) replace(data, variable, list(rep(values, length.out = nrow(data))))
  frame <- new_frame(object, at(levels[1]))
  low <- design_with_data(object, at(levels[1]), frame)
  sources <- lapply(as.list(attr(attr(frame, "terms"), "variables"))[-1], all.vars)
  moved <- vapply(sources, is.element, TRUE, el = variable)
  shares <- averaging_weights(object)
  if (any(setdiff(unlist(sources[moved]), variable) %in% names(data)) || variable %in% effect_variables(object)) {
    whole <- function(j) change_between(low, design_with_data(object, at(levels[j + 1])), shares)
    return(list(low = low, each = whole))
  }
  # The level alone gives those columns their values, so one row can stand for each cell.
  values <- new_frame(object, at(levels))[moved]
  cells <- alike_cells(frame, moved)
  rows <- frame[!duplicated(cells), , drop = FALSE]
  design_at <- function(level) {
    own <- with_columns(rows, moved, lapply(values, rows_of, rep(level, nrow(rows))))
    x <- formula_columns(object, own)
    # Controls stay as they are.
    list(x = cbind(x, matrix(0, nrow(x), ncol(low$x) - ncol(x))), offset = frame_offset(own))
  }
  first <- design_at(1)
  shares <- c(rowsum(shares, cells))
  each <- function(j) {
    add_fields(change_between(first, design_at(j + 1), shares), data = at(levels[j + 1]), cells = cells)
  }
  list(low = low, each = each)
}

# The one small change whose effect is a derivative.
derivative <- function(object, data, variable, sample) {
  values <- data[[variable]]
  if (is_text(values)) {
    abort("type", "`at` gives text for the numeric variable ", code(variable), ". Give numbers.")
  }
  size <- max(stats::sd(as.double(sample)), 1e-4 * abs(as.double(sample)), 1e-100)
  # A step of a positive variable stays positive, for the sake of logs and roots.
  step <- 1e-5 * if (all(sample > 0) && all(values > 0)) pmin(size, as.double(values)) else size
  centre <- new_frame(object, data)
  steps <- vapply(centre, is_discrete, TRUE)
  moved <- lapply(c(high = 1, low = -1), function(sign) replace(data, variable, list(values + sign * step)))
  frames <- lapply(moved, function(data) suppressWarnings(new_frame(object, data, centre[steps])))
  frames <- without_jumps(frames, centre, object$model)
  ends <- Map(design_with_data, moved, frames, object = list(object))
  if (!all(is.finite(ends$high$x), is.finite(ends$low$x))) {
    abort("nonfinite", "The model has no derivative in ", code(variable),
          " at some of its values. Choose others in `at`.")
  }
  width <- as.double(values + step) - as.double(values - step)
  change <- change_between(ends$low, ends$high, averaging_weights(object), width)
  list(low = ends$low, each = function(j) change)
}

# How far a `change` raises the latent quantile of each row, under `coefficients` whose columns are the quantiles `j`.
latent_rise <- function(change, coefficients, j = TRUE) {
  latent_quantiles(change$x, coefficients, offset_at(change$offset, j))[change$cells, , drop = FALSE]
}

offset_at <- function(offset, j) {
  if (is.matrix(offset)) c(offset[, j]) else offset
}

# Where a numeric term such as ifelse(x > 12, 1, 0) jumps between `centre` and the `high` or `low`
# frame, continues it from the side on which it does not. `model` gives the size of each term.
without_jumps <- function(frames, centre, model) {
  for (name in names(Filter(is.numeric, centre))) {
    forward <- frames$high[[name]] - centre[[name]]
    backward <- centre[[name]] - frames$low[[name]]
    large <- 1e-3 * max(diff(range(model[[name]])), 1e-6 * abs(centre[[name]]))
    jumps <- which(abs(forward - backward) > large & is.finite(forward - backward))
    smooth <- ifelse(abs(forward) < abs(backward), forward, backward)[jumps]
    smooth[abs(smooth) > large] <- 0
    frames$high[[name]][jumps] <- centre[[name]][jumps] + smooth
    frames$low[[name]][jumps] <- centre[[name]][jumps] - smooth
  }
  frames
}
