# Sums over rows at a point for each quantile: the objective, its gradient, and the meat of the sandwich.
#
# A point has its `tau`, its `coefficients`, the `tolerance` within which a fitted value is on a kink, the half-width of
# its `window`, and two `marks` near the quartiles of its residuals. Rows are grouped by their levels and by their side
# of each point, so the quantiles of a batch share the sums.

# Where a row's fitted value is: at its lower limit or beyond, under its response, on it, over it, or at its upper
# limit.
fit_sides <- c(floor = 1, under = 2, on = 3, over = 4, ceiling = 5)

# The most combinations of levels by which one query groups, for one quantile.
most_summed_cells <- 6000

# The groups multiply with each point that a query holds, so it holds at most so many.
batch_size <- 9

in_batches <- function(items) {
  in_shares(items, ceiling(length(items) / batch_size))
}

side_scores <- function(tau) {
  c(0, tau, tau - 0.5, tau - 1, 0)
}

numbered <- function(name, j) {
  as.name(paste0(name, j))
}

# The names that queries on a source, or on `held` rows with their `weight` and `copies`, have for any point.
row_terms <- function(model, design, held = FALSE) {
  own <- if (!held) list(weight = if (is.null(model$atoms$w)) 1 else quote(w), copies = 1)
  c(response_names(model), design$let, own, model$stamp$let)
}

# A condition for rows whose response lies within `reach` of `centre`, or whose limit within that less `short`.
near_kink <- function(model, centre, reach, short) {
  near_limit <- function(side) bquote(abs(.(limit_variables[[side]]) - .(centre)) <= .(reach) - .(short))
  joined(c(bquote(abs(response - .(centre)) <= .(reach)), lapply(limited_by(model), near_limit)), "|")
}

# The names for point number `j`: its `fitted` value, `side`, `residual`, and whether a row is `windowed`, or
# even `kinked`, which is nearer.
point_names <- function(point, j, model, design) {
  fitted <- numbered("fitted", j)
  tolerance <- point$tolerance
  side <- bquote(when(.(fitted) + .(tolerance) < response, 2, when(response < .(fitted) - .(tolerance), 4, 3)))
  clamped <- fitted
  if ("left" %in% limited_by(model)) {
    side <- bquote(when(.(fitted) <= lower + .(tolerance), 1, .(side)))
    clamped <- call("greater", clamped, quote(lower))
  }
  if ("right" %in% limited_by(model)) {
    side <- bquote(when(upper - .(tolerance) <= .(fitted), 5, .(side)))
    clamped <- call("lesser", clamped, quote(upper))
  }
  let <- list(fitted = fitted_expression(design, point$coefficients), side = side,
              residual = call("-", quote(response), clamped),
              windowed = near_kink(model, fitted, point$window, point$window / 2),
              kinked = near_kink(model, fitted, point$window / 4, 0))
  stats::setNames(let, paste0(names(let), j))
}

points_names <- function(points, model, design) {
  do.call(c, unname(Map(point_names, points, seq_along(points), list(model), list(design))))
}

point_sums <- function(point, j, has_band) {
  residual <- numbered("residual", j)
  sums <- list(
    first = bquote(weight * .(residual)), second = bquote(weight * .(residual) * .(residual)),
    low = bquote(when(.(residual) <= .(point$marks[1]), weight, 0)),
    high = bquote(when(.(residual) <= .(point$marks[2]), weight, 0)),
    window = bquote(when(.(numbered("windowed", j)), copies * leverage, 0)),
    kinks = bquote(when(.(numbered("kinked", j)), copies, 0))
  )
  sums[if (!has_band) c("window", "kinks")] <- NULL
  stats::setNames(sums, paste0(names(sums), j))
}

# The weighted distances to each limit that all rows have.
limit_sums <- function(model) {
  sides <- Filter(function(side) !isTRUE(model$numbers[[side]]$is_infinite), limited_by(model))
  distance <- function(side) bquote(weight * abs(response - .(limit_variables[[side]])))
  stats::setNames(lapply(sides, distance), sprintf("to_%s", sides))
}

# Sets of keys of which each of the `needed` sets lies in one, with no more than `most` cells unless one alone has.
pack_keys <- function(needed, sizes, most) {
  cells <- function(keys) prod(sizes[keys])
  packs <- list()
  for (keys in needed[order(-vapply(needed, cells, 0))]) {
    has_room <- function(pack) cells(union(pack, keys)) <= max(most, cells(pack))
    fits <- Position(has_room, packs, nomatch = length(packs) + 1)
    packs[[fits]] <- union(if (fits <= length(packs)) packs[[fits]], keys)
  }
  packs
}

# The sets of keys by which queries at so many `points` group, so that they give all parts or their `crossed` products.
key_packs <- function(design, points, crossed) {
  needed <- unique(lapply(design$parts, `[[`, "keys"))
  if (crossed) {
    needed <- unique(do.call(c, lapply(needed, function(first) lapply(needed, union, first))))
  }
  pack_keys(needed, design$sizes, most_summed_cells / points)
}

# Names for each monomial times the weight.
weighted_names <- function(design) {
  numbers <- seq_len(design$monomials)
  stats::setNames(lapply(numbers, function(a) call("*", quote(weight), numbered("m", a))), paste0("wm", numbers))
}

# The queries for the sums at the `points`, with all that a verification needs if they are `crossed`.
sum_queries <- function(points, model, design, crossed, held = FALSE) {
  products <- weighted_names(design)
  weighted <- names(products)
  let <- c(row_terms(model, design, held), points_names(points, model, design), products)
  own <- c(do.call(c, unname(Map(point_sums, points, seq_along(points), crossed || held))),
           squares = quote(weight * weight),
           if (crossed) c(responses = quote(weight * response), stamp_sums(model), limit_sums(model)))
  query <- function(keys, number) {
    list(let = let, by = as_symbols(c(keys, paste0("side", seq_along(points)))),
         sums = c(as_symbols(weighted), if (number == 1) own), cross = if (crossed) weighted)
  }
  packs <- key_packs(design, length(points), crossed)
  Map(query, packs, seq_along(packs))
}

# For each of the `tables` of those queries, each part's place among the rows of all parts' tables; NULL if it lacks
# keys.
part_places <- function(tables, design) {
  starts <- cumsum(c(0, vapply(design$parts, function(part) nrow(part$table), 0)))
  place <- function(part, start, table) {
    if (all(part$keys %in% names(table))) start + rep_len(eval(design$let[[part$cell]], table), nrow(table))
  }
  lapply(tables, function(table) Map(place, design$parts, starts[-length(starts)], list(table)))
}

scatter_sums <- function(values, places, size) {
  replace(numeric(size), sort(unique(places)), rowsum(values, places))
}

# The gradient at point number `j`, in the parameters of the design.
summed_gradient <- function(tables, design, tau, j) {
  places <- part_places(tables, design)
  one <- function(f) {
    own <- Position(function(table) !is.null(table[[f]]), places)
    scores <- side_scores(tau)[tables[[own]][[paste0("side", j)]]]
    values <- scores * tables[[own]][[paste0("wm", design$parts[[f]]$monomial)]]
    scatter_sums(values, places[[own]][[f]], nrow(design$to_parameters))
  }
  -c(crossprod(design$to_parameters, Reduce(`+`, lapply(seq_along(design$parts), one))))
}

# For each column of what `factors(table)` gives for its groups, the sum of that factor times the outer product of each
# row of the design with itself, in the parameters, and times its squared weight.
summed_products <- function(tables, design, factors) {
  places <- part_places(tables, design)
  factors <- lapply(tables, factors)
  size <- nrow(design$to_parameters)
  one <- function(f, g) {
    own <- Position(function(table) !is.null(table[[f]]) && !is.null(table[[g]]), places)
    pair <- sort(c(design$parts[[f]]$monomial, design$parts[[g]]$monomial))
    values <- tables[[own]][[paste0("cross", pair[2] * (pair[2] - 1) / 2 + pair[1])]] * if (f == g) 0.5 else 1
    cells <- places[[own]][[f]] + size * (places[[own]][[g]] - 1)
    list(cells = sort(unique(cells)), sums = rowsum(factors[[own]] * values, cells))
  }
  pairs <- which(upper.tri(diag(length(design$parts)), diag = TRUE), arr.ind = TRUE)
  blocks <- Map(one, pairs[, 1], pairs[, 2])
  cells <- unlist(lapply(blocks, `[[`, "cells"))
  sums <- do.call(rbind, lapply(blocks, `[[`, "sums"))
  in_parameters <- function(column) {
    half <- crossprod(design$to_parameters,
                      replace(matrix(0, size, size), cells, sums[, column]) %*% design$to_parameters)
    half + t(half)
  }
  lapply(seq_len(ncol(sums)), in_parameters)
}

# What the `tables` say about point number `j`. The `mass`, `variance` and shares `below` the marks are those of the
# informative rows.
read_sums <- function(tables, design, tau, j) {
  table <- tables[[1]]
  column <- function(name) table[[paste0(name, j)]]
  side <- column("side")
  informative <- side %in% fit_sides[c("under", "on", "over")]
  total <- function(values) sum(values[informative])
  mass <- total(table$wm1)
  count <- total(table$count)
  list(
    gradient = summed_gradient(tables, design, tau, j), window = sum(column("window")), kinks = sum(column("kinks")),
    objective = sum(c(tau, tau, 0, tau - 1, tau - 1)[side] * column("first")), informative = count,
    weight = sum(table$wm1), effective = mass^2 / total(table$squares),
    on_plane = sum(table$count[side == fit_sides[["on"]]]),
    variance = (total(column("second")) / mass - (total(column("first")) / mass)^2) * count / (count - 1),
    below = c(total(column("low")), total(column("high"))) / mass,
    mean = (sum(table[["responses"]]) - sum(column("first"))) / sum(table$wm1)
  )
}

# The same for rows in memory, at one point.
held_sums <- function(rows, point, model, design) {
  tables <- lapply(sum_queries(list(point), model, design, FALSE, held = TRUE), group_rows, columns = rows)
  read_sums(tables, design, point$tau, 1)
}
