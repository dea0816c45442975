# Which columns of a design are the dummies of a factor with many small levels.
#
# Such a factor is a list of the `codes` of its levels, at the rows of positive weight, and a flag for each of the
# `columns` of the design. With a constant, or alone if it is `complete`, the flagged columns span all its levels.

# With fewer levels than this, or more rows in the average level, their noise hardly matters.
noisy_factor <- c(levels = 5, rows = 500)

# The factors of `object`, the largest first, with flags for the columns `x` that have a coefficient.
noisy_factors <- function(object, x) {
  fewest <- max(noisy_factor[["levels"]], object$n / noisy_factor[["rows"]])
  if (length(is_estimated(object)) + 1 < fewest) {
    return(list())
  }
  factors <- factors_in_terms(object)
  taken <- Reduce(`|`, lapply(factors, `[[`, "columns"), logical(ncol(x)))
  factors <- c(factors, factors_in_columns(x, which(!taken)))
  sizes <- vapply(factors, function(factor) max(factor$codes), 0)
  chosen <- intersect(order(-sizes), which(sizes >= fewest))
  if (length(chosen) == 0) {
    return(list())
  }
  intercept <- seq_along(is_estimated(object)) %in% find_intercept(object)
  if (!any(intercept) && !has_effects(object)) {
    # The constant is then in a factor with a dummy for every level, which must go first.
    complete <- which(vapply(factors, `[[`, TRUE, "complete"))
    chosen <- if (length(complete) > 0) union(complete[which.max(sizes[complete])], chosen)
  }
  with_intercept <- function(factor) add_fields(factor, columns = factor$columns | intercept[is_estimated(object)])
  lapply(factors[chosen], with_intercept)
}

# The terms of the formula that hold only factors. An interaction stands for its cells, with all terms that it contains.
factors_in_terms <- function(object) {
  pattern <- attr(object$terms, "factors") > 0
  if (length(pattern) == 0) {
    return(list())
  }
  variables <- as.list(object$model)[seq_len(nrow(pattern))]
  one <- function(term) {
    members <- variables[pattern[, term]]
    if (!all(vapply(members, function(values) is.factor(values) || is.logical(values), TRUE))) {
      return(NULL)
    }
    codes <- lapply(members, function(values) as_codes(as.integer(values)[used_rows(object)]))
    codes <- Reduce(function(first, second) as_codes(cell_codes(first, second)), codes)
    contained <- colSums(pattern & !pattern[, term]) == 0
    own <- object$assign %in% which(contained)
    # Contrasts of the user's own may leave out more than a baseline.
    if (sum(own) + 1 >= max(codes)) {
      list(codes = codes, columns = own[is_estimated(object)], complete = sum(own) >= max(codes))
    }
  }
  Filter(Negate(is.null), lapply(seq_len(ncol(pattern)), one))
}

# Dummies that were made beforehand: runs of the `candidates` that hold zeros and ones, and no two ones in a row.
factors_in_columns <- function(x, candidates) {
  factors <- list()
  levels <- integer(nrow(x))
  close_run <- function() {
    if (any(levels > 0)) {
      factor <- list(codes = as_codes(levels), columns = seq_len(ncol(x)) %in% levels, complete = all(levels > 0))
      factors[[length(factors) + 1]] <<- factor
      levels[] <<- 0L
    }
  }
  for (j in candidates) {
    ones <- dummy_rows(x[, j])
    if (length(ones) == 0 || any(levels[ones] > 0)) {
      close_run()
    }
    levels[ones] <- j
  }
  close_run()
  factors
}

# The rows in which `column` is one, if it is zero in all others and there are such.
dummy_rows <- function(column) {
  if (!column[1] %in% 0:1) {
    return(integer())
  }
  ones <- which(column != 0)
  if (length(ones) < length(column) && all(column[ones] == 1)) ones else integer()
}
