# Checks of scalar arguments, and the package's size limits.

size_limits <- c(
  coefficients = 1500, quantiles = 1000, replicates = 1e6, `bootstrap draws` = 2e8,
  `jointly estimated coefficients` = 5000, `steps of the grid` = 1e5, `imputed values` = 1e9,
  `differences between rows` = 5e8
)

check_size <- function(count, what, remedy) {
  if (count > size_limits[[what]]) {
    abort("size", "This needs ", big(count), " ", what, "; the limit is ", big(size_limits[[what]]), ". ", remedy)
  }
}

# Stops unless `value` is `size` finite numbers for which `valid` holds.
check_number <- function(value, name, expected, valid, size = 1) {
  if (!is.numeric(value) || length(value) != size || !all(is.finite(value)) || !all(valid(value))) {
    abort("argument", code(name), " must be ", expected, ", not ", describe(value), ".")
  }
  as.double(value)
}

check_count <- function(value, name, least = 1, most = Inf) {
  range <- function() if (is.finite(most)) paste("from", least, "to", big(most)) else paste("of at least", least)
  check_number(value, name, paste("a whole number", range()), function(x) x >= least & x <= most & x == round(x))
}

check_positive <- function(value, name) {
  check_number(value, name, "a positive number", function(x) x > 0)
}

check_level <- function(level, name = "level") {
  check_number(level, name, "a number between 0 and 1, such as 0.95", function(x) x > 0 & x < 1)
}

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) {
    abort("argument", code(name), " must be TRUE or FALSE, not ", describe(value), ".")
  }
  value
}

# One of `choices`, or a unique abbreviation of one. The whole vector of
# choices, as an argument's default, stands for the first.
check_choice <- function(value, name, choices) {
  if (identical(value, choices)) {
    return(choices[1])
  }
  position <- if (is.character(value) && length(value) == 1) pmatch(value, choices) else NA
  if (is.na(position)) {
    options <- enumerate(quoted(choices), "or", most = Inf)
    abort("argument", code(name), " must be one of ", options, ", not ", describe(value), ".")
  }
  choices[position]
}

# Stops on any of `count` arguments that nothing would read, as it is not among those `known`. `names` is `...names()`.
check_unused <- function(count, names, hint = "Check the spelling against the help page.", known = NULL) {
  names <- setdiff(c(names, character(count))[seq_len(count)], known)
  if (length(names) > 0) {
    shown <- ifelse(is.na(names) | names == "", "one without a name", code(names))
    abort("argument", "Unknown argument: ", enumerate(unique(shown)), ". ", hint)
  }
}

# For methods that must accept any argument: warns of the `arguments` that are not `harmless`.
warn_ignored <- function(arguments, harmless = character()) {
  names <- c(names(arguments), character(length(arguments)))[seq_along(arguments)]
  ignored <- setdiff(names[!vapply(arguments, is.null, TRUE)], c(harmless, "verbose"))
  if (length(ignored) > 0) {
    warn("argument", "This method ignores ",
         enumerate(ifelse(ignored == "", "an argument without a name", code(ignored))),
         ". Check the spelling against its help page.")
  }
}

check_tau <- function(tau) {
  if (is.list(tau)) {
    abort("tau", "The second argument is `tau`, but it holds a ", class(tau)[1], ". Name your data: `data = `.")
  }
  if (!is.numeric(tau) || length(tau) == 0 || anyNA(tau)) {
    abort("tau", "`tau` must be one or more numbers between 0 and 1, not ", describe(tau), ".")
  }
  outside <- tau[tau <= 0 | tau >= 1]
  if (length(outside) > 0) {
    percent <- outside[1] > 1 && outside[1] < 100
    abort(
      "tau", "`tau` must lie strictly between 0 and 1, but it holds ", enumerate(number(outside)), ". ",
      if (percent) paste0("For a percentage, write tau = ", number(outside[1] / 100), ".") else "The median is 0.5."
    )
  }
  # Values that differ only by rounding, as 0.3 and 3 * 0.1 do, are repeats.
  tau <- as.double(tau)[match(signif(tau, 13), signif(tau, 13))]
  check_size(length(unique(tau)), "quantiles", "Use a coarser grid of `tau`.")
  tau
}

# quantreg's labels, with more digits where three would not tell them apart.
tau_labels <- function(tau) {
  distinct <- function(digits) !anyDuplicated(round(c(0, tau, 1), digits))
  digits <- Find(distinct, 3:15, nomatch = 16)
  paste("tau=", format(round(tau, digits), digits = 15, scientific = FALSE, decimal.mark = "."))
}

check_finite <- function(values, label, remedy = NULL) {
  if (!all_finite(values)) {
    bad <- values[!is.finite(values)]
    refuse_nonfinite(label, enumerate(unique(as.character(bad)), "or"), length(bad),
                     if (anyNA(bad)) "Drop those rows; complete.cases() marks the others." else remedy)
  }
  values
}

refuse_nonfinite <- function(label, values, count, remedy) {
  if (is.null(remedy)) {
    remedy <- "log(0) and division by zero give such values: recode those rows or drop them with `subset`."
  }
  abort("nonfinite", label, " is ", values, " in ", counted(count, "row"), ". ", remedy)
}

# `object` with these fields, which stay even if they are NULL.
add_fields <- function(object, ...) {
  fields <- list(...)
  object[names(fields)] <- fields
  object
}

# A function that calls `make` the first time, and remembers the result.
remembering <- function(make) {
  result <- NULL
  function() if (is.null(result)) result <<- make() else result
}

# A data frame loses its attributes when its columns are indexed, as subset() always does. A `part` gets those of the
# `whole` back if it has all the columns that are `needed`, and otherwise is a plain data frame.
with_attributes_of <- function(part, whole, needed) {
  if (!is.data.frame(part)) {
    return(part)
  }
  if (!all(needed %in% names(part))) {
    return(as.data.frame(part))
  }
  own <- setdiff(names(attributes(whole)), c("names", "row.names"))
  attributes(part)[own] <- attributes(whole)[own]
  part
}
