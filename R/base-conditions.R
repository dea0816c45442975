# Classed conditions. Messages are pasted, never used as format strings, so
# that any text in a variable's name stays text.

new_condition <- function(type, kind, ...) {
  classes <- c(paste0("cqrrs_", type, "_", kind), paste0("cqrrs_", type), type, "condition")
  structure(list(message = paste0(...), call = NULL), class = classes)
}

abort <- function(kind, ...) {
  stop(new_condition("error", kind, ...))
}

warn <- function(kind, ...) {
  warning(new_condition("warning", kind, ...))
}

# Warns of what is probably a mistake in the data. The first of `kind` is the guess's own.
suspect <- function(kind, ...) {
  warn(kind, ..., " If the data are right, use suppressWarnings(classes = \"cqrrs_warning_", kind[1], "\").")
}

inform <- function(kind, ...) {
  message(new_condition("message", kind, ..., "\n"))
}

# "a, b and c", cut short after `most` items.
enumerate <- function(items, last = "and", most = 6) {
  if (length(items) > most) {
    items <- c(items[seq_len(most - 1)], paste(length(items) - most + 1, "more"))
  }
  if (length(items) < 2) {
    return(paste(items, collapse = ""))
  }
  paste(paste(items[-length(items)], collapse = ", "), last, items[length(items)])
}

code <- function(names) {
  paste0("`", if (any(grepl("`", names, fixed = TRUE))) gsub("^`([^`]*)`$", "\\1", names) else names, "`")
}

quoted <- function(text) {
  paste0("\"", text, "\"")
}

big <- function(count) {
  format(count, big.mark = ",", scientific = FALSE, trim = TRUE)
}

counted <- function(count, noun) {
  paste0(big(count), " ", noun, ifelse(count == 1, "", "s"))
}

number <- function(values) {
  as.character(signif(values, 7))
}

at_tau <- function(tau) {
  paste("tau =", enumerate(number(tau)))
}

# The words that open a sentence about the quantiles `tau`, or about a fit that has NA for them.
opening_at <- function(tau) {
  if (anyNA(tau)) "In this fit" else paste("At", at_tau(tau))
}

# A short description of any value, for an error message.
describe <- function(value) {
  if (is.atomic(value) && !is.object(value) && length(value) <= 4) {
    return(deparse1(as.vector(value)))
  }
  paste0("a ", class(value)[1], " of length ", length(value))
}

shows_progress <- function() {
  interactive() && !isTRUE(getOption("knitr.in.progress"))
}

# Evaluates `expression` without the package's own warnings and messages.
without_conditions <- function(expression) {
  suppressMessages(suppressWarnings(expression, classes = "cqrrs_warning"), classes = "cqrrs_message")
}

# Evaluates `expression`, in which each of the package's warnings and messages is passed on only once.
once_each <- function(expression) {
  said <- character()
  pass_once <- function(restart) {
    function(condition) {
      if (conditionMessage(condition) %in% said) invokeRestart(restart)
      said <<- c(said, conditionMessage(condition))
    }
  }
  withCallingHandlers(expression, cqrrs_warning = pass_once("muffleWarning"),
                      cqrrs_message = pass_once("muffleMessage"))
}

# The value of `expression`, or `otherwise` if it fails. It is for looking at what the user wrote, where a failure is
# reported later, or means that there is nothing to find.
attempt <- function(expression, otherwise = NULL) {
  tryCatch(suppressWarnings(expression), error = function(error) otherwise)
}
