# The designs on either side of a change in one variable, for crq_effects().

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
  if (!is_text(values) && length(levels) > most_numeric_levels) {
    abort("variable", code(variable), " enters only through steps, so it has no derivative. ",
          "Put the grouped variable in the data, and ask for its effect.")
  }
  levels
}

# A change is a `high` and a `low` design, each with its `data`, and the `step` in the variable between them.
contrast <- function(object, data, variable, levels) {
  at_level <- function(level) {
    data[[variable]] <- rep(level, nrow(data))
    c(new_design(object, data), list(data = data))
  }
  list(high = at_level(levels[2]), low = at_level(levels[1]), step = 1)
}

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
  change <- Map(function(frame, data) c(new_design(object, data, frame), list(data = data)), frames, moved)
  if (!all(is.finite(change$high$x), is.finite(change$low$x))) {
    abort("nonfinite", "The model has no derivative in ", code(variable),
          " at some of its values. Choose others in `at`.")
  }
  c(change, list(step = as.double(values + step) - as.double(values - step)))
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
