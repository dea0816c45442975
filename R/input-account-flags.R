# The rules on the coding of a flagged response, whose only limits are the values of its censored rows.

# For the rows that are exact or censored on this `side`. With late entry, that side is beyond doubt.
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

# Whether the censored rows keep to a few heaps, and the events run right up to a first one at their other end.
has_both_ends <- function(account) {
  heaps <- account$censored
  length(heaps$count) %in% 2:4 && is_heaped(heaps$rows, heaps$count) && account$before[["first"]] == 0 &&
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

# A heap at either end of the `exact` values that lies after a gap.
check_exact_ends <- function(exact, labels, copies) {
  for (side in names(side_signs)[length(exact) > 0]) {
    pile <- side_account(side_signs[[side]] * Inf, side, exact, copies)$groups[[1]]$pile
    if (!is.null(pile) && !is.null(gap_before(pile$value, exact, side, copies))) {
      suspect_code(pile, labels)
    }
  }
}

suspect_code <- function(heap, labels) {
  suspect_coding("code", labels, labels$response, " has ", show_heaps(heap[c("value", "count")], labels),
                 ", far from its other values. If that stands for a missing value, set it to NA.")
}

# Checks the `ends` of the rows that are used, whose times are `y`, and counts the censored ones.
check_bounds_coding <- function(ends, y, labels, copies) {
  open <- open_ends(ends)
  in_bracket <- is_bracket(ends)
  is_exact <- open == 0 & !in_bracket
  for (side in names(side_signs)) {
    own <- open == side_signs[[side]]
    if (any(own) && any(in_bracket)) {
      check_open_bracket(side_signs[[side]], y, own, labels, copies)
    } else if (any(own) && any(is_exact)) {
      rows <- own | is_exact
      account <- survival_account(y[rows], is_exact[rows], side, copies[rows])
      check_survival_coding(account, side, labels, has_side = TRUE)
    }
  }
  c(left = count_marked(open < 0, copies), right = count_marked(open > 0, copies), beyond = 0L)
}

# The rows that are `open` in the direction `sign` begin where the others end, unless they hold a code.
check_open_bracket <- function(sign, y, open, labels, copies) {
  value <- sign * max(sign * y[open])
  others <- sign * y[y != value]
  is_far <- length(unique(others)) > 2 && sign * value - max(others) > heap_sizes$ratio * diff(range(others))
  if (is_far) {
    suspect_code(list(value = value, count = count_marked(y == value, copies)), labels)
  }
}
