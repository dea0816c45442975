# Rows that are dropped because their response or their limit is missing. That
# selects on the outcome, so every printout counts them, and the fit speaks up
# where they are likely to be the censored rows.

# The rows of a model `frame` without a `response`, and the others without a
# `limit`. Of the former, the `undefined` are those that a function failed on.
count_dropped <- function(frame) {
  lacks <- function(names) {
    incomplete <- Filter(anyNA, .subset(frame, names(frame) %in% names))
    Reduce(`|`, lapply(incomplete, is.na), FALSE)
  }
  response <- lacks(c(names(frame)[1], "(event)"))
  is_undefined <- any(response) && is_computed(attr(frame, "terms")[[2]]) && is.double(frame[[1]])
  copies <- if (!is.null(frame[["(frequency)"]])) pmax(frame[["(frequency)"]], 0, na.rm = TRUE)
  count <- function(marked) count_marked(marked, copies)
  c(response = count(response), limit = count(lacks(c("(left)", "(right)")) & !response),
    undefined = if (is_undefined) count(is.nan(frame[[1]])) else 0)
}

no_dropped_rows <- c(response = 0, limit = 0, undefined = 0)

# `labels` name the response, and hold those counts as `dropped`.
announce_dropped <- function(labels) {
  dropped <- c(labels$dropped, no_dropped_rows)
  if (dropped[["undefined"]] > 0) {
    warn(c("dropped", "missing"), labels$response, " is undefined in ",
         counted(dropped[["undefined"]], "row"), ", as the log of a negative number ",
         "is. They are dropped, which biases the fit. To keep them as censored ",
         "rows, raise them to the limit first, as in log(pmax(y, limit)), and ",
         "inside any crq_censored().")
  }
  if (dropped[["limit"]] > 0) {
    inform("dropped", "The limit is missing in ", counted(dropped[["limit"]], "row"),
           ", which are dropped. If they have no limit, set it to Inf. ", flag_remedy)
  }
}

# Censored rows leave a heap at their limit, or values beyond it. Where one `side`
# of the account has neither, the missing responses may be those rows, if they
# outnumber the rows on the limit.
check_blanks <- function(side, rows, label, labels) {
  dropped <- c(labels$dropped, no_dropped_rows)
  missing <- dropped[["response"]] - dropped[["undefined"]]
  at <- side_total(side, "at")
  beyond <- side_total(side, "beyond")
  is_reached <- at + beyond > missing / stray_sizes[["per"]]
  # Measured values can round to the limit, about as often as to the next value.
  is_rounded <- beyond <= strays(0) && at < min(missing, 1.5 * side_total(side, "crowd"))
  if (missing >= 0.01 * (rows + missing) && (!is_reached || is_rounded)) {
    inform("blank", if (at + beyond == 0) "No row reaches " else "No heap lies at ",
           label, ", and ", labels$response, " is missing in ", counted(missing, "row"),
           ". If those are the censored rows, set their response to the limit: ",
           "dropping them biases the fit.")
  }
}

# The field of a fit, if any rows were dropped.
dropped_field <- function(labels) {
  if (any(labels$dropped > 0)) list(dropped = labels$dropped[c("response", "limit")])
}

describe_dropped <- function(dropped) {
  counts <- dropped[dropped > 0]
  if (length(counts) > 0) {
    paste("Dropped:", enumerate(paste(counted(counts, "row"), "without a", names(counts))))
  }
}
