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
  close <- is.finite(expected) & abs(found - expected) <= 1e-8 * (abs(expected) + size)
  is.na(found) & is.na(expected) | (found == expected | close) %in% TRUE
}

# The positions of the ends of `values` and of a missing one, where a statistic of all rows is most likely to show.
extreme_rows <- function(values) {
  numbers <- if (is.character(values)) values != values[1] else unclass(values)
  if (is.null(dim(numbers))) c(which.min(numbers), which.max(numbers), which.max(is.na(numbers)))
}

# The values of a variable in the data of a fit, followed by those in new data.
stack_values <- function(old, new) {
  if (is.matrix(old)) {
    return(rbind(old, new))
  }
  if (is.factor(old)) c(old, as.factor(new)) else c(old, if (is.factor(new)) as.character(new) else new)
}

# Whether the `values` that `expression` has in `newdata` mean what its `fitted` values mean at the rows of the fit.
# They do in three cases: it needs no row but its own; the new rows change no old value and the old rows no new one,
# as for the mean of each new person; or the new rows are old ones and have their old values.
carries_over <- function(object, expression, fitted, newdata, values) {
  old <- stored_variables(object, all.vars(expression), rows = NULL)
  if (is.name(expression) || length(old) == 0 || length(fitted) == 0) {
    return(TRUE)
  }
  new <- as.list(newdata)[names(old)]
  constants <- stored_variables(object, all.vars(expression), constants = TRUE)
  at <- function(variables) eval(expression, c(variables, constants), environment(object$terms))
  # Labels can be spelt in another way once old and new values have one type.
  spelt <- function(values) if (is_text(values)) respell(as_utf8(as.character(values))) else values
  is_kept <- function(found, rows, own) all(agrees(spelt(rows_of(found, rows)), spelt(own)) | is.na(own))
  stands_alone <- function(i) is_kept(at(lapply(old, rows_of, object$rows[i])), seq_along(i), rows_of(fitted, i))
  # The first case is probed on single rows, and on the two halves of a sample.
  ends <- unique(unlist(lapply(c(list(fitted), lapply(old, rows_of, object$rows)), extreme_rows)))
  spread <- unique(round(seq(1, NROW(fitted), length.out = 2000)))
  probed <- c(as.list(ends), split(spread, spread > NROW(fitted) / 2))
  holds_beside <- function(together = at(Map(stack_values, old, new))) {
    is_kept(together, seq_len(object$n_data), at(old)) &&
      is_kept(together, object$n_data + seq_len(NROW(values)), values)
  }
  keys <- function(variables) make.unique(do.call(paste, unname(as.data.frame(variables))))
  are_old <- function(rows = match(keys(new), keys(old))) !anyNA(rows) && is_kept(at(old), rows, values)
  # A function may rightly refuse one row, or the mixture, which then shows nothing.
  attempt(all(vapply(probed, stands_alone, TRUE)), FALSE) || attempt(holds_beside(), TRUE) || attempt(are_old(), FALSE)
}
