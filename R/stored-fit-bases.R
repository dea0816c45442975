# The bases of scale(), poly(), ns() and bs(). As in model.frame(), they come from every row that has a value, also from
# those that `subset` or a missing value then leave out.

# Up to so many values of a variable are fetched as they are. More are counted in about as many narrow bins.
most_basis_values <- 2^16

# So many quantiles then stand for all values. Any number of knots up to 11 falls on these.
basis_points <- 55440 + 1

with_argument <- function(call, first) {
  replace(call, 2, list(first))
}

# The call that makes, for any `.values`, the basis that a `variable` has for these `values`.
settle_basis <- function(variable, values, model) {
  basis <- evaluating(basis_at(variable, values, model), variable$atoms[[1]]$label)
  # Its methods know a function by its bare name.
  bare <- replace(variable$outer, 1, list(as.name(called_name(variable$outer))))
  replace(stats::makepredictcall(basis, bare), 1, list(variable$outer[[1]]))
}

# That call if the census shows all that it depends on, which is the range or the moments of the `number`; else NULL.
basis_from_census <- function(variable, number, model) {
  if (is_call_to(variable$outer, "scale")) {
    return(settle_basis(variable, number$mean + number$sd * c(scale(seq_len(min(number$count, 1e6)))), model))
  }
  settled <- attempt(settle_basis(variable, seq(number$range[1], number$range[2], length.out = 100), model))
  is_given <- function(name) !is.null(attempt(eval(variable$outer[[name]], environment(model$terms))))
  is_found <- function(name) length(settled[[name]]) > 0 && !is_given(name)
  if (!is_found("knots") && !is_found("coefs")) settled
}

# The query for the values of the atom called `name`. Its bins are narrowest amid the `typical` ones.
bin_query <- function(name, number, typical) {
  value <- as.name(name)
  centre <- stats::median(typical)
  units <- c(stats::IQR(typical), number$sd, 1)
  away <- bquote((.(value) - .(centre)) * .(1 / units[units > 0][1]))
  bin <- bquote(floor(.(most_basis_values / 2) * away / (1 + abs(away))))
  list(let = list(away = away), by = list(bin = if (number$count > most_basis_values) bin else value),
       where = is_finite_in(value), sums = list(total = value), least = list(least = value), most = list(most = value))
}

# The values at these `ranks`, which start at zero and may have fractions. Within one of the `bins` they are even.
ranked_values <- function(bins, ranks) {
  last <- cumsum(bins$count) - 1
  stats::approx(c(rbind(last - bins$count + 1, last)), c(rbind(bins$least, bins$most)), ranks, ties = "ordered")$y
}

# What poly() keeps of its recurrence up to this `degree`, for `values` that occur so many `times`.
poly_coefficients <- function(values, times, degree) {
  coefs <- list(alpha = NULL, norm2 = c(1, sum(times)))
  earlier <- 0
  last <- 1
  for (j in seq_len(degree)) {
    coefs$alpha[j] <- sum(times * values * last^2) / coefs$norm2[j + 1]
    following <- (values - coefs$alpha[j]) * last - coefs$norm2[j + 1] / coefs$norm2[j] * earlier
    coefs$norm2[j + 2] <- sum(times * following^2)
    earlier <- last
    last <- following
  }
  coefs
}

basis_from_bins <- function(variable, bins, model) {
  n <- sum(bins$count)
  ranks <- seq(0, n - 1, length.out = if (n > most_basis_values) basis_points else n)
  settled <- settle_basis(variable, ranked_values(bins, ranks), model)
  if (!is.null(settled$coefs)) {
    settled$coefs <- poly_coefficients(bins$total / bins$count, bins$count, length(settled$coefs$alpha))
  }
  settled
}

# The `model` with its bases settled, which can take a pass over its `source`. `rows` are some that it uses.
with_bases <- function(source, model, rows) {
  places <- which(vapply(model$variables, function(variable) variable$kind == "basis", TRUE))
  variables <- model$variables[places]
  names <- atom_names(variables, "basis")
  numbers <- lapply(names, describe_basis, model)
  settled <- Map(basis_from_census, variables, numbers, list(model))
  open <- lengths(settled) == 0
  if (any(open)) {
    tables <- source$answer(source, model, Map(bin_query, names, numbers, rows[names])[open], "placing the bases")
    if (any(vapply(tables, function(bins) sum(bins$count), 0) != vapply(numbers[open], `[[`, 0, "count"))) {
      refuse_change(source)
    }
    settled[open] <- Map(basis_from_bins, variables[open], tables, list(model))
  }
  calls <- attr(model$terms, "variables")
  for (j in seq_along(places)) {
    model$variables[[places[j]]]$outer <- settled[[j]]
    calls[[places[j] + 2]] <- with_argument(settled[[j]], calls[[places[j] + 2]][[2]])
  }
  attr(model$terms, "predvars") <- calls
  model
}

# What describe_number() says of all rows that have a finite value, with their `count`.
describe_basis <- function(name, model) {
  count <- sum(model$counts$all[[paste0("known_", name)]])
  c(describe_number(name, model$counts$centres[[name]], model$counts$all, count), count = count)
}
