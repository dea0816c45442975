# Numbers that have a unit: durations, dates and those of the units package.
# Two that are compared are brought to one unit by their own methods, or refused.

unit_classes <- c("difftime", "units", "Date", "POSIXct")

# lubridate's spans keep most of their length outside the number that they hold.
is_span <- function(values) {
  isS4(values) && inherits(values, c("Period", "Duration", "Interval"))
}

# `values`, with such a span as a duration in seconds.
as_measure <- function(values) {
  if (is_span(values)) as.difftime(as.numeric(values), units = "secs") else values
}

# Whether the number that `values` hold is not their length.
is_misread <- function(values) {
  is_span(values) && any(as.numeric(values) != values@.Data | is.infinite(values@.Data), na.rm = TRUE)
}

unit_class <- function(values) {
  Find(function(class) inherits(values, class), unit_classes)
}

# `values` in the unit of `like`. A plain number is taken to have that unit.
in_units_of <- function(values, like, label, like_label) {
  values <- as_measure(values)
  like <- as_measure(like)
  classes <- c(unit_class(values), unit_class(like))
  if (length(classes) < 2) {
    return(values)
  }
  if (setequal(classes, c("difftime", "units")) && requireNamespace("units", quietly = TRUE)) {
    change <- if (classes[2] == "units") units::as_units else units::as_difftime
    values <- attempt(change(values), values)
  }
  converted <- if (unit_class(values) == classes[2]) {
    switch(
      classes[2],
      difftime = as.difftime(as.double(values, units = units(like)), units = units(like)),
      units = attempt(`units<-`(values, units(like))),
      values
    )
  }
  if (is.null(converted)) {
    abort("units", "The unit of ", label, " (", unit_name(values), ") cannot be ",
          "converted to that of ", like_label, " (", unit_name(like), "). Give ",
          "both in one unit.")
  }
  converted
}

unit_name <- function(values) {
  c(attempt(as.character(units(values))), unit_class(values))[1]
}

refuse_span <- function(expression) {
  abort("units", code(deparse1(expression)), " computes with a span of time that ",
        "has no single unit. Turn each such variable into numbers first, as in ",
        "as.numeric(span, \"days\").")
}

# The column of a model frame that `expression` gave. Functions such as log()
# change only the seconds of a Period, and leave it one.
as_frame_column <- function(values, expression) {
  if (is_computed(expression) && is_misread(values)) {
    refuse_span(expression)
  }
  as_measure(plain(values))
}

# A flagged or transformed response has lost its unit, so an offset cannot be converted to it.
as_offset <- function(values, response, label) {
  if (!is.null(unit_class(values)) && is.null(unit_class(response))) {
    abort("units", label, " has a unit, but the response is read as plain numbers. Give the offset as numbers too.")
  }
  in_units_of(values, response, label, "the response")
}

# model.offset(), which takes no number with a unit.
frame_offset <- function(frame) {
  own <- attr(attr(frame, "terms"), "offset")
  frame[own] <- lapply(frame[own], function(values) if (is.null(unit_class(values))) values else as.double(values))
  stats::model.offset(frame)
}

# Surv() drops the units of its times without converting them.
check_survival_units <- function(response, variables, home) {
  used <- variables[intersect(all.vars(response), names(variables))]
  if (!any(vapply(used, is.object, TRUE))) {
    return()
  }
  parts <- survival_arguments(response)
  times <- lapply(parts[intersect(c("entry", "time", "time2"), names(parts))],
                  function(part) attempt(eval(part, variables, home)))
  measures <- Filter(function(time) !is.null(unit_class(time)), lapply(times, as_measure))
  units <- lapply(measures, unit_name)
  if (length(unique(units)) > 1 || any(vapply(times, is_misread, TRUE))) {
    refuse_span(response)
  }
}
