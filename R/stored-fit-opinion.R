# What the tail method says of a fit to a source. More rows shrink the standard errors, but not the error of
# extrapolating beyond a limit, and a sample shows that as well as all rows do.

# For a `fit`, from the `data` and the estimated columns `x` of some rows that stand for all: its second `opinions`, and
# the tail method's `allowances` with a column per quantile. NULL if no row is censored. `codes` are their clusters.
sample_opinions <- function(fit, data, x, codes = NULL) {
  censored <- c(left = sum(data$y <= data$left), right = sum(data$y >= data$right))
  if (sum(censored) == 0) {
    return(NULL)
  }
  model <- c(data, list(x = x, n = nrow(x), censored = censored, control = fit$control))
  coefficients <- coefficient_matrix(fit)
  one <- function(batch) {
    start <- unname(coefficients[is_estimated(fit), batch, drop = FALSE])
    own <- solve_model(model, x, fit$tau[batch], "powell", start = start)
    tail <- solve_model(model, x, fit$tau[batch], "tail")
    variances <- lapply(estimator_of(tail)$allowance(tail, NULL, FALSE)$unit_allowance$blocks, diag)
    list(opinions = second_opinions(own, codes, other = coefficient_matrix(tail)), variances = variances)
  }
  # The sample can lack what all rows have, such as any that is uncensored.
  found <- tryCatch(lapply(in_batches(seq_along(fit$tau)), one), cqrrs_error = function(error) NULL)
  if (!is.null(found)) {
    coefficients[is_estimated(fit), ] <- sqrt(pmax(0, unlist(lapply(found, `[[`, "variances"))))
    list(opinions = do.call(rbind, lapply(found, `[[`, "opinions")), allowances = coefficients)
  }
}
