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

# These work row by row, on plain columns and single values.
rowwise_functions <- c(
  "(", "I", "offset", "+", "-", "*", "/", "^", "%%", "%/%", "<", "<=", ">", ">=", "==", "!=", "&", "|", "!", "abs",
  "sign", "sqrt", "exp", "expm1", "log", "log2", "log10", "log1p", "asinh", "floor", "ceiling", "trunc", "round",
  "pmin", "pmax", "is.na", "as.numeric", "as.double", "as.integer"
)

# The function that a `call` finds in `home`, or NULL.
called_function <- function(call, home) {
  if (is.name(call[[1]])) get0(as.character(call[[1]]), home, mode = "function") else attempt(eval(call[[1]], home))
}

# Whether `expression` calls one of the `functions`, and that means in `home` what it does in R itself. A package may
# have made it generic, as bit64 does with %in%, which changes nothing for plain columns.
calls_usual <- function(expression, functions, home) {
  name <- Find(function(name) is_call_to(expression, name), functions)
  if (is.null(name)) {
    return(FALSE)
  }
  found <- called_function(expression, home)
  is_from <- function(package) identical(found, get0(name, asNamespace(package), inherits = FALSE))
  is.function(found) && (is_from("base") || is_from("stats") || isNamespaceLoaded("splines") && is_from("splines") ||
                           isNamespace(environment(found)) && isTRUE(utils::isS3stdGeneric(found)) ||
                           inherits(found, "standardGeneric"))
}

# Whether an `expression` of an atom is known to need no other of the `rows` than its own. The numbers of a factor's
# levels do, and so does a constant that is recycled.
is_rowwise <- function(expression, atom, rows) {
  if (!uses_columns(expression, atom$columns)) {
    return(length(attempt(eval(expression, atom$home))) == 1)
  }
  if (is.name(expression)) {
    return(is.vector(rows[[as.character(expression)]]))
  }
  calls_usual(expression, rowwise_functions, atom$home) &&
    all(vapply(as.list(expression)[-1], is_rowwise, TRUE, atom, rows))
}

# The positions of the missing `values`, and those of each quarter of the distinct others. No statistic of the values is
# likely to be the same in all of these parts.
split_by_value <- function(values) {
  if (!is_label_column(values)) {
    return(NULL)
  }
  keys <- if (is.character(values)) match(values, unique(values), incomparables = NA) else xtfrm(plain(values))
  ranks <- match(keys, sort(unique(keys), method = "radix"), 0L)
  unname(split(seq_along(ranks), as.integer(ceiling(4 * ranks / max(ranks, 1)))))
}

# The rows at which a statistic or an order of levels is most likely to show: the ends and a missing value of each of
# the `columns`, and one row for each level.
telling_rows <- function(columns) {
  has_levels <- function(values) is.factor(values) && nlevels(values) <= size_limits[["coefficients"]]
  list(ends = unique(c(1, NROW(columns[[1]]), unlist(lapply(columns, extreme_rows)))),
       levels = unlist(lapply(Filter(has_levels, columns), function(values) which(!duplicated(unclass(values))))))
}

# Stops if any of the `rows` gets other `values` once they are split in several ways, joined by the `first_rows` of the
# data, or mixed. A part has one row twice, since some functions take a single value for an option.
check_splits <- function(atom, name, rows, first_rows, values, ends) {
  for (part in c(as.list(ends), do.call(c, lapply(rows, split_by_value)))) {
    part <- c(part, part[1])
    check_repeats(atom, name, rows[part, , drop = FALSE], values[part])
  }
  check_in_company(atom, name, rbind(first_rows[atom$columns], rows, make.row.names = FALSE), values, nrow(first_rows))
  check_in_company(atom, name, in_company(rows[ends, , drop = FALSE]), rep(values[ends], 2))
}

# Checks an atom that is not known to work row by row. Returns some of the `rows` and their `values` for
# compare_probes(), since even one that is can depend on the type that a column has in each file.
probe_atom <- function(atom, name, rows, first_rows = rows, values = atom_values(atom, name, rows)) {
  if (is.name(atom$expression) || nrow(rows) == 0) {
    return(NULL)
  }
  if (is.factor(values) && name != "cluster" && orders_by_rows(atom$expression, atom$columns)) {
    refuse_dependence(atom)
  }
  rows <- rows[atom$columns]
  telling <- telling_rows(c(list(values), rows))
  if (!is_rowwise(atom$expression, atom, rows)) {
    check_splits(atom, name, rows, first_rows, values, telling$ends)
  }
  probed <- union(telling$ends, telling$levels)
  values <- values[probed]
  list(rows = rows[probed, , drop = FALSE], values = if (is.factor(values)) as.character(values) else values)
}

# Returns the values that the atom has for these `rows`, if they are the `values` expected. A function may fail on rows
# that have no value.
check_repeats <- function(atom, name, rows, values) {
  again <- attempt(atom_values(atom, name, rows), NA)
  if (!all(agrees(again, values))) {
    refuse_dependence(atom)
  }
  again
}

# The same for the rows of a `company` that come `after` so many. A function may rightly fail on a mixture of rows.
check_in_company <- function(atom, name, company, values, after = 0) {
  together <- attempt(atom_values(atom, name, company))
  if (!is.null(together) && !all(agrees(together[after + seq_along(values)], values))) {
    refuse_dependence(atom)
  }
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
