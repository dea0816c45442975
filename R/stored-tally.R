# The responses of a source against their limits: which count as censored, and the account of R/input-account.R.
#
# The tally of all rows keeps each response that is near a limit, near an end of the range, or in a heap. It only counts
# the others. The first two constants follow the core's `account`, which does the same in memory.

# A limit is judged by itself if it has so many `rows`, and there are no more than so many `limits`.
common_limit <- c(rows = 50, limits = 100)

# The fewest and most distinct values that are listed next to a limit.
listed_values <- c(400, 20000)

# Where a row stands to its limit on one side.
standings <- c(inside = 0, at = 1, beyond = 2, unlimited = 3)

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
