# What the tail method says of a fit to a source. More rows shrink the standard errors, but not the error of
# extrapolating beyond a limit, and a sample shows that as well as all rows do.

# The `rows` that stand for all in equal shares, if those with the columns `x` stand for so many `copies`. Any level
# that they would lack is added, with the smaller `shares` that its rows have.
opinion_choice <- function(x, copies) {
  size <- min(opinion_rows, round(sum(copies)))
  chosen <- representatives(copies, size)
  unseen <- unseen_direction(as.data.frame(x), seq_along(copies) %in% chosen)
  rare <- if (!is.null(unseen)) which(abs(x %*% unseen$direction) > unseen$tolerance)
  list(rows = c(chosen, rare), shares = c(rep(1, size), copies[rare] * size / sum(copies)))
}

# For a `fit`, from the `data` and the estimated columns `x` of rows that stand for so many `copies`: its second
# `opinions`, and the tail method's `allowances` with a column per quantile. NULL if no row is censored.
sample_opinions <- function(fit, data, x, copies, clusters = NULL) {
  if (sum(fit$censored) == 0) {
    return(NULL)
  }
  chosen <- opinion_choice(x, copies)
  x <- x[chosen$rows, , drop = FALSE]
  data <- lapply(data, function(values) if (length(values) > 1) values[chosen$rows] else values)
  data$weights <- chosen$shares * if (is.null(data$weights)) 1 else data$weights
  censored <- c(left = sum(data$y <= data$left), right = sum(data$y >= data$right))
  if (sum(censored) == 0) {
    return(NULL)
  }
  codes <- if (!is.null(clusters)) list(as_codes(clusters[chosen$rows]))
  model <- c(data, list(x = x, n = nrow(x), censored = censored, control = fit$control))
  coefficients <- coefficient_matrix(fit)
  one <- function(batch) {
    start <- unname(coefficients[is_estimated(fit), batch, drop = FALSE])
    own <- solve_model(model, x, fit$tau[batch], "powell", start = start)
    tail <- solve_model(model, x, fit$tau[batch], "tail")
    variances <- lapply(estimator_of(tail)$allowance(tail, NULL, FALSE)$unit_allowance$blocks, diag)
    list(opinions = opinions_on_all_rows(own, codes, NULL, coefficient_matrix(tail)), variances = variances)
  }
  # The sample can lack what all rows have, such as any that is uncensored.
  found <- tryCatch(lapply(in_batches(seq_along(fit$tau)), one), cqrrs_error = function(error) NULL)
  if (!is.null(found)) {
    coefficients[is_estimated(fit), ] <- sqrt(pmax(0, unlist(lapply(found, `[[`, "variances"))))
    list(opinions = do.call(rbind, lapply(found, `[[`, "opinions")), allowances = coefficients)
  }
}
