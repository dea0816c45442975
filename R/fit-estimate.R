# Fitting a checked design matrix: what crq_fit() and crq_fit_matrix() share.

format_version <- 2L

# The fields of a fit that have one entry per quantile.
quantile_fields <- c(
  "tau", "objective", "informative", "thin", "status", "certified", "iterations", "undetermined", "details", "minima"
)

# What the core reads: the rows of positive weight, with the offset taken out.
# `data` holds y, left, right, and possibly weights and offset.
core_design <- function(x, data) {
  design <- data[c("y", "left", "right")]
  if (!is.null(data[["offset"]])) {
    design <- lapply(design, `-`, data[["offset"]])
  }
  weights <- data[["weights"]]
  design$weights <- if (is.null(weights)) 1 else weights
  if (any(weights == 0)) {
    design <- lapply(design, function(values) if (length(values) == 1) values else values[weights > 0])
    x <- x[weights > 0, , drop = FALSE]
  }
  c(list(x = x), design)
}

# x'b plus the offset, as a matrix with a column per quantile.
latent_quantiles <- function(x, coefficients, offset = NULL) {
  latent <- x %*% replace(coefficients, is.na(coefficients), 0)
  if (is.null(offset)) latent else latent + offset
}

clamp <- function(values, left, right) {
  clamped <- values
  if (!identical(left, -Inf)) clamped <- pmax.int(clamped, left)
  if (!identical(right, Inf)) clamped <- pmin.int(clamped, right)
  attributes(clamped) <- attributes(values)
  clamped
}

# A matrix with a column per quantile, or a named vector if there is one.
drop_tau <- function(values) {
  if (ncol(values) > 1) values else stats::setNames(c(values), rownames(values))
}

# The distinct minima of a global search, lowest first.
tabulate_minima <- function(result, tau, terms, data) {
  values <- result$details$minima
  values <- matrix(replace(values, is.nan(values), NA), ncol = length(terms) + 3, byrow = TRUE)
  values <- values[!duplicated(signif(values[, 1:2, drop = FALSE], 11)), , drop = FALSE]
  values <- values[c(1, 1 + order(values[-1, 1])), , drop = FALSE]
  thin <- values[, 3] == 1 | is_useless(values[, 1], data, tau)
  minima <- data.frame(objective = values[, 1], informative = as.integer(values[, 2]), thin = thin)
  minima$coefficients <- matrix(values[, -(1:3)], nrow(values), dimnames = list(NULL, terms))
  minima
}

# The fields of a fit that do not depend on a formula. `data` comes from check_data().
estimate <- function(x, data, tau, method, start, control) {
  start <- check_start(start, colnames(x), tau)
  if (!is.null(start) && method %in% startless_methods) {
    warn("argument", "Method ", quoted(method), " has no use for `start`, and ignores it.")
  }
  tau <- sort(unique(tau))
  seed <- if (method %in% random_methods) draw_seed() else 0
  request <- c(list(tau = tau, start = start, method = method, seed = seed), unclass(control))
  fits <- call_core(rust_fit, core_design(x, data), request)
  each <- function(field, type) vapply(fits, `[[`, type, field)

  coefficients <- matrix(each("coefficients", numeric(ncol(x))), ncol(x), dimnames = list(colnames(x), tau_labels(tau)))
  coefficients[is.nan(coefficients)] <- NA
  fitted <- drop_tau(clamp(latent_quantiles(x, coefficients, data$offset), data$left, data$right))
  rank <- sum(!is.na(coefficients[, 1]))
  fit <- list(
    coefficients = drop_tau(coefficients), fitted.values = fitted, residuals = data$y - fitted,
    tau = tau, method = method, control = control, rank = rank, df.residual = data$n - rank,
    objective = each("objective", 0), informative = each("informative", 0L), status = each("status", ""),
    certified = each("certified", TRUE), iterations = each("iterations", 0),
    thin = each("thin", TRUE) | is_useless(each("objective", 0), data, tau),
    undetermined = lapply(fits, function(fit) colnames(x)[fit$undetermined]),
    minima = if (method == "global") Map(tabulate_minima, fits, tau, list(colnames(x)), list(data)),
    details = lapply(fits, function(fit) fit$details[names(fit$details) != "minima"]),
    format_version = format_version
  )
  fit <- structure(c(fit, data), class = "crq_fit")
  warn_about_support(fit)
  warn_about_convergence(fit)
  fit
}
