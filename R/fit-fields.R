# The fields of a fit that describe its formula and data. `model` comes from build_frame().

# The response, limits, weights and offset, checked against the design `x`. One that `is_described` is not fitted.
frame_data <- function(x, model, is_described = FALSE) {
  frame <- model$frame
  labels <- c(list(response = code(names(frame)[1])), Map(argument_label, names(model$expressions), model$expressions))
  labels[c("dropped", "logical")] <- model[c("dropped", "logical")]
  labels$is_described <- is_described
  labels$original <- function(value) original_value(value, model)
  observed <- list(
    y = frame[[1]], weights = frame[["(weights)"]], frequency = frame[["(frequency)"]], offset = frame_offset(frame),
    left = c(model$constants$left, frame[["(left)"]]), right = c(model$constants$right, frame[["(right)"]]),
    event = frame[["(event)"]], entry = frame[["(entry)"]], bounds = frame[["(bounds)"]], side = model$side,
    written_as = model$written_as
  )
  check_data(x, observed, labels)
}

# The columns can be far larger than the data, so each part must admit their number before they are made.
check_planned_size <- function(model, method, control) {
  planned <- c(regressor_fields(model), list(model = model$frame, method = method, control = control))
  for (admit in part_entries(planned, "admit")) {
    admit(c(planned, without_conditions(frame_data(model$frame[1], model))),
          count_columns(attr(model$frame, "terms"), model$frame) - has_effects(planned))
  }
}

# For a response such as log(pay), the text "pay = 9999" if that gives this `value`; else NULL.
original_value <- function(value, model) {
  response <- exit_expression(attr(model$frame, "terms")[[2]])
  name <- all.vars(response)
  column <- if (is.call(response) && length(name) == 1) model$variables[[name]]
  if (is.numeric(column) && length(column) == model$size) {
    originals <- unique(as.vector(unclass(column))[model$rows[model$frame[[1]] == value]])
    if (length(originals) == 1) paste(name, "=", format(originals, digits = 9, scientific = 10))
  }
}

# The formula of the `terms`, with the Curv() or Surv() of the one that was written.
expanded_formula <- function(terms, formula) {
  expanded <- stats::formula(terms)
  if (is_call_to(formula[[2]], "Curv") || is_call_to(formula[[2]], "Surv")) {
    expanded[[2]] <- formula[[2]]
  }
  expanded
}

# The fields that follow from a model `frame`, its columns `x`, and the `expressions` of the limits.
frame_fields <- function(frame, x, expressions) {
  terms <- attr(frame, "terms")
  list(terms = terms, model = frame, xlevels = stats::.getXlevels(terms, frame), assign = attr(x, "assign"),
       contrasts = attr(x, "contrasts"), limit_expressions = expressions[c("left", "right")])
}

# All fields but those of frame_data().
formula_fields <- function(model, x, formula, call, na_action) {
  fields <- add_fields(
    frame_fields(model$frame, x, model$expressions), call = call,
    formula = expanded_formula(attr(model$frame, "terms"), formula), na.action = attr(model$frame, "na.action"),
    na_function = na_action, data = as_stored(model$variables, model$size), rows = model$rows, n_data = model$size,
    clusters = model$clusters
  )
  if (!is.null(model$effects)) {
    fields$formula[[3]] <- call("|", fields$formula[[3]], split_bar(formula)$effects)
  }
  fields$survey <- model[["survey"]]
  c(fields, regressor_fields(model))
}

regressor_fields <- function(model) {
  instruments <- if (!is.null(model$instruments)) str2lang(deparse1(model$instruments))
  Filter(length, list(effect_terms = model$effects, instruments = instruments))
}

# The variables as a data frame, unless some are constants of the formula, such as knots.
as_stored <- function(variables, size) {
  if (length(variables) == 0 || any(vapply(variables, NROW, 0) != size)) {
    return(variables)
  }
  structure(variables, class = "data.frame", row.names = .set_row_names(size))
}

# Saving a formula or function also saves the call in which it was written, `home`. This holds only its `names`.
small_environment <- function(home, names) {
  is_local <- function(name) !identical(get0(name, home), get0(name, topenv(home)))
  local <- Filter(is_local, unique(names))
  if (length(local) == 0) topenv(home) else list2env(mget(local, home, inherits = TRUE), parent = topenv(home))
}

# The fit with only the variables that it `used`.
without_unused_data <- function(fit, used) {
  fit$data <- fit$data[intersect(names(fit$data), used)]
  names <- c(free_names(fit$formula), unlist(lapply(fit$limit_expressions, free_names)))
  environment(fit$terms) <- environment(fit$formula) <- small_environment(environment(fit$terms), names)
  if (is.function(fit$na_function) && !is.primitive(fit$na_function)) {
    environment(fit$na_function) <- small_environment(environment(fit$na_function), all.names(body(fit$na_function)))
  }
  attr(fit$model, "terms") <- fit$terms
  # do.call() puts the objects themselves into the call.
  fit$call$formula <- fit$formula
  fit$call$data <- if (is.list(fit$call$data)) quote(data) else fit$call$data
  for (name in Filter(function(name) inherits(fit$call[[name]], "formula"), c("cluster", "instruments"))) {
    fit$call[[name]] <- str2lang(deparse1(fit$call[[name]]))
  }
  fit
}
