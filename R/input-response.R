# quantreg's ways of writing a censored response.

is_call_to <- function(expression, name) {
  is.call(expression) && called_name(expression) == name
}

# The name of the function of a `call`, without its package.
called_name <- function(call) {
  if (is.name(call[[1]])) as.character(call[[1]]) else sub("^.*:", "", deparse1(call[[1]]))
}

# Whether an `expression` does more than to look up a column.
is_computed <- function(expression) {
  is.call(expression) && !deparse1(expression[[1]]) %in% c("$", "[[")
}

# Splits a response written as Curv(y, yc, ctype) into the expressions of the
# response and the limit, and the side. Curv() is never called, so quantreg need
# not be installed. Other responses come back as they are.
split_response <- function(response, evaluate) {
  if (is_call_to(response, "Surv") && !is.function(attempt(evaluate(response[[1]])))) {
    if (!requireNamespace("survival", quietly = TRUE)) {
      abort("survival", "A Surv() response needs the survival package. Install it.")
    }
    response[[1]] <- quote(survival::Surv)
  }
  if (!is_call_to(response, "Surv") && length(response) == 2 && is_call_to(response[[2]], "Surv")) {
    abort("survival", "Transform the time inside Surv(), as in Surv(log(time), event), not ", deparse1(response), ".")
  }
  if (is_call_to(response, "Curv")) {
    parts <- term_arguments(response, function(y, yc, ctype) NULL)
    if (is.null(parts[["y"]]) || is.null(parts[["yc"]])) {
      abort("argument", "Write the response as Curv(y, yc, ctype), with the limit as `yc`, not ",
            deparse1(response), ".")
    }
    side <- if (is.null(parts$ctype)) "left" else check_choice(evaluate(parts$ctype), "ctype", c("left", "right"))
    return(list(response = parts[["y"]], limit = parts[["yc"]], side = side))
  }
  stored <- is.language(response) && !is_computed(response)
  value <- if (stored) attempt(evaluate(response))
  if (is.matrix(value) && identical(colnames(value), c("time", "ctime"))) {
    # Taking rows of a Curv() can lose its other attributes.
    side <- c(attr(value, "ctype"), attr(value, "type"))[1]
    if (is.null(side)) {
      abort("argument", "The response ", code(deparse1(response)), " came from Curv(), but has lost its side. ",
            "Write Curv() in the formula, or give the limit as `left` or `right`.")
    }
    column <- function(j) bquote(unclass(.(response))[, .(j)])
    return(list(response = column(1), limit = column(2), side = side))
  }
  list(response = response)
}
