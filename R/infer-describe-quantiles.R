# The intervals of a group's quantiles. The core's `steps` have its distinct `values`, between two infinite ones for
# what is hidden, the `shares` up to each, and the `sizes` of the uncensored samples that those are worth.

# The `results` for the quantiles in which the core has `found` such steps, or else has used a model. The `errors` of
# group_errors() are then those of their shares. A sample that `is_simple` has no weights or clusters.
quantile_results_in <- function(found, results, errors, asked, is_simple) {
  if (!is.null(found$steps)) {
    beyond <- (1 - asked$level) / 2
    ends <- if (is_simple) {
      vapply(asked$probs, binomial_ends, numeric(2), found$steps, beyond)
    } else {
      # An interval is finite just where few clusters look least variable, so they may not beat independent rows.
      of_shares <- pmax(errors$errors, if (is.null(errors$least)) 0 else errors$least)[seq_along(asked$probs)]
      woodruff_ends(asked$probs, found, errors$critical * of_shares, beyond)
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

# The first value with not too few rows up to it for the quantile at `prob`, and the first with too many. Either is
# wrong by chance at most as often as `beyond`.
binomial_ends <- function(prob, steps, beyond) {
  counts <- function(j) steps$sizes[j] * c(steps$shares[j], 1 - steps$shares[j])
  has_enough <- function(j) stats::pbeta(1 - prob, counts(j)[2], counts(j)[1] + 1) >= beyond
  has_too_many <- function(j) stats::pbeta(prob, counts(j)[1], counts(j)[2] + 1) <= beyond
  last <- length(steps$values)
  steps$values[c(first_holding(has_enough, last), first_holding(has_too_many, last))]
}

# The quantiles at the shares that lie these `margins` to either side of those of the `probs`, with an end in each row.
woodruff_ends <- function(probs, found, margins, beyond) {
  steps <- found$steps
  step_at <- function(shares) pmin(1 + findInterval(shares * (1 - 1e-11), steps$shares), length(steps$shares))
  centres <- pmin(steps$shares[step_at(probs)], probs + found$heaviest)
  ends <- rbind(steps$values[step_at(centres - margins)], steps$values[step_at(centres + margins)])
  # No value is an end if all rows could well lie on one side of the quantile.
  is_open <- rbind(1 - probs, probs)^found$worth > beyond
  replace(ends, is_open, (c(-Inf, Inf) * is_open)[is_open])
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
