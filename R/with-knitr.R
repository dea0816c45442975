#' @exportS3Method knitr::knit_print
knit_print.crq_table <- function(x, ...) { # nolint: object_name_linter.
  cells <- as.matrix(x)
  cells[, 1] <- plain_terms(x)
  cells[] <- escape_markdown(cells)
  table <- knitr::kable(cells, "pipe", align = c("l", rep("r", ncol(x) - 1)), row.names = FALSE,
                        col.names = c("", escape_markdown(names(x)[-1])))
  knitr::asis_output(paste(c("", "", table, "", escape_markdown(attr(x, "note")), "", ""), collapse = "\n"))
}
