# Which package is calling, and with what arguments, for the few that pass on too little. Nothing here reads a
# variable of the user's, so no result depends on where a call was written.

# Packages that only hand a call on, as lapply() does, or as parameters does for modelsummary.
go_betweens <- c("cqrrs", "base", "stats", "utils", "insight", "parameters", "performance")

# The package whose code runs in the environment `frame`, or "" for the user's. topenv() would not do, since it also
# counts a user's function whose environment descends from a namespace.
frame_owner <- function(frame) {
  number <- Position(function(other) identical(other, frame), sys.frames())
  home <- if (!is.na(number)) environment(sys.function(number))
  if (is.null(home)) {
    return("")
  }
  # A local function belongs to the function that made it.
  if (isNamespace(home)) environmentName(home) else frame_owner(home)
}

# The numbers of the frames of `package` that led to this call, nearest first. The search follows who called whom
# rather than the stack, and ends at any other code: a callback or a lazy argument is not the package's own request.
calling_frames <- function(package) {
  parents <- sys.parents()
  number <- sys.nframe()
  found <- integer()
  # A call from an environment that is no running function has itself as parent.
  while (parents[number] > 0 && parents[number] < number) {
    number <- parents[number]
    owner <- frame_owner(sys.frame(number))
    if (owner == package) {
      found <- c(found, number)
    } else if (!owner %in% go_betweens) {
      break
    }
  }
  found
}

is_called_by <- function(package) {
  length(calling_frames(package)) > 0
}

# Whether `package` is at work at all, for one that takes its results from a callback.
runs_under <- function(package) {
  package %in% vapply(sys.frames(), frame_owner, "")
}

# The argument `name` of the nearest calling function of `package` that has one; NULL if there is none, or if it
# was left out.
caller_argument <- function(package, name) {
  for (number in calling_frames(package)) {
    caller <- sys.function(number)
    if (name %in% names(formals(caller)) && is_defined_by(package, caller)) {
      # The value of an argument that is missing, and has no default, is the empty name.
      value <- mget(name, sys.frame(number))
      return(if (!identical(value[[1]], substitute())) value[[1]])
    }
  }
  NULL
}

# Anyone can give a function a namespace as its environment.
is_defined_by <- function(package, caller) {
  definitions <- as.list(asNamespace(package), all.names = TRUE)
  any(vapply(definitions, identical, TRUE, caller))
}
