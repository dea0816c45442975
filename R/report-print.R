# Printing a fit, a bootstrap or tests.

# The lines that open a printed fit or summary.
heading <- function(x) {
  call <- deparse(stats::getCall(x), nlines = 7)
  title <- c(part_entries(x, "title"), "Censored quantile regression")[[1]]
  lines <- ask_parts(x, "describe")
  order <- c("response", "sample", "survey", "frequency", "entry", "effects", "instruments", names(lines))
  c(paste0(title, ", method ", quoted(x$method)),
    paste("Call:", call[1]), utils::head(call[-1], 5), if (length(call) > 6) "    ...",
    unlist(lines[unique(order)], use.names = FALSE))
}

#' @rdname crq_accessors
#' @export
print.crq_fit <- function(x, digits = max(3, getOption("digits") - 3), ..., details = FALSE) {
  check_flag(details, "details")
  cat(heading(as_fit(x)), sep = "\n")
  coefficients <- coefficient_matrix(x)
  statistics <- support_of(as_fit(x))$statistics
  if (!details) {
    statistics$Objective <- NULL
  }
  if (details || any(x$status != "converged")) {
    statistics$Status <- ifelse(x$certified, "global minimum", x$status)
  }
  statistics <- lapply(statistics, format, digits = digits + 3, justify = "none")
  table <- rbind(
    matrix(t(apply(coefficients, 1, format, digits = digits, scientific = 2)), nrow(coefficients)),
    "", do.call(rbind, statistics)
  )
  rownames(table) <- c(rownames(coefficients), "", names(statistics))
  colnames(table) <- if (has_quantiles(x)) colnames(coefficients) else "Estimate"
  cat("\n")
  print(table, quote = FALSE, right = TRUE)
  print_key(fit_key(x))
  weak <- is_poorly_supported(x)
  if (any(weak)) {
    cat("\n", support_of(x)$weakness, " to trust every coefficient", naming_quantiles(x, weak), ".\n", sep = "")
  }
  invisible(x)
}

# The end of a sentence that holds for the quantiles that are `chosen`.
naming_quantiles <- function(object, chosen) {
  if (has_quantiles(object)) paste(" at", at_tau(object$tau[chosen]))
}

#' @export
print.crq_boot <- function(x, ...) {
  NextMethod()
  cat("\nWith draws from a ", boot_label(x), "\n", sep = "")
  affected <- x$boot$incomplete > 0
  if (any(affected)) {
    cat(enumerate(big(x$boot$incomplete[affected])), " ", support_of(x)$failure[1], naming_quantiles(x, affected),
        "\n", sep = "")
  }
  invisible(x)
}

#' @export
print.crq_tests <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(attr(x, "heading"), "", sep = "\n")
  table <- as.data.frame(x)
  if (all(is.na(table[["tau"]]))) {
    table$tau <- NULL
  }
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
