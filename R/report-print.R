# Printing a fit, a bootstrap or tests.

# The lines that open a printed fit or summary.
heading <- function(x) {
  call <- deparse(stats::getCall(x), nlines = 7)
  side <- function(name, word) {
    limits <- unique(x[[name]][is.finite(x[[name]])])
    where <- c("random", format(limits[1], digits = 4), "limits that vary by row")[min(length(limits), 2) + 1]
    share <- round(100 * x$censored[[name]] / x$n, 1)
    if (length(limits) > 0 || x$censored[[name]] > 0) {
      paste0(big(x$censored[[name]]), " (", share, "%) censored from ", word, " at ", where)
    }
  }
  sides <- c(side("left", "below"), side("right", "above"))
  beyond <- x$censored[["beyond"]]
  c(
    paste0(kind_of(x)$title, ", method ", quoted(x$method)),
    paste("Call:", call[1]), utils::head(call[-1], 5), if (length(call) > 6) "    ...",
    paste(c(counted(x$n, "row"), if (is.null(sides)) "no limit" else sides), collapse = ", "),
    if (beyond > 0) paste(counted(beyond, "response"), "beyond the limit, censored at it"),
    if (!is.null(x$na.action)) stats::naprint(x$na.action), kind_of(x)$notes(x)
  )
}

#' @rdname crq_accessors
#' @export
print.crq_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(heading(as_fit(x)), sep = "\n")
  coefficients <- coefficient_matrix(x)
  statistics <- lapply(kind_of(x)$statistics(x), format, digits = digits + 3, justify = "none")
  table <- rbind(
    matrix(t(apply(coefficients, 1, format, digits = digits, scientific = 2)), nrow(coefficients)),
    "", do.call(rbind, statistics), ifelse(x$certified, "global minimum", x$status)
  )
  rownames(table) <- c(rownames(coefficients), "", names(statistics), "Status")
  colnames(table) <- if (kind_of(x)$has_quantiles) colnames(coefficients) else "Estimate"
  cat("\n")
  print(table, quote = FALSE, right = TRUE)
  print_key(fit_key(x))
  weak <- is_poorly_supported(x)
  if (any(weak)) {
    cat("\n", kind_of(x)$weakness, " to trust every coefficient at ", at_tau(x$tau[weak]), ".\n", sep = "")
  }
  invisible(x)
}

#' @export
print.crq_boot <- function(x, ...) {
  NextMethod()
  cat("\nWith draws from a ", boot_label(x), "\n", sep = "")
  affected <- x$boot$incomplete > 0
  if (any(affected)) {
    cat(enumerate(big(x$boot$incomplete[affected])), " ", kind_of(x)$failure[1], " at ", at_tau(x$tau[affected]),
        "\n", sep = "")
  }
  invisible(x)
}

#' @export
print.crq_tests <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(attr(x, "heading"), "", sep = "\n")
  table <- as.data.frame(x)
  if (!is.null(table$p.value)) {
    table$p.value <- format.pval(table$p.value, digits = digits - 1, eps = 1e-4)
  }
  print(table, digits = digits, row.names = FALSE)
  nulls <- attr(x, "hypotheses")
  nulls <- nulls[names(nulls) %in% table$test]
  if (length(nulls) > 0) {
    noun <- if (length(nulls) > 1) "hypotheses" else "hypothesis"
    cat("\nNull ", noun, ", which a small p-value speaks against:\n", sep = "")
    writeLines(strwrap(paste0(names(nulls), ": ", nulls), getOption("width"), indent = 2, exdent = 4))
  }
  print_key(attr(x, "caution"))
  invisible(x)
}
