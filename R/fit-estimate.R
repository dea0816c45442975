# Fitting a checked design matrix: what crq_fit() and crq_fit_matrix() share.

# The fields of a fit that have one entry per quantile.
quantile_fields <- c(
  "tau", "objective", "informative", "thin", "status", "certified", "iterations", "undetermined", "details", "minima"
)

core_columns <- function(x) {
  list(x = x, codes = attr(x, "codes"))
}

# What the core reads: the rows of positive weight, with the offset taken out.
# `data` holds y, left, right, and possibly weights and offset.
core_design <- function(x, data, factors = NULL) {
  design <- data[c("y", "left", "right")]
  if (!is.null(data[["offset"]])) {
    design <- lapply(design, `-`, data[["offset"]])
  }
  weights <- data[["weights"]]
  design$weights <- if (is.null(weights)) 1 else weights
  if (min(design$weights) == 0) {
    design <- lapply(design, function(values) if (length(values) == 1) values else values[weights > 0])
    x <- x[weights > 0, , drop = FALSE]
  }
  c(core_columns(x), design, list(factors = factors))
}

# What the core reads of a fit to a `design`. The fields in `...` replace those that most fits lack.
as_estimates <- function(design, tau, coefficients, ...) {
  unused <- list(effects = NULL, densities = NULL, limits = NULL, paired = FALSE)
  add_fields(c(design, unused), tau = tau, coefficients = coefficients, ...)
}

# What the core needs to know about a fit.
core_estimates <- function(object) {
  x <- own_columns(object, lean = TRUE)
  kept <- is_estimated(object)
  design <- core_design(if (all(kept)) x else x[, kept, drop = FALSE], object)
  densities <- unlist(lapply(object$details, `[[`, "density"), use.names = FALSE)
  estimates <- as_estimates(design, object$tau, coefficient_matrix(object)[kept, ], densities = densities)
  own <- kind_of(object)$core(object)
  replace(estimates, names(own), own)
}

# x'b plus the offset, as a matrix with a column per quantile. A quantile without any coefficient is NA, and so
# is a row that with_solutions() leaves open.
latent_quantiles <- function(x, coefficients, offset = NULL, threads = 1) {
  known <- replace(coefficients, is.na(coefficients), 0)
  if (is.data.frame(x)) {
    request <- list(rows = nrow(x), coefficients = known, threads = threads)
    latent <- call_core("product", core_columns(x), request)
    attributes(latent) <- list(dim = c(nrow(x), ncol(known)), dimnames = list(rownames(x), colnames(known)))
  } else {
    latent <- x %*% known
  }
  latent[, colSums(!is.na(coefficients)) == 0] <- NA
  if (!is.null(attr(coefficients, "open"))) {
    latent[which(moves_along(as.matrix(x), attr(coefficients, "open")))] <- NA
  }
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
  if (ncol(values) > 1) values else `attributes<-`(values, list(names = rownames(values)))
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

# A fit from the columns `x` of its formula and the fields in `data`: at least those of check_data().
# Where `tau` or `method` is NULL, the kind of model has a default.
estimate <- function(x, data, tau, method, start, control) {
  kind <- kind_of(data)
  tau <- if (is.null(tau)) kind$tau else tau
  method <- if (is.null(method)) kind$methods[1] else method
  data <- kind$for_method(data, method)
  fit <- add_fields(data, tau = sort(unique(tau)), method = check_accepted(data, method, "method", "methods"),
                    control = control, format_version = format_version)
  complete_fit(kind_of(fit)$estimate(fit, x, list(values = start, tau = tau)), x)
}

# Adds what follows from the coefficients, and warns of what is doubtful about them.
complete_fit <- function(fit, x) {
  design <- complete_design(fit, x, fit[["offset"]], NULL)
  latent <- latent_quantiles(design$x, solved_coefficients(fit), design$offset, fit$control$threads)
  if (!is_supported(fit, "A prediction")) {
    latent[] <- NA
  }
  fitted <- drop_tau(clamp(latent, fit$left, fit$right))
  fit <- add_fields(kind_of(fit)$measure(fit, latent), fitted.values = fitted, residuals = fit$y - fitted)
  fit <- structure(fit[union(c("coefficients", "fitted.values", "residuals"), names(fit))], class = "crq_fit")
  kind_of(fit)$warn(fit)
  fit
}

# The core's coefficients of each quantile in turn, as a fit holds them.
as_coefficients <- function(values, terms, tau) {
  drop_tau(matrix(replace(values, is.nan(values), NA), length(terms), dimnames = list(terms, tau_labels(tau))))
}

# Adds Powell's estimate to `fit`. `start` holds the starting `values` and their `tau`.
solve_powell <- function(fit, x, start, factors = NULL) {
  tau <- fit$tau
  start <- check_start(start$values, colnames(x), start$tau)
  if (!is.null(start) && fit$method %in% startless_methods) {
    warn_about_start(fit)
  }
  seed <- if (fit$method %in% random_methods) draw_seed() else 0
  settings <- fit$control[setdiff(names(fit$control), c("grid", "control_stage", "memory", "progress"))]
  request <- c(list(tau = tau, start = start, method = fit$method, seed = seed), settings)
  results <- call_core("fit", core_design(x, fit, factors), request)
  each <- function(field, type) vapply(results, `[[`, type, field)
  rank <- sum(!is.nan(results[[1]]$coefficients))
  add_fields(
    fit, coefficients = as_coefficients(each("coefficients", numeric(ncol(x))), colnames(x), tau),
    rank = rank, df.residual = fit$n - rank,
    objective = each("objective", 0), informative = each("informative", 0L), status = each("status", ""),
    certified = each("certified", TRUE), iterations = each("iterations", 0),
    thin = each("thin", TRUE) | is_useless(each("objective", 0), fit, tau),
    undetermined = lapply(results, function(result) colnames(x)[result$undetermined]),
    minima = if (fit$method == "global") Map(tabulate_minima, results, tau, list(colnames(x)), list(fit)),
    details = lapply(results, function(result) result$details[names(result$details) != "minima"])
  )
}

add_fields <- function(object, ...) {
  fields <- list(...)
  object[names(fields)] <- fields
  object
}
