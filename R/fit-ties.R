# Heaps of responses on the fitted plane or along it, which deny the density that standard errors assume.

# Per quantile, NA or what shows such a heap. If `fit` holds only a `share` of its rows, those `on_fit` must be given.
explain_ties <- function(fit, on_fit = support_of(fit)$tied, share = 1) {
  # With names, sort() would order all rows.
  residuals <- matrix(fit$residuals, ncol = length(fit$tau))
  open <- uncensored_rows(fit)
  one <- function(j) {
    sizes <- abs(residuals[open, j])
    on_plane <- sizes <= 1e-9 * mean(sizes[is.finite(sizes)])
    count <- c(on_fit[j], sum(on_plane, na.rm = TRUE))[1]
    if (count > 9 * fit$rank + fit$n - fit$df.residual + 0.05 * fit$informative[j]) {
      return(paste(big(count), "uncensored", support_of(fit)$units, "lie exactly on the fit."))
    }
    off <- which(!on_plane)
    heap <- largest_heap(fit$y[open[off]], sizes[off], max(50, 0.05 * share * fit$informative[j]))
    if (heap$share <= 0.5) {
      return(NA_character_)
    }
    paste0("most rows near the fit have the response ", number(heap$value), ".")
  }
  vapply(seq_along(fit$tau), one, "")
}

# The `causes` as `ties`, and a `tie_remedy` if there are any.
tie_notes <- function(fit, causes = explain_ties(fit)) {
  list(ties = causes, tie_remedy = if (!all(is.na(causes))) tie_remedy(fit, fit$y[uncensored_rows(fit)]))
}

# The most common `value` among the `count` of `values` with the least `distances`, and its `share` of them.
largest_heap <- function(values, distances, count) {
  if (length(values) < count) {
    return(list(share = 0))
  }
  most_common(values[distances <= sort(distances, partial = ceiling(count))[ceiling(count)]])
}

most_common <- function(values) {
  counts <- tabulate(match(values, values))
  list(value = values[which.max(counts)], share = max(counts) / length(values))
}
