# modelsummary reads coefficients through parameters, and the rows under them through performance and this.

glance_custom.crq_fit <- function(x, ...) { # nolint: object_name_linter.
  counts <- x[["effect_counts"]]
  if (!is.null(counts)) {
    list2DF(stats::setNames(as.list(counted(counts$levels, "level")), paste("FE:", rownames(counts))))
  }
}
