#' A table of coefficients for a report
#'
#' Lays a fit out with a column per quantile: each estimate above its standard error, then the
#' informative rows and the objective. In R Markdown it prints as a table by itself, or through
#' `knitr::kable()`, in HTML, PDF and Word.
#'
#' @inheritParams vcov.crq_fit
#' @param ... Options of the standard errors; see [vcov.crq_fit()].
#' @param terms Names or numbers of the coefficients to show; by default all.
#' @param digits Whole number. Each term gets the decimals that show its smallest standard error to
#'   this many significant digits.
#' @param escape `TRUE` escapes the characters in names that Markdown would read as markup, as in
#'   `I(x^2):I(z^2)`. The default is to do so while knitting; use `FALSE` with
#'   `kable(format = "latex")`, which escapes them itself.
#' @return A data frame of strings, of class `crq_table`.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious, tau = 7:9 / 10, data = redbook, left = 0)
#' crq_table(fit)
#' @export
crq_table <- function(object, se = NULL, ..., terms = NULL, digits = 2,
                      escape = isTRUE(getOption("knitr.in.progress")) &&
                        !identical(getOption("knitr.table.format"), "latex")) {
  check_fit(object)
  digits <- check_count(digits, "digits", most = 15)
  chosen <- match_terms(object, terms, "terms")
  inference <- infer(object, se, ...)
  object <- inference$object
  estimates <- coefficient_matrix(object)
  errors <- standard_errors(inference)
  two_rows <- function(i) {
    sizes <- c(errors[i, ], if (all(is.na(errors[i, ]))) abs(estimates[i, ]) / 10)
    smallest <- min(sizes[is.finite(sizes) & sizes > 0], 10^(digits - 1))
    decimals <- min(15, digits - 1 - floor(log10(smallest)))
    fixed <- function(values) trimws(formatC(values, format = "f", digits = decimals))
    rbind(c(rownames(estimates)[i], fixed(estimates[i, ])), c("", paste0("(", fixed(errors[i, ]), ")")))
  }
  statistics <- lapply(kind_of(object)$statistics(object), format, digits = 5, big.mark = ",", trim = TRUE, justify = "none")
  cells <- rbind(
    do.call(rbind, lapply(chosen, two_rows)),
    cbind(names(statistics), do.call(rbind, statistics))
  )
  table <- stats::setNames(as.data.frame(unname(cells)), c("term", sub("=", " =", colnames(estimates))))
  table$term <- gsub("`", "", table$term)
  if (check_flag(escape, "escape")) {
    table$term <- gsub("([][\\\\*_^~$<>@#&\"'])", "\\\\\\1", table$term)
  }
  structure(table, class = c("crq_table", "data.frame"), label = inference$label, escaped = escape)
}

#' @export
print.crq_table <- function(x, ...) {
  cells <- as.matrix(x[-1])
  rownames(cells) <- if (isTRUE(attr(x, "escaped"))) gsub("\\\\(.)", "\\1", x[[1]]) else x[[1]]
  print(cells, quote = FALSE, right = TRUE)
  if (!is.null(attr(x, "label"))) {
    cat("Standard errors in parentheses:", attr(x, "label"), "\n")
  }
  invisible(x)
}
