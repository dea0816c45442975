# Heaps of responses on the fitted plane or along it, which deny the density that standard errors assume.

# Per quantile, NA or what shows such a heap. If `fit` holds only a `share` of its rows, those `on_fit` must be given.
explain_ties <- function(fit, on_fit = support_of(fit)$tied, share = 1) {
  # With names, sort() would order all rows.
  residuals <- matrix(fit$residuals, ncol = length(fit$tau))
  open <- uncensored_rows(fit)
  copies <- copies_at(fit, open)
  delayedAssign("groups", saturated_groups(fit, open))
  one <- function(j) {
    sizes <- abs(residuals[open, j])
    on_plane <- sizes <= 1e-9 * mean(sizes[is.finite(sizes)])
    count <- c(on_fit[j], count_marked(on_plane %in% TRUE, copies))[1]
    in_group <- share == 1 && is_tied(count, 0) && has_tied_group(groups, on_plane %in% TRUE, copies)
    if (in_group || is_tied(count - fit$n + fit$df.residual, fit$informative[j], fit$rank)) {
      return(paste(big(count), "uncensored", support_of(fit)$units, "lie exactly on the fit."))
    }
    off <- which(!on_plane)
    heap <- largest_heap(fit$y[open[off]], sizes[off], max(50, 0.05 * share * fit$informative[j]), copies[off])
    if (heap$share <= 0.5) {
      return(NA_character_)
    }
    paste0("most rows near the fit have the response ", number(heap$value), ".")
  }
  vapply(seq_along(fit$tau), one, "")
}

# Whether `count` of so many `rows` on a fit with `rank` coefficients are more than a few repeated ones.
is_tied <- function(count, rows, rank = 1) {
  count > 9 * rank + 0.05 * rows
}

# If each group of equal regressors has a coefficient of its own, the group of each of the `open` rows. Otherwise NULL.
saturated_groups <- function(fit, open) {
  # The columns of poly() differ within a group by rounding.
  number <- function(values) as_codes(round(1e8 * values / max(abs(values), 1e-300, na.rm = TRUE)))
  first <- utils::head(open, 100 * fit$rank)
  if (is.null(fit[["offset"]]) && length(unique(number(fit$fitted.values[first]))) > fit$rank) {
    return(NULL)
  }
  # Groups can share a fitted value, but not this combination of their columns.
  x <- given_columns(fit, lean = TRUE)
  groups <- number(latent_quantiles(x, cbind(irregular(ncol(x))), NULL)[open])
  if (max(groups) <= fit$rank) groups
}

# The standard error of each of those `groups` rests on its own rows, and so those `on_plane` count alone.
has_tied_group <- function(groups, on_plane, copies) {
  !is.null(groups) &&
    any(is_tied(count_levels(groups[on_plane], copies[on_plane], max(groups)) - 1, count_levels(groups, copies)))
}

# The `causes` as `ties`, and a `tie_remedy` if there are any. That advises `brackets` if the model takes them.
tie_notes <- function(fit, causes = explain_ties(fit), brackets = takes_brackets(fit)) {
  first <- match(FALSE, is.na(causes))
  if (is.na(first)) {
    return(list(ties = causes, tie_remedy = NULL))
  }
  open <- uncensored_rows(fit)
  sizes <- abs(matrix(fit$residuals, ncol = length(fit$tau))[open, first])
  copies <- copies_at(fit, open)
  rows <- count_all(open, copies)
  heap <- largest_heap(fit$y[open], replace(sizes, is.na(sizes), Inf), min(rows, max(50, 0.05 * rows)), copies)
  list(ties = causes, tie_remedy = tie_remedy(fit, fit$y[open], heap$value, brackets, copies))
}

# The most common `value` among the `count` of `values` with the least `distances`, and its `share` of them.
largest_heap <- function(values, distances, count, copies) {
  if (count_all(values, copies) < count) {
    return(list(share = 0))
  }
  is_near <- distances <= order_statistics(distances, ceiling(count), copies)
  most_common(values[is_near], copies[is_near])
}
