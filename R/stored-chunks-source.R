# Files as a source of rows: the queries of a pass go to each file, and their results are merged in the order of the
# files, whoever read them. See R/stored-source.R for what a source does.

# Each worker gets so many files before the results are merged.
files_per_round <- 4

# Up to so many values of results wait to be merged in any case.
most_waiting <- 1e6

file_source <- function(chunks) {
  source <- new_source(paste("in", counted(length(chunks$files), "file")), peek_at_files, query_files, 5)
  list2env(list(name = "the files", chunks = chunks, labels = file_labels(chunks$files), stamps = list(),
                heaps = numeric()), source)
}

# One job for each of so many `workers`, since every exchange with one takes a while.
in_shares <- function(files, workers) {
  unname(split(files, ceiling(seq_along(files) * workers / length(files))))
}

visit_each <- function(files, visit) {
  lapply(files, visit_file, visit$read, visit$job, visit$task)
}

# The answers of the files at these `positions` to a `job`; see visit_file().
visit_files <- function(source, positions, job, task) {
  cl <- source$chunks$cl
  files <- lapply(positions, function(i) source$chunks$files[[i]])
  visit <- list(read = source$chunks$read, job = job, task = task)
  answers <- if (is.null(cl)) {
    visit_each(files, visit)
  } else {
    doing <- paste("while reading", enumerate(source$labels[positions], "or"))
    do.call(c, on_workers(cl, in_shares(files, count_workers(cl)), visit_each, visit, doing))
  }
  for (j in seq_along(answers)) {
    error <- answers[[j]]$error
    if (!is.null(error)) {
      error$message <- paste0("In ", source$labels[positions[j]], ": ", conditionMessage(error))
      stop(error)
    }
  }
  answers
}

# Files are read until each column has shown its type.
peek_at_files <- function(source, wanted) {
  rows <- NULL
  for (i in seq_along(source$labels)) {
    found <- visit_files(source, i, peek_at_file, wanted)[[1]]$value
    if (is.null(rows)) {
      rows <- found
      source$first_file <- source$labels[i]
      source$names <- attr(found, "found")
    }
    for (name in intersect(untyped_columns(rows), setdiff(names(found), untyped_columns(found)))) {
      rows[[name]] <- rows_of(found[[name]], rep_len(which(!is.na(found[[name]])), nrow(rows)))
    }
    if (!is.null(rows) && length(untyped_columns(rows)) == 0) {
      break
    }
  }
  source$wanted <- wanted
  rows
}

untyped_columns <- function(rows) {
  names(Filter(function(values) is.na(column_type(values)), rows))
}

# A file cannot know which responses are common in all. It keeps those that were heaps in some file.
with_known_heaps <- function(query, heaps) {
  if (!is.null(query$blurred)) {
    query$by$y <- bquote(when(near + .(look_up(quote(y), heaps, 1, 0)), y, NaN))
  }
  query
}

file_task <- function(source, model, queries) {
  cluster <- if (!is.null(model$atoms$cluster)) evaluate_atom(model$atoms$cluster, model$first_rows)
  is_first <- is.null(source$declared)
  list(
    atoms = model$atoms, levels = model$levels, columns = model$columns, wanted = source$wanted,
    expected = rows_of(model$first_rows, is_first), types = lapply(model$first_rows, column_type),
    first_file = source$first_file, is_first = is_first,
    text_clusters = is_text(cluster) || any(vapply(model$first_rows[model$atoms$cluster$columns], inherits, TRUE,
                                                   "integer64")),
    queries = lapply(lapply(queries, with_known_heaps, source$heaps), compile_query)
  )
}

# Notes the `answer` of file `i` on its first reading, and later checks that it has not changed.
check_stamp <- function(source, i, answer) {
  stamp <- list(answer$value$stamp)
  if (i > length(source$stamps)) {
    source$stamps[[i]] <- stamp
    for (text in unique(answer$warnings)) {
      warn("file", "In ", source$labels[i], ": ", text)
    }
  } else if (!identical(stamp, source$stamps[[i]])) {
    refuse_change(source, source$labels[i])
  }
}

# What the first pass learns from the `values` of all files, beside the results of its queries.
learn_from_files <- function(source, model, values) {
  each <- function(field, name) lapply(values, function(value) value[[field]][[name]])
  compare <- function(atom, name) compare_probes(atom, name, each("probes", name))
  together <- Map(compare, model$atoms, names(model$atoms))
  declared <- function(key) if (is.factor(together[[key]])) list(together[[key]][0]) else each("declared", key)
  source$declared <- lapply(stats::setNames(nm = key_atoms(model)), declared)
  source$heaps <- Filter(is.finite, unique(unlist(lapply(values, `[[`, "heaps"))))
}

# Adds a `table` to the list of those that wait. They are merged once they are many, and outweigh the result so far.
add_result <- function(waiting, table, query) {
  waiting <- c(waiting, list(table))
  sizes <- vapply(waiting, nrow, 0)
  is_due <- sum(sizes[-1]) > max(sizes[1], most_waiting / ncol(table)) || sum(sizes) > 2 * c(query$limit, Inf)[1]
  if (is_due) list(merge_results(waiting, query)) else waiting
}

query_files <- function(source, model, queries, purpose) {
  task <- file_task(source, model, queries)
  count <- length(source$labels)
  bar <- start_pass(source, purpose, count)
  on.exit(if (!is.null(bar)) close(bar))
  workers <- count_workers(source$chunks$cl)
  waiting <- rep(list(list()), length(queries))
  learnt <- list()
  for (positions in split(seq_len(count), ceiling(seq_len(count) / max(1, workers * files_per_round)))) {
    answers <- visit_files(source, positions, query_file, task)
    Map(check_stamp, list(source), positions, answers)
    for (value in Filter(length, lapply(answers, `[[`, "value"))) {
      waiting <- Map(add_result, waiting, value$results, queries)
      learnt <- c(learnt, if (task$is_first) list(value[c("declared", "heaps", "probes")]))
    }
    if (!is.null(bar)) {
      utils::setTxtProgressBar(bar, max(positions))
    }
  }
  if (length(waiting[[1]]) == 0) {
    refuse_change(source)
  }
  if (task$is_first) {
    learn_from_files(source, model, learnt)
  }
  Map(merge_results, waiting, queries)
}
