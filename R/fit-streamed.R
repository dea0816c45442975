# A fit to data in files or in a database. It holds no rows, so all that needs them is `stored` when it is made:
#   independent, clustered   the covariances; see R/fit-streamed-errors.R;
#   means, ties              per quantile, its mean and what explain_ties() says, beside one `tie_remedy`;
#   span                     a square matrix with the column lengths and angles of the design;
#   dropped, place           the rows with missing values, and where the data were.

streamed_kind <- function() {
  on_sample <- "Use it on a sample of the rows, fitted as a data frame."
  verbs <- c("crq_boot()", "crq_check()", "crq_compare()", "crq_impute()", "crq_decompose()", "The GMM test",
             "sandwich",
             "The effects package", "emmeans()")
  list(
    label = "a fit to files or a database", methods = "powell", se = "robust", notes = streamed_notes,
    refuses = c(
      stats::setNames(rep(on_sample, length(verbs)), verbs),
      `crq_effects()` = "Use predict() with `newdata` at the values that you want to compare.",
      `What needs the rows` = paste("The fit holds none. Give predict() the rows of one file, or a sample, as",
                                    "`newdata`. For other quantiles or clusters, refit with update().")
    ),
    at = function(object, tau) check_has_own_rows(object), select = select_stored,
    setting = function(object) object[c("n", "censored", "account")]
  )
}

check_has_own_rows <- function(object) {
  check_supported(object, "What needs the rows")
}

streamed_notes <- function(object) {
  stored <- object$stored
  c(if (stored$dropped > 0) paste(counted(stored$dropped, "observation"), "deleted due to missingness"),
    paste0("Data ", stored$place, ": ", object$passes, " passes, with at most ", counted(object$held, "row"),
           " in memory"))
}

select_stored <- function(object, kept) {
  positions <- c(matrix(seq_len(object$rank * length(object$stored$means)), object$rank)[, kept])
  for (name in names(Filter(length, object$stored[c("independent", "clustered")]))) {
    covariance <- object$stored[[name]]
    joint <- matrix(covariance$matrix, sqrt(length(covariance$matrix)))
    object$stored[[name]] <- add_fields(covariance, matrix = c(joint[positions, positions]),
                                        blocks = covariance$blocks[kept])
  }
  object$stored[c("means", "ties")] <- lapply(object$stored[c("means", "ties")], `[`, kept)
  object
}

# crq_fit() for a source. `asked` holds its other arguments.
fit_streamed <- function(formula, data, arguments, asked) {
  if (!is.null(asked$instruments)) {
    refuse_streaming("A model with instruments")
  }
  if (!is.null(asked$method) && asked$method != "powell") {
    refuse_streaming(paste("method =", quoted(asked$method)),
                     paste("Leave out `method`.", sub("^F", "Or f", streaming_remedy)))
  }
  asked$tau <- if (is.null(asked$tau)) plain_kind()$tau else asked$tau
  source <- open_source(data, asked$control)
  model <- without_idle_limits(take_census(source, read_source_model(source, formula, arguments), asked$na_action))
  columns <- rough_columns(model)
  check_size(columns * length(unique(asked$tau)), "jointly estimated coefficients", "Fit fewer quantiles at a time.")
  is_small <- model$n <= min(collected_rows(), affordable_rows(source, held_values(model, columns)))
  result <- if (is_small) fit_collected(source, model, asked) else fit_in_passes(source, model, columns, asked)
  as_streamed_fit(result, source, formula, asked)
}

read_source_model <- function(source, formula, arguments) {
  # The formula of the clusters may have been stored under a name.
  cluster <- tryCatch(eval(arguments$cluster$expression, arguments$cluster$environment), error = function(error) NULL)
  expressions <- Filter(is.language, c(formula, lapply(arguments, `[[`, "expression"), list(cluster)))
  first_rows <- source$peek(source, unique(unlist(lapply(expressions, all.vars), use.names = FALSE)))
  check_has_rows(NROW(first_rows))
  model <- read_atoms(formula, first_rows, arguments)
  Map(probe_atom, model$atoms, names(model$atoms), list(first_rows))
  model
}

# How messages name the response and the limits of a `model`.
streamed_labels <- function(model) {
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
  labels[c("missing", "unlimited", "logical")] <- list(missing("y"), missing(c("left", "right")),
                                                       Filter(is_logical, names(side_signs)))
  labels$original <- function(value) {
    name <- if (is_call_to(response, "log") && length(response) == 2 && is.name(response[[2]])) response[[2]]
    if (!is.null(name)) paste(name, "=", format(exp(value), digits = 9, scientific = 10))
  }
  labels
}

# Few enough rows are collected, and fitted as a data frame is. Returns that `fit`, the `model`, its `frame` and design
# `x` at some rows, and what is `stored`.
fit_collected <- function(source, model, asked) {
  is_clustered <- !is.null(model$atoms$cluster)
  query <- list(let = model$stamp$let, by = as_symbols(c(row_names(model), if (is_clustered) "cluster")),
                sums = stamp_sums(model), limit = model$n, witness = TRUE)
  table <- pass_over(source, model, list(query), "collecting the rows")[[1]]
  check_unchanged(source, model, stamp_totals(table))
  rows <- take_rows(table, rep(seq_len(nrow(table)), table$count))
  model <- with_bases(model, rows, NULL)
  frame <- atom_frame(model, rows)
  x <- design_columns(frame, asked$contrasts, lean = FALSE)
  limit <- function(side) if (model$given[[side]]) eval(model$limits[[side]], rows)
  observed <- list(y = rows$y, weights = rows[["w"]], offset = stats::model.offset(frame), left = limit("left"),
                   right = limit("right"))
  fields <- list(terms = attr(frame, "terms"), model = frame, assign = attr(x, "assign"),
                 contrasts = attr(x, "contrasts"),
                 limit_expressions = model$expressions[c("left", "right")])
  fit <- estimate(x, c(check_data(x, observed, streamed_labels(model)), fields), asked$tau, "powell", asked$start,
                  asked$control)
  estimates <- core_estimates(fit)
  covariance <- function(codes) {
    request <- list(se = "robust", kernel = "epanechnikov", bandwidth = "hall-sheather", R = 2, seed = 0, joint = TRUE,
                    threads = asked$control$threads, cluster = codes)
    c(core_covariance(estimates, request, noisy_factors(fit, estimates$x)), count = if (!is.null(codes)) max(codes))
  }
  if (is_clustered) {
    announce_cluster_labels(table, model)
  }
  stored <- list(independent = covariance(NULL), clustered = if (is_clustered) covariance(as_codes(rows$cluster)),
                 means = mean_quantiles(fit), span = design_span(as.data.frame(x), row_weights(fit)))
  list(fit = add_fields(fit, held = model$n), model = model, frame = frame, x = x,
       stored = c(stored, tie_notes(fit, explain_ties(fit))))
}

tie_notes <- function(fit, causes) {
  remedy <- if (!all(is.na(causes))) {
    paste(tie_remedy(fit, fit$y[uncensored_rows(fit)]),
          "Store the result in the data, since every pass must see the same.")
  }
  list(ties = causes, tie_remedy = remedy)
}

# The columns of the data without any row, with all the levels of their factors.
empty_data <- function(model, declared) {
  data <- lapply(model$first_rows[model$columns], rows_of, 0)
  for (key in key_atoms(model)) {
    column <- model$atoms[[key]]$expression
    if (is.name(column) && is.factor(data[[as.character(column)]])) {
      data[[as.character(column)]] <- as_declared(model$levels[[key]]$values, declared[[key]])[0]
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

as_count <- function(counts) {
  if (all(counts <= .Machine$integer.max)) stats::setNames(as.integer(counts), names(counts)) else counts
}

# The `result` of either route as a fit without rows.
as_streamed_fit <- function(result, source, formula, asked) {
  model <- result$model
  if (isTRUE(result$stored$clustered$count < 2)) {
    refuse_single_cluster(cluster_name(model))
  }
  terms <- attr(result$frame, "terms")
  own <- c("coefficients", quantile_fields, "rank", "df.residual", "n", "censored", "account", "method", "control",
           "held",
           "format_version")
  fit <- add_fields(
    unclass(result$fit)[own], kind = "streamed", call = asked$call, formula = expanded_formula(terms, formula),
    terms = terms,
    model = list2DF(lapply(result$frame, rows_of, 0)), xlevels = stats::.getXlevels(terms, result$frame),
    assign = attr(result$x, "assign"), contrasts = attr(result$x, "contrasts"), n_data = 0L,
    data = c(empty_data(model, source$declared), model$constants), left = limit_range(model, "left"),
    right = limit_range(model, "right"), limit_expressions = model$expressions[c("left", "right")],
    passes = source$passes,
    stored = c(result$stored, list(dropped = model$dropped, place = source$place,
                                   cluster = if (!is.null(model$atoms$cluster)) cluster_name(model)))
  )
  fit[c("n", "df.residual", "informative", "held",
        "censored")] <- lapply(fit[c("n", "df.residual", "informative", "held", "censored")], as_count)
  structure(without_unused_data(fit, names(fit$data)), class = "crq_fit")
}
