# The status of a Surv() response. Surv() takes TRUE and FALSE, 0 and 1, or 1 and 2, and turns the rest into NA.

# The expressions in a `response` that is a call to Surv(): the `time` of exit, and any `event`, `entry`, `type` and
# `origin`. NULL for any other response.
survival_arguments <- function(response) {
  signature <- function(time, time2, event, type, origin) NULL
  parts <- if (is_call_to(response, "Surv")) term_arguments(response, signature)
  if (is.null(parts[["time2"]])) {
    return(parts)
  }
  roles <- if (is.null(parts[["event"]])) {
    c(time2 = "event")
  } else if (deparse1(parts$type) %in% c("NULL", '"counting"')) {
    c(time = "entry", time2 = "time")
  }
  `names<-`(parts, replace(names(parts), match(names(roles), names(parts)), roles))
}

# NULL, or the `time`, and the `expression` and numeric `values` of the status, in a `response` of the form Surv(time,
# status).
read_status <- function(response, variables, home) {
  parts <- survival_arguments(response)
  status <- parts[["event"]]
  evaluate <- function(part) attempt(eval(part, variables, home))
  if (!is.null(parts[["time2"]]) || any(startsWith(as.character(evaluate(parts$type)), c("interval", "mstate")))) {
    return(NULL)
  }
  values <- plain(evaluate(status))
  if (is_text(values)) {
    labels <- setdiff(levels(as_levels(values)), NA)
    abort("survival", "The status ", code(deparse1(status)), " holds the labels ", enumerate(quoted(labels)), ". ",
          status_remedy(status, labels))
  }
  if (is.numeric(values)) list(expression = status, values = values, time = parts[["time"]])
}

# Only the user knows which of the `values` marks an event, so each is shown.
status_remedy <- function(expression, values) {
  options <- vapply(values, function(value) code(deparse1(call("==", expression, value))), "")
  paste0("It must say whether the value was observed. In its place write ", enumerate(options, "or", 4),
         if (length(values) > 1) ", whichever marks" else ", if that marks", " just the observed rows.")
}

# check_status() and warn_about_entries() replace the warnings of Surv(), which do not say what was lost.
without_status_warning <- function(code, status, response) {
  is_replaced <- !is.null(status) || !is.null(survival_arguments(response)$entry)
  muffle <- function(warning) {
    if (is_replaced && is_call_to(conditionCall(warning), "Surv")) invokeRestart("muffleWarning")
  }
  withCallingHandlers(code, warning = muffle)
}

# `event` is what Surv() made of the status at these `rows`. Beside other values, a 2 can change the meaning of 1.
check_status <- function(status, rows, event) {
  values <- status$values[rows]
  lost <- if (length(values) == length(event)) values[is.na(event) & !is.na(values)]
  if (length(lost) == 0) {
    return()
  }
  name <- code(deparse1(status$expression))
  if (2 %in% status$values) {
    abort("survival", "The status ", name, " has the values ", enumerate(number(sort(unique(status$values)))), ", but ",
          "Surv() takes only 0 and 1, or 1 and 2, and would drop ", counted(length(lost), "row"), ". ",
          status_remedy(status$expression, c(1, 2)), " If it tells values under the range from those over it, write ",
          code(deparse1(bquote(crq_censored(.(status$time), below = .(status$expression) == 1,
                                            above = .(status$expression) == 2)))), ", with the codes of each.")
  }
  suspect(c("status", "missing"), "The status ", name, " is ", enumerate(number(sort(unique(lost))), "or"), " in ",
          counted(length(lost), "row"), ", which are dropped as missing. ", status_remedy(status$expression, 1))
}
