# A Surv() response: times, and whether each is an event or censored.

# The `time` and `event` of each row of `response`, the `side` on which it is censored, and any `entry`.
read_survival <- function(response) {
  type <- attr(response, "type")
  values <- unclass(response)
  entry <- if (identical(type, "counting")) unname(values[, 1])
  if (!is.null(entry)) {
    values <- values[, -1, drop = FALSE]
    type <- "right"
  }
  if (identical(type, "interval")) {
    # The status is 0 for censored from above, 1 for an event, 2 for censored from below and 3 for an interval.
    type <- Find(function(side) all(values[, 3] %in% c(1, if (side == "right") 0 else 2, NA)), c("right", "left"),
                 nomatch = type)
  }
  if (!isTRUE(type %in% c("right", "left"))) {
    abort("survival", switch(c(type, "")[1],
      interval = paste(
        "The response is censored to intervals, or on both sides, but the estimators take one side only. If every",
        "row's limits are known, give them as `left` and `right`, without Surv(); otherwise use survival::survreg()."
      ),
      "The response is not of the form Surv(time, event). For several kinds of event, make `event` TRUE for one."
    ))
  }
  event <- values[, ncol(values)] == 1
  blank <- sum(is.na(values[, 1]) & !event, na.rm = TRUE)
  if (blank > 0.5 * sum(!event, na.rm = TRUE)) {
    suspect(c("blank", "limit"), "The response is missing in ", counted(blank, "censored row"), ", which are dropped. ",
            "That biases the fit. Set their response to the limit at which they were censored.")
  }
  list(time = values[, 1], event = event, side = type, entry = entry)
}

# The fields of check_data() for the times `y`. `data` holds the `event` of each row, the `side` and any `entry`.
check_survival <- function(y, data, labels, used) {
  given <- c("left", "right")[lengths(data[c("left", "right")]) > 0]
  if (length(given) > 0) {
    abort("survival", labels[[given[1]]], " cannot be used beside a Surv() response, which says itself which rows are ",
          "censored. If the limit is known for every row, use the plain response with it; otherwise leave it out.")
  }
  if (anyNA(data$event) || anyNA(data$entry)) {
    abort("missing", "The response ", labels$response, " has a missing ",
          if (anyNA(data$event)) "status" else "entry, or one that is not before its exit", ". Drop those rows.")
  }
  remedy <- if (data$side == "left") {
    "The log of zero gives that. Set each non-detect to its detection limit."
  } else {
    "The log of a time of zero gives that. Replace zeros by a small time, such as half a day, or do without the log."
  }
  check_finite(y[used], paste("The response", labels$response), remedy)
  if (!any(data$event[used])) {
    abort("survival", "The response ", labels$response, " has no events, so no quantile can be estimated. Check ",
          "its status: it must be TRUE or 1 where the value is observed, and FALSE or 0 where it is censored.")
  }
  account <- survival_account(y[used], data$event[used], data$side)
  check_survival_coding(account, data$side, labels, has_side = is.null(data$entry))
  censored <- replace(c(left = 0L, right = 0L, beyond = 0L), data$side, sum(!data$event[used]))
  c(list(y = y, censored = censored, left = -Inf, right = Inf, event = unname(data$event), side = data$side,
         account = account), if (!is.null(data$entry)) list(entry = data$entry))
}
