# A fit as the core reads it, and its linear predictor.

core_columns <- function(x) {
  list(x = x, codes = attr(x, "codes"))
}

# What the core reads: the rows of positive weight, with the offset taken out.
# `data` holds y, left, right, and possibly weights, frequency and offset.
core_design <- function(x, data) {
  design <- data[c("y", "left", "right")]
  if (!is.null(data[["offset"]])) {
    design <- lapply(design, `-`, data[["offset"]])
  }
  weights <- data[["weights"]]
  design$weights <- if (is.null(weights)) 1 else weights
  design["copies"] <- list(data[["frequency"]])
  if (min(design$weights) == 0) {
    design <- lapply(design, function(values) if (length(values) <= 1) values else values[weights > 0])
    x <- x[weights > 0, , drop = FALSE]
  }
  c(core_columns(x), design, list(factors = core_factors(data), bracketed = has_brackets(data)))
}

# What the core reads of a fit to a `design`. The fields in `...` replace those that most fits lack.
as_estimates <- function(design, tau, coefficients, ...) {
  unused <- list(effects = NULL, densities = NULL, limits = NULL, paired = FALSE)
  add_fields(c(design, unused), tau = tau, coefficients = coefficients, ...)
}

# What the core needs to know about a fit.
core_estimates <- function(object) {
  design <- core_design(kept_columns(object), object)
  as_estimates(design, object$tau, coefficient_matrix(object)[is_estimated(object), ], effects = core_effects(object),
               densities = unlist(lapply(object$details, `[[`, "density"), use.names = FALSE))
}

# For a verb that fits the quantiles `tau` again: how the method of `object` climbs through them; NULL if it does not.
core_steps <- function(object, tau) {
  if (!is.null(estimator_of(object)$path)) {
    list(method = object$method, side = object$side, grid = tau, tau = numeric(), slack = 1)
  }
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
