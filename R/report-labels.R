# Choosing and naming the terms of a table or plot.

# The positions of the `terms` that match `keep` and not `drop`. A pattern is the name of a coefficient, the term
# of the formula that it belongs to (in `owners`), or else a regular expression.
kept_terms <- function(terms, owners, keep, drop) {
  locate <- function(pattern, name) {
    found <- which(gsub("`", "", terms) == gsub("`", "", pattern) | seq_along(terms) %in% which(owners == pattern))
    if (length(found) == 0) {
      found <- tryCatch(grep(pattern, terms), condition = function(condition) integer())
    }
    if (length(found) == 0) {
      abort("argument", code(name), " holds ", quoted(pattern), ", which matches no term. There are ",
            enumerate(code(terms)), ".")
    }
    found
  }
  each <- function(patterns, name) {
    if (!is.null(patterns) && (!is.character(patterns) || anyNA(patterns))) {
      abort("argument", code(name), " must be names of terms or regular expressions, not ", describe(patterns), ".")
    }
    unique(unlist(lapply(patterns, locate, name)))
  }
  setdiff(if (is.null(keep)) seq_along(terms) else each(keep, "keep"), each(drop, "drop"))
}

# `terms` with their `labels`. The parts of an interaction that has none are labelled one by one.
relabel <- function(terms, labels) {
  terms <- gsub("`", "", terms)
  if (length(labels) == 0) {
    return(terms)
  }
  labels <- unlist(labels)
  if (!is.character(labels) || is.null(names(labels)) || !all(nzchar(names(labels))) || anyNA(labels)) {
    abort("argument", "`labels` must be named text, as in c(educ = \"Education\"), not ", describe(labels), ".")
  }
  names(labels) <- gsub("`", "", names(labels))
  one <- function(term) {
    parts <- if (term %in% names(labels)) term else strsplit(term, "(?<!:):(?!:)", perl = TRUE)[[1]]
    paste(ifelse(parts %in% names(labels), labels[parts], parts), collapse = ":")
  }
  vapply(terms, one, "", USE.NAMES = FALSE)
}
