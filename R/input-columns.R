# Columns as people bring them: turned into plain vectors, or refused with the cause.

# Text regressors with more distinct numbers than this are taken for a mistake.
most_numeric_levels <- 50

# What files hold in place of a missing number.
missing_codes <- "^([.][a-z_]?|[-?*.]*|#?n/?a|n[.][ad][.]|nan|null|missing|unknown|#[a-z/0]+[!?])$"

# Beside no more than so many whole numbers, these words name a further category, as for the stages of a disease.
category_words <- "missing|unknown"
most_stages <- 12

# Drops the classes whose arithmetic or storage is not that of plain numbers.
plain <- function(column) {
  if (inherits(column, "integer64")) {
    if (!requireNamespace("bit64", quietly = TRUE)) {
      abort("type", "The data hold an integer64 column. Install the bit64 package to read it.")
    }
    return(as.double(column))
  }
  if (inherits(column, c("haven_labelled", "labelled")) && !is.factor(column)) {
    return(as.vector(unclass(without_declared(column))))
  }
  column
}

# `column` with NA for the values that an SPSS file declares as missing. is.na() knows them only while haven is loaded.
without_declared <- function(column) {
  declared <- attr(column, "na_values", TRUE)
  range <- attr(column, "na_range", TRUE)
  if (is.null(declared) && is.null(range)) {
    return(column)
  }
  values <- unclass(column)
  missing <- values %in% declared
  missing[if (!is.null(range)) which(values >= range[1] & values <= range[2])] <- TRUE
  structure(replace(values, missing, NA), class = oldClass(column))
}

as_number <- function(text) {
  suppressWarnings(as.numeric(text))
}

# Why `values` are text, with one of them as the example, and what to do.
explain_text <- function(values) {
  text <- unique(trimws(as.character(values[!is.na(values)])))
  odd <- text[is.na(as_number(text)) & nzchar(text)]
  bounds <- grep("^[<>]", odd, value = TRUE)
  remedy <- if (length(bounds) > 0) {
    "Replace such entries by the limit itself, convert with as.numeric(), and give the limit as `left` or `right`."
  } else if (length(odd) > 0 && grepl("^-?[0-9.]*,[0-9]+$", odd[1])) {
    "If that is a decimal comma, read the file with dec = \",\"; otherwise remove the commas."
  } else {
    "Correct any entries that are no numbers, and convert with as.numeric(as.character())."
  }
  paste0("holds ", if (is.factor(values)) "factor levels" else "text", ", such as ",
         quoted(c(bounds, odd, text)[1]), ". ", remedy)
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
    abort("type", label, " must be one numeric vector, not ", describe(values), ".")
  }
  as.double(unclass(values))
}

check_weights <- function(weights, label) {
  weights <- check_finite(as_numbers(weights, label), label)
  if (any(weights < 0)) {
    abort("weights", label, " is negative in ", counted(sum(weights < 0), "row"), ", down to ", number(min(weights)),
          ". Weights must be zero or more; set codes for missing values to NA.")
  }
  weights
}

# Text or a factor as a factor with only the levels that occur. Unlike as_levels(), it sorts text as factor() does
# and keeps contrasts, since they decide what the coefficients mean.
regressor_levels <- function(values) {
  if (is.character(values)) {
    return(factor(if (all(validEnc(values))) values else as_utf8(values)))
  }
  if (!all(validEnc(levels(values)))) {
    levels(values) <- as_utf8(levels(values))
  }
  is_complete <- all(tabulate(values, nlevels(values)) > 0)
  if (is_complete) values else factor(values, exclude = if (anyNA(levels(values))) NULL else NA)
}

# The same, checked. If its dummies are `unasked`, levels that look like numbers are questioned.
as_regressor_factor <- function(values, name, unasked) {
  was_text <- is.character(values)
  values <- regressor_levels(values)
  if (nlevels(values) < 2) {
    abort("level", "The regressor ", code(name), " has the single value ", quoted(levels(values)),
          " in the rows used. Remove it from the formula.")
  }
  if (unasked) {
    check_numeric_levels(levels(values), name, was_text)
  }
  values
}

# Whole numbers can be the codes of categories, so only many other numbers are refused.
check_numeric_levels <- function(levels, name, was_text) {
  blank <- grepl(missing_codes, trimws(levels), ignore.case = TRUE)
  numbers <- as_number(levels[!blank])
  is_numbers <- length(numbers) > 2 && !anyNA(numbers)
  is_codes <- is_numbers && all(numbers == round(numbers))
  dummies <- paste0("The regressor ", code(name), " becomes ", big(length(levels) - 1), " dummies because it ")
  cause <- if (is_numbers && any(blank)) {
    paste0("holds numbers and ", enumerate(quoted(levels[blank])), ". If that marks a missing value, read the file with ",
           "na.strings = ", quoted(levels[blank][1]), ".")
  } else if (looks_numeric(levels, was_text)) {
    explain_text(levels)
  }
  is_scale <- is_codes && length(numbers) <= most_stages && all(grepl(category_words, levels[blank], TRUE)) && any(blank)
  if (is.null(cause) || is_scale) {
    return()
  }
  raise <- if (length(levels) > most_numeric_levels && !is_codes) abort else warn
  raise("type", dummies, cause, " If you do want dummies, write factor(", name, ").")
}

# Whether there are many `levels`, and most are numbers with at most a unit or bound. A factor's must have fractions.
looks_numeric <- function(levels, was_text) {
  numbers <- if (length(levels) > most_numeric_levels) as_number(gsub("^[<>$ ]+|[% ]+$", "", chartr(",", ".", levels)))
  isTRUE(mean(!is.na(numbers)) > 0.8) && (was_text || any(numbers != round(numbers), na.rm = TRUE))
}
