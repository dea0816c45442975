# Expressions and functions with only the objects that they use, so that workers and saved fits get those and no more.

# The names to which `expression` assigns.
assigned_names <- function(expression) {
  if (!is.call(expression)) {
    return(NULL)
  }
  assigns <- is.name(expression[[1]]) && as.character(expression[[1]]) %in% c("<-", "=", "for")
  parts <- Filter(is.call, as.list(expression))
  c(if (assigns && is.name(expression[[2]])) as.character(expression[[2]]), unlist(lapply(parts, assigned_names)))
}

# An environment under `parent` with what `expression` finds in `home`, apart from the variables that are its `own`. The
# functions among those are made portable in turn. `done` holds those that already are, as pairs of old and new.
portable_home <- function(expression, home, own, parent, done = new.env()) {
  variables <- setdiff(free_names(expression, functions = FALSE), own)
  # A column can have the name of a function, as in offset(offset).
  functions <- setdiff(free_names(expression), variables)
  portable <- new.env(parent = parent)
  for (name in setdiff(c(variables, functions), "...")) {
    value <- attempt(get0(name, home, mode = if (name %in% functions) "function" else "any"))
    if (!identical(value, get0(name, baseenv()))) {
      assign(name, portable_function(value, done), portable)
    }
  }
  portable
}

# Anything but a function of the user's own stays as it is.
portable_function <- function(value, done = new.env()) {
  if (typeof(value) != "closure" || isNamespace(environment(value)) || isS4(value)) {
    return(value)
  }
  known <- Find(function(pair) identical(pair$old, value), done$pairs)
  if (!is.null(known)) {
    return(known$new)
  }
  # The new function exists before its objects do, since it may call itself.
  home <- new.env(parent = topenv(environment(value)))
  portable <- `environment<-`(utils::removeSource(value), home)
  done$pairs <- c(done$pairs, list(list(old = value, new = portable)))
  text <- as.call(c(quote(list), Filter(is.language, as.list(formals(value))[nzchar(formals(value))]), body(value)))
  found <- portable_home(text, environment(value), c(names(formals(value)), assigned_names(body(value))), emptyenv(),
                         done)
  list2env(as.list(found, all.names = TRUE), home)
  portable
}
