# The sample from which a fit to a source starts. A hash of each row's values decides whether it is in, so the sample
# does not depend on the order of the rows or on where they are stored.
#
# Equal rows share a hash, and so are taken or left together. Censored rows are often equal, and so are those of a heap.
# All of them compete for the places that the other rows leave, and a set of equal ones needs only one place.

# Up to so many rows are simply collected. The tests lower this with the option `cqrrs.collected_rows`.
collected_rows <- function() {
  getOption("cqrrs.collected_rows", 1e5)
}

# The start must be close enough for a band of about n^(2/3) rows.
sample_size <- function(n, columns) {
  ceiling(max(collected_rows() / 5, 200 * columns, 0.5 * sqrt(columns) * n^(2 / 3)))
}

# The share of places beyond the sample's size, which rows that may be equal can take.
spare_places <- 0.25

# The atoms that tell rows apart, with the codes of levels for keys.
row_names <- function(model) {
  c(number_atoms(model), code_names(key_atoms(model)))
}

# A `centre` and a `unit` of a number, which have so few binary digits that whole numbers stay exact.
round_scale <- function(number) {
  unit <- if (number$sd > 0) 2^round(log2(number$sd) + 0.01) else 1
  list(centre = if (number$sd > 0) unit * round(8 * number$mean / unit + 0.01) / 8 else number$range[1], unit = unit)
}

# Names for the `leverage` of a row, with a mean near one. It is judged term by term, from the census alone.
leverage_names <- function(model) {
  numbers <- atom_names(model$variables, c("number", "basis"))
  standardise <- function(name) {
    scale <- round_scale(model$numbers[[name]])
    bquote((.(as.name(name)) - .(scale$centre)) * .(1 / scale$unit))
  }
  let <- stats::setNames(lapply(numbers, standardise), sprintf("u_%s", numbers))
  size_of <- function(variable) {
    squares <- lapply(as_symbols(sprintf("u_%s", names(variable$atoms))), function(u) call("*", u, u))
    bquote(0.5 + .(0.5 / length(squares)) * .(joined(unname(squares), "+")))
  }
  term <- function(variables) {
    keys <- atom_names(variables, "levels")
    counts <- cell_counts(model, keys)
    cell <- cell_expression(as_symbols(code_names(keys)), level_counts(model, keys))
    rarity <- if (length(keys) > 0) call("pick", cell, model$n / pmax(1, counts))
    sizes <- lapply(Filter(function(variable) variable$kind != "levels", variables), size_of)
    list(value = joined(c(rarity, sizes), "*"), mean = sum(counts > 0))
  }
  terms <- lapply(term_variables(model), term)
  total <- 1 + sum(vapply(terms, `[[`, 0, "mean"))
  c(let, leverage = call("*", joined(c(1, lapply(terms, `[[`, "value")), "+"), 1 / total))
}

fraction_of <- function(x) {
  bquote(.(x) - floor(.(x)))
}

# Names for a `hash` between zero and one. Databases share no function for that, so it is plain arithmetic: each round
# magnifies any difference between two rows, and keeps the fraction.
hash_names <- function(model) {
  names <- setdiff(row_names(model), c("left", "right"))
  ranges <- c(lapply(model$numbers, `[[`, "range"),
              stats::setNames(lapply(level_counts(model, key_atoms(model)), c, 0), code_names(key_atoms(model))))[names]
  place <- function(name, ends, factor) {
    value <- if (name == "y") bquote(greater(lesser(y, .(ends[2])), .(ends[1]))) else as.name(name)
    varies <- is.finite(diff(ends)) && diff(ends) != 0
    if (varies) bquote((.(value) - .(ends[1])) * .(factor / diff(ends))) else 0
  }
  list(
    blend0 = joined(unname(Map(place, names, ranges, 997 * irregular(length(names)))), "+"),
    hash0 = fraction_of(quote(blend0)), blend1 = quote((hash0 * 7919.37 + 5003.11) * hash0 + 0.37),
    hash1 = fraction_of(quote(blend1)), blend2 = quote((hash1 * 6007.71 + 9001.53) * hash1 + 0.61),
    hash = fraction_of(quote(blend2))
  )
}

# Draws a sample by a `plan`: rows enter at its `rate` times their lift, up to so many `places`, and its `boost` is an
# expression that adds to the lift. Each row of the result stands for `count` equal ones, and has its `chance` and the
# `weight` with which it stands for all rows.
draw_sample <- function(source, model, plan) {
  check_budget(source, plan$places, held_values(model, plan$columns), "The sample")
  heavy <- if (is.null(model$atoms$w)) 1 else bquote(w * .(1 / signif(model$numbers$w$mean, 3)))
  reached <- unname(as_symbols(sprintf("reaches_%s", limited_by(model))))
  let <- c(response_names(model), leverage_names(model), hash_names(model), plan$let, list(
    lift = joined(c(bquote(0.5 * (leverage + .(heavy))), plan$boost), "+"), priority = quote(hash / lift),
    may_repeat = joined(c(reached, if (length(model$heaps) > 0) look_up(quote(y), model$heaps, 1, 0)), "|")
  ))
  query <- list(let = let, where = bquote(may_repeat | priority < .(plan$rate)), first = "priority",
                limit = plan$places,
                by = as_symbols(c("priority", row_names(model), "lift", "may_repeat")), witness = TRUE)
  rows <- pass_over(source, model, list(query), "drawing a sample")[[1]]
  threshold <- if (is_truncated(rows)) max(rows$priority) else Inf
  rows <- take_rows(rows, rows$priority < threshold)
  rows$chance <- pmin(1, rows$lift * ifelse(rows$may_repeat == 1, threshold, min(threshold, plan$rate)))
  # A rare set of very many equal rows stands for itself alone. Its inflated weight would dominate the start.
  usual <- stats::ave(rows$count, rows$may_repeat, FUN = function(counts) stats::quantile(counts, 0.999, type = 1))
  copies <- pmax(rows$count, pmin(rows$count, usual) / rows$chance)
  rows$weight <- if (is.null(model$atoms$w)) copies else copies * rows[["w"]]
  rows$copies <- copies
  rows[setdiff(names(rows), c("priority", "lift"))]
}

# The numbers that one row needs while it is fitted, if the design has so many `columns` and so many `quantiles` are
# fitted at once.
held_values <- function(model, columns, quantiles = 1) {
  3 * length(model$atoms) + 3 * columns + 9 + 5 * quantiles
}

# The positions of so many rows that stand for all in equal shares, if the rows have these `weights` and this `order`.
representatives <- function(weights, size, order = seq_along(weights)) {
  order[findInterval((seq_len(size) - 0.5) / size * sum(weights), cumsum(weights[order])) + 1]
}
