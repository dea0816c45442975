# The rules that read the account of the censoring for heaps and gaps that point to a slip in its coding. Each allows
# for stray rows, and none relies on another. `labels` name the response and the limits.

# Warns of a likely slip in the coding, and points to the plot that shows it. A fit to files has no such plot.
suspect_coding <- function(kind, labels, ...) {
  suspect(c(kind, "limit"), ..., if (!isTRUE(labels$is_stored)) " plot(fit, \"response\") shows what was read.")
}

# Of the rules for one `side` with a known limit, each warns once, for the largest group in which it finds something.
# Some need the responses `y`, and so serve only where all rows have one limit.
check_coding <- function(account, side, labels, y) {
  groups <- account[[side]]$groups
  groups <- groups[order(-vapply(groups, `[[`, 0, "rows"))]
  if (length(groups) == 1 && !groups[[1]]$varies) {
    groups[[1]]$y <- y
  }
  rules <- list(code = explain_code, heap = explain_pile, gap = explain_gap)
  for (kind in names(rules)) {
    found <- unlist(lapply(groups, rules[[kind]], side, labels))
    if (length(found) > 0) {
      others <- if (length(found) > 1) paste0(" The same holds at ", counted(length(found) - 1, "other limit"), ".")
      suspect_coding(kind, labels, found[1], others)
    }
  }
}

# The heaps among the censored rows of a `group`, with that at the limit first.
censored_heaps <- function(group) {
  is_heap <- group$at >= least_heap(group$rows)
  list(value = c(group$limit[is_heap], group$heaps$value), count = c(group$at[is_heap], group$heaps$count))
}

# Whether all but strays of so many `rows` are in heaps with these `counts`.
is_heaped <- function(rows, counts) {
  rows - sum(counts) <= strays(sum(counts))
}

# Heaps beyond the limit that are no part of the tail.
explain_code <- function(group, side, labels) {
  heaps <- censored_heaps(group)
  is_stored_so <- is_heaped(group$at + group$beyond, heaps$count) || ends_in_heaps(heaps, group, side)
  codes <- if (is_stored_so) second_heaps(heaps, group) else distant_heap(heaps, group, side)
  if (length(codes) > 0) {
    paste0(
      "Beyond ", show_limit(group, side, labels), ", ", labels$response, " has ",
      show_heaps(lapply(heaps, `[`, codes), labels), ", apart from the other censored rows. If that is a code for a ",
      "missing value, set it to NA.", if (is_stored_so) paste("", by_row_remedy)
    )
  }
}

# Whether the `heaps` hold most censored rows, from the limit to the last value. Rows with a looser limit than the one
# that was given lie between them.
ends_in_heaps <- function(heaps, group, side) {
  last <- length(heaps$value)
  last > 1 && heaps$value[1] == group$limit && sum(heaps$count) > (group$at + group$beyond) / 2 &&
    is_last_value(heaps$value[last], group, side)
}

is_last_value <- function(value, group, side) {
  sign <- side_signs[[side]]
  !is.null(group$y) && sum(sign * group$y > sign * value) <= strays(sum(group$y == value))
}

by_row_remedy <- "If limits differ by row, as between years, give each row its own."

# Where the censored rows keep to a first one of the `heaps`, the positions of those that stand apart from it.
second_heaps <- function(heaps, group) {
  if (length(heaps$value) < 2 || is.na(group$nearest)) {
    return(NULL)
  }
  is_pile <- heaps$count > heap_sizes$ratio * group$crowd
  is_apart <- abs(diff(heaps$value[1:2])) > heap_sizes$ratio * max(group$step, abs(heaps$value[1] - group$nearest))
  # Many piles in a row are the values of a count.
  are_piles <- is_pile[1] && heaps$value[1] == group$limit && length(is_pile) <= 4
  1 + which(is_apart | are_piles & is_pile[-1])
}

# Where they run on past the limit, the position of the last heap if it lies after a gap.
distant_heap <- function(heaps, group, side) {
  last <- length(heaps$value)
  is_beyond <- last > 0 && is.finite(heaps$value[last]) && heaps$value[last] != group$limit
  if (is_beyond && is_last_value(heaps$value[last], group, side)) {
    edge <- gap_before(heaps$value[last], group$y, side)$edge
    if (isTRUE(side_signs[[side]] * (edge - group$limit) > 0)) last
  }
}

# A heap inside the limit across which the density falls as it does at a limit.
explain_cliff <- function(group, side, labels) {
  cliff <- if (!is.null(group$y)) call_core("cliff", list(y = group$y, limit = group$limit), list(side = side))
  if (!is.null(cliff)) {
    paste0(
      labels$response, " has ", round(100 * cliff$share), "% of its rows at ", show_value(cliff$value, labels),
      ", inside ", labels[[side]], ", and fewer values beyond that heap than before it. It looks like a second limit, ",
      "but counts as uncensored. ", by_row_remedy
    )
  }
}

# A pile inside the limit, which either hardly any row reaches, or which is so near that the pile must belong to it.
# Answers also heap at round numbers, so then it must dwarf any other.
explain_pile <- function(group, side, labels) {
  pile <- group$pile
  if (is.null(pile)) {
    return(explain_cliff(group, side, labels))
  }
  censored <- group$at + group$beyond
  distance <- abs(group$limit - pile$value)
  is_last <- censored + pile$outside <= strays(pile$count)
  is_near <- isTRUE(distance * pile$density < pile$count / 10) && pile$rival <= pile$count / 10
  if (!is_last && !(is_near && is_heaped(censored, censored_heaps(group)$count))) {
    return(explain_cliff(group, side, labels))
  }
  place <- if (group$varies) number(distance) else paste0("at ", show_value(pile$value, labels), ",")
  paste0(
    labels$response, " has a heap of ", counted(pile$count, "row"), " ", place, " inside ",
    show_limit(group, side, labels), ", which censors ", if (censored == 0) "no row" else counted(censored, "row"),
    ". The heap counts as uncensored. If it was cut off, ", use_limit(pile$value, side, labels, group$varies), ".",
    if (censored == 0) " A limit must be on the scale of the response.",
    " If it stands for a range, give the two ends to crq_censored()."
  )
}

# A gap before a limit at which the censored rows heap. Spending and the like often thin out well before zero, so there
# the values must also end abruptly.
explain_gap <- function(group, side, labels) {
  counts <- censored_heaps(group)$count
  is_coded <- length(counts) > 0 && is_heaped(group$at + group$beyond, counts)
  if (is.null(group$gap) || !is_coded || group$limit == 0 && !group$gap$abrupt) {
    return(NULL)
  }
  edge <- group$gap$edge
  span <- if (group$varies) c("of", number(abs(group$limit - edge)), "before") else
    c("between", show_value(edge, labels), "and")
  paste0(
    labels$response, " has a gap ", paste(span, collapse = " "), " ", show_limit(group, side, labels), ". If the ",
    "censored rows are stored as another value, such as their mean or half the limit, the limit is still where the ",
    "response was cut off: ", use_limit(edge, side, labels, group$varies), "."
  )
}

# The rules for a flagged response.
check_survival_coding <- function(account, side, labels, has_side) {
  is_wrong_end <- has_side && is_at_wrong_end(account)
  words <- if (side == "right") c("at least", "lowest", "below") else c("at most", "highest", "above")
  if (is_few_valued(account$events, account$censored) && (is_wrong_end || !are_visits(account$events$value))) {
    suspect_coding(
      "reversed", labels, "The exact values of ", labels$response, " are few, with ",
      show_heaps(account$events, labels), ", while the censored rows spread. The flag may be reversed. That of Surv() ",
      "is TRUE where the value is exact, and those of crq_censored() where it is not."
    )
  } else if (is_wrong_end) {
    suspect_coding(
      "side", labels, "The rows that count as ", words[1], " their value have the ", words[2], " responses, which is ",
      "unusual. Non-detects are crq_censored(y, below = nondetect), and top codes crq_censored(y, above = capped)."
    )
  } else if (has_side && has_both_ends(account)) {
    suspect_coding(
      "side", labels, "The censored rows of ", labels$response, " heap at both ends of its range, yet all count as ",
      words[1], " their value. If the ", show_heaps(lapply(account$censored[c("value", "count")], `[`, 1), labels),
      " lie ", words[3], " the range, flag each side: crq_censored(y, below = under, above = over)."
    )
  } else {
    lapply(account[[side]]$groups, check_survival_gap, side, labels)
  }
}

# Whether the censored rows keep to heaps, and the events run right up to a first one at their other end.
has_both_ends <- function(account) {
  heaps <- account$censored
  length(heaps$count) > 1 && is_heaped(heaps$rows, heaps$count) && account$before[["first"]] == 0 &&
    heaps$count[1] >= least_heap(heaps$rows + account$events$rows) && account$adjoining >= 10
}

# Whether `these` rows of a Surv() response lie on a few values, as limits do. The `others` then lie neither on those
# nor on their own few, and many lie past them all.
is_few_valued <- function(these, others) {
  heaped <- sum(utils::head(sort(others$count, decreasing = TRUE), kept_heaps$few))
  min(these$rows, others$rows) >= 10 && is_heaped(these$rows, these$count) && these$share < others$rows / 4 &&
    heaped < 0.75 * others$rows && these$outside >= others$rows / 5
}

# Events that are found at regular visits, or rounded, are mostly evenly spaced, or the logs of such values.
are_visits <- function(values) {
  is_even <- function(steps) isTRUE(mean(steps < 1.01 * min(steps)) > 0.5)
  length(values) >= 3 && (is_even(abs(diff(values))) || is_even(abs(diff(exp(values - max(values))))))
}

# Either the censored rows heap where the events begin, or hardly any event comes before their median. Dropout can do
# that too, but then it lasts while the events happen.
is_at_wrong_end <- function(account) {
  before <- account$before / account$events$rows
  is_heaped_first <- is_few_valued(account$censored, account$events) && account$events$rows >= 20 &&
    before[["first"]] <= 0.02 && before[["last"]] < 0.9
  is_heaped_first || account$censored$rows >= 10 && before[["median"]] < 0.05 && before[["late"]] < 0.15
}

# Events often thin out before a study ends, so for durations they must also end abruptly.
check_survival_gap <- function(group, side, labels) {
  if (!is.null(group$gap) && (group$gap$abrupt || side == "left" && group$limit != 0)) {
    suspect_coding(
      "gap", labels, labels$response, " has a gap between the censored rows at ", show_value(group$limit, labels),
      " and the exact values, which end at ", show_value(group$gap$edge, labels), ". If that is a code for a ",
      "missing value, set it to NA. If those rows are stored as another value than their limit, such as half of it or ",
      "their mean, set them to the limit itself."
    )
  }
}

# A `value` of the response, and that of its variable if the formula transforms one.
show_value <- function(value, labels) {
  original <- if (!is.null(labels$original)) labels$original(value)
  paste0(number(value), if (!is.null(original)) paste0(" (", original, ")"))
}

show_heaps <- function(heaps, labels) {
  enumerate(paste(counted(heaps$count, "row"), "at", vapply(heaps$value, show_value, "", labels)), most = 4)
}

show_limit <- function(group, side, labels) {
  if (isTRUE(labels$by_row[[side]]) && !group$varies) {
    return(paste("the limit", number(group$limit), "of", labels[[side]]))
  }
  labels[[side]]
}

use_limit <- function(value, side, labels, varies = FALSE) {
  if (varies) {
    return("move the limits inward by that")
  }
  value <- format(value, digits = 8)
  if (isTRUE(labels$by_row[[side]])) paste("change that limit to", value) else paste0("use `", side, " = ", value, "`")
}
