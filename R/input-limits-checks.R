# Signs that a limit was given wrongly, or not at all.

# `y` is the response as given, and `limits` has an entry per side, which is infinite where none was `given`.
# `labels` name the response and the limits, and count the `dropped` rows. `all` has the number of all `rows`.
# If `y` and `limits` only stand for those, it also has the `copies` of each, or for each side a `tally` with the `y`,
# `limit` and `count` of its heaps.
check_limits <- function(account, y, limits, given, labels, all) {
  counts <- censored_counts(account)
  labels$by_row <- lengths(limits) > 1
  sides <- c("left", "right")
  limited <- sides[vapply(account, function(side) length(side$groups) > 0 && is.finite(side$groups[[1]]$limit), TRUE)]
  idle <- limited[counts[limited] == 0]
  for (side in limited) {
    if (check_flag_as_limit(y, limits[[side]], side, labels, all$copies)) {
      next
    }
    # A description makes no use of the limits of exact rows.
    if (account[[side]]$separated && counts[[side]] >= heap_sizes$rows && !isTRUE(labels$is_described)) {
      suspect_coding("unequal", labels, labels[[side]], " gives the censored rows a limit that no other row has, ",
                     "which biases the fit. ", flag_remedy)
    }
    check_blanks(account[[side]], all$rows, labels[[side]], labels)
    rows <- list(y = y, limit = limits[[side]], size = all$rows, tally = all$tally[[side]], copies = all$copies)
    if (!check_limit_scale(rows, account[[side]], labels[[side]], labels)) {
      check_coding(account, side, labels, y, all$copies)
    }
  }
  for (side in sides[!given]) {
    pile <- account[[side]]$groups[[1]]$pile
    check_open_side(pile, y, limits[[setdiff(sides, side)]], side, idle, labels, all$copies)
  }
  if (max(counts[sides]) == all$rows || max(counts[sides]) > 0.98 * all$rows && counts[["beyond"]] > all$rows / 2) {
    warn_all_censored(y, counts[sides], all$rows, labels)
  }
}

warn_all_censored <- function(y, counts, rows, labels) {
  side <- names(which.max(counts))
  remedy <- paste("Check the side (`left` is a floor, `right` a top code) and that the limit is on the scale of the",
                  "response and known for uncensored rows too.")
  warn("limit", if (max(counts) == rows) "Every" else "Almost every", " row of ", labels$response,
       ", which runs from ", number(min(y)), " to ", number(max(y)), ", is censored by ", labels[[side]], ". ", remedy)
}

flag_remedy <- paste(
  "A limit is the value at which the response is cut off, such as the detection limit, for every row. If you know",
  "only which rows are censored, flag them: crq_censored(y, below = nondetect), or `above` for a top code."
)

is_flag <- function(values) {
  is.logical(values) && !all(is.na(values))
}

# Zeros and ones are limits if rows sit on both. Otherwise they are a flag if they were `logical`, and may be one if
# they split the response in two, or if responses lie beyond them and hardly any on them. Returns whether
# it warned.
check_flag_as_limit <- function(y, limit, side, labels, copies) {
  label <- labels[[side]]
  logical <- side %in% labels$logical
  if (!limit[1] %in% 0:1 || !all(limit == 0 | limit == 1) || !logical && all(limit == limit[1])) {
    return(FALSE)
  }
  on <- function(value) count_marked(y == value & limit == value, copies)
  if (on(1) > strays(0) && on(0) > strays(0)) {
    return(FALSE)
  }
  if (logical) {
    abort("limit", label, " is TRUE or FALSE, which is no limit. ", flag_remedy)
  }
  ends <- lapply(1:0, function(value) sample_quantiles(y[limit == value], c(0.01, 0.99), copies[limit == value], 1))
  splits <- count_all(y, copies) >= 20 && (ends[[1]][2] <= ends[[2]][1] || ends[[2]][2] <= ends[[1]][1])
  doubtful <- splits || any(y < limit) && any(y > limit) && on(0) + on(1) < 0.01 * count_all(y, copies)
  if (doubtful) {
    suspect_coding("flag", labels, label, " holds only zeros and ones, and looks like a flag of the censored rows. ",
                   flag_remedy)
  }
  doubtful
}

# Warns, and returns TRUE, if the response heaps at the logarithm of its limit, or lies far from it.
check_limit_scale <- function(rows, side, label, labels) {
  response <- labels$response
  y <- rows$y
  is_tallied <- !is.null(rows$tally) && !anyNA(rows$tally$limit)
  each <- if (is.null(rows$copies)) rows$size / length(y) else rows$copies
  counted_rows <- if (is_tallied) rows$tally else add_fields(rows, count = each)
  at <- side_total(side, "at")
  censored <- at + side_total(side, "beyond")
  remedy <- "A limit must be on the scale of the response, so take its log if the response is a log, and only then."
  for (name in logarithms_of_heaps(y, rows$limit, side)) {
    heap <- round(count_at_logarithm(counted_rows$y, counted_rows$limit, name, response, counted_rows$count))
    if (heap >= least_heap(rows$size) && heap > at && any(y != round(y))) {
      suspect_coding("scale", labels, counted(heap, "row"), " of ", response, " sit at ", name, "() of ", label, ". ",
                     remedy)
      return(TRUE)
    }
  }
  distance <- min(vapply(side$groups, function(group) abs(group$limit - group$nearest), 0))
  is_far <- censored == 0 && distance > 5 * (max(y) - min(y))
  if (is_far) {
    suspect_coding("scale", labels, "No row reaches ", label, ": ", response, " runs from ", number(min(y)), " to ",
                   number(max(y)), ". ", remedy)
  }
  is_far
}

count_at_logarithm <- function(y, limit, name, response, counts = 1) {
  logged <- suppressWarnings(match.fun(name)(limit))
  # A heap at zero is common on any scale.
  telling <- logged != 0 | grepl("log", response, fixed = TRUE)
  sum(counts * (abs(y - logged) <= 1e-6 * abs(logged) & is.finite(logged) & telling), na.rm = TRUE)
}

# The logarithms that are worth a pass over all rows. Limits that vary make no heaps, so some of their rows stand in.
logarithms_of_heaps <- function(y, limit, side) {
  rows <- if (length(limit) > 1) round(seq(1, length(y), length.out = min(length(y), 5000)))
  values <- if (is.null(rows)) c(side$groups[[1]]$heaps$value, side$groups[[1]]$pile$value) else y[rows]
  limit <- if (is.null(rows)) limit else limit[rows]
  names <- if (length(values) > 0) c("log", "log10", "log2", "log1p")
  Filter(function(name) count_at_logarithm(values, limit, name, "log") > 0, names)
}

# A `pile` at the end of a `side` without a limit. Beside an `idle` limit, which no row reaches, the side may be wrong.
check_open_side <- function(pile, y, opposite, side, idle, labels, copies) {
  # The highest responses can be non-detects, which sit at a high limit on the `opposite` side.
  if (is.null(pile) || any(y == pile$value & y == opposite)) {
    return()
  }
  sign <- if (side == "left") -1 else 1
  gap <- gap_before(pile$value, y, side, copies)
  heap <- paste0(
    counted(pile$count, "row"), " of ", labels$response, " sit at its ", if (sign < 0) "minimum" else "maximum",
    if (pile$outside > 0) paste(", but for", counted(pile$outside, "stray row")),
    if (is.null(gap)) {
      paste(". If they are censored,", use_limit(pile$value, side, labels))
    } else {
      paste0(", ", show_value(pile$value, labels), ", after a gap. If that is a code for a missing value, set it to ",
             "NA. If they are censored and were stored as another value, ", use_limit(gap$edge, side, labels))
    }
  )
  silence <- paste0("; if not, `", side, " = ", sign * Inf, "` silences this.")
  if (length(idle) == 0) {
    inform("heap", heap, silence)
  } else {
    warn(c("side", "limit"), "No row reaches ", labels[[idle[1]]], ", but ", heap, silence)
  }
}
