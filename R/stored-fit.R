# From the arguments of crq_fit() and a source to a fit without rows.

# crq_fit() for a source. `asked` holds its other arguments.
fit_stored <- function(formula, data, arguments, asked) {
  if (!is.null(asked$instruments)) {
    refuse_stored("A model with instruments")
  }
  # The passes are an algorithm for Powell's estimator, so no other can state that it takes them.
  stopifnot(choose_method(list(stored = list()), asked$method) == "powell")
  asked$tau <- if (is.null(asked$tau)) default_tau(list()) else asked$tau
  source <- open_source(data, asked$control)
  model <- without_idle_limits(take_census(source, read_source_model(source, formula, arguments), asked$na_action))
  columns <- rough_columns(model)
  model$quantiles <- length(unique(asked$tau))
  is_small <- model$n <= min(collected_rows(), affordable_rows(source, held_values(model, columns, model$quantiles)))
  result <- if (is_small) fit_collected(source, model, asked) else fit_in_passes(source, model, columns, asked)
  as_stored_fit(result, source, formula, asked)
}

read_source_model <- function(source, formula, arguments) {
  # The formula of the clusters may have been stored under a name.
  cluster <- attempt(eval(arguments$cluster$expression, arguments$cluster$environment))
  expressions <- Filter(is.language, c(formula, lapply(arguments, `[[`, "expression"), list(cluster)))
  first_rows <- source$peek(source, unique(unlist(lapply(expressions, all.vars), use.names = FALSE)))
  check_has_rows(NROW(first_rows))
  lacking <- function(error) abort("variable", conditionMessage(error), " ", list_columns(source$names))
  model <- tryCatch(read_atoms(formula, first_rows, arguments), cqrrs_error_variable = lacking)
  Map(probe_atom, model$atoms, names(model$atoms), list(first_rows))
  model
}

# How messages name the response and the limits of a `model`.
source_labels <- function(model) {
  response <- model$atoms$y$expression
  labels <- c(list(response = code(deparse1(response))),
              Map(argument_label, names(model$expressions), model$expressions))
  chosen <- model$counts$all$state != row_states[["outside"]]
  missing <- function(names) {
    sum(unlist(model$counts$all[chosen, intersect(paste0("missing_", names), names(model$counts$all))]))
  }
  is_logical <- function(side) {
    is.name(model$limits[[side]]) && is_flag(evaluate_atom(model$atoms[[side]], model$first_rows))
  }
  dropped <- c(response = missing("y"), limit = missing(c("left", "right")), undefined = 0)
  labels <- add_fields(labels, dropped = dropped, is_stored = TRUE,
                       logical = Filter(is_logical, names(side_signs)))
  labels$original <- function(value) {
    name <- if (is_call_to(response, "log") && length(response) == 2 && is.name(response[[2]])) response[[2]]
    if (!is.null(name)) paste(name, "=", format(exp(value), digits = 9, scientific = 10))
  }
  labels
}

stored_ties <- function(fit, causes = explain_ties(fit)) {
  notes <- tie_notes(fit, causes, brackets = FALSE)
  if (!is.null(notes$tie_remedy)) {
    notes$tie_remedy <- paste(notes$tie_remedy, "Store the result in the data, since every pass must see the same.")
  }
  notes
}

# The columns of the data without any row, with all the levels of their factors.
empty_data <- function(model, declared) {
  data <- lapply(model$first_rows[model$columns], rows_of, 0)
  for (key in key_atoms(model)) {
    column <- model$atoms[[key]]$expression
    if (is.name(column) && is.factor(data[[as.character(column)]])) {
      data[[as.character(column)]] <- as_declared(model$levels[[key]]$values, declared[[key]], code(column))[0]
    }
  }
  data
}

# The limit on one side if it is common to all rows, and else its range.
limit_range <- function(model, side) {
  number <- model$numbers[[side]]
  limit <- model$limits[[side]]
  if (is.name(limit)) c(number$range, if (number$is_infinite) side_signs[[side]] * Inf) else limit
}

# What the census found of the atoms that two fits must share to be compared.
shared_moments <- function(model) {
  offsets <- model$variables[attr(model$terms, "offset") - 1]
  names <- c("y", "w", "left", "right", atom_names(offsets, "number"))
  moments <- Filter(length, unname(model$numbers[names]))
  moments[order(vapply(moments, `[[`, 0, "sd"))]
}

as_count <- function(counts) {
  if (all(counts <= .Machine$integer.max)) stats::setNames(as.integer(counts), names(counts)) else counts
}

# The `result` of either route as a fit without rows.
as_stored_fit <- function(result, source, formula, asked) {
  model <- result$model
  if (isTRUE(result$stored$clustered$count < 2)) {
    refuse_single_cluster(cluster_name(model))
  }
  fit <- unclass(result$fit)
  counts <- c("n", "df.residual", "informative", "censored", "held")
  fit <- c(fit[c("coefficients", "tau", setdiff(names(quantile_results), counts), "rank", "account", "method",
                 "control")],
           lapply(fit[counts], as_count))
  cluster <- if (!is.null(model$atoms$cluster)) cluster_name(model)
  fit <- add_fields(
    c(fit, frame_fields(result$frame, result$x, model$expressions)), kind = "streamed", format_version = format_version,
    call = asked$call, formula = expanded_formula(attr(result$frame, "terms"), formula), passes = source$passes,
    model = list2DF(lapply(result$frame, rows_of, 0)), data = c(empty_data(model, source$declared), model$constants),
    n_data = 0L, left = limit_range(model, "left"), right = limit_range(model, "right"),
    stored = c(result$stored, list(dropped = model$dropped, place = source$place, cluster = cluster,
                                   moments = shared_moments(model)))
  )
  fit <- without_unused_data(fit, names(fit$data))
  home <- environment(fit$terms)
  if (!identical(home, topenv(home))) {
    # A function beside the formula would bring along all else that stood there.
    list2env(eapply(home, portable_function, all.names = TRUE), home)
  }
  structure(fit, class = "crq_fit")
}
