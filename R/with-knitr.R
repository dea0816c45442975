#' @exportS3Method knitr::knit_print
knit_print.crq_table <- function(x, ...) { # nolint: object_name_linter.
  knitr::knit_print(knitr::kable(x, align = c("l", rep("r", ncol(x) - 1)), row.names = FALSE), ...)
}
