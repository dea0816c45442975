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

# Whether each of the values `found` is the one `expected`, up to rounding.
agrees <- function(found, expected) {
  is_number <- function(values) is.numeric(values) || is.logical(values)
  if (!is_number(found) || !is_number(expected)) {
    return(is.na(found) & is.na(expected) | (as.character(found) == as.character(expected)) %in% TRUE)
  }
  size <- stats::median(abs(expected[is.finite(expected)]))
  close <- is.finite(expected) & abs(found - expected) <= 1e-11 * (abs(expected) + size)
  is.na(found) & is.na(expected) | (found == expected | close) %in% TRUE
}

# The positions of the ends of `values`, where a statistic of all rows is most likely to show.
extreme_rows <- function(values) {
  numbers <- if (is.character(values)) values != values[1] else unclass(values)
  if (is.null(dim(numbers)) && (is.numeric(numbers) || is.logical(numbers))) c(which.min(numbers), which.max(numbers))
}

# Stops unless the atom has the same `values` for some of the `rows` taken alone. Returns those rows and their values.
probe_atom <- function(atom, name, rows, values = atom_values(atom, name, rows)) {
  if (is.name(atom$expression) || nrow(rows) == 0) {
    return(NULL)
  }
  rows <- rows[atom$columns]
  probed <- unique(c(1, nrow(rows), unlist(lapply(c(list(values), rows), extreme_rows))))
  for (i in probed) {
    check_repeats(atom, name, rows[i, , drop = FALSE], values[i])
  }
  values <- values[probed]
  list(rows = rows[probed, , drop = FALSE], values = if (is.factor(values)) as.character(values) else values)
}

check_repeats <- function(atom, name, rows, values) {
  again <- tryCatch(atom_values(atom, name, rows), error = function(error) refuse_dependence(atom))
  if (!all(agrees(again, values))) {
    refuse_dependence(atom)
  }
}

# Stops unless the atom also has its values when the `probes` of different files are taken together. That shows a
# statistic of a variable which is constant in each file.
compare_probes <- function(atom, name, probes) {
  probes <- Filter(length, probes)
  if (length(probes) > 1) {
    rows <- suppressWarnings(do.call(rbind, lapply(probes, `[[`, "rows")))
    check_repeats(atom, name, rows, do.call(c, lapply(probes, `[[`, "values")))
  }
}
