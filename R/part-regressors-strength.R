# How strong the instruments are.

# The F `statistic` of the excluded instruments in a least-squares version of the `first` stage, and its `df`. It allows
# for heteroskedasticity, and for the `clusters`. `first$absorbed` may count the fixed effects that have been partialled
# out of its design and response.
first_stage_strength <- function(first, clusters, fit) {
  data <- first$core[names(first$core) != "stage"]
  request <- list(
    excluded = which(first$excluded),
    absorbed = if (is.null(first[["absorbed"]])) 0 else first[["absorbed"]],
    clusters = lapply(clusters, as.integer),
    threads = fit$control$threads
  )
  strength <- call_core("strength", data, request)
  if (strength$df == 0) {
    abort("instruments", "There is no excluded instrument: `instruments` needs a variable on its right that is not ",
          "in the formula, nor a combination of its terms.")
  }
  if (strength$exact) {
    abort("instruments", "The instruments determine ", code(deparse1(fit$instruments[[2]])), " exactly, so it is not ",
          "endogenous if they are valid. Fit the model without them.")
  }
  strength[c("statistic", "df")]
}
