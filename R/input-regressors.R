# Regressors that are text or factors, and those among them that were meant to be numbers.

# Text regressors with more distinct numbers than this are taken for a mistake.
most_numeric_levels <- 50

# What files hold in place of a missing number.
missing_codes <- "^([.][a-z_]?|[-?*.]*|#?n/?a|n[.][ad][.]|nan|null|missing|unknown|#[a-z/0]+[!?])$"

# Beside no more than so many whole numbers, these words name a further category, as for the stages of a disease.
category_words <- "missing|unknown"
most_stages <- 12

# Text or a factor as a factor with only the levels that occur. Unlike as_levels(), it sorts text as factor() does
# and keeps contrasts, since they decide what the coefficients mean.
regressor_levels <- function(values) {
  is_readable <- function(text) all(validEnc(text)) && !"bytes" %in% Encoding(text)
  if (is.character(values)) {
    return(factor(if (is_readable(unique(values))) values else as_utf8(values)))
  }
  if (!is_readable(levels(values))) {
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
  announce_padding(padded_labels(levels(values)), name)
  if (unasked && any(grepl("[0-9]", levels(values)))) {
    check_numeric_levels(levels(values), name, was_text)
    check_date_levels(levels(values), name, was_text)
  }
  values
}

# Whole numbers can be the codes of categories, so only many other numbers are refused.
check_numeric_levels <- function(levels, name, was_text) {
  blank <- grepl(missing_codes, trimws(levels), ignore.case = TRUE)
  numbers <- as_number(levels[!blank])
  is_numbers <- length(numbers) > 2 && !anyNA(numbers)
  is_codes <- is_numbers && all(numbers == round(numbers))
  cause <- if (is_numbers && any(blank)) {
    paste0("holds numbers and ", enumerate(quoted(levels[blank])), ". If that marks a missing value, read the file ",
           "with na.strings = ", quoted(levels[blank][1]), ".")
  } else if (looks_numeric(levels, was_text)) {
    explain_text(levels)
  }
  is_category <- any(blank) && all(grepl(category_words, levels[blank], ignore.case = TRUE))
  is_scale <- is_codes && is_category && length(numbers) <= most_stages
  if (is.null(cause) || is_scale) {
    return()
  }
  raise <- if (length(levels) > most_numeric_levels && !is_codes) abort else warn
  raise("type", "The regressor ", code(name), " becomes ", big(length(levels) - 1), " dummies because it ", cause,
        " If you do want dummies, write factor(", name, ").")
}

# A few dates can name the waves of a survey.
check_date_levels <- function(levels, name, was_text) {
  date <- "^([0-9]{4}([-/][0-9]{1,2}){2}|([0-9]{1,2}[-/.]){2}[0-9]{4})( |T|$)"
  if (was_text && length(levels) > most_stages && all(grepl(date, levels, useBytes = TRUE))) {
    warn("type", "The regressor ", code(name), " becomes ", big(length(levels) - 1), " dummies because its dates are ",
         "text. For a trend, convert it with as.Date() and its format. For a dummy each, write factor(", name, ").")
  }
}

# Whether there are many `levels`, and most are numbers with at most a unit or bound. A factor's must have fractions.
looks_numeric <- function(levels, was_text) {
  numbers <- if (length(levels) > most_numeric_levels) as_number(gsub("^[<>$ ]+|[% ]+$", "", chartr(",", ".", levels)))
  isTRUE(mean(!is.na(numbers)) > 0.8) && (was_text || any(numbers != round(numbers), na.rm = TRUE))
}

# The two columns of a Surv() or Curv() would each get a coefficient. `label` names the `values`.
check_not_censored <- function(values, label) {
  if (inherits(values, c("Surv", "crq_censored")) || identical(colnames(values), c("time", "ctime"))) {
    abort("type", label, " is a censored variable, which can only be the response. To use it as a regressor, write ",
          "its values alone, and keep only the rows where it is not censored, with `subset`.")
  }
}
