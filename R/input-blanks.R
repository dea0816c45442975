# Blanks in labels. Files often hold them in place of NA, but they are a level like any other, so as clusters or fixed
# effects they pool rows that may have nothing in common. Blanks around a label split its level instead.

# `levels`, made from the columns `parts`, with a mark of their `blank` rows and of their `padded` labels.
mark_blanks <- function(levels, parts) {
  marks <- lapply(Filter(is_text, parts), function(values) {
    labels <- if (is.factor(values)) levels(values) else unique(values)
    blanks <- labels[grepl("^[[:space:]]*$", labels, useBytes = TRUE)]
    list(blank = if (length(blanks) > 0) which(values %in% blanks), padded = padded_labels(labels))
  })
  structure(levels, marks = if (length(marks) > 0) do.call(Map, c(c, unname(marks))))
}

# Those of the `labels` that differ from another only by the spaces around them.
padded_labels <- function(labels) {
  if (any(grepl("^[ \t]|[ \t]$", labels, useBytes = TRUE))) {
    labels <- unique(as_utf8(labels))
    bare <- trimws(labels)
    labels[which(labels != bare & nzchar(bare) & bare %in% bare[duplicated(bare)])]
  }
}

announce_padding <- function(labels, name) {
  if (length(labels) > 0) {
    suspect("padded", code(name), " has labels that differ from others only by the spaces around them, such as ",
            quoted(labels[1]), ", and so form levels of their own. To merge them, use trimws().")
  }
}

announce_pooling <- function(count, name, noun) {
  if (count > 0) {
    suspect(c("pooled", "missing"), code(name), " is blank in ", counted(count, "row"), ", which are pooled into ",
            "one ", noun, ". If a blank means that it is unknown, set it to NA, and those rows are dropped.")
  }
}

# Warns of the marks that the named `columns` have at these `rows`, and returns the columns without any.
announce_blanks <- function(columns, rows, noun) {
  for (name in names(columns)) {
    marks <- attr(columns[[name]], "marks")
    announce_pooling(if (length(marks$blank) > 0) sum(rows %in% marks$blank) else 0, name, noun)
    announce_padding(marks$padded, name)
  }
  without_marks(columns)
}

without_marks <- function(columns) {
  if (!is.null(columns)) lapply(columns, `attr<-`, "marks", NULL)
}
