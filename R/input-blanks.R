# Blank identifiers of clusters and fixed effects. Files often hold them in place of NA, but they are a level like any
# other, so they pool rows that may have nothing in common.

# `levels`, made from the columns `parts`, with the rows at which any of those is blank.
mark_blanks <- function(levels, parts) {
  blank_rows <- function(values) {
    labels <- if (is.factor(values)) levels(values) else unique(values)
    blanks <- labels[grepl("^[[:space:]]*$", labels, useBytes = TRUE)]
    if (length(blanks) > 0) which(values %in% blanks)
  }
  structure(levels, blank = unique(unlist(lapply(Filter(is_text, parts), blank_rows))))
}

# Warns of the marks that the named `columns` have at these `rows`, and returns the columns without any.
announce_blanks <- function(columns, rows, noun) {
  for (name in names(columns)) {
    blank <- attr(columns[[name]], "blank")
    count <- if (length(blank) > 0) sum(rows %in% blank) else 0
    if (count > 0) {
      suspect(c("pooled", "missing"), code(name), " is blank in ", counted(count, "row"),
              ", which are pooled into one ",
              noun, ". If a blank means that it is unknown, set it to NA, and those rows are dropped.")
    }
  }
  without_marks(columns)
}

without_marks <- function(columns) {
  if (!is.null(columns)) lapply(columns, `attr<-`, "blank", NULL)
}
