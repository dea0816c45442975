# The design matrix, and the response, weights and starting values that go with it.

# The model matrix of `frame`. With `lean`, it may be a data frame of columns that copy no numeric variable. If they may
# also be `coded`, factors can be among the terms; see coded_columns().
design_columns <- function(frame, contrasts, lean, coded = FALSE) {
  columns <- if (coded) coded_columns(frame, contrasts)
  if (is.null(columns) && lean && is.null(contrasts)) {
    columns <- plain_columns(frame)
  }
  if (is.null(columns)) stats::model.matrix(attr(frame, "terms"), frame, contrasts) else columns
}

without_intercept <- function(x) {
  structure(x[, -1, drop = FALSE], assign = attr(x, "assign")[-1], contrasts = attr(x, "contrasts"))
}

check_columns <- function(columns, rows) {
  if (columns == 0) {
    abort("argument", "The model has no coefficients. It needs an intercept, or with fixed effects a regressor.")
  }
  if (rows < columns) {
    abort("rows", "There are only ", counted(rows, "usable row"), " for ", counted(columns, "coefficient"),
          ". Drop terms, or check `subset`, `weights` and missing values.")
  }
}

# Checks y, the limits, the weights and the frequency in `data` against the design `x`.
check_data <- function(x, data, labels) {
  response <- paste("The response", labels$response)
  y <- check_length(as_numbers(data$y, response), nrow(x), response)
  if (!is.null(data$weights)) {
    data$weights <- check_length(check_weights(data$weights, labels$weights), nrow(x), labels$weights)
  }
  copies <- data[["frequency"]]
  if (!is.null(copies)) {
    copies <- check_length(check_frequency(copies, labels$frequency), nrow(x), labels$frequency)
    data$weights <- if (is.null(data$weights)) copies else check_finite(copies * data$weights, labels$weights)
  }
  used <- if (is.null(data$weights)) TRUE else data$weights > 0
  n <- if (is.null(data$weights)) nrow(x) else count_marked(used, copies)
  check_has_rows(n)
  check_columns(ncol(x), n)
  offset <- if (!is.null(data$offset)) check_finite(as_numbers(data$offset, "The offset"), "The offset")
  announce_dropped(labels)
  censored <- if (is.null(data$event)) {
    censor_response(y, data$left, data$right, labels, data$weights, copies)
  } else {
    check_survival(y, data, labels, used, copies[used])
  }
  c(censored, list(weights = data$weights, offset = offset, n = n), if (!is.null(copies)) list(frequency = copies),
    dropped_field(labels))
}

# The starting values as a matrix with a column per distinct quantile, in increasing order.
check_start <- function(start, terms, tau) {
  if (is.null(start) || identical(start, "global")) {
    return(NULL)
  }
  k <- length(terms)
  if (!is.numeric(start) || NROW(start) != k || !NCOL(start) %in% c(1, length(tau)) || any(is.infinite(start))) {
    abort("argument", "`start` must be ", counted(k, "finite number"), " (for ", enumerate(code(terms)),
          "), or a matrix with such a column per quantile, not ", describe(start), ".")
  }
  start <- as.matrix(start)
  order <- if (setequal(rownames(start), terms) && !anyDuplicated(terms)) match(terms, rownames(start)) else seq_len(k)
  start <- matrix(as.double(start[order, ]), k, length(tau))[, match(sort(unique(tau)), tau), drop = FALSE]
  replace(start, is.na(start), 0)
}

# `x` as a double matrix with a distinct name for every column.
check_design_matrix <- function(x, name) {
  check_not_censored(x, code(name))
  if (is.data.frame(x)) {
    x[] <- Map(as_numbers, x, paste("The column", code(names(x)), "of", code(name)))
  }
  x <- if (!is.null(x) && !is.function(x)) as.matrix(plain(x))
  if (!is.numeric(x) && !is.logical(x)) {
    abort("type", code(name), " must be a numeric matrix. For factors and text, use a formula with crq_fit().")
  }
  if (!is.double(x)) {
    storage.mode(x) <- "double"
  }
  names <- c(colnames(x), character(ncol(x)))[seq_len(ncol(x))]
  names <- make.unique(ifelse(is.na(names) | names == "", paste0("x", seq_along(names)), names))
  if (!identical(names, colnames(x))) {
    colnames(x) <- names
  }
  x
}
