# The response against its limits: which rows are censored.

side_signs <- c(left = -1, right = 1)

# Checks the limits, and returns the response clamped to them (`y`), the limits, the counts of `censored` rows, and the
# `account` of them. `labels` name the response and the limits, and `weights` and `copies` may be NULL.
censor_response <- function(y, left, right, labels, weights, copies = NULL) {
  limits <- list(left = if (is.null(left)) -Inf else left, right = if (is.null(right)) Inf else right)
  for (side in names(limits)) {
    if (anyNA(limits[[side]])) {
      abort("limit", labels[[side]], " is missing. For no limit, leave it out or use an infinite value.")
    }
    limits[[side]] <- as_limit(limits[[side]], side)
  }
  crossed <- if (is_limited(limits$left) && is_limited(limits$right)) which(limits$left >= limits$right)
  if (length(crossed) > 0) {
    refuse_crossed(labels, vapply(limits, function(limit) limit[min(crossed[1], length(limit))], 0))
  }
  exceeded <- c(left = FALSE, right = FALSE)
  for (side in names(Filter(is_limited, limits))) {
    limit <- limits[[side]]
    rows <- list(y = y, limit = limit, copies = if (!is.null(copies)) pmax(copies, 1))
    rounding <- call_core("rounding", rows, list(side = side))
    exceeded[[side]] <- rounding$exceeded
    if (length(rounding$rows) > 0) {
      y[rounding$rows] <- if (length(limit) == 1) limit else limit[rounding$rows]
    }
  }
  clamped <- if (exceeded[["left"]]) pmax.int(y, limits$left) else y
  clamped <- if (exceeded[["right"]]) pmin.int(clamped, limits$right) else clamped
  check_response(at_weighted(clamped, weights), labels$response)
  y <- at_weighted(y, weights)
  used <- lapply(limits, at_weighted, weights)
  copies <- at_weighted(copies, weights)
  account <- Map(side_account, used, names(used), list(y), list(copies))
  check_limits(account, y, used, c(left = !is.null(left), right = !is.null(right)), labels,
               list(rows = count_all(y, copies), copies = copies))
  c(list(y = clamped, censored = censored_counts(account), account = account), limits)
}

refuse_crossed <- function(labels, values) {
  abort("limit", labels$left, " must be below ", labels$right, ", but ", number(values[1]), " is not below ",
        number(values[2]), ". `left` is the floor of the response and `right` its ceiling.")
}

is_limited <- function(limit) {
  length(limit) > 1 || is.finite(limit)
}

# The `values` of the rows of positive weight. A single one stands for all rows.
at_weighted <- function(values, weights) {
  if (is.null(weights) || length(values) == 1 || min(weights) > 0) values else values[weights > 0]
}

infinite_response <- paste("If those rows are censored, as log(0) for a non-detect is, keep them and give their limit",
                           "as `left` or `right`, on the scale of the response. Dropping them would bias the fit.")

# An infinite response beyond a finite limit has been censored by now.
check_response <- function(y, label) {
  check_finite(y, paste("The response", label), infinite_response)
}

spread_of <- function(y) {
  mean(abs(y - stats::median(y)))
}

# Either infinity means that the row has no limit on this side.
as_limit <- function(values, side) {
  if (all_finite(values)) values else replace(values, is.infinite(values), if (side == "left") -Inf else Inf)
}
