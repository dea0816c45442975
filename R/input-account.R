# The account of the censoring: how many rows lie at each limit and beyond it, where the heaps are, and the gaps next
# to them. It is made once for a fit. R/input-account-rules.R judges it, and summary() shows it.
#
# A side's account has `groups`, one for each common limit. Each holds its `limit`, whether that `varies`, its `rows`,
# those `at` the limit and `beyond` it, and:
#   heaps    the `value` and `count` of each heap beyond the limit, nearest first;
#   nearest  the first value inside the limit; `crowd` and `step`, the most rows at, and between, those that follow;
#   pile     NULL, or the heap at which the values inside the limit end;
#   gap      NULL, or the `edge` at which they end far short of the limit, and whether they do so `abrupt`ly.
# See bench/studies/alarms.R for how often sound data have any of these.

# A heap has so many rows and such a share of all. A pile is a heap that is over `ratio` times as large as each of the
# `neighbours`, the next values inside.
heap_sizes <- list(rows = 5, share = 0.005, ratio = 3, neighbours = 5)

# So many `rows` may stray from a pattern, and one more `per` so many that follow it.
stray_sizes <- c(rows = 1, per = 20)

# So many heaps of a Surv() response are kept, and the `few` largest are enough for values that do not spread.
kept_heaps <- list(all = 100, few = 10)

least_heap <- function(rows) {
  max(heap_sizes$rows, heap_sizes$share * rows)
}

# How many rows may stray from a pattern that `count` others follow.
strays <- function(count) {
  stray_sizes[["rows"]] + count / stray_sizes[["per"]]
}

# Here and below, each response stands for its `copies`, unless those are NULL.
count_side <- function(y, limit, side, copies) {
  call_core("account", list(y = y, limit = limit, copies = copies), list(side = side))
}

side_account <- function(limit, side, y, copies) {
  counted <- count_side(y, limit, side, copies)
  list(groups = lapply(counted$groups, group_account), separated = counted$separated)
}

group_account <- function(group) {
  is_heap <- group$heaps$count >= least_heap(group$rows)
  heaps <- lapply(group$heaps, `[`, is_heap)
  own <- list(heaps = heaps, nearest = group$inside$value[1])
  c(group[c("limit", "varies", "rows", "at", "beyond")], own, judge_inside(group))
}

# The `crowd`, `step`, `pile` and `gap` of a group that count_side() or tally_group() gives. So many `others` count as
# lying in the gap. Beside its `value` and `count`, a pile has the `density` of its neighbours (NA for under three), the
# rows of its largest `rival` further inside, and the uncensored rows that lie `outside` it.
judge_inside <- function(group, others = 0) {
  request <- list(
    limit = group$limit, rows = group$rows, censored = group$at + group$beyond,
    least = least_heap(group$rows), strays = stray_sizes, others = others
  )
  nearest <- lapply(group$inside, as.double)
  call_core("inside", nearest, c(request, heap_sizes[c("ratio", "neighbours")]))
}

# The `gap` before a `value`, if it tells of anything. Spending and the like often thin out well before zero, so there
# the others must also end abruptly.
telling_gap <- function(gap, value) {
  if (value != 0 || isTRUE(gap$abrupt)) gap
}

# NULL, or such a gap between a `value` at the end of `y` on one `side` and the others.
gap_before <- function(value, y, side, copies) {
  telling_gap(judge_inside(count_side(y, value, side, copies)$groups[[1]])$gap, value)
}

# The sum of one `field` over the groups of a side's account.
side_total <- function(side, field) {
  sum(unlist(lapply(side$groups, `[[`, field)))
}

censored_counts <- function(account) {
  totals <- function(field) unlist(lapply(account[c("left", "right")], side_total, field))
  c(totals("at") + totals("beyond"), beyond = sum(totals("beyond")))
}

# A Surv() response has no limit but the values of its censored rows. For those and for the `events`, its account holds
# the `rows`, the largest heaps, and how many of the other kind `share` their values or lie `outside` their range.
# `before` counts the events on the uncensored side of the censored rows' first heap, median, `late` (ninth) decile and
# last heap. That last heap is the limit of its group.
survival_account <- function(y, event, side, copies) {
  sign <- if (side == "right") 1 else -1
  account <- list(events = largest_heaps(y, event, side, copies), censored = largest_heaps(y, !event, side, copies))
  heaps <- account$censored
  limits <- heaps$value[heaps$count >= least_heap(count_all(y, copies))]
  deciles <- sample_quantiles(y[!event], 0.5 + sign * c(0, 0.4), copies[!event])
  marks <- c(first = heaps$value[1], median = deciles[1], late = deciles[2], last = rev(c(NA, heaps$value))[1])
  events <- y[event]
  events_before <- function(mark) count_marked(sign * events < sign * mark, copies[event])
  account$before <- vapply(marks, events_before, 0)
  # The events in the tenth of the way from the first heap to the last.
  account$adjoining <- events_before(0.9 * marks[["first"]] + 0.1 * marks[["last"]])
  if (length(limits) > 0) {
    group <- count_side(events, limits[length(limits)], side, copies[event])$groups[[1]]
    others <- group$at + group$beyond + count_marked(sign * y[!event] > sign * group$limit, copies[!event])
    own <- list(limit = group$limit, nearest = group$inside$value[1], gap = judge_inside(group, others)$gap)
    account[[side]] <- list(groups = list(own))
  }
  account
}

# The heaps of those `y` that are `marked`, from the uncensored end.
largest_heaps <- function(y, marked, side, copies) {
  counted <- count_side(y[marked], if (side == "right") -Inf else Inf, side, copies[marked])$groups
  heaps <- if (length(counted) > 0) counted[[1]]$heaps else list(value = numeric(), count = numeric())
  heaps <- lapply(heaps, `[`, rank(-heaps$count, ties.method = "first") <= kept_heaps$all & heaps$count >= 3)
  others <- y[!marked]
  outside <- count_marked(others < min(Inf, heaps$value) | others > max(-Inf, heaps$value), copies[!marked])
  c(heaps, rows = count_marked(marked, copies), share = count_marked(others %in% heaps$value, copies[!marked]),
    outside = outside)
}
