# Expressions that depend on other rows than their own, as x - mean(x) and cut(x, 4) do. In new data they would be
# computed from other statistics than in the fit.

# Whether each of the values `found` is the one `expected`, up to rounding.
agrees <- function(found, expected) {
  is_number <- function(values) is.numeric(values) || is.logical(values)
  if (!is_number(found) || !is_number(expected)) {
    labels <- lapply(list(found, expected), as.character)
    return(is.na(labels[[1]]) & is.na(labels[[2]]) | (labels[[1]] == labels[[2]]) %in% TRUE)
  }
  size <- stats::median(abs(expected[is.finite(expected)]))
  close <- is.finite(expected) & abs(found - expected) <= 1e-11 * (abs(expected) + size)
  is.na(found) & is.na(expected) | (found == expected | close) %in% TRUE
}

# The positions of the ends of `values`, where a statistic of all rows is most likely to show.
extreme_rows <- function(values) {
  numbers <- if (is.character(values)) values != values[1] else unclass(values)
  if (is.null(dim(numbers)) && (is.numeric(numbers) || is.logical(numbers))) c(which.min(numbers), which.max(numbers))
}

# The values of a variable in the data of a fit, followed by those in new data.
stack_values <- function(old, new) {
  if (is.matrix(old)) {
    return(rbind(old, new))
  }
  if (is.factor(old)) c(old, as.factor(new)) else c(old, if (is.factor(new)) as.character(new) else new)
}

# Whether the `values` that `expression` has in `newdata` mean what its `fitted` values mean at the rows of the fit.
# They do if both stay as they are when it is computed from the old and the new rows together. A few old rows most
# often show that. Otherwise it takes all, as for the mean of each new person.
carries_over <- function(object, expression, fitted, newdata, values) {
  old <- stored_variables(object, all.vars(expression), rows = NULL)
  if (is.name(expression) || length(old) == 0 || length(fitted) == 0) {
    return(TRUE)
  }
  new <- as.list(newdata)[names(old)]
  constants <- stored_variables(object, all.vars(expression), constants = TRUE)
  # Labels can be spelt in another way once old and new values have one type.
  spelt <- function(values) if (is_text(values)) respell(as_utf8(as.character(values))) else values
  is_kept <- function(together, rows, own) all(agrees(spelt(rows_of(together, rows)), spelt(own)) | is.na(own))
  holds_beside <- function(probed, rows = object$rows[probed]) {
    variables <- Map(stack_values, lapply(old, rows_of, rows), new)
    together <- eval(expression, c(variables, constants), environment(object$terms))
    is_kept(together, match(object$rows[probed], rows), rows_of(fitted, probed)) &&
      is_kept(together, length(rows) + seq_len(NROW(values)), values)
  }
  few <- union(seq_len(min(10, NROW(fitted))), extreme_rows(fitted))
  # A function may rightly refuse the mixture, which then shows nothing.
  attempt(holds_beside(few), FALSE) || identical(old, new) ||
    attempt(holds_beside(seq_len(NROW(fitted)), seq_len(object$n_data)), TRUE)
}
