# A source of rows that are never all in memory: files, or a table in a database.
#
# A source is an environment with two functions.
#   peek(source, wanted)   The first rows of those `wanted` columns that it has, or of all if a dot is wanted.
#   answer(source, model, queries, purpose)   The results of a list of queries on the atoms of a model.
# After a peek it has the `names` of all columns. It counts its `passes`, and after the first it has `declared`, for
# each key, a list of factors with the levels in order.
#
# Beside the fields of R/stored-query.R, its queries may have these:
#   blurred       a number of rows. A group of fewer may have NA as its `y`, unless it is `near`;
#   after, skip   the label of the last cluster that is not wanted, and the number of those up to it;
#   witness       TRUE if a source that does not compute with R is to compare its atoms with R's on these rows.

# Its first `cheap_passes` cost less than the memory that one more would save.
new_source <- function(place, peek, answer, cheap_passes) {
  list2env(list(place = place, peek = peek, answer = answer, cheap_passes = cheap_passes, passes = 0L),
           parent = emptyenv())
}

open_source <- function(data, control) {
  source <- if (inherits(data, "crq_chunks")) file_source(data) else database_source(data)
  list2env(list(memory = control$memory, progress = c(control$progress, shows_progress())[1]), source)
}

# Counts and announces a pass. Returns a progress bar if it has several `steps` to show.
start_pass <- function(source, purpose, steps = 1) {
  source$passes <- source$passes + 1L
  if (source$progress) {
    inform("progress", "Pass ", source$passes, ": ", purpose)
    if (steps > 1) utils::txtProgressBar(0, steps, style = 3, file = stderr())
  }
}

# The results of `queries` on the rows that the fit uses.
pass_over <- function(source, model, queries, purpose) {
  restrict <- function(query) {
    query$where <- joined(c(model$usable, query$where), "&", NULL)
    query
  }
  tables <- source$answer(source, model, lapply(queries, restrict), purpose)
  has_new_level <- function(table) any(vapply(table[names(table) %in% code_names(key_atoms(model))], min, 0, 1) == 0)
  if (any(vapply(tables, has_new_level, TRUE))) {
    refuse_mismatch(source, model)
  }
  tables
}

list_columns <- function(names) {
  paste0("The columns that were found: ", enumerate(code(strtrim(names, 60)), most = 30), ".")
}

refuse_change <- function(source, where = source$name) {
  abort("changed", "The data in ", where, " changed between two passes. Fit a copy that nothing writes to, and that ",
        "gives the same rows each time it is read.")
}

# How many rows of so many `values` each the budget of `memory` allows.
affordable_rows <- function(source, values) {
  floor(source$memory * 2^20 / (8 * values))
}

# Stops unless the budget allows so many `rows`, of so many `values` each, for `what` they are.
check_budget <- function(source, rows, values, what) {
  if (rows > affordable_rows(source, values)) {
    needed <- ceiling(signif(1.2 * rows * values * 8 / 2^20, 2))
    abort("memory", what, " would hold about ", counted(signif(rows, 2), "row"), ", too many for the budget of ",
          big(source$memory), " MB. Use control = crq_control(memory = ", format(needed, scientific = FALSE),
          "). Fewer quantiles or terms need less.")
  }
}
