# Columns as people bring them: turned into numbers, or refused with the cause.

as_number <- function(text) {
  suppressWarnings(as.numeric(text))
}

# Why `values` are text, with one of them as the example, and what to do.
explain_text <- function(values) {
  text <- unique(trimws(as.character(values[!is.na(values)])))
  odd <- text[is.na(as_number(text)) & nzchar(text)]
  bounds <- grep("^[<>\u2264\u2265]", as_utf8(odd), value = TRUE)
  ranges <- grep("^[$]?[0-9.,]+ *(-|to|\u2013) *[$]?[0-9.,]+$", as_utf8(odd), value = TRUE)
  rows_with <- function(entries) sum(as_utf8(trimws(values)) %in% entries)
  ranges <- if (rows_with(ranges) >= rows_with(bounds)) ranges
  remedy <- if (length(ranges) > 0) {
    "For brackets, give the two ends of each to crq_censored(low = , high = ), as in the examples of its help."
  } else if (length(bounds) > 0) {
    "As the response, write crq_censored() around the column, inside any log()."
  } else if (length(odd) > 0 && grepl("^-?[0-9.]*,[0-9]+$", odd[1])) {
    "If that is a decimal comma, read the file with dec = \",\"; otherwise remove the commas."
  } else {
    "Correct any entries that are no numbers, and convert with as.numeric(as.character())."
  }
  paste0("holds ", if (is.factor(values)) "factor levels" else "text", ", such as ",
         quoted(c(ranges, bounds, odd, text)[1]), ". ", remedy)
}

# Stops if `expression` fails and one of its variables holds text.
blame_text <- function(expression, variables, environment) {
  values <- add_variables(variables, expression, environment)
  text <- Filter(is_text, values[intersect(all.vars(expression), names(values))])
  if (length(text) > 0 && inherits(try(eval(expression, variables, environment), TRUE), "try-error")) {
    abort("type", "Could not compute ", code(deparse1(expression)), ": ", code(names(text)[1]), " ",
          explain_text(text[[1]]))
  }
}

is_text <- function(values) {
  is.character(values) || is.factor(values)
}

# `values` as a double vector; `label` names them at the start of a sentence.
as_numbers <- function(values, label) {
  values <- plain(values)
  if (is_text(values)) {
    abort("type", label, " must be numeric but ", explain_text(values))
  }
  if (!typeof(values) %in% c("logical", "integer", "double") || NCOL(values) != 1) {
    abort("type", label, " must be one numeric vector, not ", describe(values), ".",
          if (is.complex(values)) " ifelse() does that to a crq_censored(); assign to its rows instead.")
  }
  as.double(as_measure(values))
}

check_weights <- function(weights, label) {
  weights <- check_finite(as_numbers(weights, label), label)
  if (min(weights, 0) < 0) {
    refuse_negative(label, sum(weights < 0), min(weights))
  }
  weights
}

# Doubles count exactly up to about nine times this.
largest_total <- 1e15

check_frequency <- function(counts, label) {
  counts <- check_weights(counts, label)
  if (any(counts != round(counts)) || sum(counts) > largest_total) {
    abort("weights", label, " must count identical rows, in whole numbers that sum to at most ", format(largest_total),
          ". Give sampling weights as `weights`.")
  }
  counts
}

refuse_negative <- function(label, count, least) {
  abort("weights", label, " is negative in ", counted(count, "row"), ", down to ", number(least),
        ". It must be zero or more; set codes for missing values to NA.")
}
