#' A response with non-detects, top codes or brackets
#'
#' Says for each row what is known of its value: the value itself, that it is at
#' most or at least some limit, or that it lies in a bracket. Use it as the
#' response of [crq_fit()], in place of `left` and `right`.
#'
#' There are three ways to write it.
#' - **Text**, as laboratories report it: `crq_censored(c("0.8", "<0.5", "> 200"))`.
#'   An entry is a number, with at most one of `<`, `<=`, `>` and `>=` before it,
#'   or the single signs for those two. A blank or `"NA"` is missing. Anything
#'   else is an error, such as `"ND"` without its limit, or a decimal comma.
#' - **Values with flags**: `crq_censored(value, below = nondetect)`, or `above`,
#'   or both. A flagged row holds its limit as its value. A missing flag gives
#'   a missing value, with a warning.
#' - **The two ends**: `crq_censored(low = from, high = to)`. Equal ends are an
#'   exact value. An open end is infinite or `NA`, and a row without either end
#'   is missing.
#'
#' @section The fit:
#' If rows are censored on one side only and none is a bracket, the fit is that
#' of the same [Surv() response][crq_survival]. With brackets or both sides, the
#' method is the [tail method][crq_tail], as it is for
#' `Surv(from, to, type = "interval2")`. Either way the default quantiles are
#' 0.2, 0.4, 0.6 and 0.8, and fixed effects must be written as `factor()`.
#'
#' A row whose fitted quantile lies within its bracket counts by its chance of
#' lying below that quantile. The chance comes from a normal working model of all
#' rows. Unlike open ends, brackets add no allowance to the standard errors. So the
#' intervals are too short where brackets are few and rows are many; see
#' `vignette("evidence")`. A group whose rows all share one bracket gets a
#' warning. Without exact values there must be at least three brackets, open ones
#' included, of which one is closed. Residuals, and plots of the data, take a bracket's midpoint.
#'
#' @section As a vector:
#' It can be a column of a data frame, and survives subsetting, `c()` and
#' `rbind()`. Arithmetic with numbers, and functions that always rise, such as
#' `log()` and `sqrt()`, apply to both ends. A bracket that starts at zero is open
#' below after `log()`. What has no single answer, such as `mean()` or `>`, is an
#' error. `as.matrix()` gives the two ends. It holds numbers without their unit.
#' `ifelse()` loses its meaning, so assign to rows instead: `x[rows] <- value`.
#'
#' @param value Text, a factor, or numbers.
#' @param ... Must be empty, so that the other arguments are always named.
#' @param below,above Logical vectors, or zeros and ones: `TRUE` where the true
#'   value is at most, or at least, `value`.
#' @param low,high Numeric vectors, in place of `value`.
#' @return A vector of class `crq_censored`.
#' @examples
#' result <- crq_censored(c("0.8", "<0.5", "> 200", "12"))
#' result
#' log10(result)
#' summary(result)
#' crq_censored(c(0.8, 0.5), below = c(FALSE, TRUE))
#'
#' # Weekly wages, as a questionnaire would give them
#' labels <- c("under 200", "200-350", "350-500", "500-750", "750-1100", "1100 or more")
#' edges <- c(0, 200, 350, 500, 750, 1100, Inf)
#' survey <- transform(cps1988, answer = cut(wage, edges, labels))
#'
#' # Look up the two ends of each answer
#' survey$from <- edges[match(survey$answer, labels)]
#' survey$to <- edges[match(survey$answer, labels) + 1]
#' fit <- crq_fit(log(crq_censored(low = from, high = to)) ~ education + experience,
#'   tau = 0.5, data = survey
#' )
#' summary(fit)
#' coef(crq_fit(log(wage) ~ education + experience, data = survey))
#' @export
crq_censored <- function(value, ..., below = NULL, above = NULL,
                         low = NULL, high = NULL) {
  check_unused(...length(), ...names(), paste(
    "Name the flag: `below =` for non-detects, or `above =` for top codes.",
    "Brackets need `low =` and `high =`."
  ))
  flags <- Filter(Negate(is.null), list(below = below, above = above))
  is_ends <- missing(value) && length(flags) == 0 && !is.null(low) && !is.null(high)
  if (is_ends) {
    return(censored_by_ends(low, high))
  }
  if (missing(value) || is.null(value) || !is.null(c(low, high))) {
    abort("argument", "Give crq_censored() either a `value`, with any flags, or ",
          "both `low` and `high`.")
  }
  ends <- value_ends(value)
  censored_by_flags(ends, Map(read_flag, flags, names(flags), nrow(ends)))
}

# The two ends are held as one complex number, which every data frame and model
# frame treats as one value, and which no model takes for a plain one. An exact
# value has no imaginary part, so that a number which is written into the vector
# past its methods, as data.table does, keeps its meaning.
new_censored <- function(low, high, names = NULL) {
  is_unknown <- is.na(low) | is.na(high) | low == -Inf & high == Inf
  # NaN is kept apart from NA, since it shows that a function has failed.
  unknown <- ifelse(is.nan(low) | is.nan(high), NaN, NA)[is_unknown]
  low[is_unknown] <- high[is_unknown] <- unknown
  high <- replace(replace(high, which(high == 0), held_zero), which(low == high), 0)
  structure(complex(real = low, imaginary = high), names = names,
            class = "crq_censored")
}

# What stands for a high end of zero.
held_zero <- .Machine$double.xmin

is_censored_vector <- function(values) {
  inherits(values, "crq_censored")
}

censored_by_ends <- function(low, high) {
  high <- as_numbers(in_units_of(high, low, "`high`", "`low`"), "`high`")
  low <- as_numbers(low, "`low`")
  size <- if (length(low) == 1) length(high) else length(low)
  high <- if (length(high) == 1) high else check_length(high, size, "`high`")
  low <- rep_len(replace(low, is.na(low), -Inf), size)
  high <- rep_len(replace(high, is.na(high), Inf), size)
  reversed <- which(low > high)
  if (length(reversed) > 0) {
    pairs <- paste(number(low[reversed]), "to", number(high[reversed]))
    abort("censored", "`low` is above `high` in ", show_rows(reversed, pairs),
          ". Swap the two, or set a code for an open end to NA.")
  }
  new_censored(low, high)
}

# So many `rows`, with their distinct `entries` and the first row's number.
show_rows <- function(rows, entries = NULL) {
  paste0(counted(length(rows), "row"), " (", if (length(rows) > 1) "first ", "row ",
         big(rows[1]), ")", if (!is.null(entries)) ": ",
         enumerate(unique(entries), most = 5))
}

# A matrix with the `low` and the `high` end of each `value`.
value_ends <- function(value) {
  if (is_censored_vector(value)) {
    return(as.matrix(value))
  }
  if (is_text(value)) {
    return(parse_censored(as.character(value)))
  }
  numbers <- as_numbers(value, "`value`")
  cbind(low = numbers, high = numbers)
}

parse_censored <- function(text) {
  distinct <- unique(text)
  bare <- trimws(as_utf8(distinct), whitespace = "[\\h\\v]")
  pattern <- paste0("^([<>]=?|\u2264|\u2265|)\\h*",
                    "([-+]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9]+)?)$")
  is_read <- grepl(pattern, bare, perl = TRUE)
  rows <- match(text, distinct)
  odd <- which((!is_read & !bare %in% c(NA, "", "NA"))[rows])
  if (length(odd) > 0) {
    refuse_censored_text(odd, bare[rows[odd]])
  }
  part <- function(group) sub(pattern, group, replace(bare, !is_read, NA), perl = TRUE)
  numbers <- as.numeric(part("\\2"))
  signs <- substr(part("\\1"), 1, 1)
  cbind(low = replace(numbers, signs %in% c("<", "\u2264"), -Inf)[rows],
        high = replace(numbers, signs %in% c(">", "\u2265"), Inf)[rows])
}

refuse_censored_text <- function(rows, entries) {
  remedies <- c(
    if (any(grepl("[0-9],[0-9]", entries))) {
      paste("Turn a decimal comma into a point, with chartr(\",\", \".\", text),",
            "or remove the commas between thousands.")
    },
    if (!all(grepl("[0-9]", entries))) {
      paste("Replace a word for a non-detect by \"<\" and its limit, and one",
            "for a missing value by NA.")
    },
    if (any(grepl("[0-9]", entries) & !grepl(",", entries))) {
      paste("Remove any units. Turn a note such as U for a non-detect into \"<\",",
            "and give the two ends of a range as `low` and `high`.")
    }
  )
  abort("censored", "The text is not a number, with at most < or > before it, in ",
        show_rows(rows, quoted(entries)), ". ",
        if (is.null(remedies)) "Correct those entries." else paste(remedies, collapse = " "))
}

read_flag <- function(flag, name, size) {
  flag <- plain(flag)
  if (!is.logical(flag) && !(is.numeric(flag) && all(flag %in% c(0, 1, NA)))) {
    values <- if (is.atomic(flag)) sort(unique(as.vector(flag)))
    shown <- if (is.character(values)) quoted(values) else values
    abort("censored", code(name), " must be TRUE or FALSE, but holds ",
          enumerate(c(shown, if (is.null(shown)) describe(flag)), most = 5),
          ". Compare it with the code of the censored rows, as in ", name,
          " = trimws(remark) == \"", if (name == "below") "<" else ">", "\".")
  }
  flag <- as.logical(flag)
  if (length(flag) == 1) rep(flag, size) else check_length(flag, size, code(name))
}

censored_by_flags <- function(ends, flags) {
  is_blank <- is.na(ends[, "low"])
  lacking <- which(is_blank & Reduce(`|`, flags, FALSE))
  if (length(lacking) > 0) {
    abort("censored", "A flag is TRUE but the value is missing in ", show_rows(lacking),
          ". Give such a row its limit as its value.")
  }
  # A missing flag may be a blank for "measured", or stand for a censored row.
  unflagged <- which(!is_blank & is.na(Reduce(`|`, flags, FALSE)))
  if (length(unflagged) > 0) {
    warn("missing", "A flag is missing in ", show_rows(unflagged), ", and so their ",
         "values become NA. Set it to FALSE if those values were measured.")
    ends[unflagged, ] <- NA
  }
  opened <- ends
  opened[which(c(flags$below, FALSE)), "low"] <- -Inf
  opened[which(c(flags$above, FALSE)), "high"] <- Inf
  both <- which(opened[, "low"] == -Inf & opened[, "high"] == Inf)
  if (length(both) > 0) {
    shown <- number(ifelse(is.finite(ends[both, "low"]), ends[both, "low"], ends[both, "high"]))
    abort("censored", "A value is marked as both below and above its limit in ",
          show_rows(both, shown), ". Keep one of the two marks.")
  }
  new_censored(opened[, "low"], opened[, "high"])
}
