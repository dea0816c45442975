# Arithmetic on a crq_censored(). What always rises or always falls applies to
# both ends, and all else is refused.

rising_functions <- c("log", "log2", "log10", "log1p", "sqrt", "exp", "expm1", "asinh")

refuse_arithmetic <- function(what) {
  abort("censored", what, " has no single answer for values that are censored. ",
        "Take their two ends with as.matrix(), or estimate a quantile with crq_fit().")
}

# `x` after the function `change`, which `rises` or else falls, row by row.
map_ends <- function(x, change, rises = TRUE) {
  ends <- as.matrix(x)
  is_exact <- ends[, "low"] == ends[, "high"]
  outward <- ifelse(rises, Inf, -Inf)
  one <- function(end, open) {
    changed <- suppressWarnings(change(ends[, end]))
    # An end that lies outside the function's domain is open too.
    is_open <- is.infinite(ends[, end]) | is.nan(changed) & end == "low"
    ifelse(is_open & is_exact %in% FALSE, open, changed)
  }
  from <- one("low", -outward)
  to <- one("high", outward)
  rises <- rep_len(rises, length(from))
  new_censored(ifelse(rises, from, to), ifelse(rises, to, from),
               if (length(from) == length(x)) names(x))
}

# nolint start: object_usage_linter. R sets .Generic when it calls a method of a group.

#' @export
Math.crq_censored <- function(x, ...) {
  if (!.Generic %in% rising_functions) {
    refuse_arithmetic(paste0(.Generic, "()"))
  }
  if (.Generic == "log" && ...length() > 0) {
    return(log(x) / log(..1))
  }
  map_ends(x, match.fun(.Generic))
}

#' @export
Ops.crq_censored <- function(e1, e2) {
  if (missing(e2) && .Generic %in% c("+", "-")) {
    return(e1 * match.fun(.Generic)(1))
  }
  is_first <- is_censored_vector(e1)
  x <- if (is_first) e1 else e2
  number <- if (!missing(e2)) if (is_first) e2 else e1
  rises <- if (is.numeric(number)) direction_of(.Generic, x, as.double(number), is_first)
  if (is.null(rises)) {
    refuse_arithmetic(code(.Generic))
  }
  operate <- match.fun(.Generic)
  number <- as.double(number)
  map_ends(x, function(end) if (is_first) operate(end, number) else operate(number, end), rises)
}

# Whether the result of an `operator` rises with `x`, which `is_first` of its two
# operands. NULL if it neither always rises nor always falls.
direction_of <- function(operator, x, number, is_first) {
  ends <- as.matrix(x)
  is_positive <- all(ends[is.finite(ends)] >= 0)
  switch(
    paste(if (is_first) c("x", operator, "n") else c("n", operator, "x"), collapse = " "),
    `x + n` = , `n + x` = , `x - n` = TRUE,
    `n - x` = FALSE,
    `x * n` = , `n * x` = , `x / n` = number >= 0,
    `n / x` = if (is_positive) number < 0,
    `x ^ n` = if (is_positive) number >= 0,
    `n ^ x` = if (all(number > 0, na.rm = TRUE)) number >= 1
  )
}

#' @export
Summary.crq_censored <- function(..., na.rm = FALSE) { # nolint: object_name_linter.
  refuse_arithmetic(paste0(.Generic, "()"))
}

# nolint end

#' @export
mean.crq_censored <- function(x, ...) {
  refuse_arithmetic("mean()")
}

#' @importFrom stats median quantile
#' @export
median.crq_censored <- function(x, na.rm = FALSE, ...) { # nolint: object_name_linter.
  refuse_arithmetic("median()")
}

#' @export
quantile.crq_censored <- function(x, ...) {
  refuse_arithmetic("quantile()")
}

#' @export
diff.crq_censored <- function(x, ...) {
  refuse_arithmetic("diff()")
}

#' @export
as.double.crq_censored <- function(x, ...) {
  refuse_arithmetic("as.numeric()")
}

#' @export
as.integer.crq_censored <- as.double.crq_censored
