# Counting and ordering values of which each stands for several `copies`. With NULL for those, each is only itself.

# The number of the values that are `marked`; for a matrix, in each column.
count_marked <- function(marked, copies) {
  if (is.matrix(marked)) {
    return(if (is.null(copies)) as.integer(colSums(marked)) else c(crossprod(copies, marked)))
  }
  if (is.null(copies)) sum(marked) else sum(copies[marked])
}

count_all <- function(values, copies) {
  if (is.null(copies)) length(values) else sum(copies)
}

# The same as tabulate().
count_levels <- function(codes, copies, bins = max(1, as.integer(codes))) {
  if (is.null(copies)) {
    return(tabulate(codes, bins))
  }
  c(rowsum(c(copies, integer(bins)), c(as.integer(codes), seq_len(bins))))
}

# The values at these `ranks`, counted from the smallest.
order_statistics <- function(values, ranks, copies) {
  if (is.null(copies)) {
    return(sort(values, partial = unique(ranks))[ranks])
  }
  sorted <- order(values)
  values[sorted[1 + findInterval(ranks - 1, cumsum(copies[sorted]))]]
}

# The same as quantile(), without names, for its `type` 1 or 7.
sample_quantiles <- function(values, probs, copies, type = 7) {
  if (is.null(copies) || length(values) == 0) {
    return(stats::quantile(values, probs, names = FALSE, type = type))
  }
  places <- if (type == 1) pmax(1, ceiling(sum(copies) * probs * (1 - 1e-15))) else 1 + (sum(copies) - 1) * probs
  low <- order_statistics(values, floor(places), copies)
  high <- order_statistics(values, ceiling(places), copies)
  ifelse(low == high, low, low + places %% 1 * (high - low))
}

# The most common `value`, and its `share` of all.
most_common <- function(values, copies) {
  counts <- count_levels(match(values, values), copies)
  list(value = values[which.max(counts)], share = max(counts) / count_all(values, copies))
}
