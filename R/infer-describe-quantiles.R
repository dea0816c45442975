# The intervals of a group's quantiles. The core's `steps` have its distinct `values`, between two infinite ones for
# what is hidden, the `shares` up to each, and for each four `shapes` of beta distributions for the true shares.

# The `results` for the quantiles in which the core has `found` such steps, or else has used a model. The `errors` of
# group_errors() are then those of their shares. A sample that `is_simple` has no weights or clusters.
quantile_results_in <- function(found, results, errors, asked, is_simple) {
  if (!is.null(found$steps)) {
    beyond <- (1 - asked$level) / 2
    ends <- vapply(asked$probs, binomial_ends, numeric(2), found$steps, beyond)
    if (!is_simple) {
      # An interval is finite just where few clusters look least variable, so they may not beat independent rows.
      of_shares <- pmax(errors$errors, if (is.null(errors$least)) 0 else errors$least)[seq_along(asked$probs)]
      ends <- woodruff_ends(asked$probs, found, errors$critical * of_shares, ends)
    }
    results[c("conf.low", "conf.high")] <- list(ends[1, ], ends[2, ])
    critical <- if (is_simple) stats::qnorm(1 - beyond) else errors$critical
    results$std.error <- (ends[2, ] - ends[1, ]) / (2 * critical)
  }
  hide_beyond(results, found$closed, found$limits)
}

# The first position up to `last` at which a condition `holds`. Once it does, it stays so; at `last` it is not asked.
first_holding <- function(holds, last) {
  first <- 1
  while (first < last) {
    middle <- (first + last) %/% 2
    if (holds(middle)) last <- middle else first <- middle + 1
  }
  first
}

# The last value that is surely not above the quantile at `prob`, and the first that is surely not below it. Either is
# wrong by chance at most as often as `beyond`.
binomial_ends <- function(prob, steps, beyond) {
  below <- function(j, first) stats::pbeta(prob, steps$shapes[4 * j - 4 + first], steps$shapes[4 * j - 3 + first])
  last <- length(steps$values)
  steps$values[c(first_holding(function(j) below(j, 3) <= 1 - beyond, last),
                 first_holding(function(j) below(j, 1) <= beyond, last))]
}

# The quantiles at the shares that lie these `margins` to either side of those of the `probs`, with an end in each row.
# Few rows at risk can show no variance at all. So an end goes out to the `binomial` one if that is open, or if several
# limits have thinned those rows.
woodruff_ends <- function(probs, found, margins, binomial) {
  steps <- found$steps
  step_at <- function(shares) pmin(1 + findInterval(shares * (1 - 1e-11), steps$shares), length(steps$shares))
  centres <- pmin(steps$shares[step_at(probs)], probs + found$heaviest)
  ends <- rbind(steps$values[step_at(centres - margins)], steps$values[step_at(centres + margins)])
  is_thinned <- steps$shapes[4 * step_at(probs) - 3] + steps$shapes[4 * step_at(probs) - 2] < found$worth
  is_wider <- c(-1, 1) * binomial > c(-1, 1) * ends
  ifelse(is_wider & (is.infinite(binomial) | rep(is_thinned, each = 2)), binomial, ends)
}

# The `results` with NA for each estimate outside the `closed` range, with the `side` that hides it, and with the `left`
# and `right` limit. The end of an interval that lies there is infinite, or is that limit. `limits` are NaN on a side
# without censoring.
hide_beyond <- function(results, closed, limits) {
  side_of <- function(values) (values > closed[2] & !is.na(limits[2])) - (values < closed[1] & !is.na(limits[1]))
  if (closed[1] > closed[2]) {
    side_of <- sign
  }
  moved <- function(values, below, above) ifelse(side_of(values) == 0, values, c(below, NA, above)[2 + side_of(values)])
  side <- side_of(results$estimate)
  ends <- list(conf.low = moved(results$conf.low, -Inf, limits[2]),
               conf.high = moved(results$conf.high, limits[1], Inf))
  is_known <- side == 0 & is.finite(ends$conf.high - ends$conf.low)
  c(ends, list(estimate = moved(results$estimate, NA, NA), std.error = ifelse(is_known, results$std.error, NA),
               side = side, left = limits[1], right = limits[2]))
}
