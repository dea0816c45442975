# Lists the calls whose results differ between two records of record.R:
#
#   Rscript bench/releases/compare.R OLD.rds NEW.rds
#
# It fails if a value or a printout differs, or if an error came or went.

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) != 2) {
  stop("Usage: Rscript bench/releases/compare.R OLD.rds NEW.rds")
}

# Absolute for numbers below one, and relative for larger ones.
tolerance <- 1e-10

# The most differences shown for a call, and calls named for a difference.
most_shown <- 4

contrast <- function(old, new) {
  shown <- function(text) if (length(text) == 0) "(none)" else text
  paste(c(paste("  old:", shown(old)), paste("  new:", shown(new))), collapse = "\n")
}

first_few <- function(items) {
  rest <- length(items) - most_shown
  c(head(items, most_shown), if (rest > 0) paste("and", rest, "more"))
}

is_same <- function(old, new) {
  same <- old == new
  if (is.numeric(old)) {
    near <- abs(old - new) <= tolerance * pmax(1, abs(old))
    same <- same | (near & is.finite(old))
  }
  ifelse(is.na(same), is.na(old) & is.na(new), same)
}

vector_differences <- function(old, new, path) {
  shape <- function(value) paste(mode(value), "of length", length(value))
  if (shape(old) != shape(new)) {
    return(paste0(path, ": ", shape(old), " became ", shape(new)))
  }
  at <- which(!is_same(old, new))
  if (length(at) > 0) {
    shown <- function(value) format(value[at[1]], digits = 12)
    paste0(path, "[", at[1], "]: ", shown(old), " became ", shown(new),
           " (", length(at), " of ", length(old), " differ)")
  }
}

# The names of a list, with positions for those that it lacks.
keys <- function(values) {
  given <- if (is.null(names(values))) character(length(values)) else names(values)
  make.unique(ifelse(given == "", seq_along(values), given))
}

# A line for each place where two plain values differ. Within a fit, fields may
# be added or change their order.
differences <- function(old, new, path = "value", in_fit = FALSE) {
  if (identical(old, new)) {
    return(NULL)
  }
  if (!is.list(old) || !is.list(new)) {
    return(vector_differences(old, new, path))
  }
  in_fit <- in_fit || "crq_fit" %in% old[["@class"]]
  may_grow <- in_fit && !is.null(names(old))
  names(old) <- keys(old)
  names(new) <- keys(new)
  shared <- setdiff(intersect(names(old), names(new)), "format_version")
  lost <- setdiff(names(old), names(new))
  added <- if (!may_grow) setdiff(names(new), names(old))
  columns <- function(value) intersect(names(value), grep("^[^@]", shared, value = TRUE))
  is_reordered <- "data.frame" %in% old[["@class"]] && !identical(columns(old), columns(new))
  inner <- lapply(shared, function(key) {
    differences(old[[key]], new[[key]], paste0(path, "$", key), in_fit)
  })
  c(
    sprintf("%s$%s is gone", path, lost),
    sprintf("%s$%s is new", path, added),
    if (is_reordered) paste(path, "has its columns in another order"),
    unlist(inner)
  )
}

# The elements that only one of two vectors has, or all if that hides the change.
contrast_changed <- function(old, new) {
  if (setequal(old, new)) {
    return(contrast(old, new))
  }
  contrast(first_few(setdiff(old, new)), first_few(setdiff(new, old)))
}

headings <- c(
  outcome = "Changed between an error and a value",
  value = "Values differ",
  printed = "Printouts differ",
  classes = "Only the conditions differ, in their classes",
  texts = "Only the conditions differ, in their texts"
)

# The gravest `kind` of difference between two entries, and its `detail`.
judge <- function(old, new) {
  verdict <- function(kind, detail) c(kind = kind, detail = detail)
  if (old$failed != new$failed) {
    outcome <- function(entry) if (entry$failed) tail(entry$texts, 1) else "a value"
    return(verdict("outcome", contrast(outcome(old), outcome(new))))
  }
  found <- differences(old$value, new$value)
  if (length(found) > 0) {
    return(verdict("value", paste(" ", first_few(found), collapse = "\n")))
  }
  if (!identical(old$printed, new$printed)) {
    return(verdict("printed", contrast_changed(old$printed, new$printed)))
  }
  if (!identical(old$classes, new$classes)) {
    labelled <- function(entry) {
      sprintf("[%s] %s", sub(" cqrrs_[a-z]+ [a-z]+$", "", entry$classes), entry$texts)
    }
    return(verdict("classes", contrast_changed(labelled(old), labelled(new))))
  }
  if (!identical(old$texts, new$texts)) {
    return(verdict("texts", contrast_changed(old$texts, new$texts)))
  }
  verdict("same", "")
}

old <- readRDS(arguments[1])
new <- readRDS(arguments[2])
calls <- intersect(names(old), names(new))
if (length(calls) == 0) {
  stop("The two records have no call in common.")
}
verdicts <- mapply(judge, old[calls], new[calls])
kinds <- verdicts["kind", ]

# Calls that differ in the same way are listed together.
for (kind in intersect(names(headings), kinds)) {
  is_kind <- kinds == kind
  details <- verdicts["detail", is_kind]
  cat("\n== ", headings[[kind]], ": ", sum(is_kind), " ==\n", sep = "")
  for (detail in unique(details)) {
    named <- first_few(calls[is_kind][details == detail])
    cat(toString(named), "\n", detail, "\n", sep = "")
  }
}

counts <- table(factor(kinds, c("same", names(headings))))
cat("\n", length(calls), " calls: ", toString(paste(counts, names(counts))), ".\n", sep = "")
unmatched <- lengths(list(old, new)) - length(calls)
if (any(unmatched > 0)) {
  cat("Not compared:", unmatched[1], "only in OLD and", unmatched[2], "only in NEW.\n")
}
quit(status = as.integer(any(kinds %in% c("outcome", "value", "printed"))))
