# What makes a crq_censored() a vector: subsetting, combining and printing.

as_censored <- function(values) {
  structure(values, class = "crq_censored")
}

#' @export
as.matrix.crq_censored <- function(x, ...) {
  low <- Re(unclass(x))
  high <- Im(unclass(x))
  cbind(low, high = ifelse(high %in% 0 | is.na(low), low, high * (high != held_zero)))
}

# For each row of a matrix of `ends`: -1 if it is open below, 1 if above, else 0.
open_ends <- function(ends) {
  unname((ends[, "high"] == Inf) - (ends[, "low"] == -Inf))
}

is_bracket <- function(ends) {
  width <- unname(ends[, "high"] - ends[, "low"])
  is.finite(width) & width > 0
}

#' @export
`[.crq_censored` <- function(x, ...) {
  as_censored(NextMethod())
}

#' @export
`[[.crq_censored` <- function(x, ...) {
  as_censored(NextMethod())
}

#' @export
`[<-.crq_censored` <- function(x, ..., value) {
  value <- unclass(crq_censored(value))
  as_censored(NextMethod())
}

#' @export
`[[<-.crq_censored` <- `[<-.crq_censored`

#' @export
c.crq_censored <- function(...) {
  own <- function(values) stats::setNames(unclass(crq_censored(values)), names(values))
  as_censored(unlist(lapply(Filter(Negate(is.null), list(...)), own)))
}

#' @export
rep.crq_censored <- function(x, ...) {
  as_censored(NextMethod())
}

#' @export
unique.crq_censored <- function(x, ...) {
  x[!duplicated(unclass(x), ...)]
}

#' @export
xtfrm.crq_censored <- function(x) {
  ends <- as.matrix(x)
  keys <- complex(real = ends[, "low"], imaginary = ends[, "high"])
  match(keys, sort(unique(keys)))
}

#' @export
as.data.frame.crq_censored <- function(x, ..., nm = deparse1(substitute(x))) {
  as.data.frame.vector(x, ..., nm = nm)
}

#' @export
format.crq_censored <- function(x, digits = getOption("digits"), ...) {
  ends <- as.matrix(x)
  digits <- c(digits, getOption("digits"))[1]
  text <- function(end) trimws(formatC(ends[, end], digits, format = "fg"))
  low <- text("low")
  high <- text("high")
  open <- open_ends(ends) * (ends[, "low"] != ends[, "high"])
  shown <- ifelse(is_bracket(ends), paste(low, "to", high), low)
  shown[which(open < 0)] <- paste0("<", high[which(open < 0)])
  shown[which(open > 0)] <- paste0(">", low[which(open > 0)])
  stats::setNames(as.character(shown), names(x))
}

#' @export
as.character.crq_censored <- function(x, ...) {
  replace(unname(format(x, digits = 15)), is.na(x), NA)
}

#' @export
print.crq_censored <- function(x, ...) {
  if (length(x) == 0) {
    cat("crq_censored of length 0\n")
  } else {
    print(format(x, ...), quote = FALSE, right = TRUE)
  }
  invisible(x)
}

#' @export
summary.crq_censored <- function(object, ...) {
  ends <- as.matrix(object)
  counts <- c(
    exact = sum(ends[, "low"] == ends[, "high"], na.rm = TRUE),
    `at most` = sum(open_ends(ends) < 0 & is.finite(ends[, "high"]), na.rm = TRUE),
    `at least` = sum(open_ends(ends) > 0 & is.finite(ends[, "low"]), na.rm = TRUE),
    brackets = sum(is_bracket(ends)), missing = sum(is.na(object))
  )
  structure(counts, class = c("summaryDefault", "table"))
}
