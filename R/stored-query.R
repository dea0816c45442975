# Queries: grouped sums over rows, stated once for the core and for a database.
#
# A query is a list with any of these fields. Its expressions are R calls of the `query_steps`, on numbers alone.
#   let                  named expressions, which others may use;
#   where                a condition that rows must meet;
#   by                   named expressions whose values the rows of a group share. A column of labels may be among them;
#   sums, least, most    named expressions to total within each group;
#   cross                names, of which the product of each with itself and with each earlier one is summed;
#   limit                the most groups to return. If there are more, the result is marked as `truncated`;
#   first                the name among `by` in whose order those groups are the first. Otherwise they are any.
# Its result is a data frame with a row for each group, in the order of `by`, and with the `count` of its rows.

# In the order of the binding's `query.rs`. when(a, b, c) is b where a holds and else c, pick(i, table) is table[i],
# and interval(x, breaks) is findInterval(x, breaks) + 1. A comparison with a missing value is false.
query_steps <- c(
  "column", "constant", "when", "pick", "interval", "abs", "floor", "sqrt", "is.na", "!", "+", "-", "*", "/", "lesser",
  "greater", "<", "<=", "=="
)

# The `expressions` joined by `operator`, in a tree that is shallow enough for any database.
joined <- function(expressions, operator, empty = 0) {
  if (length(expressions) < 2) {
    return(if (length(expressions) == 1) expressions[[1]] else empty)
  }
  first <- seq_len(length(expressions) %/% 2)
  call(operator, joined(expressions[first], operator), joined(expressions[-first], operator))
}

as_symbols <- function(names) {
  lapply(stats::setNames(nm = names), as.name)
}

# An expression for the entry of `results` whose entry of the finite `values` equals `x`, up to rounding.
look_up <- function(x, values, results, default) {
  if (length(values) == 0) {
    return(default)
  }
  sorted <- order(values)
  margins <- 1e-14 * abs(values[sorted]) + 1e-300
  breaks <- cummax(c(rbind(values[sorted] - margins, values[sorted] + margins)))
  call("pick", call("interval", x, breaks), c(rbind(default, rep_len(results, length(values))[sorted]), default))
}

cross_names <- function(query) {
  sprintf("cross%d", seq_len(length(query$cross) * (length(query$cross) + 1) / 2))
}

result_names <- function(query) {
  c(names(query$by), "count", names(query$sums), names(query$least), names(query$most), cross_names(query))
}

# A call as one of the `query_steps`, with its operands.
as_step <- function(expression) {
  operands <- as.list(expression)[-1]
  name <- as.character(expression[[1]])
  switch(name,
    `(` = list(name = "+", operands = c(operands, 0)),
    `&` = list(name = "*", operands = operands),
    `|` = list(name = "greater", operands = operands),
    list(name = name, operands = operands)
  )
}

# The query with the `request` by which the core runs it, and the `inputs` that it reads.
compile_query <- function(query) {
  steps <- tables <- list()
  inputs <- character()
  known <- new.env()
  add_step <- function(name, operands) {
    steps[[length(steps) + 1]] <<- c(match(name, query_steps), operands, 1, 1)[1:4]
    length(steps)
  }
  add_table <- function(values) {
    tables[[length(tables) + 1]] <<- as.double(values)
    length(tables)
  }
  add_name <- function(name) {
    if (!is.null(query$let[[name]])) {
      return(add(query$let[[name]]))
    }
    inputs <<- c(inputs, name)
    add_step("column", length(inputs))
  }
  add <- function(expression) {
    if (is.call(expression)) {
      step <- as_step(expression)
      is_table <- step$name %in% c("pick", "interval") & seq_along(step$operands) == 2
      positions <- c(vapply(step$operands[!is_table], add, 0), vapply(step$operands[is_table], add_table, 0))
      return(add_step(step$name, positions))
    }
    key <- if (is.name(expression)) as.character(expression) else sprintf("%a", as.double(expression))
    if (!exists(key, known, inherits = FALSE)) {
      position <- if (is.name(expression)) add_name(key) else add_step("constant", c(add_table(expression)))
      assign(key, position, known)
    }
    get(key, known)
  }
  outputs <- list(where = c(list(), query$where), by = query$by, sums = query$sums, least = query$least,
                  most = query$most, cross = as_symbols(query$cross))
  request <- lapply(outputs, function(expressions) vapply(expressions, add, 0, USE.NAMES = FALSE))
  query[c("request", "inputs")] <- list(c(request, list(steps = unlist(steps), tables = tables, threads = 1)), inputs)
  query
}

call_with_columns <- function(routine, columns, query, fields = TRUE) {
  query <- if (is.null(query$request)) compile_query(query) else query
  data <- list(columns = unname(as.list(columns)[query$inputs]), rows = as.double(length(columns[[1]])))
  call_core(routine, data, query$request[fields])
}

# The groups of a list of numeric `columns`, in no order and without a limit.
group_rows <- function(columns, query) {
  list2DF(stats::setNames(call_with_columns("aggregate", columns, query), result_names(query)))
}

# The named `expressions` for each row of the `columns`.
evaluate_rows <- function(columns, let, expressions) {
  evaluate_query(columns, list(let = let, by = expressions))
}

evaluate_query <- function(columns, query) {
  stats::setNames(call_with_columns("evaluate", columns, query, c("by", "steps", "tables", "threads")), names(query$by))
}

take_rows <- function(table, rows) {
  list2DF(lapply(table, `[`, rows))
}

# Tables with the same columns, one below the other.
stack_tables <- function(tables) {
  column <- function(name) do.call(c, unname(lapply(tables, `[[`, name)))
  list2DF(lapply(stats::setNames(nm = names(tables[[1]])), column))
}

query_order <- function(table, query) {
  keys <- unname(as.list(table)[union(query$first, names(query$by))])
  if (length(keys) > 0) do.call(order, c(keys, method = "radix")) else seq_len(nrow(table))
}

# The first groups of a sorted `table`, which may be `truncated` already.
up_to_limit <- function(table, query, truncated = FALSE) {
  is_over <- nrow(table) > c(query$limit, Inf)[1]
  structure(if (is_over) take_rows(table, seq_len(query$limit)) else table, truncated = truncated || is_over)
}

in_query_order <- function(table, query) {
  up_to_limit(take_rows(table, query_order(table, query)), query)
}

is_truncated <- function(table) {
  isTRUE(attr(table, "truncated"))
}

# Whether each row of a sorted `table` differs from the one before it in any of the `keys`.
starts_group <- function(table, keys) {
  same <- seq_len(nrow(table))[-1]
  for (key in keys) {
    now <- table[[key]][same]
    before <- table[[key]][same - 1]
    same <- same[which(now == before | is.na(now) & is.na(before))]
  }
  replace(rep(TRUE, nrow(table)), same, FALSE)
}

# The result of a query on all rows, from the `tables` of its results on their parts. Sums are added in their order.
merge_results <- function(tables, query) {
  table <- stack_tables(tables)
  rows <- query_order(table, query)
  for (name in names(table)) {
    table[[name]] <- table[[name]][rows]
  }
  starts <- starts_group(table, union(query$first, names(query$by)))
  if (!all(starts)) {
    sums <- c("count", names(query$sums), cross_names(query))
    again <- list(by = as_symbols(".group"), sums = as_symbols(sums), least = as_symbols(names(query$least)),
                  most = as_symbols(names(query$most)))
    totals <- call_with_columns("aggregate", c(table, list(.group = cumsum(as.double(starts)))), again)[-(1:2)]
    names(totals) <- c(sums, names(query$least), names(query$most))
    table <- list2DF(c(take_rows(table[names(query$by)], starts), totals)[result_names(query)])
  }
  up_to_limit(table, query, any(vapply(tables, is_truncated, TRUE)))
}
