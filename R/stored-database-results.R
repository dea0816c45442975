# One statement to a database, and its result as R values that are what the database holds.

# Evaluates an `exchange` with the database. Some drivers only warn when a query fails.
talk_to <- function(source, exchange) {
  failed <- function(condition) {
    abort("database", "The database failed on ", source$name, ": ", strtrim(trimws(conditionMessage(condition)), 500),
          "\nIf the connection was lost, connect again and make the table anew with dplyr::tbl().")
  }
  tryCatch(exchange, error = failed)
}

# RPostgreSQL warns so of a type that it hands over as the text that it is.
harmless_warning <- "unrecognized PostgreSQL field type"

# The result of a statement. A driver warns where it has changed a value. That is an error if the result
# `must_be_exact`, and is otherwise passed on.
fetch_result <- function(source, sql, must_be_exact = TRUE) {
  said <- NULL
  keep <- function(warning) {
    said <<- c(said, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  fetch <- function() {
    result <- withCallingHandlers(DBI::dbGetQuery(source$dialect$con, sql), warning = keep)
    if (!is.data.frame(result)) {
      # RPostgreSQL warns with the statement, and keeps the cause to itself.
      cause <- attempt(DBI::dbGetException(source$dialect$con)$errorMsg)
      stop(c(setdiff(cause, c("OK", "")), rev(said), "it returned no table.")[1])
    }
    as.data.frame(result)
  }
  result <- talk_to(source, fetch())
  said <- said[!grepl(harmless_warning, said, fixed = TRUE)]
  if (must_be_exact && length(said) > 0) {
    refuse_coercion(source, paste("warns:", strtrim(said[1], 300)))
  }
  for (text in unique(said)) warn("driver", "On the first rows of ", source$name, " the driver warns: ", text)
  result
}

refuse_coercion <- function(source, how) {
  abort("type", "The driver does not return ", source$name, " as it is stored. It ", how, "\nGive each column one ",
        "type in the database, as with dplyr::mutate(id = as.character(id)).")
}

# A column of a result as R values of this `type`; see R/stored-sql-terms.R. Any other is a number.
from_sql <- function(values, type, dialect) {
  if (type %in% "text") {
    return(as_utf8(as.character(values)))
  }
  values <- as.double(plain(values))
  if (!dialect$has_infinity) {
    values <- values * c(1, Inf)[1 + (abs(values) > stand_in_infinity / 2)]
  }
  if (type %in% "flag") values != 0 else values
}

# Of the spellings among `labels` that have one rank in the database, that with the most `counts` stands for all.
common_spellings <- function(labels, ranks, counts, source) {
  firsts <- match(labels, labels)
  if (any(ranks != ranks[firsts], na.rm = TRUE)) {
    refuse_coercion(source, "gives different values the same label.")
  }
  sorted <- order(-scatter_sums(counts, firsts, length(labels))[firsts], labels, method = "radix")
  labels[sorted][match(ranks, ranks[sorted])]
}

# The result of one query, which has few enough sums for one statement. If it is by cluster, its attribute `spellings`
# has each label that `occurs`, and the one that `stands` for it.
fetch_query <- function(source, translation, query, from = source$from) {
  names <- result_names(query)
  types <- translation$types[sub("^shown_", "", names)]
  labels <- names[types %in% "text" | names == "cluster"]
  table <- fetch_result(source, sql_query(query, translation$definitions, from, source$dialect, labels))
  # Some drivers give a result without rows no columns.
  values <- if (nrow(table) > 0) as.list(table) else rep(list(numeric()), length(c(names, labels)))
  ranks <- stats::setNames(lapply(values[-seq_along(names)], as.double), labels)
  types[names %in% labels] <- "text"
  table <- list2DF(stats::setNames(Map(from_sql, values[seq_along(names)], types, list(source$dialect)), names))
  # sparklyr returns empty text as missing.
  table[labels] <- Map(function(text, ranks) replace(text, is.na(text) & !is.na(ranks), ""), table[labels], ranks)
  occurs <- table[["cluster"]]
  for (name in intersect(labels, names(translation$atoms))) {
    table[[name]] <- common_spellings(table[[name]], ranks[[name]], table$count, source)
  }
  spellings <- list(occurs = occurs, stands = table[["cluster"]])
  # A page can have more rows than its limit, one for each spelling.
  table <- in_query_order(take_rows(table, which(table$count > 0)), if (is.null(query$skip)) query)
  structure(if (length(labels) > 0) merge_results(list(table), query) else table, spellings = spellings)
}
