# A response that gives each row a lower and an upper end: crq_censored(), or
# Surv() of the type "interval".

# A bracket narrower than this share of the responses' spread is an exact value.
least_bracket <- 1e-6

# The `time` and `event` of read_survival() for a matrix of `ends`, which are
# kept as `bounds`. A bracket's time is its midpoint.
read_bounds <- function(ends) {
  rownames(ends) <- NULL
  open <- open_ends(ends)
  time <- ends[, "low"] / 2 + ends[, "high"] / 2
  is_exact <- ends[, "low"] == ends[, "high"]
  time[which(open < 0)] <- ends[which(open < 0), "high"]
  time[which(open > 0 | is_exact)] <- ends[which(open > 0 | is_exact), "low"]
  least <- least_bracket * spread_of(time[is.finite(time)])
  is_exact[which(ends[, "high"] - ends[, "low"] <= least)] <- TRUE
  ends[which(is_exact), ] <- time[which(is_exact)]
  list(time = time, event = is_exact, side = "both", bounds = ends)
}

# The ends of the `values` of such a Surv(). Their status is 0 for censored from
# above, 1 for exact, 2 for censored from below and 3 for a bracket.
interval_ends <- function(values) {
  status <- values[, 3]
  cbind(low = ifelse(status == 2, -Inf, values[, 1]),
        high = ifelse(status == 0, Inf, ifelse(status == 3, values[, 2], values[, 1])))
}

# `data` without its `bounds` if one `side` says it all for the rows that are `used`.
simplest_flags <- function(data, used) {
  if (is.null(data$bounds)) {
    return(data)
  }
  open <- open_ends(data$bounds)[used & !data$event]
  side <- Find(function(side) all(open == side_signs[[side]]), c("right", "left"))
  if (is.null(side)) data else utils::modifyList(data, list(side = side, bounds = NULL))
}
