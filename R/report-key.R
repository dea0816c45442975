# The key under a printout: what its own terms mean.

meanings <- c(
  `Informative rows` = "those whose fitted quantile lies inside the limits.",
  `Informative pairs` = "pairs of a person's rows whose regressors differ, and whose comparison no limit hides.",
  `Informative persons` = "those with such a pair.",
  `Exact values beyond` = "uncensored values that lie past their fitted quantile, on the side of the censoring.",
  `Rows extrapolated` = "those whose fitted quantile lies beyond all observed responses.",
  `Hidden rows` = paste("rows whose fitted quantile lies beyond the limit that censors them, or within their bracket.",
                        "A working model stands in for them."),
  Allowance = "the share of the variance that allows for a wrong working model. The rest is sampling error.",
  `Tail allowance` = paste(
    "a further standard error, for extrapolating where the limit hides the quantile of some rows. It is the tail",
    "method's, from a sample. More rows do not shrink it, and Std. Error, t and p leave it out."
  ),
  Exponentiated = "for a logged response, each estimate is a factor on the quantile, and one means no effect.",
  beyond = "the share of the rows whose fitted quantile lies beyond the limit.",
  `(control)` = "this and any further controls are made from the first-stage residual, and take up the endogeneity.",
  composition = "the part of the gap that comes from the groups' different regressors.",
  structure = "the part that comes from their different coefficients."
)

# A sentence for each of the `terms` that needs one.
key_for <- function(terms) {
  terms <- intersect(names(meanings), terms)
  sprintf("%s: %s", terms, meanings[terms])
}

# The same for the statistics and the coefficients of a fit, of which only those `shown` count, after any caution.
fit_key <- function(object, shown = names(is_estimated(object))) {
  c(cautions(object), key_for(c(names(support_of(object)$statistics), intersect(shown, control_names))))
}

print_key <- function(sentences) {
  if (length(sentences) > 0) {
    writeLines(c("", strwrap(sentences, getOption("width"), exdent = 2)))
  }
}
