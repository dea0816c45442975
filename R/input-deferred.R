# Arguments such as `weights`, which may refer to columns of the data.

# An argument's `expression`, the `environment` in which it was written, and a way to its ordinary value.
deferred <- function(expression, value, environment) {
  list(expression = expression, value = function() value, environment = environment)
}

# A function that defers an argument of the `call` that was made in the environment `caller`.
deferring <- function(call, caller) {
  force(call)
  force(caller)
  function(expression, value) deferred(expression, value, written_in(expression, call, caller))
}

# A function may pass on an argument that is NULL. One that names a column has no value where it was written.
is_given <- function(argument) {
  !is.null(attempt(argument$value(), "a column"))
}

# Where `expression` was written, given that `call` in `environment` holds it or passes it on in `...`.
written_in <- function(expression, call, environment) {
  holds <- function(wanted) any(vapply(as.list(call)[-1], identical, TRUE, wanted))
  while (is.language(expression) && holds(quote(...)) && !holds(expression)) {
    owner <- environment
    while (!exists("...", owner, inherits = FALSE)) {
      owner <- parent.env(owner)
    }
    number <- Position(function(frame) identical(frame, owner), sys.frames())
    if (is.na(number)) {
      break
    }
    call <- sys.call(number)
    environment <- do.call(parent.frame, list(), envir = owner)
  }
  environment
}

# Evaluates a deferred argument among the `columns` of the data, then where it
# was written, then in the environment of the formula.
evaluate_deferred <- function(argument, name, variables, columns, formula) {
  expression <- argument$expression
  in_data <- any(all.vars(expression) %in% columns)
  failed <- function(error) {
    if (!name %in% c("subset", "cluster") && !grepl("not found", conditionMessage(error), fixed = TRUE)) {
      blame_text(expression, variables, argument$environment)
    }
    label <- code(paste(name, "=", deparse1(expression)))
    abort("variable", "Could not evaluate ", label, ": ", conditionMessage(error))
  }
  tryCatch(
    if (in_data) eval(expression, variables[columns], argument$environment) else argument$value(),
    error = function(error) {
      tryCatch(eval(expression, variables, environment(formula)), error = function(again) failed(error))
    }
  )
}

# The names that `expression` looks up. all.names() would add the `x` of d$x, of pkg::x and of function(x).
free_names <- function(expression, functions = TRUE) {
  if (!is.call(expression) || !any(c("$", "@", "::", ":::", "function") %in% all.names(expression))) {
    return(all.names(expression, functions, unique = TRUE))
  }
  parts <- as.list(unclass(expression))
  head <- if (is.name(parts[[1]])) as.character(parts[[1]]) else ""
  gather <- function(parts) unique(as.character(unlist(lapply(parts, free_names, functions))))
  switch(head,
    `$` = , `@` = gather(parts[2]),
    `::` = , `:::` = character(),
    `+` = if (length(parts) == 3) gather(c(if (functions) parts[1], split_at(expression, "+"))) else gather(parts[2]),
    `function` = setdiff(gather(c(as.list(parts[[2]]), parts[3])), names(parts[[2]])),
    gather(if (functions || head == "") parts else parts[-1])
  )
}

# `variables`, and the present values of any others that `expression` finds in `environment`.
add_variables <- function(variables, expression, environment) {
  for (name in setdiff(free_names(expression, functions = FALSE), c(names(variables), ".", "..."))) {
    value <- attempt(get0(name, environment))
    variables[[name]] <- if (!is.function(value)) value
  }
  variables
}

# The matched `call` of the function `name` that runs in `frame`, as update() can evaluate it again:
# lapply() and do.call() replace the name, and `...` hides the arguments.
own_call <- function(call, name, frame = parent.frame()) {
  if (!is.call(call[[1]])) {
    call[[1]] <- as.name(name)
  }
  hidden <- vapply(call, function(argument) is.name(argument) && grepl("^[.][.][0-9]+$", argument), TRUE)
  for (argument in intersect(names(call)[hidden], names(frame))) {
    call[argument] <- list(do.call(substitute, list(as.name(argument), frame)))
  }
  call
}
