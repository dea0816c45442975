# Columns as people bring them: turned into plain vectors, or refused with the cause.

# Text regressors with more distinct numbers than this are taken for a mistake.
most_numeric_levels <- 50

# What files hold in place of a missing number.
missing_codes <- "^([.][a-z_]?|[-?*.]*|#?n/?a|n[.][ad][.]|nan|null|missing|unknown|#[a-z/0]+[!?])$"

# Drops the classes whose arithmetic or storage is not that of plain numbers.
plain <- function(column) {
  if (inherits(column, "integer64")) {
    if (!requireNamespace("bit64", quietly = TRUE)) {
      abort("type", "The data hold an integer64 column. Install the bit64 package to read it.")
    }
    return(as.double(column))
  }
  if (inherits(column, c("haven_labelled", "labelled")) && !is.factor(column)) {
    return(replace(as.vector(unclass(column)), is.na(column), NA))
  }
  column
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

# The same, checked. If its dummies are `unasked`, levels that look like numbers are refused.
as_regressor_factor <- function(values, name, unasked) {
  was_text <- is.character(values)
  values <- regressor_levels(values)
  levels <- levels(values)
  if (length(levels) < 2) {
    abort("level", "The regressor ", code(name), " has the single value ", quoted(levels),
          " in the rows used. Remove it from the formula.")
  }
  blank <- grepl(missing_codes, trimws(levels), ignore.case = TRUE)
  if (unasked && any(blank) && sum(!blank) > 2 && !anyNA(as_number(levels[!blank]))) {
    abort("type", "The regressor ", code(name), " holds numbers and ", enumerate(quoted(levels[blank])),
          ", so it would become dummies. If that marks a missing value, read the file with na.strings = ",
          quoted(levels[blank][1]), ". If you do want dummies, write factor(", name, ").")
  }
  if (length(levels) > most_numeric_levels && unasked) {
    numbers <- as_number(gsub("^[<>$ ]+|[% ]+$", "", chartr(",", ".", levels)))
    if (mean(!is.na(numbers)) > 0.8 && (was_text || any(numbers != round(numbers), na.rm = TRUE))) {
      abort("type", "The regressor ", code(name), " would become ", big(length(levels) - 1), " dummies because it ",
            explain_text(values), " If you do want dummies, write factor(", name, ").")
    }
  }
  values
}
