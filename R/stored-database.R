# A lazy table of dbplyr as a source of rows. Each query is one SELECT, and so one pass. See R/stored-source.R.

# PostgreSQL allows 1,664 columns in a result and SQLite 2,000, so a query with more sums takes several passes.
most_sql_sums <- 1000

database_source <- function(table) {
  if (!requireNamespace("dbplyr", quietly = TRUE) || !requireNamespace("DBI", quietly = TRUE)) {
    abort("argument", "A table in a database needs the dbplyr package. Install it.")
  }
  con <- dbplyr::remote_con(table)
  source <- new_source("in a database", peek_at_table, query_table, 0)
  name <- attempt(as.character(dbplyr::remote_name(table)))
  source$name <- if (length(name) == 1) paste("the table", quoted(name)) else "the table"
  source$dialect <- talk_to(source, sql_dialect(con))
  source$dialect <- checked_dialect(source)
  source$from <- paste0("(", talk_to(source, dbplyr::sql_render(table)), ") given")
  source$names <- colnames(table)
  source
}

# These rows show only the types of the columns. The passes cast those themselves, and count what will not be cast.
peek_at_table <- function(source, wanted) {
  columns <- if ("." %in% wanted) source$names else intersect(source$names, wanted)
  quoted_names <- sql_names(source$dialect, if (length(columns) > 0) columns else source$names[1])
  select <- function(names, where, count) {
    fetch_result(source, paste("SELECT", listed(names), "FROM", source$from, where, "LIMIT", count), FALSE)
  }
  rows <- select(quoted_names, "", first_row_count)
  if (nrow(rows) == 0) {
    return(NULL)
  }
  rows <- stats::setNames(rows[seq_along(columns)], columns)
  for (j in match(untyped_columns(rows), columns)) {
    found <- select(quoted_names[j], paste("WHERE", quoted_names[j], "IS NOT NULL"), 1)
    rows[[j]] <- if (nrow(found) > 0) rep(found[[1]], nrow(rows)) else NA_real_
  }
  is_printed <- function(name) {
    both <- select(paste(c(name, sql_double(source$dialect, name)), "AS", c("a", "b")), "", first_row_count)
    !all(agrees(both$a, both$b))
  }
  # A driver may get single precision as it is printed, so that R sees 0.1 where a cast gives 0.100000001.
  doubles <- vapply(rows, function(values) is.double(values) && !is.object(values), TRUE) & !source$dialect$is_sqlite
  source$dialect$printed <- columns[doubles][vapply(quoted_names[which(doubles)], is_printed, TRUE)]
  rows
}

# Stops unless the computed atoms in a `table` from the database are what R makes of the columns beside them.
compare_with_r <- function(table, model, translation) {
  restore <- function(input, like) if (is.factor(like)) factor(table[[input]], levels(like)) else table[[input]]
  rows <- list2DF(Map(restore, as.list(translation$inputs), model$first_rows[names(translation$inputs)]))
  for (name in translation$computed) {
    atom <- model$atoms[[name]]
    expected <- atom_values(atom, name, rows)
    odd <- which(!agrees(table[[paste0("shown_", name)]], expected))[1]
    if (!is.na(odd)) {
      where <- enumerate(paste(code(atom$columns), "is", vapply(rows[odd, atom$columns], format, "")))
      refuse_sql(atom, paste0("where ", where, ", the database gives ", format(table[[paste0("shown_", name)]][odd]),
                              " and R ", format(expected[odd])))
    }
  }
}

# The `query` with what compare_with_r() needs.
with_witnesses <- function(query, translation) {
  shown <- stats::setNames(as_symbols(translation$computed), sprintf("shown_%s", translation$computed))
  query$by <- c(query$by, as_symbols(unname(translation$inputs)), shown)
  query
}

# A query with too many sums as several, in which the products of `cross` are plain sums.
split_query <- function(query) {
  pairs <- which(upper.tri(diag(length(query$cross)), diag = TRUE), arr.ind = TRUE)
  products <- Map(call, rep("*", nrow(pairs)), as_symbols(query$cross)[pairs[, 1]], as_symbols(query$cross)[pairs[, 2]])
  totals <- list(sums = c(query$sums, stats::setNames(products, cross_names(query))), least = query$least,
                 most = query$most)
  roles <- rep(names(totals), lengths(totals))
  totals <- do.call(c, unname(totals))
  part <- function(own) {
    query[c("cross", "sums", "least", "most")] <- NULL
    c(query, split(totals[own], roles[own]))
  }
  batches <- split(seq_along(totals), (seq_along(totals) - 1) %/% most_sql_sums)
  if (length(totals) == 0) list(query) else lapply(batches, part)
}

answer_in_database <- function(query, source, model, translation, purpose) {
  is_witnessed <- isTRUE(query$witness) && length(translation$computed) > 0
  fetch <- function(part) {
    start_pass(source, purpose)
    fetch_query(source, translation, part)
  }
  parts <- unname(lapply(split_query(if (is_witnessed) with_witnesses(query, translation) else query), fetch))
  if (!all(vapply(parts, function(part) identical(part$count, parts[[1]]$count), TRUE)) && !is_truncated(parts[[1]])) {
    refuse_change(source)
  }
  table <- do.call(c, lapply(parts, as.list))
  if (is_witnessed) {
    compare_with_r(table, model, translation)
  }
  is_cut <- is_truncated(parts[[1]]) || !is.null(query$skip) && nrow(parts[[1]]) == query$limit
  table <- structure(list2DF(table[result_names(query)]), truncated = is_cut, spellings = attr(parts[[1]], "spellings"))
  if (is_witnessed) merge_results(list(table), query) else table
}

# Before the first pass: learns the levels of factors, and compares the atoms of the first rows with R's. Those rows
# include any that the database would take for missing, unlike a sample.
prepare_table <- function(source, model, translation) {
  declared <- function(key) list(rows_of(atom_values(model$atoms[[key]], key, model$first_rows), 0))
  source$declared <- lapply(stats::setNames(nm = key_atoms(model)), declared)
  if (length(translation$computed) > 0) {
    from <- paste0("(SELECT * FROM ", source$from, " LIMIT ", first_row_count, ") given")
    compare_with_r(fetch_query(source, translation, with_witnesses(list(), translation), from), model, translation)
  }
}

query_table <- function(source, model, queries, purpose) {
  translation <- translate_atoms(model, source$dialect)
  if (source$passes > 0) {
    return(lapply(queries, answer_in_database, source, model, translation, purpose))
  }
  prepare_table(source, model, translation)
  # SQLite lets a column of numbers hold text, which it would take for zero.
  guards <- translation$guards
  queries[[1]]$sums <- c(queries[[1]]$sums, as_symbols(unname(guards)))
  results <- lapply(queries, answer_in_database, source, model, translation, purpose)
  counts <- vapply(results[[1]][guards], sum, 0)
  if (any(counts > 0)) {
    abort("type", "The column ", code(names(guards)[counts > 0][1]), " holds numbers, but text in ",
          counted(counts[counts > 0][1], "row"), ". Set those to NULL in the database, as with dplyr::na_if(). If all ",
          "are labels, make them text with as.character() in dplyr::mutate().")
  }
  if (finds_long_keys(source, model, results[[1]])) query_table(source, model, queries, purpose) else results
}

# Whether a `census` has taken different identifiers for one level, since they are too long to be doubles. Those keys
# are then noted as `long`, to be read as text.
finds_long_keys <- function(source, model, census) {
  is_merged <- function(key) {
    values <- census[[key]]
    if (!is.name(model$atoms[[key]]$expression) || !is.double(values) || !any(abs(values) >= 1e15, na.rm = TRUE)) {
      return(FALSE)
    }
    dialect <- add_fields(source$dialect, long = key)
    query <- list(by = as_symbols(key), limit = most_cells)
    exact <- answer_in_database(query, source, model, translate_atoms(model, dialect), "reading long identifiers")
    nrow(exact) > length(unique(as.character(values)))
  }
  source$dialect$long <- Filter(is_merged, key_atoms(model))
  length(source$dialect$long) > 0
}
