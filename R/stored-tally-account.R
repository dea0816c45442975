# From a tally of the responses to what count_side() and the rule on rounding give for rows in memory.

# The rows of a `tally` as one side sees them. Those that are neither listed nor in a heap have no `y`.
side_tally <- function(tally, side, least, limit) {
  field <- function(prefix, otherwise) rep_len(c(tally[[paste0(prefix, side)]], otherwise), nrow(tally))
  is_near <- tally$near %in% c(if (side == "left") 1 else 2, 3)
  y <- replace(tally$y, tally$count < least & tally$near == 0, NA)
  rows <- list(y = y, count = tally$count, standing = field("standing_", 0), near = is_near,
               limit = field("limit_", if (!is.name(limit)) limit))
  take_rows(rows, rows$standing != standings[["unlimited"]])
}

# The distinct `values` with their summed `counts`, in increasing order if `sign` is one.
count_values <- function(values, counts, sign) {
  distinct <- sign * sort(unique(sign * values))
  list(value = distinct, count = unname(c(rowsum(counts, match(values, distinct)))))
}

# The heaps that are the last value before a limit which hardly any row reaches, and so near as to be its printed form.
# Returns each such `limit`, a `gap` that takes in its heap, and the `rows` of the side's tally that are in them.
printed_heaps <- function(rows, sign, spread) {
  gaps <- sign * (rows$limit - rows$y)
  shares <- rounding_shares$printing
  close <- which(rows$standing == 0 & rows$near & is.finite(rows$limit) &
                   gaps <= pmin(shares[["limit"]] * abs(rows$limit), shares[["spread"]] * spread))
  one <- function(own) {
    heap <- own[gaps[own] == min(gaps[own])]
    reached <- sum(rows$count[rows$standing > 0 & rows$limit %in% rows$limit[own[1]]])
    if (sum(rows$count[heap]) > 1 && 20 * reached <= sum(rows$count[heap])) heap
  }
  heaps <- Filter(length, lapply(split(close, match(rows$limit[close], rows$limit[close])), one))
  first <- vapply(heaps, `[`, 0L, 1, USE.NAMES = FALSE)
  list(limit = rows$limit[first], gap = (1 + 1e-6) * gaps[first], rows = unlist(heaps, use.names = FALSE))
}

# What count_side() gives for a group, from its `rows` in the tally. If their limit `varies`, they move to this `limit`.
tally_group <- function(rows, limit, varies, sign) {
  total <- function(standing) sum(rows$count[rows$standing == standings[[standing]]])
  beyond <- which(rows$standing == standings[["beyond"]] & !is.na(rows$y))
  inside <- which(rows$standing == standings[["inside"]] & rows$near)
  values <- if (varies) limit - signif(rows$limit[inside] - rows$y[inside], 8) else rows$y[inside]
  listed <- max(listed_values[1], floor(heap_sizes$share * sum(rows$count)))
  list(
    limit = limit, varies = varies, rows = sum(rows$count), at = total("at"), beyond = total("beyond"),
    heaps = count_values(rows$y[beyond], rows$count[beyond], sign),
    inside = lapply(count_values(values, rows$count[inside], -sign), utils::head, listed)
  )
}

# The groups of a side's `rows`, tightest first. `tightest` is the tightest of all limits.
tally_groups <- function(rows, sign, tightest) {
  limits <- count_values(rows$limit[!is.na(rows$limit)], rows$count[!is.na(rows$limit)], sign)
  is_told_apart <- !anyNA(rows$limit) && !is_varying(limits$value)
  common <- limits$value[is_told_apart & (limits$count >= common_limit[["rows"]] | length(limits$value) == 1)]
  groups <- lapply(common, function(limit) tally_group(take_rows(rows, rows$limit == limit), limit, FALSE, sign))
  rare <- take_rows(rows, !rows$limit %in% common)
  limit <- if (is_told_apart) setdiff(limits$value, common)[1] else tightest
  c(groups, if (nrow(rare) > 0) list(tally_group(rare, limit, TRUE, sign)))
}

# Whether every censored row has a tighter limit than every other.
is_separated <- function(used, side) {
  ends <- lapply(paste0(c("closed_", "open_"), side), function(name) side_signs[[side]] * used[[name]])
  loosest <- max(-Inf, ends[[1]], na.rm = TRUE)
  is.finite(loosest) && loosest < min(Inf, ends[[2]], na.rm = TRUE) && any(is.finite(ends[[2]]))
}
