# Cheaper replicates for large samples, which stand in for full refits only where they prove to give the same.
#
# The `shortcut` of a task holds the fields of its data that make a replicate cheaper.

# It is tried from so many rows on, and compared with so many full refits under the same resamples.
shortcut_rows <- 10000
shortcut_trials <- 6

# The largest standard deviation of their differences, as a share of the standard error. What follows from it on real
# data is measured in bench/studies/shortcuts.R.
shortcut_miss <- 0.35

# What run_replicates() gives for all replicates of a `task` with so many `rows`. Those of its shortcut are moved to
# centre on the `estimate`, and marked as `is_shortcut`. That is judged by the numbers that `reported` makes of a
# replicate, but for any that are NA in the estimate.
run_with_shortcut <- function(task, rows, estimate, cl, progress, reported = identity) {
  if (is.null(task$shortcut) || !is.null(task[["given"]]) || rows < shortcut_rows || task$count < 5 * shortcut_trials) {
    return(run_replicates(task, 1, task$count, cl, progress))
  }
  cheap <- add_fields(task, data = utils::modifyList(task$data, task$shortcut))
  quick <- run_replicates(cheap, 1, task$count, cl, progress)
  values <- quick$values + (replace(estimate, is.na(estimate), quick$centre[is.na(estimate)]) - quick$centre)
  full <- run_replicates(task, 1, shortcut_trials, cl, FALSE)
  is_judged <- !is.na(reported(estimate))
  judged <- function(values) matrix(apply(values, 2, reported), length(is_judged))[is_judged, , drop = FALSE]
  if (stands_in(judged(values), judged(full$values))) {
    return(list(values = values, is_shortcut = TRUE))
  }
  rest <- run_replicates(task, shortcut_trials + 1, task$count, cl, progress)
  add_fields(full, values = cbind(full$values, rest$values))
}

# Whether the `quick` replicates, by column, are all known, and the first of them near the `full` ones.
stands_in <- function(quick, full) {
  spreads <- function(values) apply(values, 1, stats::sd)
  isTRUE(all(spreads(quick[, seq_len(ncol(full)), drop = FALSE] - full) < shortcut_miss * spreads(quick)))
}

replicates_label <- function(count, is_shortcut) {
  paste0(big(count), if (isTRUE(is_shortcut)) " approximate", " replicates")
}
