# The entries of a response Surv(entry, exit, event). Surv() turns one that is not before its exit into NA.

# NULL, or the expressions `entry`, `time` and `event` of such a `response`.
counting_arguments <- function(response) {
  parts <- if (is_call_to(response, "Surv")) survival_arguments(response)
  if (all(c("time", "time2", "event") %in% names(parts)) && deparse1(parts$type) %in% c("NULL", '"counting"')) {
    list(entry = parts$time, time = parts$time2, event = parts$event)
  }
}

# The expression for the observed time in a `response` that is a call to Surv().
exit_expression <- function(response) {
  c(counting_arguments(response)$time, survival_arguments(response)[["time"]], response[[2]])[[1]]
}

# Warns of the `rows` of `frame` that have lost their entry. Only a `response` that is written out shows which of them
# never had one.
warn_about_entries <- function(frame, rows, response, variables, home) {
  lost <- is.na(frame[["(entry)"]]) & !is.na(frame[[1]])
  if (!any(lost)) {
    return()
  }
  parts <- counting_arguments(response)
  if (!is.null(parts)) {
    lost <- lost & !is.na(suppressWarnings(eval(parts$entry, variables, home))[rows])
  }
  if (any(lost)) {
    warn(c("entry", "missing"), "In ", counted(sum(lost), "row"), " the entry is ", if (is.null(parts)) "missing or ",
         "not before the exit, so Surv() makes it NA, and `na.action` applies. Check that both are on one scale. ",
         "If they left on the day of entry, add half a day to their exit.")
  }
}
