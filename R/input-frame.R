# From a formula and data to a model frame that also holds weights and limits.

# The columns of `data` and the variables of `formula` that live in its
# environment, as one list. The columns that `used` names are made plain.
collect_variables <- function(formula, data, used) {
  if (inherits(data, "data.table") || is.matrix(data)) {
    # A copy, since a data.table can change in place after the fit.
    data <- as.data.frame(data)
  }
  if (inherits(data, c("ArrowObject", "arrow_dplyr_query"))) {
    abort("argument", "`data` is an object of the arrow package. If its rows fit in memory, give ",
          "dplyr::collect(data). Otherwise give arrow::to_duckdb(data), which leaves them where they are.")
  }
  if (is.environment(data)) {
    data <- mget(intersect(used, names(data)), data)
  }
  if (!is.null(data) && !is.list(data)) {
    abort("argument", "`data` must be a data frame, not ", describe(data), ".",
          if (is.character(data)) " For files, use data = crq_chunks(files).")
  }
  variables <- add_variables(as.list(data), formula, environment(formula))
  labels <- intersect(label_variables(formula), names(variables))
  variables[labels] <- lapply(variables[labels], label_values)
  make_plain(variables, formula, used)
}

# The variables that `formula` uses only to name the levels of a fixed effect.
label_variables <- function(formula) {
  sides <- split_bar(formula)
  parts <- if (!is.null(sides$effects)) unlist(lapply(split_terms(sides$effects), split_at, ":"))
  named <- vapply(Filter(is.name, parts), as.character, "")
  computed <- unlist(lapply(c(formula[[2]], sides$regressors, Filter(is.call, parts)), all.vars))
  setdiff(named, computed)
}

# The value of `expression`, which computes `what` from the data. If it fails, `blame` may first name a better cause.
evaluating <- function(expression, what, blame = NULL) {
  tryCatch(expression, error = function(error) {
    if (inherits(error, "cqrrs_error")) {
      stop(error)
    }
    force(blame)
    abort("variable", "Could not evaluate ", what, ": ", conditionMessage(error), ". Check it against the data.")
  })
}

# model.frame() over all rows, with its failures traced to their cause.
evaluate_frame <- function(terms, variables) {
  frame <- evaluating(stats::model.frame(terms, variables, na.action = NULL), "the formula",
                      lapply(as.list(attr(terms, "variables"))[-1], blame_text, variables, environment(terms)))
  odd <- vapply(frame, is.object, TRUE)
  with_columns(frame, odd, Map(as_frame_column, .subset(frame, odd), as.list(attr(terms, "variables"))[-1][odd]))
}

# An expression as it is shown in messages; values passed by do.call() are cut short.
expression_label <- function(expression) {
  code(if (is.language(expression) || length(expression) == 1) deparse1(expression) else "...")
}

argument_label <- function(name, expression) {
  paste0("`", name, " = ", substring(expression_label(expression), 2))
}

select_rows <- function(subset, frame) {
  n <- nrow(frame)
  if (is.character(subset)) {
    subset <- match(subset, row.names(frame), nomatch = n + 1)
  }
  is_condition <- is.logical(subset) && length(subset) %in% c(1, n)
  if (!is_condition && !(is.numeric(subset) && all(abs(subset) <= n, na.rm = TRUE))) {
    abort("argument", "`subset` must be a condition on, or the numbers of, the ", counted(n, "row"), " of the data.")
  }
  rows <- seq_len(n)[subset]
  rows[!is.na(rows)]
}

# Applies `na_action` only if something is missing, since it copies every column.
drop_missing <- function(frame, rows, na_action) {
  # With a class, anyNA() would write out is.na().
  has_missing <- function(values) anyNA(if (inherits(values, c("factor", "AsIs"))) unclass(values) else values, TRUE)
  if (!any(vapply(frame, has_missing, TRUE))) {
    return(list(frame = frame, rows = rows))
  }
  incomplete <- enumerate(code(names(frame)[vapply(frame, anyNA, TRUE)]))
  refuse <- function(...) {
    abort("missing", "There are missing values in ", incomplete, ", and `na.action` does not drop them. ",
          "Use na.omit or na.exclude.")
  }
  frame[["(row)"]] <- rows
  frame <- tryCatch(match.fun(na_action)(frame), error = refuse)
  if (anyNA(frame, recursive = TRUE)) {
    refuse()
  }
  if (nrow(frame) == 0) {
    abort("rows", "No rows are left after dropping those with missing values in ", incomplete,
          ". Check those variables.")
  }
  rows <- frame[["(row)"]]
  frame[["(row)"]] <- NULL
  list(frame = frame, rows = rows)
}

# The number of columns that model.matrix() would make, at most one factor's
# baseline off, found without making it.
count_columns <- function(terms, frame) {
  pattern <- attr(terms, "factors")
  if (length(pattern) == 0) {
    return(attr(terms, "intercept"))
  }
  variables <- .subset(frame, seq_len(nrow(pattern)))
  widths <- vapply(variables, function(values) if (is.factor(values)) nlevels(values) else NCOL(values), 0)
  factors <- vapply(variables, is.factor, TRUE)
  attr(terms, "intercept") + sum(apply(pattern, 2, function(use) prod((widths - factors * (use == 1))[use > 0])))
}

asks_for_dummies <- function(name) {
  grepl("(factor|interaction|paste0?)[(]", name)
}

prepare_regressors <- function(frame) {
  terms <- attr(frame, "terms")
  pattern <- attr(terms, "factors")
  variables <- .subset(frame, seq_len(length(attr(terms, "variables")) - 1))
  for (j in seq_along(variables)[-1]) {
    name <- names(variables)[j]
    # The formula may take a variable out again.
    is_used <- length(pattern) > 0 && any(pattern[j, ] > 0)
    check_not_censored(if (is_used) variables[[j]], code(name))
    if (is_text(variables[[j]])) {
      variables[[j]] <- as_regressor_factor(variables[[j]], name, is_used && !asks_for_dummies(name))
      frame <- with_columns(frame, j, variables[j])
    }
  }
  levels <- vapply(variables, nlevels, 0)
  widest <- names(which.max(levels))
  remedy <- function() {
    paste0(code(widest), " has ", big(max(levels)), " levels. Write it after a bar, as in y ~ x | ", widest,
           ", and it needs no dummies. With a Surv() response, merge levels instead.")
  }
  check_size(count_columns(terms, frame), "coefficients", if (any(levels > 0)) remedy() else "Drop terms.")
  frame
}

column_names <- function(data) {
  if (is.matrix(data)) colnames(data) else names(data)
}

# The weights, counts and limits among `values`: as `constants` if a limit is a single number, else as `columns` of
# `size` rows. `logical` names those that were TRUE or FALSE. The limits get the unit of the `response`.
numeric_arguments <- function(values, expressions, size, response = NULL) {
  limits <- c("left", "right")
  read <- function(value, name) {
    label <- if (is.null(expressions)) code(name) else argument_label(name, expressions[[name]])
    if (inherits(value, "formula") || is.character(value) && length(value) == 1 && is.na(as_number(value))) {
      abort("type", label, " must be numeric. To use a column, write its name without quotes or a tilde.")
    }
    value <- as_numbers(in_units_of(value, if (name %in% limits) response, label, "the response"), label)
    if (length(value) == 1 && name %in% limits) value else check_length(value, size, label)
  }
  values <- Filter(Negate(is.null), values)
  logical <- names(Filter(is_flag, values))
  values <- Map(read, values, names(values))
  constant <- lengths(values) == 1 & names(values) %in% limits
  list(constants = values[constant], columns = values[!constant], logical = logical)
}

# Returns the model `frame`, its `rows` among the `size` of the `variables` it was
# made from, the limits that are single numbers (`constants`), the `expressions` of weights and
# limits, the `clusters`, the fixed `effects`, the counts of `dropped` rows and the names of the `used`
# variables. `arguments` holds subset, weights, frequency, left, right and cluster, deferred. Rows whose
# `absent_if_zero` column of the frame is zero are left out, as by `subset`.
build_frame <- function(formula, data, arguments, na_action, instruments = NULL, absent_if_zero = "(frequency)") {
  columns <- column_names(data)
  check_term_count(formula, columns)
  numeric <- arguments[names(arguments) != "cluster"]
  used <- unlist(lapply(c(formula, instruments, lapply(numeric, `[[`, "expression")), all.vars), use.names = FALSE)
  variables <- collect_variables(formula, data, if ("." %in% used) c(used, columns) else used)
  if (inherits(instruments, "formula")) {
    variables <- add_variables(variables, instruments, environment(instruments))
  }
  model <- read_formula(formula, data, variables, arguments, instruments)
  columns <- intersect(columns, names(variables))
  values <- Map(evaluate_deferred, model$arguments, names(arguments), MoreArgs = list(variables, columns, formula))
  expressions <- lapply(model$arguments[c("weights", "frequency", "left", "right")], `[[`, "expression")

  status <- read_status(model$terms[[2]], variables, environment(formula))
  frame <- without_status_warning(evaluate_frame(model$terms, variables), status, model$terms[[2]])
  if (is.data.frame(data) && nrow(data) == nrow(frame) && !identical(.row_names_info(data), -nrow(data))) {
    row.names(frame) <- attr(data, "row.names")
  }
  check_survival_units(model$terms[[2]], variables, environment(formula))
  for (j in attr(model$terms, "offset")) {
    frame[[j]] <- as_offset(frame[[j]], frame[[1]], code(names(frame)[j]))
  }
  survival <- if (inherits(frame[[1]], c("Surv", "crq_censored"))) read_survival(frame[[1]])
  if (!is.null(survival)) {
    frame[c(names(frame)[1], "(event)")] <- survival[c("time", "event")]
    frame[["(entry)"]] <- survival$entry
    frame[["(bounds)"]] <- survival$bounds
  }
  numbers <- numeric_arguments(values[names(expressions)], expressions, nrow(frame), frame[[1]])
  frame <- with_columns(frame, sprintf("(%s)", names(numbers$columns)), numbers$columns)
  for (side in intersect(c("left", "right"), names(numbers$columns))) {
    # predict() evaluates the limit again.
    variables <- add_variables(variables, expressions[[side]], model$arguments[[side]]$environment)
  }
  size <- nrow(frame)
  clusters <- read_clusters(values$cluster, variables, size)
  cluster_columns <- sprintf("(cluster %s)", names(clusters))
  effects <- evaluate_effects(model$effects, variables, environment(formula), size)
  frame <- with_columns(frame, c(cluster_columns, effect_columns(effects)), without_marks(c(clusters, effects)))
  if (!is.null(instruments)) {
    first_stage <- evaluate_instruments(instruments, model$terms, variables, size)
    frame[["(endogenous)"]] <- first_stage[[1]]
    frame[["(instruments)"]] <- first_stage[[2]]
  }
  rows <- if (is.null(values$subset)) seq_len(size) else select_rows(values$subset, frame)
  rows <- if (is.null(frame[[absent_if_zero]])) rows else rows[!frame[[absent_if_zero]][rows] %in% 0]
  if (!is.null(values$subset) || length(rows) < size) {
    frame <- frame[rows, , drop = FALSE]
  }
  check_has_rows(nrow(frame))
  check_status(status, rows, frame[["(event)"]])
  warn_about_entries(frame, rows, model$terms[[2]], variables, environment(formula))
  dropped <- count_dropped(frame)
  kept <- drop_missing(frame, rows, na_action)
  announce_blanks(clusters, kept$rows, "cluster")
  announce_blanks(effects, kept$rows, "fixed effect")
  sources <- c(model$terms, instruments, unlist(model$effects), expressions,
               if (is.language(values$cluster)) values$cluster)
  list(frame = prepare_regressors(kept$frame), rows = kept$rows, size = size, variables = variables,
       constants = numbers$constants, expressions = expressions, dropped = dropped, effects = model$effects,
       written_as = survival$written_as, logical = numbers$logical, side = survival$side, instruments = instruments,
       clusters = if (!is.null(clusters)) stats::setNames(as.list(kept$frame[cluster_columns]), names(clusters)),
       used = unique(unlist(lapply(sources, all.vars))))
}

check_length <- function(values, n, label) {
  if (length(values) != n) {
    abort("length", label, " has ", counted(length(values), "value"), " for ", counted(n, "row"), ". Give one per row.")
  }
  values
}

check_has_rows <- function(n) {
  if (n == 0) {
    abort("rows", "There are no rows to fit. Check `data`, `subset`, and any `weights` or `frequency`.")
  }
}

# Whether `data` are files or a table in a database.
is_source <- function(data) {
  inherits(data, c("crq_chunks", "tbl_lazy"))
}
