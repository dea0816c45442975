# The values of an atom, and whether each depends on its own row alone.

# The values of the atom called `name` for the `rows` of a data frame: numbers, or for a key any labels.
atom_values <- function(atom, name, rows) {
  values <- evaluate_atom(atom, rows)
  if (NROW(values) != nrow(rows)) {
    refuse_dependence(atom)
  }
  if (name == "subset" && !is.logical(values)) {
    abort("argument", atom$label, " must be a condition on the columns, since these rows have no numbers.")
  }
  if (!atom$is_key) {
    return(as_numbers(values, atom$label))
  }
  if (!is_label_column(values)) {
    abort("type", atom$label, " must be one vector of labels, not ", describe(values), ".")
  }
  oldClass(values) <- setdiff(oldClass(values), "AsIs")
  label_values(values)
}

refuse_dependence <- function(atom) {
  abort("formula", atom$label,
        " depends on other rows than its own, and these data are never all in memory. Write its ",
        "constants as numbers, as in I(x - 40) or cut(x, c(0, 20, 40, Inf)), or store it as a column.")
}

# These give each row its own label, but put the levels in an order that depends on other rows.
order_makers <- c("reorder", "unique", "fct_reorder", "fct_infreq", "fct_inorder")

orders_by_rows <- function(expression, columns) {
  is.call(expression) && uses_columns(expression, columns) &&
    (any(vapply(order_makers, is_call_to, TRUE, expression = expression)) ||
       any(vapply(as.list(expression)[-1], orders_by_rows, TRUE, columns)))
}

# The `rows`, their copies, and copies in which one column comes from another of them. In a panel a file may hold one
# row of each person, and only such company shows a statistic of the person.
in_company <- function(rows) {
  pairs <- expand.grid(own = seq_len(nrow(rows)), other = seq_len(nrow(rows)))
  mixed <- function(name) replace(rows[pairs$own, , drop = FALSE], name, rows[pairs$other, name, drop = FALSE])
  do.call(rbind, c(list(rows, rows), lapply(names(rows), mixed)))
}

# Stops unless the atom has the same `values` for some of the `rows` taken alone, and in other company. Returns those
# rows and their values, with one more for each level of a factor.
probe_atom <- function(atom, name, rows, values = atom_values(atom, name, rows)) {
  if (is.name(atom$expression) || nrow(rows) == 0) {
    return(NULL)
  }
  if (is.factor(values) && name != "cluster" && orders_by_rows(atom$expression, atom$columns)) {
    refuse_dependence(atom)
  }
  rows <- rows[atom$columns]
  probed <- unique(c(1, nrow(rows), unlist(lapply(c(list(values), rows), extreme_rows))))
  for (i in probed) {
    check_repeats(atom, name, rows[i, , drop = FALSE], values[i])
  }
  # A function may rightly refuse a mixture of two rows.
  together <- attempt(atom_values(atom, name, in_company(rows[probed, , drop = FALSE])))
  if (!is.null(together) && !all(agrees(together[seq_len(2 * length(probed))], rep(values[probed], 2)))) {
    refuse_dependence(atom)
  }
  if (is.factor(values) && nlevels(values) <= size_limits[["coefficients"]]) {
    probed <- union(probed, which(!duplicated(unclass(values))))
  }
  values <- values[probed]
  list(rows = rows[probed, , drop = FALSE], values = if (is.factor(values)) as.character(values) else values)
}

# Returns the values that the atom has for these `rows`, if they are the `values` expected.
check_repeats <- function(atom, name, rows, values) {
  again <- tryCatch(atom_values(atom, name, rows), error = function(error) refuse_dependence(atom))
  if (!all(agrees(again, values))) {
    refuse_dependence(atom)
  }
  again
}

# Stops unless the atom also has its values when the `probes` of different files are taken together. That shows a
# statistic of a variable which is constant in each file. Returns those values, whose levels are in the order that all
# rows would give them; NULL for a plain column or a single file.
compare_probes <- function(atom, name, probes) {
  probes <- Filter(length, probes)
  if (length(probes) > 1) {
    rows <- suppressWarnings(do.call(rbind, lapply(probes, `[[`, "rows")))
    check_repeats(atom, name, rows, do.call(c, lapply(probes, `[[`, "values")))
  }
}

# Atoms are read one by one, so the limits and offsets must have the unit of the `response` already.
check_stored_units <- function(response, model, given, first_rows, formula) {
  like <- as_measure(evaluate_atom(response, first_rows))
  if (is.null(unit_class(like))) {
    return()
  }
  limit <- function(side) {
    if (is.list(given[[side]])) {
      return(evaluate_atom(given[[side]], first_rows))
    }
    evaluate_deferred(model$arguments[[side]], side, list(), character(), formula)
  }
  offsets <- as.list(attr(model$terms, "variables"))[1 + attr(model$terms, "offset")]
  for (values in c(lapply(names(side_signs), limit), lapply(offsets, eval, first_rows, environment(formula)))) {
    values <- as_measure(values)
    if (!is.null(unit_class(values)) && unit_name(values) != unit_name(like)) {
      refuse_stored(paste0("A limit or offset in ", unit_name(values), ", beside a response in ", unit_name(like), ","),
                    "Give both as plain numbers of one unit.")
    }
  }
}
