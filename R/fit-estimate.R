# From the parts of a model to its fit: what crq_fit(), crq_fit_matrix() and every refit share.

# The results of which a fit has one per quantile, as they are where its estimator does not give them.
quantile_results <- list(
  objective = NULL, informative = NULL, status = "converged", certified = FALSE, iterations = NA_real_, thin = FALSE,
  undetermined = list(character()), minima = NULL, details = list(list())
)

# `model` holds the fields of the response, the sample and the regressors, and `x` the columns of its formula. Where
# `tau` or `method` is NULL, the model has a default.
estimate <- function(model, x, tau, method, control, start = NULL) {
  fit <- complete_fit(solve_model(model, x, tau, method, control, start), x)
  ask_parts(fit, "check")
  fit
}

# The same up to the coefficients, without fitted values or warnings about the result.
solve_model <- function(model, x, tau = model$tau, method = model$method, control = model$control, start = NULL) {
  tau <- if (is.null(tau)) default_tau(model) else tau
  fit <- add_fields(model, tau = sort(unique(tau)), method = choose_method(model, method), control = control,
                    format_version = format_version)
  fit$kind <- unlist(part_entries(fit, "kind"), use.names = FALSE)[1]
  estimator <- estimator_of(fit)
  if (!is.null(start) && !estimator$starts) {
    warn("argument", "Method ", quoted(fit$method), " has no use for `start`, and ignores it.")
    start <- NULL
  }
  fit <- through_parts(fit, "prepare", x)
  x <- all_columns(fit, x)
  estimator$solve(fit, x, check_start(start, colnames(x), tau))
}

# For an estimator: `fit` with the `coefficients` of these `terms` at each quantile in turn, which are NA for a
# collinear column. Any further results are in `...`.
with_solution <- function(fit, terms, coefficients, ...) {
  coefficients <- matrix(replace(coefficients, is.nan(coefficients), NA), length(terms),
                         dimnames = list(terms, tau_labels(fit$tau)))
  rank <- sum(!is.na(coefficients[, 1]))
  fit[names(quantile_results)] <- lapply(quantile_results, rep, length(fit$tau))
  fit$aliased <- NULL
  add_fields(fit, coefficients = drop_tau(coefficients), rank = rank, df.residual = fit$n - rank, ...)
}

# Adds what follows from the coefficients.
complete_fit <- function(fit, x) {
  design <- complete_design(fit, x, fit[["offset"]])
  latent <- latent_quantiles(design$x, solved_coefficients(fit), design$offset, fit$control$threads)
  if (!is_supported(fit, "A prediction")) {
    latent[] <- NA
  }
  fitted <- drop_tau(clamp(latent, fit$left, fit$right))
  fit <- add_fields(fit, fitted.values = fitted, residuals = fit$y - fitted)
  if (is.null(fit[["informative"]])) {
    fit$informative <- count_copies(fit, informative_rows(fit))
  }
  if (is.null(fit[["objective"]])) {
    fit$objective <- censored_loss(fit)
  }
  structure(fit[union(c("coefficients", "fitted.values", "residuals"), names(fit))], class = "crq_fit")
}

# Powell's objective at each quantile. A row whose quantile is unknown counts as fitted at its limit.
censored_loss <- function(fit) {
  used <- used_rows(fit)
  limit <- rep_len(if (any(is.finite(fit$right))) fit$right else fit$left, length(used))[used]
  one <- function(j) {
    fitted <- as.matrix(fit$fitted.values)[used, j]
    residuals <- fit$y[used] - ifelse(is.na(fitted), limit, fitted)
    loss <- sum(row_weights(fit)[used] * residuals * (fit$tau[j] - (residuals < 0)))
    if (is.finite(loss) && !all(is.na(fitted))) loss else NA_real_
  }
  vapply(seq_along(fit$tau), one, 0)
}
