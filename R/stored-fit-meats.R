# The meats of the sandwich of a fit to a source: the covariances of its summed scores, within and between quantiles.

# The joint covariance is held so many times over while it is made.
joint_copies <- 6

# Whether the budget allows the joint covariance of so many `quantiles`. That of one is always made.
affords_joint <- function(source, columns, quantiles) {
  coefficients <- columns * quantiles
  quantiles == 1 || coefficients <= min(size_limits[["jointly estimated coefficients"]],
                                        affordable_rows(source, joint_copies * coefficients))
}

is_informative_side <- function(sides) {
  sides > fit_sides[["floor"]] & sides < fit_sides[["ceiling"]]
}

# From the `tables` of the last sums at point number `j`: the meat that is `expected` under a true model, and the
# `observed` one.
own_meats <- function(tables, design, tau, j) {
  factors <- function(table) {
    sides <- table[[paste0("side", j)]]
    cbind(tau * (1 - tau) * is_informative_side(sides), side_scores(tau)[sides]^2)
  }
  stats::setNames(summed_products(tables, design, factors), c("expected", "observed"))
}

# The queries that sum the products of the design by the set of `points` at which a row is informative.
informative_queries <- function(source, points, model, design) {
  is_inside <- function(side) bquote(.(fit_sides[["floor"]]) < .(side) & .(side) < .(fit_sides[["ceiling"]]))
  flags <- lapply(seq_along(points), function(j) is_inside(numbered("side", j)))
  names(flags) <- paste0("informative", seq_along(points))
  let <- c(row_terms(model, design), points_names(points, model, design), weighted_names(design), flags)
  packs <- key_packs(design, length(points), TRUE)
  values <- 4 * (design$monomials^2 + length(points))
  query <- function(keys) {
    list(let = let, by = c(as_symbols(keys), packed_flags(names(flags))), sums = stamp_sums(model),
         cross = names(weighted_names(design)), limit = affordable_rows(source, values * length(packs)))
  }
  lapply(packs, query)
}

# A function of the numbers of two verified `searches` that gives the meat between them under a true model, or NULL if
# the budget does not allow that. For one batch the `tables` of the last sums suffice; more take a pass.
meats_between <- function(source, searches, tables, setting) {
  points <- lapply(searches, `[[`, "point")
  numbers <- seq_along(points)
  informative <- function(table) is_informative_side(as.matrix(table[paste0("side", numbers)]))
  if (length(points) > batch_size) {
    queries <- informative_queries(source, points, setting$model, setting$design)
    tables <- pass_over(source, setting$model, queries, "summing the covariances between quantiles")
    if (any(vapply(tables, is_truncated, TRUE))) {
      return(NULL)
    }
    check_unchanged(source, setting$model, stamp_totals(tables[[1]]))
    informative <- function(table) {
      do.call(cbind, lapply(numbers, function(j) tabulate(flagged_rows(table, j), nrow(table)) > 0))
    }
  }
  tables <- lapply(tables, function(table) structure(table, informative = informative(table)))
  # Where quantiles do not cross, the informative rows of one hold those of the next. So few pairs need a sum.
  first <- attr(tables[[1]], "informative")
  shared <- crossprod(first * irregular(nrow(first)), first)
  shared <- pmax(shared, t(shared))
  distinct <- which(!duplicated(c(shared)))
  sum_pairs <- function(pairs) {
    both <- function(flags) flags[, row(shared)[pairs], drop = FALSE] * flags[, col(shared)[pairs], drop = FALSE]
    summed_products(tables, setting$design, function(table) both(attr(table, "informative")))
  }
  products <- do.call(c, lapply(split(distinct, seq_along(distinct) %/% batch_size^2), sum_pairs))
  places <- array(match(shared, shared[distinct]), dim(shared))
  function(a, b) points[[min(a, b)]]$tau * (1 - points[[max(a, b)]]$tau) * products[[places[a, b]]]
}
