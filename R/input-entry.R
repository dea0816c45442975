# The entries of a response Surv(entry, exit, event). Surv() turns one that is not before its exit into NA.

# The `response`, or if it is a call to Surv() the expression for its observed time. A call to crq_censored() for a
# value gives way to that value.
exit_expression <- function(response) {
  if (is_call_to(response, "crq_censored")) {
    return(c(term_arguments(response, crq_censored)[["value"]], response)[[1]])
  }
  if (is.call(response) && length(response) == 2 && is_call_to(response[[2]], "crq_censored")) {
    return(replace(response, 2, list(exit_expression(response[[2]]))))
  }
  if (is_call_to(response, "Surv")) c(survival_arguments(response)[["time"]], response[[2]])[[1]] else response
}

# Warns of the `rows` of `frame` that have lost their entry. Only a `response` that is written out shows which of them
# never had one.
warn_about_entries <- function(frame, rows, response, variables, home) {
  lost <- is.na(frame[["(entry)"]]) & !is.na(frame[[1]])
  if (!any(lost)) {
    return()
  }
  entry <- survival_arguments(response)$entry
  if (!is.null(entry)) {
    lost <- lost & !is.na(suppressWarnings(eval(entry, variables, home))[rows])
  }
  if (any(lost)) {
    warn(c("entry", "missing"), "In ", counted(sum(lost), "row"), " the entry is ", if (is.null(entry)) "missing or ",
         "not before the exit, so Surv() makes it NA, and `na.action` applies. Check that both are on one scale. ",
         "If they left on the day of entry, add half a day to their exit.")
  }
}
