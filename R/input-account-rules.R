# The rules that read the account of the censoring for heaps and gaps that point to a slip in its coding. Each allows
# for stray rows, and none relies on another. `labels` name the response and the limits.

# Warns of a likely slip in the coding, and points to the plot that shows it. That needs a fit with its rows.
suspect_coding <- function(kind, labels, ...) {
  has_plot <- !isTRUE(labels$is_stored) && !isTRUE(labels$is_described)
  suspect(c(kind, "limit"), ..., if (has_plot) " plot(fit, \"response\") shows what was read.")
}

# Of the rules for one `side` with a known limit, each warns once, for the largest group in which it finds something.
# Some need the responses `y` and their `copies`, and so serve only where all rows have one limit.
check_coding <- function(account, side, labels, y, copies) {
  groups <- account[[side]]$groups
  groups <- groups[order(-vapply(groups, `[[`, 0, "rows"))]
  if (length(groups) == 1 && !groups[[1]]$varies) {
    groups[[1]] <- add_fields(groups[[1]], y = y, copies = copies)
  }
  rules <- list(code = explain_code, heap = explain_heap, gap = explain_gap)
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
  # The log of a zero is a way to store censored rows, and no code.
  codes <- codes[is.finite(heaps$value[codes])]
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
    all(heaps$count > heap_sizes$ratio * max(group$crowd, heap_sizes$rows)) &&
    is_last_value(heaps$value[last], group, side)
}

is_last_value <- function(value, group, side) {
  sign <- side_signs[[side]]
  count <- function(marked) count_marked(marked, group$copies)
  !is.null(group$y) && count(sign * group$y > sign * value) <= strays(count(group$y == value))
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
    edge <- gap_before(heaps$value[last], group$y, side, group$copies)$edge
    if (isTRUE(side_signs[[side]] * (edge - group$limit) > 0)) last
  }
}

# A heap inside the limit, at which the values end or else thin out.
explain_heap <- function(group, side, labels) {
  found <- explain_pile(group, side, labels)
  if (is.null(found)) explain_cliff(group, side, labels) else found
}

# A heap inside the limit across which the density falls as it does at a limit.
explain_cliff <- function(group, side, labels) {
  cliff <- if (!is.null(group$y)) call_core("cliff", group[c("y", "limit", "copies")], list(side = side))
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
    return(NULL)
  }
  censored <- group$at + group$beyond
  distance <- abs(group$limit - pile$value)
  is_last <- censored + pile$outside <= strays(pile$count)
  is_near <- isTRUE(distance * pile$density < pile$count / 10) && pile$rival <= pile$count / 10
  if (!is_last && !(is_near && is_heaped(censored, censored_heaps(group)$count))) {
    return(NULL)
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

# A gap before a limit at which the censored rows heap.
explain_gap <- function(group, side, labels) {
  counts <- censored_heaps(group)$count
  is_coded <- length(counts) > 0 && is_heaped(group$at + group$beyond, counts)
  if (!is_coded || is.null(telling_gap(group$gap, group$limit))) {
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
