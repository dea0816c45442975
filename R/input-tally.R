# The responses of a source against their limits: which count as censored, and the account of R/input-account.R.
#
# The tally of all rows keeps each response that is near a limit, near an end of the range, or in a heap. It only counts
# the others. Its constants are those of the core's `account`, which does the same for rows in memory.

# A gap to the limit is rounding up to these shares of the limit and of the responses' spread.
rounding_shares <- list(precision = c(limit = 1e-6, spread = 1e-5), printing = c(limit = 1e-4, spread = 1e-3))

# A limit is judged by itself if it has so many `rows`, and there are no more than so many `limits`.
common_limit <- c(rows = 50, limits = 100)

# The fewest and most distinct values that are listed next to a limit.
listed_values <- c(400, 20000)

# Where a row stands to its limit on one side.
standings <- c(inside = 0, at = 1, beyond = 2, unlimited = 3)

side_signs <- c(left = -1, right = 1)
limit_variables <- list(left = quote(lower), right = quote(upper))

# An expression for how far a response lies inside its limit.
gap_to <- function(side) {
  if (side == "left") quote(y - lower) else quote(upper - y)
}

limited_by <- function(model) {
  Filter(function(side) !identical(model$limits[[side]], side_signs[[side]] * Inf), names(side_signs))
}

# The `model` in which a column of limits without any finite one is no limit.
without_idle_limits <- function(model) {
  for (side in names(side_signs)) {
    if (is.name(model$limits[[side]]) && !is.finite(model$numbers[[side]]$range[1])) {
      model$limits[[side]] <- side_signs[[side]] * Inf
    } else if (!is.name(model$limits[[side]])) {
      model$limits[[side]] <- as_limit(model$limits[[side]], side)
    }
  }
  model
}

# Names for the limits, and for the `response`: y, or the limit that it reaches or falls short of by rounding. That
# depends on the `spread` of the responses and on their `printed` heaps, once the model knows those.
response_names <- function(model) {
  is_complete <- function(side) !is.name(model$limits[[side]]) || !model$numbers[[side]]$is_infinite
  let <- Map(function(side, guarded) if (is_complete(side)) model$limits[[side]] else guarded,
             names(side_signs), limit_names(model$limits))
  let <- c(stats::setNames(let, c("lower", "upper")), list(response = quote(y)))
  shares <- rounding_shares$precision
  for (side in limited_by(model)) {
    limit <- limit_variables[[side]]
    slack <- bquote(lesser(.(shares[["limit"]]) * abs(.(limit)), .(shares[["spread"]] * c(model$spread, Inf)[1])))
    slack <- if (is.numeric(model$limits[[side]])) evaluate_rows(list(0), let, list(slack = slack))$slack else slack
    printed <- model$printed[[side]]
    if (length(printed$limit) > 0) {
      slack <- call("greater", slack, look_up(limit, printed$limit, printed$gap, 0))
    }
    let[[paste0("reaches_", side)]] <- call("<=", gap_to(side), slack)
    let$response <- call("when", as.name(paste0("reaches_", side)), limit, let$response)
  }
  let
}

# The `rows` with their limits and their `response`.
with_responses <- function(rows, model) {
  names <- c("response", "lower", "upper")
  rows[names] <- evaluate_rows(rows, response_names(model), as_symbols(names))
  rows
}

# Whether there are too many limits on one side to tell apart, judging by the `limits` of a sample.
is_varying <- function(limits) {
  length(unique(limits)) > common_limit[["limits"]]
}

# A condition for the rows among which lie the values to be listed, judging by the distinct ones of a `sample`.
near_condition <- function(sample, side, count) {
  sign <- side_signs[[side]]
  limits <- sample[[as.character(limit_variables[[side]])]]
  inside <- sign * sample$response < sign * limits
  edge <- function(rows, values, share) {
    rows <- rows[order(-values[rows])]
    rows <- rows[!duplicated(values[rows])]
    wanted <- max(listed_values[1], share * count)
    c(values[rows][cumsum(1 / sample$chance[rows]) > 1.2 * wanted & seq_along(rows) > 10], -Inf)[1]
  }
  if (is_varying(limits)) {
    return(call("<=", gap_to(side), -edge(which(inside & is.finite(limits)), sign * (sample$response - limits), 1)))
  }
  known <- if (any(is.finite(limits))) unique(limits[is.finite(limits)]) else limits[1]
  own <- function(limit) edge(which(inside & limits == limit), sign * sample$response, mean(limits == limit))
  edges <- vapply(known, own, 0)
  least <- if (is.finite(known[1])) look_up(limit_variables[[side]], known, edges, -Inf) else edges
  bquote(.(least) <= .(sign) * y)
}

# A row is `near` the left limit if that is 1, the right if it is 2, and both if it is 3.
tally_query <- function(model, sample) {
  count <- min(listed_values[2], heap_sizes$share * model$n)
  let <- response_names(model)
  by <- list(y = quote(y), near = quote(near))
  near <- list()
  for (side in names(side_signs)) {
    limit <- limit_variables[[side]]
    near[[side]] <- near_condition(sample, side, count)
    if (side %in% limited_by(model)) {
      reach <- bquote(.(gap_to(side)) < .(-rounding_shares$precision[["limit"]]) * abs(.(limit)))
      reached <- bquote(when(.(as.name(paste0("reaches_", side))), when(.(reach), 2, 1), 0))
      let[[paste0("standing_", side)]] <- call("when", is_finite_in(limit), reached, 3)
      near[[side]] <- bquote(.(as.name(paste0("standing_", side))) == 0 & .(near[[side]]))
      key <- if (is_varying(sample[[as.character(limit)]])) call("when", quote(near), limit, NaN) else limit
      by[[paste0("standing_", side)]] <- as.name(paste0("standing_", side))
      by[[paste0("limit_", side)]] <- if (is.name(model$limits[[side]])) key
    }
  }
  list(let = c(let, list(near = bquote(.(near$left) + 2 * .(near$right)))), by = by,
       blurred = ceiling(tallied_share * model$n))
}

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

# The `model` with the `spread` of its responses, their `printed` heaps, their `account`, its `tally` by side, and the
# `heaps` among the uncensored ones. `sample` has the atoms and the `chance` of its rows.
tally_responses <- function(source, model, sample, spread) {
  model$spread <- spread
  query <- tally_query(model, with_responses(sample, model))
  tally <- pass_over(source, model, list(query), "tallying the responses")[[1]]
  check_unchanged(source, model, sum(tally$count))
  is_open <- !is.na(tally$y)
  for (side in names(side_signs)) {
    sign <- side_signs[[side]]
    rows <- side_tally(tally, side, query$blurred, model$limits[[side]])
    printed <- printed_heaps(rows, sign, spread)
    rows$standing[printed$rows] <- standings[["at"]]
    limit <- model$limits[[side]]
    tightest <- if (is.name(limit)) sign * min(sign * model$numbers[[side]]$range) else limit
    groups <- lapply(tally_groups(rows, sign, tightest), group_account)
    model$account[[side]] <- list(groups = groups, separated = is_separated(model$counts$used, side))
    model$printed[[side]] <- printed[c("limit", "gap")]
    model$tally[[side]] <- take_rows(rows, !is.na(rows$y))
    is_open <- is_open & !c(tally[[paste0("standing_", side)]], 0)[seq_along(is_open)] %in% 1:2
  }
  heaps <- count_values(tally$y[is_open], tally$count[is_open], 1)
  model$heaps <- heaps$value[heaps$count >= least_heap(model$n)]
  model
}
