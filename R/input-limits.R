# The response against its limits: which rows are censored.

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
  check_response(if (all(used)) above$y else above$y[used], labels$response)
  at_used <- function(values) if (length(values) == 1 || all(used)) values else values[used]
  given <- c(left = !is.null(left), right = !is.null(right))
  check_limits(at_used(y), lapply(limits, at_used), counts, given, labels)
  c(list(y = above$y, censored = counts), limits)
}

# An infinite response beyond a finite limit has been censored by now.
check_response <- function(y, label) {
  remedy <- paste("If those rows are censored, as log(0) for a non-detect is, keep them and give their limit",
                  "as `left` or `right`, on the scale of the response. Dropping them would bias the fit.")
  check_finite(y, paste("The response", label), remedy)
}

spread_of <- function(y) {
  mean(abs(y - stats::median(y)))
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
  # This is NaN for rows without a limit.
  edge <- limit - sign * 1e-4 * abs(limit)
  rows <- which(if (sign > 0) y >= edge else y <= edge)
  at_rows <- function(values) if (length(values) == 1) values else values[rows]
  limit <- at_rows(limit)
  gap <- sign * (limit - y[rows])
  on_limit <- gap <= 0
  if (!all(on_limit)) {
    on_limit <- on_limit | is_rounded(gap, rep_len(limit, length(gap)), spread_of(y[is.finite(y)]))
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
