# A model whose data stay in files or in a database, as atoms: the values that such a source computes for each row.
#
# An atom has an `expression` in the columns of the data, the `home` of its other names, and a `label` for messages. It
# is a number, or a label if it `is_key`. Queries know it by its name: `y`, `w`, `left`, `right`, `subset`, `cluster`,
# and for the variables of the formula `a1`, `k2` and so on. What needs all rows, such as levels and knots, is made
# from the atoms later, by the `outer` call of each variable.

level_makers <- c("factor", "as.factor", "ordered", "as.ordered", "relevel", "droplevels", "as.character", "C")
basis_makers <- c("ns", "bs", "poly", "scale")

uses_columns <- function(expression, columns) {
  any(free_names(expression, functions = FALSE) %in% columns)
}

# Whether `expression` calls one of R's own `functions` in its `home`, with `columns` in its first argument alone.
wraps_columns <- function(expression, functions, home, columns) {
  length(expression) > 1 && calls_usual(expression, functions, home) &&
    identical(which(vapply(unname(as.list(expression))[-1], uses_columns, TRUE, columns)), 1L)
}

new_atom <- function(expression, home, label, columns, is_key = FALSE) {
  if (!uses_columns(expression, columns)) {
    abort("variable", label, " uses no column of `data`. Data in files or a database must hold every variable that ",
          "differs by row: add it to them, or check its name.")
  }
  list(expression = expression, home = portable_home(expression, home, columns, baseenv()), label = label,
       is_key = is_key, columns = intersect(free_names(expression, functions = FALSE), columns))
}

# The `key` from which a categorical `expression` is made, and the `outer` call that makes it of `.values`.
split_levels <- function(expression, home, columns) {
  if (!wraps_columns(expression, level_makers, home, columns) || "exclude" %in% names(expression)) {
    return(list(key = expression, outer = quote(.values)))
  }
  parts <- split_levels(expression[[2]], home, columns)
  takes_levels <- is_call_to(expression, "factor") || is_call_to(expression, "ordered")
  allowed <- if (takes_levels) eval(match.call(factor, expression)$levels, home)
  if (!is.null(allowed) && !identical(parts$outer, quote(.values))) {
    return(list(key = expression, outer = quote(.values)))
  }
  expression[[2]] <- parts$outer
  key <- if (is.null(allowed)) parts$key else bquote(replace(.(parts$key), !.(parts$key) %in% .(allowed), NA))
  list(key = key, outer = expression, lists_levels = !is.null(allowed) || isTRUE(parts$lists_levels))
}

# The values of an atom for the `rows`, a list of columns.
evaluate_atom <- function(atom, rows) {
  if (atom$is_key && is.name(atom$expression)) {
    return(label_values(rows[[atom$columns]]))
  }
  rows <- make_plain(as.list(rows)[atom$columns], atom$expression)
  evaluating(suppressWarnings(eval(atom$expression, rows, atom$home)), atom$label,
             blame_text(atom$expression, rows, atom$home))
}

# Variable number `j` of the formula. It has a `kind`, its `atoms`, and for a number its `prototype` without rows.
read_variable <- function(expression, j, home, first_rows) {
  columns <- names(first_rows)
  atom <- function(inner, is_key = FALSE) new_atom(inner, home, code(deparse1(expression)), columns, is_key)
  is_basis <- wraps_columns(expression, basis_makers, home, columns)
  if (is_basis && NCOL(evaluate_atom(atom(expression[[2]]), first_rows)) == 1) {
    atoms <- stats::setNames(list(atom(expression[[2]])), paste0("a", j))
    expression <- match.call(called_function(expression, home), expression)
    names(expression)[2] <- ""
    # poly(simple = TRUE) has the same columns, but does not say how it made them.
    expression <- expression[setdiff(seq_along(expression), match("simple", names(expression)))]
    return(list(kind = "basis", atoms = atoms, outer = replace(expression, 2, list(quote(.values)))))
  }
  parts <- split_levels(expression, home, columns)
  values <- evaluate_atom(atom(parts$key, is.call(parts$outer)), first_rows)
  check_not_censored(values, code(deparse1(expression)))
  if (is.call(parts$outer) || is_text(values) || is.logical(values) && NCOL(values) == 1) {
    return(list(kind = "levels", atoms = stats::setNames(list(atom(parts$key, TRUE)), paste0("k", j)),
                outer = parts$outer, lists_levels = isTRUE(parts$lists_levels)))
  }
  inner <- if (is.matrix(values)) lapply(seq_len(ncol(values)), function(i) bquote(.(expression)[, .(i)]))
  atoms <- lapply(if (is.null(inner)) list(expression) else inner, atom)
  list(kind = "number", atoms = stats::setNames(atoms, paste0("a", j, if (!is.null(inner)) "_", seq_along(inner))),
       prototype = rows_of(plain(values), 0))
}

# The deferred `argument` called `name`: NULL, an atom, or its value if it is the same for all rows.
read_argument <- function(argument, name, columns, formula) {
  expression <- argument$expression
  as_atom <- function() {
    make <- if (name == "cluster") cluster_atom else new_atom
    make(expression, argument$environment, argument_label(name, expression), columns)
  }
  if (uses_columns(expression, columns) && !is_call_to(expression, "~")) {
    return(as_atom())
  }
  value <- evaluate_deferred(argument, name, list(), character(), formula)
  if (is.null(value) || identical(value, switch(name, cluster = FALSE, subset = TRUE))) {
    return(NULL)
  }
  is_formula <- inherits(value, "formula")
  if (name == "cluster" && is_formula) {
    return(read_cluster_atom(value, columns))
  }
  is_limit <- name %in% c("left", "right") && (length(value) == 1 || is_formula)
  named <- function(one) stats::setNames(list(one), name)
  if (is_limit) numeric_arguments(named(value), named(expression), 1)$constants[[1]] else as_atom()
}

read_cluster_atom <- function(formula, columns) {
  parts <- cluster_terms(formula)
  if (length(parts) > 1) {
    refuse_stored("A second set of clusters", "Keep the wider one.")
  }
  cluster_atom(parts[[1]], environment(formula), code(deparse1(parts[[1]])), columns)
}

# Clusters need no levels, so factor() around them is left out.
cluster_atom <- function(expression, home, label, columns) {
  atom <- new_atom(split_levels(expression, home, columns)$key, home, label, columns, TRUE)
  c(atom, written = deparse1(expression))
}

refuse_stored <- function(what, remedy = stored_remedy) {
  abort("unsupported", what, " is not available for data in files or a database. ", remedy)
}

stored_remedy <- "Fit a sample of the rows, or of the clusters, as a data frame."

# The terms without any variable that the formula takes out again, as y ~ . - id does.
without_idle_variables <- function(terms) {
  pattern <- attr(terms, "factors")
  used <- c(1, attr(terms, "offset"), if (length(pattern) > 0) which(rowSums(pattern) > 0))
  if (all(seq_len(length(attr(terms, "variables")) - 1) %in% used)) {
    return(terms)
  }
  stats::terms(stats::formula(stats::terms(stats::formula(terms), simplify = TRUE)))
}

# The `terms`, `variables` and `atoms` of a model, given the `first_rows` of its data. `limits` holds for each side a
# number or the name of an atom, and `expressions` the weights and limits as they were written.
read_atoms <- function(formula, first_rows, arguments) {
  columns <- names(first_rows)
  check_term_count(formula, columns)
  values <- collect_variables(formula, first_rows, character())
  model <- read_formula(formula, first_rows, values, arguments, NULL)
  terms <- without_idle_variables(model$terms)
  home <- environment(formula)
  expressions <- as.list(attr(terms, "variables"))[-1]
  response <- new_atom(expressions[[1]], home, paste("The response", code(deparse1(expressions[[1]]))), columns)
  if (!is.null(model$effects)) {
    refuse_stored("A model with fixed effects after a bar", "Write the factors before it if they have few levels.")
  }
  if (is_call_to(expressions[[1]], "Surv") || is_flagged(evaluate_atom(response, first_rows))) {
    refuse_stored("A Surv() or crq_censored() response")
  }
  variables <- Map(read_variable, expressions[-1], seq_along(expressions)[-1], list(home), list(first_rows))
  given <- Filter(length, Map(read_argument, model$arguments, names(model$arguments), list(columns), list(formula)))
  names(given)[names(given) == "weights"] <- "w"
  check_stored_units(response, model, given, first_rows, formula)
  atoms <- c(list(y = response), Filter(is.list, given), do.call(c, lapply(variables, `[[`, "atoms")))
  limit <- function(side, none) if (is.list(given[[side]])) as.name(side) else c(given[[side]], none)[1]
  list(
    terms = terms, variables = variables, atoms = atoms, first_rows = first_rows,
    limits = list(left = limit("left", -Inf), right = limit("right", Inf)),
    given = c(left = !is.null(given[["left"]]), right = !is.null(given[["right"]])),
    expressions = lapply(model$arguments[c("weights", "left", "right")], `[[`, "expression"),
    columns = unique(unlist(lapply(atoms, `[[`, "columns"))), constants = values[setdiff(names(values), columns)]
  )
}

# The names of the atoms that are numbers, or keys of the formula.
number_atoms <- function(model) {
  setdiff(names(Filter(function(atom) !atom$is_key, model$atoms)), "subset")
}

key_atoms <- function(model) {
  grep("^k", names(model$atoms), value = TRUE)
}

# Once their levels are known, queries know keys by these names too, as the numbers of those levels.
code_names <- function(keys) {
  sub("^k", "c", keys)
}
