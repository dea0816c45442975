# quantreg's ways of writing a censored response.

abort_random_censoring <- function(cause) {
  abort(
    "survival", cause, " is for random censoring, where the limit is seen only in censored rows. ",
    "Powell's estimator needs the limit of every row, censored or not. Give it as `right = ` or `left = `, ",
    "a number or a column, as in crq_fit(time ~ x, right = follow_up). ",
    "If it is unknown, use quantreg::crq(method = \"Portnoy\")."
  )
}

is_call_to <- function(expression, name) {
  is.call(expression) && sub("^.*:", "", deparse1(expression[[1]])) == name
}

# Splits a response written as Curv(y, yc, ctype) into the expressions of the
# response and the limit, and the side. Curv() is never called, so quantreg need
# not be installed. Other responses come back as they are.
split_response <- function(response, evaluate) {
  if (is_call_to(response, "Surv")) {
    abort_random_censoring("A Surv(time, event) response")
  }
  if (is_call_to(response, "Curv")) {
    parts <- tryCatch(as.list(match.call(function(y, yc, ctype) NULL, response)), error = function(error) NULL)
    if (is.null(parts[["y"]]) || is.null(parts[["yc"]])) {
      abort("argument", "Write the response as Curv(y, yc, ctype), with the limit as `yc`, not ",
            deparse1(response), ".")
    }
    side <- if (is.null(parts$ctype)) "left" else check_choice(evaluate(parts$ctype), "ctype", c("left", "right"))
    return(list(response = parts[["y"]], limit = parts[["yc"]], side = side))
  }
  stored <- is.name(response) || is.call(response) && deparse1(response[[1]]) %in% c("$", "[[")
  value <- if (stored) tryCatch(evaluate(response), error = function(error) NULL)
  if (inherits(value, "Surv") || is.matrix(value) && identical(colnames(value), c("time", "ctime"))) {
    # Taking rows of a Curv() can lose its other attributes.
    side <- c(attr(value, "ctype"), attr(value, "type"))[1]
    if (!identical(colnames(value), c("time", "ctime"))) {
      abort_random_censoring("A Surv(time, event) response")
    }
    if (is.null(side)) {
      abort("argument", "The response ", code(deparse1(response)), " came from Curv(), but has lost its side. ",
            "Write Curv() in the formula, or give the limit as `left` or `right`.")
    }
    column <- function(j) bquote(unclass(.(response))[, .(j)])
    return(list(response = column(1), limit = column(2), side = side))
  }
  list(response = response)
}
