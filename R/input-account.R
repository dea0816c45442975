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

# A gap is wide if the adjoining stretch of half its width has this many `rows` for each one in the gap, and that
# `share` of all. The step of a rounded response is no gap, even where it grows tenfold, as from 0.99 to 1.0 to 1.1.
# So no value counts for more than `tied` rows, unless the gap is too wide for a step; see outgrows_steps().
gap_sizes <- list(rows = 15, share = 0.01, tied = 2)

# So many heaps of a Surv() response are kept, and the `few` largest are enough for values that do not spread.
kept_heaps <- list(all = 100, few = 10)

# Values end abruptly if the first quarter of the span of the nearest `rows` holds this `share` of them.
abrupt_sizes <- list(rows = c(100, 400), share = 0.15)

least_heap <- function(rows) {
  max(heap_sizes$rows, heap_sizes$share * rows)
}

# How many rows may stray from a pattern that `count` others follow.
strays <- function(count) {
  1 + count / 20
}

count_side <- function(y, limit, side) {
  call_core("account", list(y = y, limit = limit), list(side = side))
}

side_account <- function(limit, side, y) {
  counted <- count_side(y, limit, side)
  list(groups = lapply(counted$groups, group_account), separated = counted$separated)
}

group_account <- function(group) {
  inside <- group$inside
  is_heap <- group$heaps$count >= least_heap(group$rows)
  first <- seq_len(min(heap_sizes$neighbours, length(inside$value)))
  own <- list(
    heaps = lapply(group$heaps, `[`, is_heap), nearest = inside$value[1], crowd = max(0, inside$count[first]),
    step = max(0, abs(diff(inside$value[first]))), pile = find_pile(group), gap = find_gap(group)
  )
  c(group[c("limit", "varies", "rows", "at", "beyond")], own)
}

# Beside its `value` and `count`, a pile has the `density` of its neighbours (NA for under three), the rows of its
# largest `rival` further inside, and the uncensored rows that lie `outside` it.
find_pile <- function(group) {
  counts <- group$inside$count
  outside <- cumsum(counts) - counts
  further <- group$rows - group$at - group$beyond - outside - counts
  possible <- counts >= least_heap(group$rows) & outside <= strays(counts) & further > outside
  if (!any(possible)) {
    return(NULL)
  }
  j <- which.max(counts * possible)
  following <- intersect(j + seq_len(heap_sizes$neighbours), seq_along(counts))
  values <- group$inside$value
  if (counts[j] > heap_sizes$ratio * max(1, counts[following])) {
    density <- if (length(following) > 2) sum(counts[following]) / abs(values[max(following)] - values[j]) else NA
    list(value = values[j], count = counts[j], rival = max(1, counts[-seq_len(j)]), density = density,
         outside = outside[j])
  }
}

# The gap may hold a few stray rows, and `others` that lie beyond the limit.
find_gap <- function(group, others = 0) {
  values <- group$inside$value
  counts <- group$inside$count
  if (!is.finite(group$limit) || length(values) == 0) {
    return(NULL)
  }
  distances <- abs(group$limit - values)
  edges <- seq_len(min(length(values), 20))
  ends <- findInterval(1.5 * distances[edges], distances)
  between <- function(amounts) c(0, cumsum(amounts))[ends + 1] - c(0, cumsum(amounts))[edges]
  rows <- between(counts)
  # Where the listed values end sooner than the stretch, their density stands for the rest.
  stretch <- pmax(1, 0.5 * distances[edges] / (distances[ends] - distances[edges]))
  rows <- ifelse(ends == length(values), rows * stretch, rows)
  in_gap <- others + (cumsum(counts) - counts)[edges]
  is_no_step <- vapply(edges, outgrows_steps, TRUE, distances, counts)
  contrast <- ifelse(is_no_step, between(counts), between(pmin(counts, gap_sizes$tied))) / (in_gap + 1)
  wide <- contrast >= gap_sizes$rows & rows >= gap_sizes$share * group$rows
  if (any(wide)) {
    j <- which.max(contrast * wide)
    kept <- j:length(values)
    list(edge = values[j], abrupt = ends_abruptly(distances[kept], counts[kept], group$rows - group$at - group$beyond))
  }
}

# Whether the `edge` is far further from the limit than the next values are from each other. After a coarser step of
# rounding it would also have far more rows than they.
outgrows_steps <- function(edge, distances, counts) {
  following <- edge + seq_len(heap_sizes$neighbours)
  isTRUE(distances[edge] > heap_sizes$ratio * max(diff(distances[c(edge, following)])) &&
           counts[edge] <= 1.5 * min(counts[following[1:2]]))
}

# `distances` and `counts` are those of the nearest of so many `rows`. A tail thins out instead.
ends_abruptly <- function(distances, counts, rows) {
  wanted <- min(rows / 2, abrupt_sizes$rows[2], sum(counts))
  if (wanted < abrupt_sizes$rows[1]) {
    return(FALSE)
  }
  last <- max(match(TRUE, cumsum(counts) >= wanted), min(8, length(counts)))
  first_quarter <- distances - distances[1] <= (distances[last] - distances[1]) / 4
  sum(counts[first_quarter]) >= abrupt_sizes$share * sum(counts[seq_len(last)])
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
survival_account <- function(y, event, side) {
  sign <- if (side == "right") 1 else -1
  events <- y[event]
  censored <- y[!event]
  account <- list(events = largest_heaps(events, censored, side), censored = largest_heaps(censored, events, side))
  heaps <- account$censored
  limits <- heaps$value[heaps$count >= least_heap(length(y))]
  deciles <- stats::quantile(censored, 0.5 + sign * c(0, 0.4), names = FALSE)
  marks <- c(first = heaps$value[1], median = deciles[1], late = deciles[2], last = rev(c(NA, heaps$value))[1])
  account$before <- vapply(marks, function(mark) sum(sign * events < sign * mark), 0)
  if (length(limits) > 0) {
    group <- count_side(events, limits[length(limits)], side)$groups[[1]]
    others <- group$at + group$beyond + sum(sign * censored > sign * group$limit)
    own <- list(limit = group$limit, nearest = group$inside$value[1], gap = find_gap(group, others))
    account[[side]] <- list(groups = list(own))
  }
  account
}

# The heaps run from the uncensored end.
largest_heaps <- function(values, others, side) {
  counted <- count_side(values, if (side == "right") -Inf else Inf, side)$groups
  heaps <- if (length(counted) > 0) counted[[1]]$heaps else list(value = numeric(), count = numeric())
  heaps <- lapply(heaps, `[`, rank(-heaps$count, ties.method = "first") <= kept_heaps$all & heaps$count >= 3)
  outside <- sum(others < min(Inf, heaps$value) | others > max(-Inf, heaps$value))
  c(heaps, rows = length(values), share = sum(others %in% heaps$value), outside = outside)
}
