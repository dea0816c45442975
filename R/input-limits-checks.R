# Signs that censoring was coded wrongly.

# `y` is the response as given, and `limits` has an entry per side, which is infinite where none was `given`.
# `counts` are those of censored rows. `labels` name the response and the limits, and count its `missing` values.
check_limits <- function(y, limits, counts, given, labels) {
  sides <- c("left", "right")
  for (side in sides[given]) {
    check_flag_as_limit(y, limits[[side]], labels[[side]])
  }
  for (side in sides[given & counts[sides] > 0]) {
    check_limit_by_row(y, limits[[side]], if (side == "left") -1 else 1, labels[[side]])
    check_limit_scale(y, limits[[side]], counts, labels$response, labels[[side]])
  }
  idle <- Filter(function(side) counts[[side]] == 0 && any(is.finite(limits[[side]])), sides)
  if (length(idle) > 0 && isTRUE(labels$missing > 0)) {
    warn("limit", "No row reaches ", labels[[idle[1]]], ", and ", labels$response, " is missing in ",
         counted(labels$missing, "row"), ". If those are the censored rows, set their response to the limit: ",
         "dropping them biases the fit.")
  }
  open <- counts[sides] == 0 & (length(idle) > 0 | !given)
  if (any(open)) {
    check_heaps(y, limits[idle], open, labels)
  }
  if (max(counts[sides]) == length(y) || counts[["beyond"]] > 0.98 * length(y)) {
    warn_all_censored(y, counts[sides], labels)
  }
}

warn_all_censored <- function(y, counts, labels) {
  side <- names(which.max(counts))
  remedy <- if (isTRUE(labels$unlimited > 0)) {
    paste0(counted(labels$unlimited, "other row"), " were dropped because their limit is missing. ", flag_remedy)
  } else {
    paste("Check the side (`left` is a floor, `right` a top code) and that the limit is on the scale of the response",
          "and known for uncensored rows too.")
  }
  warn("limit", if (max(counts) == length(y)) "Every" else "Almost every", " row of ", labels$response,
       ", which runs from ", number(min(y)), " to ", number(max(y)), ", is censored by ", labels[[side]], ". ", remedy)
}

flag_remedy <- paste(
  "A limit is the value at which the response is cut off, such as the detection limit, for every row. If you know",
  "only which rows are censored, use a Surv() response: Surv(y, observed), with type = \"left\" for non-detects."
)

# Stops on a limit that is TRUE or FALSE.
refuse_logical_limit <- function(values, label) {
  if (is.logical(values) && !all(is.na(values))) {
    abort("limit", label, " is TRUE or FALSE, which is no limit. ", flag_remedy)
  }
}

# Zeros and ones are a flag if they split the response in two, and may be one if responses lie beyond them.
check_flag_as_limit <- function(y, limit, label) {
  if (length(limit) == 1 || !limit[1] %in% 0:1 || !all(limit %in% 0:1) || all(limit == limit[1])) {
    return()
  }
  ones <- range(y[limit == 1])
  zeros <- range(y[limit == 0])
  if (length(y) >= 20 && (ones[2] <= zeros[1] || zeros[2] <= ones[1])) {
    abort("limit", label, " holds zeros and ones that mark the lowest or highest responses, so it is a flag. ",
          flag_remedy)
  }
  if (any(y < limit) && any(y > limit) && mean(y == limit) < 0.01) {
    warn("limit", label, " holds only zeros and ones, and hardly any response equals it. Is it a flag? ", flag_remedy)
  }
}

# Is every censored row's limit tighter than that of every other row, as when only they were given one?
check_limit_by_row <- function(y, limit, sign, label) {
  censored <- if (length(limit) > 1) sign * y >= sign * limit & is.finite(limit)
  if (sum(censored) >= 5 && !all(censored) && max(sign * limit[censored]) < min(sign * limit[!censored])) {
    warn("limit", label, " gives the censored rows a limit that no other row has, which biases the fit. ", flag_remedy)
  }
}

# Is the response heaped at the logarithm of its limit?
check_limit_scale <- function(y, limit, counts, response, label) {
  if (counts[["beyond"]] < 5 || !any(limit > 0)) {
    return()
  }
  for (name in c("log", "log10", "log2", "log1p")) {
    logged <- suppressWarnings(match.fun(name)(limit))
    # A heap at zero is common on any scale.
    telling <- logged != 0 | grepl("log", response, fixed = TRUE)
    heap <- sum(abs(y - logged) <= 1e-6 * abs(logged) & is.finite(logged) & telling, na.rm = TRUE)
    if (heap >= max(5, 0.005 * length(y)) && heap > sum(y == limit) && any(y != round(y))) {
      return(warn("limit", counted(heap, "row"), " of ", response, " sit at ", name, "() of ", label, ". A limit ",
                  "must be on the scale of the response, so take its ", name, "() too."))
    }
  }
}

# The rows at the `end` of `y`, which is its minimum or maximum, if they form a heap; else zero.
heap_at <- function(y, end) {
  extreme <- y == end(y)
  count <- sum(extreme)
  heaped <- count >= max(5, 0.005 * length(y)) && count < length(y) && count > 2 * sum(y == end(y[!extreme]))
  if (heaped) count else 0
}

# Censored values are often stored as a multiple of the limit, which leaves a gap between their heap and the others.
describe_gap <- function(y, end) {
  others <- y[y != end]
  nearest <- others[which.min(abs(others - end))]
  # Among many distinct values, the outermost twentieth would be expected to span more than this gap.
  is_wide <- sum(abs(others - nearest) < abs(end - nearest)) > max(20, 0.05 * length(y)) && length(unique(others)) > 50
  if (is_wide) paste0(", or the true limit if they were stored as another value (the next is ", number(nearest), ")")
}

# Is the response heaped on an `open` side, or far from the `idle` limits, which no row reaches?
check_heaps <- function(y, idle, open, labels) {
  ends <- c(left = min(y), right = max(y))
  heaps <- c(left = if (open[["left"]]) heap_at(y, min) else 0, right = if (open[["right"]]) heap_at(y, max) else 0)
  side <- names(which.max(heaps))
  heap <- if (heaps[[side]] > 0) {
    paste0(counted(heaps[[side]], "row"), " of ", labels$response, " sit at its ",
           if (side == "left") "minimum" else "maximum", ". If they are censored, use `", side, " = ",
           format(ends[[side]], digits = 8), "`")
  }
  if (length(idle) == 0 && heaps[[side]] > 0) {
    heap <- paste0(heap, describe_gap(y, ends[[side]]))
    inform("heap", heap, "; if not, `", side, " = ", if (side == "left") "-", "Inf` silences this message.")
  }
  for (limited in names(idle)) {
    if (heaps[[side]] > 0 || min(abs(idle[[limited]] - ends[[limited]])) > 5 * diff(ends)) {
      warn("limit", "No row reaches ", labels[[limited]], ": ", labels$response, " runs from ", number(ends[[1]]),
           " to ", number(ends[[2]]), ". A limit must be on the scale of the response, so take its log if the ",
           "response is a log, and only then.", if (heaps[[side]] > 0) paste0(" ", heap, "."))
    }
  }
}
