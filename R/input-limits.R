# The response against its limits: which rows are censored, and signs that a limit is wrong.

# Checks the limits, and returns the response clamped to them (`y`), the limits,
# and the counts of `censored` rows. `labels` name the response and the limits.
censor_response <- function(y, left, right, labels, used) {
  limits <- list(left = if (is.null(left)) -Inf else left, right = if (is.null(right)) Inf else right)
  for (side in names(limits)) {
    if (anyNA(limits[[side]])) {
      abort("limit", labels[[side]], " is missing. For no limit, leave it out or use an infinite value.")
    }
    limits[[side]] <- as_limit(limits[[side]], side)
  }
  crossed <- which(limits$left >= limits$right)
  if (length(crossed) > 0) {
    values <- vapply(limits, function(limit) limit[min(crossed[1], length(limit))], 0)
    abort("limit", labels$left, " must be below ", labels$right, ", but ", number(values[1]), " is not below ",
          number(values[2]), ". `left` is the floor of the response and `right` its ceiling.")
  }
  below <- censor_side(y, limits$left, -1, used)
  above <- censor_side(below$y, limits$right, 1, used)
  counts <- c(left = below$censored, right = above$censored, beyond = below$beyond + above$beyond)
  idle <- Filter(function(side) counts[[side]] == 0 && any(is.finite(limits[[side]])), names(limits))
  if (length(idle) > 0 || is.null(left) && is.null(right)) {
    check_idle_limits(y[used], limits[idle], counts[1:2] > 0, labels)
  }
  if (max(counts[1:2]) == length(y) - sum(!used)) {
    side <- names(which.max(counts[1:2]))
    warn("limit", "Every row of ", labels$response, ", which runs from ", number(min(y)), " to ", number(max(y)),
         ", is censored by ", labels[[side]], ". Check the side (`left` is a floor, `right` a top code) ",
         "and that the limit is on the scale of the response.")
  }
  c(list(y = above$y, censored = counts), limits)
}

# Either infinity means that the row has no limit on this side.
as_limit <- function(values, side) {
  replace(values, is.infinite(values), if (side == "left") -Inf else Inf)
}

# Clamps `y` to an upper (`sign` 1) or lower (-1) limit, and counts the `used` rows that are
# `censored` and that lay `beyond` it. Only rows near the limit are copied, since `y` may be huge.
censor_side <- function(y, limit, sign, used) {
  if (length(limit) == 1 && is.infinite(limit)) {
    return(list(y = y, censored = 0L, beyond = 0L))
  }
  edge <- limit - sign * 1e-4 * abs(limit)
  rows <- which(if (sign > 0) y >= edge else y <= edge)
  at_rows <- function(values) if (length(values) == 1) values else values[rows]
  limit <- at_rows(limit)
  gap <- sign * (limit - y[rows])
  on_limit <- gap <= 0
  if (!all(on_limit)) {
    on_limit <- on_limit | is_rounded(gap, rep_len(limit, length(gap)), mean(abs(y - stats::median(y))))
  }
  if (any(gap != 0)) {
    y[rows[on_limit]] <- rep_len(limit, length(rows))[on_limit]
  }
  list(y = y, censored = sum(on_limit & at_rows(used)), beyond = sum(gap < -1e-6 * abs(limit) & at_rows(used)))
}

# Whether each response falls short of its `limit` by `gap` only because one of them went
# through single precision or printing. `spread` is that of all responses.
is_rounded <- function(gap, limit, spread) {
  tiny <- gap <= pmin(1e-6 * abs(limit), 1e-5 * spread)
  # A wider gap counts only for a heap that is the last value before a limit that no row reaches.
  group <- match(limit, limit)
  last <- gap == stats::ave(gap, group, FUN = min)
  tiny | last & stats::ave(last, group, FUN = sum) > 1 & gap <= 1e-3 * spread
}

# The rows at the maximum of `y` if they form a heap, else zero.
heap_at_top <- function(y) {
  top <- y == max(y)
  count <- sum(top)
  heaped <- count >= max(5, 0.005 * length(y)) && count < length(y) && count > 2 * sum(y == max(y[!top]))
  if (heaped) count else 0
}

# Is the response heaped at an extreme that is not `censored`, or far from the `idle` limits, which no row reaches?
check_idle_limits <- function(y, idle, censored, labels) {
  ends <- c(left = min(y), right = max(y))
  heaps <- c(left = heap_at_top(-y), right = heap_at_top(y)) * !censored
  side <- names(which.max(heaps))
  heap <- paste0(counted(heaps[[side]], "row"), " of ", labels$response, " sit at its ",
                 if (side == "left") "minimum" else "maximum", ". If they are censored, use `", side, " = ",
                 format(ends[[side]], digits = 8), "`")
  if (length(idle) == 0 && heaps[[side]] > 0) {
    inform("heap", heap, "; if not, `", side, " = ", if (side == "left") "-", "Inf` silences this message.")
  }
  for (limited in names(idle)) {
    if (heaps[[side]] > 0 || min(abs(idle[[limited]] - ends[[limited]])) > 5 * diff(ends)) {
      warn("limit", "No row reaches ", labels[[limited]], ": ", labels$response, " runs from ", number(ends[[1]]),
           " to ", number(ends[[2]]), ". A limit must be on the scale of the response, so take its log if the ",
           "response is a log.", if (heaps[[side]] > 0) paste0(" ", heap, "."))
    }
  }
}
