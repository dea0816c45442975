# The band: the rows that lie near a kink on the way from one point to the next, and so must be in memory.
#
# A way holds the points that it goes `from` and `to`, and the margin around them: the half-width of a `window`, a
# `share` of each row's own move, and a `reach` that grows with the root of its leverage.

# The minimum is taken to be at most this share as far from the end of a step as its start is.
next_step_share <- 0.3

# The names for way number `j`: whether a row is `banded`, and the `centre` and `reach` of its band.
way_names <- function(way, j, model, design) {
  move <- numbered("move", j)
  let <- list(
    move = linear_expression(design, way$to - way$from),
    centre = bquote(.(fitted_expression(design, way$from)) + 0.5 * .(move)),
    reach = bquote(.(way$window) + .(0.5 + way$share) * abs(.(move)) + .(way$reach) * root_leverage),
    banded = near_kink(model, numbered("centre", j), numbered("reach", j), way$window / 2)
  )
  stats::setNames(let, paste0(names(let), j))
}

# The way between two points, judged by how far it moves the rows of the `sample`. Its margin is `growth` times the
# usual.
new_way <- function(from, to, window, growth, sample, model, design) {
  moves <- bquote(abs(.(linear_expression(design, to - from))) / sqrt(leverage))
  moves <- evaluate_rows(sample, design$let, list(moves = moves))$moves[sample$chance < 1]
  # A sample cannot show a move that is smaller than the gaps between its rows.
  reach <- max(stats::quantile(c(0, moves), 0.995, names = FALSE), model$spread * sqrt(length(from)) / nrow(sample))
  list(from = from, to = to, window = growth * window, share = growth * next_step_share,
       reach = growth * next_step_share * reach)
}

# So many flags travel as the binary digits of one number.
flags_per_number <- 50

packed_flags <- function(flags) {
  pack <- function(own) joined(unname(Map(call, "*", as_symbols(own), 2^(seq_along(own) - 1))), "+")
  packs <- lapply(split(flags, (seq_along(flags) - 1) %/% flags_per_number), pack)
  stats::setNames(packs, paste0("flags", names(packs)))
}

flagged_rows <- function(table, j) {
  which(table[[paste0("flags", (j - 1) %/% flags_per_number)]] %/% 2^((j - 1) %% flags_per_number) %% 2 == 1)
}

# A row that is in the band for its limit alone needs only the side of its response. So that response moves in to a few
# times the width of the band, and rows that differ in nothing else merge.
band_query <- function(ways, model, design, held = FALSE) {
  numbers <- seq_along(ways)
  bound <- function(j, sign) {
    bquote(when(.(numbered("banded", j)), .(numbered("centre", j)) + .(4 * sign) * .(numbered("reach", j)),
                .(-sign * Inf)))
  }
  # A database also computes this for rows that lack a level, whose leverage can be negative.
  let <- c(row_terms(model, design, held), do.call(c, unname(Map(way_names, ways, numbers, list(model), list(design)))),
           root_leverage = quote(sqrt(abs(leverage))))
  for (j in numbers) {
    let[paste0(c("bottom", "top"), j)] <- lapply(c(-1, 1), bound, j = j)
    let[paste0(c("lowest", "highest"), j)] <- list(
      joined(c(numbered("bottom", j), if (j > 1) numbered("lowest", j - 1)), "lesser"),
      joined(c(numbered("top", j), if (j > 1) numbered("highest", j - 1)), "greater")
    )
  }
  let$raised <- call("greater", quote(response), numbered("lowest", length(ways)))
  let$moved_in <- call("lesser", quote(raised), numbered("highest", length(ways)))
  flags <- paste0("banded", numbers)
  others <- setdiff(c(row_names(model), if (!held && !is.null(model$atoms$cluster)) "cluster"), c("y", "w"))
  # A censored response stays, since only then is it known to be one.
  y <- quote(when(lower < response & response < upper, moved_in, response))
  list(let = let, where = joined(unname(as_symbols(flags)), "|"),
       by = c(list(y = y), as_symbols(others), packed_flags(flags)),
       sums = list(weight = quote(weight)))
}

# About how many rows the band of `all` the `ways` has, and that of `each`, from those of the `sample` in it.
band_rows <- function(ways, sample, model, design) {
  query <- band_query(ways, model, design, held = TRUE)
  query$sums <- list(stood_for = if (is.null(model$atoms$cluster)) quote(1 / chance) else quote(copies))
  groups <- group_rows(sample, query)
  rows <- ifelse(groups$count > 1 & is.null(model$atoms$cluster), 1, groups$stood_for)
  list(all = sum(rows), each = vapply(seq_along(ways), function(j) sum(rows[flagged_rows(groups, j)]), 0))
}

# The numbers that a row of the band needs, given the `rows` of band_rows(). Each quantile notes the places of its
# own, but they are solved in turn.
band_values <- function(model, design, rows) {
  shares <- pmax(rows$each, 1) / max(rows$all, 1)
  table_values(model) + sum(shares) + max(shares) * held_values(model, length(design$names))
}

# Of those, the numbers for fetching and keeping it.
table_values <- function(model) {
  3 * (length(model$atoms) + ceiling(model$quantiles / flags_per_number))
}

# For each of the `ways`, the rows to hold: its band, with the `copies` that each row stands for, and the rows of the
# `sample` that are not `inside` it, with none. Those stand for the rest, in case a step leaves the band. So many `rows`
# are expected, and so many `others` are held already.
collect_bands <- function(source, ways, rows, setting, others) {
  model <- setting$model
  design <- setting$design
  values <- band_values(model, design, rows)
  others <- ceiling(others * table_values(model) / values)
  what <- "The band of rows near the fit"
  check_budget(source, others + rows$all, values, what)
  query <- add_fields(band_query(ways, model, design), limit = max(0, affordable_rows(source, values) - others))
  band <- pass_over(source, model, list(query), "collecting the rows near the fit")[[1]]
  if (is_truncated(band)) {
    check_budget(source, 2 * affordable_rows(source, values) + 1, values, what)
  }
  flags <- evaluate_rows(setting$sample, band_query(ways, model, design, held = TRUE)$let,
                         packed_flags(paste0("banded", seq_along(ways))))
  lapply(seq_along(ways), function(j) list(table = band, rows = flagged_rows(band, j), inside = flagged_rows(flags, j)))
}

# The rows of such a `band` as columns. Without one, they are those of the sample.
held_rows <- function(band, sample, model) {
  names <- c(setdiff(row_names(model), "w"), "weight")
  outside <- which(tabulate(c(integer(), band$inside), nrow(sample)) == 0)
  column <- function(name) c(band$table[[name]][band$rows], sample[[name]][outside])
  rows <- lapply(stats::setNames(nm = names), column)
  with_responses(c(rows, list(copies = c(band$table$count[band$rows], numeric(length(outside))))), model)
}

# Collects R's recent garbage before so many `values` are allocated, and all of it if they are worth that time. R would
# wait until it has far more than the budget, and does not see at all what the core allocates.
make_room <- function(values) {
  gc(full = values > 4e6)
}

# What the core reads of such rows.
held_design <- function(rows, design) {
  make_room(length(rows$y) * length(design$names))
  common <- function(values) if (all(values == values[1])) values[1] else values
  data <- list(y = rows$response, left = common(rows$lower), right = common(rows$upper), weights = rows$weight,
               offset = offset_values(design, rows))
  core_design(design_values(design, rows), data)
}
