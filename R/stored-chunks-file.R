# What is done with one file, here or on a worker.

# So many of the first rows show the types of the columns.
first_row_count <- 1000

# A value of the response is tallied as a heap from this share of the rows on.
tallied_share <- 0.001

# Calls `job(rows, task)` on the rows of `file`. Returns its `value`, which is NULL for a file without rows, with the
# `warnings` of the reader; or else the `error`, as a value, since clusters keep only the text of one that is raised.
visit_file <- function(file, read, job, task) {
  warnings <- character()
  keep <- function(warning) {
    warnings <<- c(warnings, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  unreadable <- function(error) {
    abort("file", "It could not be read: ", paste(c(warnings, conditionMessage(error)), collapse = "; "), ". Check ",
          "that it exists, and that `read` can read it: CSV files need read = read.csv in crq_chunks(). Any workers ",
          "in `cl` need their own access to it, and to what `read` uses.")
  }
  visit <- function() {
    is_blank <- is.character(file) && length(file) == 1 && isTRUE(suppressWarnings(file.size(file)) == 0) &&
      !dir.exists(file)
    rows <- if (!is_blank) tryCatch(withCallingHandlers(read(file), warning = keep), error = unreadable)
    if (!is.null(rows) && !is.data.frame(rows)) {
      abort("file", "`read` must return a data frame, but gave ", describe(rows), ".")
    }
    list(value = if (NROW(rows) > 0) job(as.data.frame(rows), task), warnings = warnings)
  }
  tryCatch(visit(), error = function(error) list(error = error))
}

# NA for a column that is missing throughout, to which readers give any type.
column_type <- function(values) {
  values <- suppressWarnings(plain(values))
  if (is.atomic(values) && is.na(values[1]) && all(is.na(values))) {
    return(NA_character_)
  }
  if (inherits(values, c("difftime", "units"))) {
    return(paste("values in", unit_name(values)))
  }
  if (is_text(values)) "text" else if (is.numeric(values)) "numbers" else paste(class(values)[1], "values")
}

# The first rows, and the first that has a value in each of the `wanted` columns. All columns are named as `found`.
peek_at_file <- function(rows, wanted) {
  columns <- if ("." %in% wanted) names(rows) else intersect(wanted, names(rows))
  answered <- unlist(lapply(Filter(is.atomic, rows[columns]), function(values) match(FALSE, is.na(values))))
  kept <- union(seq_len(min(nrow(rows), first_row_count)), answered[!is.na(answered)])
  structure(rows[kept, columns, drop = FALSE], found = names(rows))
}

# The columns that the model uses, if they are like those of the `expected` first rows of the data.
conforming_columns <- function(rows, task) {
  expected <- task$expected
  named <- if ("." %in% task$wanted) names(rows) else intersect(task$wanted, names(rows))
  odd <- list(lacks = setdiff(task$columns, named), has = setdiff(named, names(expected)))
  for (how in names(Filter(length, odd))) {
    abort("file", "It ", how, " the column ", enumerate(code(odd[[how]])), ", unlike ", task$first_file,
          ". Make `read` return the same columns for every file. ", list_columns(names(rows)))
  }
  rows <- rows[task$columns]
  for (name in task$columns) {
    type <- column_type(rows[[name]])
    if (is.na(type)) {
      rows[[name]] <- rows_of(expected[[name]], rep(NA_integer_, nrow(rows)))
    } else if (!identical(type, task$types[[name]])) {
      abort("file", "Its column ", code(name), " holds ", type, ", but ", task$types[[name]], " in an earlier file. ",
            "Make `read` return the same types for every file, as `colClasses` of read.csv() does.")
    }
  }
  rows
}

# The `codes` of `values` among their sorted distinct `labels`, and the levels that they `declare`.
encode_labels <- function(values) {
  if (is.factor(values)) {
    labels <- as_utf8(levels(values))
    return(list(codes = as.double(unclass(values)), labels = labels, declared = rows_of(values, 0)))
  }
  distinct <- unique(values)
  readable <- if (is.character(distinct)) as_utf8(distinct) else distinct
  labels <- sort(unique(readable), method = "radix")
  list(codes = as.double(match(readable, labels))[match(values, distinct)], labels = labels)
}

# Clusters must be in one order in all files, so they are numbers in all or text in all.
cluster_labels <- function(labels, as_text) {
  if (as_text) {
    return(if (is.numeric(labels)) number_labels(labels) else as.character(labels))
  }
  if (is.character(labels)) {
    abort("file", "Its clusters are too long to be numbers. Make `read` return them as text in every file.")
  }
  as.double(unclass(labels))
}

checksum <- function(columns) {
  call_core("checksum", list(columns = unname(columns), rows = as.double(length(columns[[1]]))))
}

label_checksum <- function(key) {
  values <- as.double(if (is.character(key$labels)) writeBin(key$labels, raw(), useBytes = TRUE) else key$labels)
  checksum(list(values, as.double(seq_along(values))))
}

# The atoms of the `rows` as numeric `columns`, with the `keys` that say what the codes of labels stand for.
file_atoms <- function(rows, task) {
  values <- Map(atom_values, task$atoms, names(task$atoms), list(rows))
  is_key <- vapply(task$atoms, `[[`, TRUE, "is_key")
  keys <- lapply(values[is_key], encode_labels)
  columns <- c(values[!is_key], lapply(keys, `[[`, "codes"))
  if (!is.null(keys$cluster)) {
    keys$cluster$labels <- cluster_labels(keys$cluster$labels, task$text_clusters)
  }
  stamp <- c(checksum(columns), vapply(keys, label_checksum, 0))
  for (key in names(task$levels)) {
    known <- task$levels[[key]]
    codes <- known$codes[match(keys[[key]]$labels, known$values)]
    columns[[code_names(key)]] <- replace(codes, is.na(codes), 0)[columns[[key]]]
  }
  probes <- if (task$is_first) {
    Map(probe_atom, task$atoms, names(task$atoms), list(rows), list(task$expected), values)
  }
  list(columns = columns, keys = keys, probes = probes, stamp = stamp)
}

# The `columns` with no cluster but the first `limit` of those that the query takes and that come `after` its label.
next_clusters <- function(columns, labels, query) {
  present <- group_rows(columns, list(let = query$let, where = query$where, by = query$by))$cluster
  ranks <- order(order(c(labels[present], query$after), method = "radix"))
  start <- if (is.null(query$after)) 0 else ranks[length(ranks)]
  taken <- present[which(ranks[seq_along(present)] > start & ranks[seq_along(present)] <= start + query$limit + 1)]
  columns$cluster[!columns$cluster %in% taken] <- NA
  columns
}

answer_on_file <- function(query, atoms) {
  columns <- atoms$columns
  if (identical(query$first, "cluster")) {
    columns <- next_clusters(columns, atoms$keys$cluster$labels, query)
  }
  table <- group_rows(columns, query)
  for (key in intersect(names(query$by), names(atoms$keys))) {
    table[[key]] <- atoms$keys[[key]]$labels[table[[key]]]
  }
  if (nrow(table) > c(query$limit, Inf)[1]) in_query_order(table, query) else table
}

# The `results` of the queries of a `task`, and a `stamp` that changes with the data. The first pass also learns the
# levels that the file `declares`, its `heaps` of responses, and `probes` of its atoms.
query_file <- function(rows, task) {
  atoms <- file_atoms(conforming_columns(rows, task), task)
  answer <- list(results = lapply(task$queries, answer_on_file, atoms), stamp = atoms$stamp)
  if (task$is_first) {
    least <- max(2, floor(tallied_share * nrow(rows)))
    heaps <- call_core("heaps", list(y = atoms$columns$y), list(least = least))
    answer <- c(answer, list(declared = lapply(atoms$keys, `[[`, "declared"), heaps = heaps, probes = atoms$probes))
  }
  answer
}
