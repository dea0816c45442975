# Which columns of a design are the dummies of a factor with many small levels.
#
# Such a factor is a list of the `codes` of its levels, at the rows of positive weight, and the positions of its
# `columns` in the design. With a constant, or alone if it is `complete`, those columns span all its levels.

# With fewer levels than this, or more rows in the average level, their noise hardly matters.
noisy_factor <- c(levels = 5, rows = 500)

# The factors of `object`, the largest first, among the columns `x` that have a coefficient.
noisy_factors <- function(object, x) {
  fewest <- max(noisy_factor[["levels"]], object$n / noisy_factor[["rows"]])
  if (length(is_estimated(object)) + 1 < fewest) {
    return(list())
  }
  factors <- factors_in_terms(object)
  taken <- unlist(lapply(factors, `[[`, "columns"))
  candidates <- setdiff(seq_len(ncol(x)), taken)
  factors <- c(factors, factors_in_columns(x, candidates, fewest))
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
  constant <- which(intercept[is_estimated(object)])
  with_intercept <- function(factor) add_fields(factor, columns = union(factor$columns, constant))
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
    codes <- common_cells(lapply(members, function(values) as_codes(as.integer(values)[used_rows(object)])))
    contained <- colSums(pattern & !pattern[, term]) == 0
    own <- object$assign %in% which(contained)
    # Contrasts of the user's own may leave out more than a baseline.
    if (sum(own) + 1 >= max(codes)) {
      columns <- which(own[is_estimated(object)])
      list(codes = codes, columns = columns, complete = length(columns) >= max(codes))
    }
  }
  Filter(Negate(is.null), lapply(seq_len(ncol(pattern)), one))
}

# Dummies that were made beforehand: runs of the `candidates` that hold zeros and ones, and no two ones in a row.
# A run is left out unless it is complete or has at least the `fewest` levels.
factors_in_columns <- function(x, candidates, fewest) {
  request <- list(rows = nrow(x), candidates = candidates, fewest = ceiling(fewest), threads = 1)
  call_core("find_dummies", list(x = x), request)
}
