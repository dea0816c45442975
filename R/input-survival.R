# A flagged response, as Surv() and crq_censored() are: values, and whether each is exact or censored.

flagged_feature <- "a Surv() or crq_censored() response"

is_flagged <- function(response) {
  is_censored_vector(response) || inherits(response, "Surv") && !is.null(attr(response, "type"))
}

# The `time` of each row of `response`, whether it is exact, as an `event` is, the `side` on which the others are
# censored, any `entry` or `bounds`, and the class that it was `written_as` if that is not Surv().
read_survival <- function(response) {
  if (is_censored_vector(response)) {
    return(c(read_bounds(as.matrix(response)), written_as = "crq_censored"))
  }
  type <- attr(response, "type")
  values <- unclass(response)
  if (identical(type, "interval")) {
    return(read_bounds(interval_ends(values)))
  }
  entry <- if (identical(type, "counting")) unname(values[, 1])
  if (!is.null(entry)) {
    values <- values[, -1, drop = FALSE]
    type <- "right"
  }
  if (!isTRUE(type %in% c("right", "left"))) {
    abort("survival", "The response is not of the form Surv(time, event). For several kinds of event, make `event` ",
          "TRUE for one.")
  }
  event <- values[, ncol(values)] == 1
  blank <- sum(is.na(values[, 1]) & !event, na.rm = TRUE)
  if (blank > 0.5 * sum(!event, na.rm = TRUE)) {
    suspect(c("blank", "limit"), "The response is missing in ", counted(blank, "censored row"), ", which are dropped. ",
            "That biases the fit. Set their response to the limit at which they were censored.")
  }
  list(time = values[, 1], event = event, side = type, entry = entry)
}

# The fields of check_data() for the times `y`. `data` holds the `event` of each row and the rest of read_survival().
# `copies` are those of the rows that are `used`.
check_survival <- function(y, data, labels, used, copies) {
  given <- c("left", "right")[lengths(data[c("left", "right")]) > 0]
  if (length(given) > 0) {
    abort("survival", labels[[given[1]]], " cannot be used beside ", flagged_feature, ", which says itself which rows ",
          "are censored. If the limit is known for every row, use the plain response with it; otherwise leave it out.")
  }
  if (anyNA(data$event) || anyNA(data$entry)) {
    abort("missing", "The response ", labels$response, " has a missing ",
          if (anyNA(data$event)) "status" else "entry, or one that is not before its exit", ". Drop those rows.")
  }
  data <- simplest_flags(data, used)
  remedy <- if (data$side != "right") {
    "The log of zero gives that. Set each non-detect to its detection limit."
  } else {
    "The log of a time of zero gives that. Replace zeros by a small time, such as half a day, or do without the log."
  }
  check_finite(y[used], paste("The response", labels$response), remedy)
  fields <- list(y = y, left = -Inf, right = Inf, event = unname(data$event), side = data$side)
  fields$written_as <- data$written_as
  check_exact_ends(y[used & data$event], labels, copies[data$event[used]])
  if (!isTRUE(labels$is_described)) {
    check_has_spread(data, labels, used)
  }
  if (!is.null(data$bounds)) {
    counts <- check_bounds_coding(data$bounds[used, , drop = FALSE], y[used], labels, copies)
    return(c(fields, list(censored = counts, bounds = data$bounds)))
  }
  account <- if (any(data$event[used])) survival_account(y[used], data$event[used], data$side, copies)
  if (!is.null(account)) {
    check_survival_coding(account, data$side, labels, has_side = is.null(data$entry))
  }
  censored <- replace(c(left = 0L, right = 0L, beyond = 0L), data$side, count_marked(!data$event[used], copies))
  c(fields, list(censored = censored, account = account), if (!is.null(data$entry)) list(entry = data$entry))
}

# A regression needs exact values or closed brackets. A description does not: it says that all lies beyond the limit.
check_has_spread <- function(data, labels, used) {
  if (any(data$event[used])) {
    return()
  }
  if (is.null(data$bounds)) {
    abort("survival", "The response ", labels$response, " has no exact value, so no quantile can be estimated. Check ",
          "its flag: that of Surv() is TRUE where the value is exact, and those of crq_censored() where it is not.")
  }
  if (!call_core("shows_spread", list(low = data$bounds[used, "low"], high = data$bounds[used, "high"]))) {
    abort("censored", "The response ", labels$response, " has no exact value, and no closed bracket with rows on ",
          "both sides of it. So it does not show how widely the values spread. Model the chance of lying above ",
          "the edge with glm() instead.")
  }
}
