# A query as one SELECT statement. Its named values are computed in stages, which a WITH clause lists.
#
# A definition holds the `sql` of a named value, and the names that it `uses`.

# The names that `wanted` ones need, in layers of which each uses only earlier ones and those that are `known`.
definition_layers <- function(wanted, definitions, known) {
  needed <- setdiff(wanted, known)
  repeat {
    more <- setdiff(unlist(lapply(definitions[needed], `[[`, "uses")), c(needed, known))
    if (length(more) == 0) {
      break
    }
    needed <- c(needed, more)
  }
  layers <- list()
  while (length(needed) > 0) {
    is_ready <- vapply(definitions[needed], function(definition) !any(definition$uses %in% needed), TRUE)
    layers <- c(layers, list(needed[is_ready]))
    needed <- needed[!is_ready]
  }
  layers
}

compared_names <- function(expression) {
  if (is.call(expression)) {
    is_choice <- as.character(expression[[1]]) %in% c("lesser", "greater", "interval")
    if (is_choice) all.vars(expression) else unlist(lapply(as.list(expression)[-1], compared_names))
  }
}

# The query in which a name stands only for what is used more than once, and is more than a number or another name. The
# database then computes the rest only for the rows and the branches that need it.
inline_names <- function(query) {
  fields <- intersect(c("by", "sums", "least", "most"), names(query))
  outputs <- c(query$where, do.call(c, unname(query[fields])))
  uses <- function(expressions) unlist(lapply(expressions, all.vars, unique = FALSE), use.names = FALSE)
  needed <- unlist(definition_layers(uses(outputs), lapply(query$let, function(own) list(uses = all.vars(own))), NULL))
  let <- query$let[intersect(needed, names(query$let))]
  counts <- table(uses(c(outputs, let)))
  # These would be written more than once after all: under another name, or as the lesser or greater of two.
  shared <- c(uses(Filter(is.name, let)), unlist(lapply(c(outputs, let), compared_names)))
  inlined <- list2env(list(), parent = emptyenv())
  expand <- function(expression) do.call(substitute, list(expression, inlined))
  for (name in names(let)) {
    let[[name]] <- expand(let[[name]])
    if (!is.call(let[[name]]) || counts[[name]] == 1 && !name %in% shared) {
      inlined[[name]] <- let[[name]]
    }
  }
  query[fields] <- lapply(query[fields], lapply, expand)
  query$where <- expand(query$where)
  query$let <- let[setdiff(names(let), names(inlined))]
  query
}

stage_name <- function(number) {
  paste0("cqrrs_stage", number)
}

# The stages that end in the rows of a query, with its `wanted` names. Those that use no other name come straight `from`
# the data, and only what the condition needs is computed before it.
sql_stages <- function(query, wanted, definitions, from, dialect) {
  columns <- function(names) {
    paste(vapply(definitions[names], `[[`, "", "sql"), "AS", sql_variable(names), collapse = ", ")
  }
  tested <- all.vars(query$where)
  inputs <- definition_layers(c(tested, wanted), definitions, NULL)[[1]]
  before <- definition_layers(tested, definitions, inputs)
  after <- definition_layers(wanted, definitions, c(inputs, unlist(before)))
  added <- c(vapply(before, columns, ""), if (!is.null(query$where)) NA, vapply(after, columns, ""))
  earlier <- stage_name(seq_along(added))
  stages <- sprintf("SELECT *, %s FROM %s%s", added, earlier, paste0("", dialect$fence))
  if (!is.null(query$where)) {
    stages[is.na(added)] <- paste("SELECT * FROM", earlier[is.na(added)], "WHERE", sql_condition(query$where, dialect))
  }
  c(paste("SELECT", columns(inputs), "FROM", from), stages)
}

listed <- function(...) {
  paste(c(...), collapse = ", ")
}

# The `stages`, and one more that selects the `columns` of the last, with the `rest` of that statement.
add_stage <- function(stages, columns, rest = NULL) {
  c(stages, paste(c("SELECT", listed(columns), "FROM", stage_name(length(stages)), rest), collapse = " "))
}

grouped_by <- function(keys) {
  if (length(keys) > 0) paste("GROUP BY", listed(keys))
}

# Merges the groups that have fewer rows than `least` and are not near, by taking away their response.
blur_groups <- function(stages, keys, least, dialect) {
  kept <- paste("n >=", sql_numbers(dialect, least), "OR", keys[["near"]], "<> 0")
  stages <- add_stage(stages, c(replace(keys, "y", paste(sql_case(kept, keys[["y"]]), "AS", keys[["y"]])), "n"))
  add_stage(stages, c(keys, "SUM(n) AS n"), grouped_by(keys))
}

# The statement has one more row than the `limit` of the query, to show that it was reached; but not after a `skip`.
# Each spelling of the `labels` among its keys has a group of its own. The last columns give their ranks, which are
# equal where the database takes them to be, and missing where they are.
sql_query <- function(query, definitions, from, dialect, labels) {
  query <- inline_names(query)
  own <- c(query$let, stats::setNames(query$by, sprintf("by_%s", names(query$by))))
  define <- function(expression) list(sql = sql_value(expression, dialect), uses = all.vars(expression))
  totals <- c(query$sums, query$least, query$most)
  wanted <- c(sprintf("by_%s", names(query$by)), unlist(lapply(totals, all.vars), use.names = FALSE))
  stages <- sql_stages(query, wanted, c(definitions, lapply(own, define)), from, dialect)
  keys <- stats::setNames(sql_variable(sprintf("by_%s", names(query$by))), names(query$by))
  functions <- rep(c("SUM", "MIN", "MAX"), lengths(list(query$sums, query$least, query$most)))
  results <- sprintf("t%d", seq_along(totals))
  sums <- sprintf("%s(%s) AS %s", functions, vapply(totals, sql_value, "", dialect), results)
  spellings <- vapply(keys[labels], sql_call, "", dialect = dialect, name = "spelling")
  stages <- add_stage(stages, c(keys, paste(sql_double(dialect, "COUNT(*)"), "AS n"), sums),
                      grouped_by(c(keys, spellings)))
  places <- stats::setNames(sprintf("place%d", seq_along(labels)), labels)
  if (length(labels) > 0) {
    ranks <- sql_double(dialect, paste0("DENSE_RANK() OVER (ORDER BY ", keys[labels], ")"))
    ranks <- mapply(sql_case, paste(keys[labels], "IS NOT NULL"), ranks)
    stages <- add_stage(stages, c("*", paste(ranks, "AS", places)))
  }
  whole <- function(number) sprintf("%.0f", number)
  if (!is.null(query$blurred)) {
    stages <- blur_groups(stages, keys, query$blurred, dialect)
  }
  rest <- if (!is.null(query$skip)) {
    paste("WHERE", places[[query$first]], "BETWEEN", whole(query$skip + 1), "AND", whole(query$skip + query$limit))
  } else if (!is.null(query$limit)) {
    c(if (!is.null(query$first)) paste("ORDER BY", keys[[query$first]]), "LIMIT", whole(query$limit + 1))
  }
  if ("cluster" %in% labels) {
    keys[["cluster"]] <- paste(sql_call(dialect, "digits", keys[["cluster"]]), "AS label")
  }
  last <- add_stage(stages, c(keys, "n", results, places), rest)[length(stages) + 1]
  paste0("WITH ", listed(paste0(stage_name(seq_along(stages)), " AS (", stages, ")")), " ", last)
}
