# The paths of two other methods as the limit tightens, for the plot of crq_check().

# Portnoy's coefficients for a fit, without the steps beyond its quantiles.
portnoy_coefficients <- function(object) {
  grid <- object$control$grid
  is_upward <- "right" %in% limited_sides(object)
  needed <- if (is_upward) grid <= max(object$tau, grid[1]) else grid >= min(object$tau, grid[length(grid)])
  object$control$grid <- grid[needed]
  solve <- function() solve_model(object, given_columns(object, lean = TRUE, coded = TRUE), method = "portnoy")
  tryCatch(coefficient_matrix(solve()), cqrrs_error_survival = function(error) NA * coefficient_matrix(object))
}

rival_solvers <- function() {
  list(portnoy = portnoy_coefficients, tail = tail_coefficients)
}

# The `model` of a fit on at most `size` rows, which are then `sampled`, and the coefficients that each method gives it
# at `first`. Those are NULL for a method that does not apply.
rival_fits <- function(object, size) {
  applies <- vapply(names(rival_solvers()), has_rival, TRUE, object = object)
  sample <- if (any(applies) && sum(used_rows(object)) > size) sample_model(object, size)$object
  # In a sample that lacks a level, the other coefficients could mean something else.
  is_sampled <- !is.null(sample) && qr(kept_columns(sample)[used_rows(sample), , drop = FALSE])$rank == object$rank
  model <- if (is_sampled) sample else object
  list(model = model, sampled = if (is_sampled) size,
       first = Map(function(solve, applies) if (applies) solve(model), rival_solvers(), applies))
}

# For each of those `rivals`, its coefficients that are `kept` at quantile number `j`, at the `distances` in turn.
rival_paths <- function(rivals, j, distances, kept) {
  model <- add_fields(rivals$model, tau = rivals$model$tau[j],
                      coefficients = coefficient_matrix(rivals$model)[, j])
  path <- function(first, solve) {
    at <- function(distance) if (distance == 0) first[kept, j] else solve(tighten(model, distance))[kept, ]
    if (is.null(first)) NA_real_ else unlist(lapply(distances, at), use.names = FALSE)
  }
  Map(path, rivals$first, rival_solvers())
}
