# Columns with labels, declared missing values or 64-bit integers, as plain vectors.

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

# The `variables` that are `used`, made plain unless `formula` needs their labels.
make_plain <- function(variables, formula, used = all.vars(formula)) {
  uses <- if ("as_factor" %in% all.names(formula)) label_uses(formula)
  for (name in intersect(used, names(variables))) {
    column <- variables[[name]]
    if (is.data.frame(column)) {
      # As in data$pay, whose arithmetic would lose what counts as missing.
      own <- intersect(setdiff(used, setdiff(uses$inside, uses$outside)), names(column))
      variables[[name]][own] <- lapply(column[own], without_declared)
    } else if (inherits(column, "haven_labelled") && name %in% uses$inside) {
      variables[[name]] <- if (name %in% uses$outside) without_declared(column) else column
    } else if (is.object(column)) {
      variables[[name]] <- plain(column)
    }
  }
  variables
}

# The variables `inside` calls of haven's as_factor(), which needs their labels, and those `outside` such calls.
label_uses <- function(formula) {
  one <- function(part) {
    if (is_call_to(part, "as_factor")) {
      return(list(inside = all.vars(part)))
    }
    if (!"as_factor" %in% all.names(part)) {
      return(list(outside = all.vars(part)))
    }
    parts <- lapply(if (is_operation(part, "+")) split_at(part, "+") else as.list(part)[-1], one)
    lapply(c(inside = "inside", outside = "outside"), function(use) unlist(lapply(parts, `[[`, use)))
  }
  one(if (inherits(formula, "formula")) as.call(as.list(formula)) else formula)
}
