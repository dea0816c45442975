# What a model supports. There is one rule: a method, a tool or an option is available if every part allows it.
# Otherwise the first part that does not is named, with its remedy.

allows_tool <- function(part, tool) {
  is_listed <- is.null(part$tools) || tool %in% part$tools
  is_listed && !tool %in% names(part$refuses)
}

is_supported <- function(object, tool) {
  all(vapply(parts_of(object), allows_tool, TRUE, tool))
}

check_supported <- function(object, tool) {
  part <- Find(function(part) !allows_tool(part, tool), parts_of(object))
  if (!is.null(part)) {
    remedy <- c(part$refuses[names(part$refuses) == tool], part$remedy)[1]
    abort("unsupported", tool, " is not available for ", part$label, ". ", remedy)
  }
}

# The same `remedy` for each of several `tools`.
refusing <- function(tools, remedy) {
  stats::setNames(rep(remedy, length(tools)), tools)
}

has_rows <- function(object) {
  is_supported(object, "What needs the rows")
}

check_has_own_rows <- function(object) {
  check_supported(object, "What needs the rows")
}

# Whether the coefficients are those of a quantile, so that printouts should name one.
has_quantiles <- function(object) {
  is_supported(object, "crq_tests()")
}

# The quantile that results show, which is NA if they are those of none.
shown_tau <- function(object, tau = object$tau) {
  if (has_quantiles(object)) tau else NA_real_ * tau
}

# The values of an option that all parts allow, the default first. `entry` is "se" or "bsmethods".
allowed_values <- function(object, entry) {
  Reduce(intersect, rev(part_entries(object, entry)))
}

# Stops unless all parts allow this `value` of the argument `name`.
check_allowed <- function(object, value, name, entry = name) {
  excludes <- function(part) !is.null(part[[entry]]) && !value %in% part[[entry]]
  part <- Find(excludes, parts_of(object))
  if (!is.null(part)) {
    others <- enumerate(quoted(allowed_values(object, entry)), "or")
    abort("unsupported", name, " = ", quoted(value), " is not available for ",
          part$label, ". Use ", others, ".")
  }
  value
}

# The parts that an estimator must take to fit this model, by their features.
model_features <- function(object) {
  parts <- c(parts_of(object), limit_parts(object))
  parts <- Filter(function(part) !is.null(part$feature), parts)
  stats::setNames(parts, vapply(parts, `[[`, "", "feature"))
}

# The methods that can fit a model with these `features`, the default first.
methods_for <- function(features) {
  fits <- function(estimator) {
    all(names(features) %in% estimator$takes) &&
      all(names(estimator$needs) %in% names(features))
  }
  names(Filter(fits, estimators()))
}

# The `method` that was asked for, or with NULL the default, if it can fit the model.
choose_method <- function(object, method) {
  features <- model_features(object)
  methods <- methods_for(features)
  remedies <- function(names) {
    sprintf(" %s", unlist(lapply(features[names], `[[`, "remedy")))
  }
  if (length(methods) == 0) {
    abort("unsupported", "No method can combine ", enumerate(names(features)), ".",
          paste(remedies(names(features)), collapse = ""))
  }
  method <- c(method, methods)[1]
  estimator <- estimators()[[method]]
  extra <- setdiff(names(features), estimator$takes)
  if (length(extra) > 0) {
    abort("unsupported", "method = ", quoted(method), " cannot be combined with ", extra[1],
          ". Leave out `method`, or use ", enumerate(quoted(methods), "or"), ".", remedies(extra[1]))
  }
  for (lacking in setdiff(names(estimator$needs), names(features))) {
    abort("unsupported", "method = ", quoted(method), " needs ", lacking, ". ",
          estimator$needs[[lacking]])
  }
  method
}

has_sandwich <- function(object) {
  "robust" %in% allowed_values(object, "se")
}
