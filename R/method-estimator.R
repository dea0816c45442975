# What an estimator is. To add one, call new_estimator() in a file of its own, and name it in R/method-registry.R.

# The tools that need only coefficients and their covariance.
common_tools <- c(
  "A prediction", "The standard error of a prediction", "The observed scale", "What needs the rows", "crq_boot()",
  "crq_tests()", "crq_effects()", "emmeans()", "The effects package"
)

# The features of a sample, which an estimator can take if its core reads their `copies` and `given` replicates.
sample_features <- function() {
  c(survey_feature, frequency_feature)
}

# A list that holds one estimator under the name of its `method`. Only `solve` must be given: solve(fit, x, start) reads
# the data with core_design(x, fit), and returns with_solution(). There `x` may be compressed, so call as.matrix() on
# it, and the limits and weights may be single numbers. Collinear columns get NA. Data that cannot be fitted get an
# abort(), which a bootstrap counts as a failed replicate. Whatever is not stated here is refused.
#   takes, needs  the `feature` of each part that it can fit, and of those that it must have, each with a remedy;
#   starts        whether it uses `start`;
#   replicates    replicates(object, request) is the task of a bootstrap; see run_replicates();
#   recentred     whether a replicate can end elsewhere than the estimator, so that the draws must be centred on it;
#   covariance    covariance(object, se, options, codes, joint, scores) serves any `se` but the bootstrap;
#   allowance     allowance(object, codes, joint) is a sandwich with what every `se` adds; see with_allowance();
#   clusters      clusters(object, codes) checks or completes the clusters, which may be NULL;
#   imputes       imputes(object) is the model from which crq_impute() draws; see quantile_imputation();
#   support       support(object, usual) holds the entries of support_of() that differ from the usual ones;
#   path, at      if it climbs a grid of quantiles: the `tau` and `coefficients` of all, and the fit at other `tau`.
# All other arguments are those of new_part().
new_estimator <- function(method, solve, takes = NULL, needs = NULL, starts = FALSE,
                          replicates = refit_task, recentred = FALSE, covariance = infer_with_codes, allowance = NULL,
                          clusters = function(object, codes) codes, support = function(object, usual) NULL,
                          imputes = quantile_imputation, path = NULL, at = refit,
                          label = paste("method =", quoted(method)),
                          tools = common_tools, se = c("boot", "percentile"), bsmethods = c("xy", "wxy"), ...) {
  part <- new_part(label, remedy = "Leave out `method`.", tools = tools, se = se, bsmethods = bsmethods, ...)
  own <- mget(c("solve", "takes", "needs", "starts", "replicates", "recentred", "covariance", "allowance", "clusters",
                "support", "imputes", "path", "at"))
  stats::setNames(list(c(part, own)), method)
}

# A bootstrap that needs nothing of the estimator: the core draws the weights, and R fits the model under them.
refit_task <- function(object, request) {
  x <- given_columns(object, lean = TRUE)
  used <- used_rows(object)
  terms <- make.unique(names(is_estimated(object)))[is_estimated(object)]
  refit <- function(multipliers) {
    weights <- row_weights(object) * replace(as.double(used), used, multipliers)
    model <- add_fields(object, weights = weights, n = sum(weights > 0))
    unknown <- function(error) NA * coefficient_matrix(object)
    draw <- tryCatch(coefficient_matrix(without_conditions(solve_model(model, x))), cqrrs_error = unknown)
    draw <- draw[match(terms, make.unique(rownames(draw))), , drop = FALSE]
    # Where a column is lost, the others can mean something else, as the intercept does without its baseline.
    c(replace(draw, is.na(colSums(draw))[col(draw)], NA))
  }
  list(statistic = "multipliers", data = list(rows = as.double(object$n)), request = request, refit = refit)
}
