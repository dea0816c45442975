# The columns of a design without its model matrix, which for large data is slow to make and as large as the data.

is_plain_number <- function(values) {
  is.numeric(values) && is.null(dim(values)) && all(oldClass(values) == "AsIs")
}

as_columns <- function(columns, names, frame, ..., class = NULL) {
  structure(columns, class = c(class, "data.frame"), names = names, row.names = .row_names_info(frame, 0L), ...)
}

# The columns of `frame` if its terms are all plain numeric variables; else NULL.
plain_columns <- function(frame) {
  terms <- attr(frame, "terms")
  labels <- attr(terms, "term.labels")
  columns <- if (all(attr(terms, "order") == 1)) as.list(frame)[match(labels, rownames(attr(terms, "factors")))]
  if (length(columns) > 0 && all(vapply(columns, is_plain_number, TRUE))) {
    intercept <- attr(terms, "intercept") == 1
    as_columns(c(if (intercept) list(rep(1, nrow(frame))), lapply(columns, as.double)),
               c(if (intercept) "(Intercept)", labels), frame, assign = c(if (intercept) 0L, seq_along(labels)))
  }
}

# The columns of a `frame` with factors. A column that depends only on factors holds a value for each of their cells,
# and its entry in the attribute `codes` gives the cell of each row. NULL if there is no factor, if
# there are about as many cells as rows, or if a term multiplies a matrix or holds a date.
coded_columns <- function(frame, contrasts) {
  pattern <- attr(attr(frame, "terms"), "factors")
  variables <- as.list(frame)[seq_len(NROW(pattern))]
  is_factor <- vapply(variables, function(values) is.factor(values) || is.logical(values) && is.null(dim(values)), TRUE)
  members <- lapply(seq_len(if (length(pattern) > 0) ncol(pattern) else 0), function(term) which(pattern[, term] > 0))
  factors <- lapply(members, function(used) used[is_factor[used]])
  numbers <- Map(setdiff, members, factors)
  is_known <- function(used, all) {
    all(vapply(variables[used], is_plain_number, TRUE)) || length(all) == 1 && is_number_matrix(variables[[used]])
  }
  cells <- vapply(factors, function(used) prod(vapply(variables[used], count_categories, 0)), 0)
  if (all(lengths(factors) == 0) || 2 * sum(cells) > nrow(frame) || !all(unlist(Map(is_known, numbers, members)))) {
    return(NULL)
  }
  table <- stats::model.matrix(attr(frame, "terms"), cell_frame(frame, factors, cells, unlist(numbers)), contrasts)
  assign <- attr(table, "assign")
  codes <- lapply(factors, function(used) if (length(used) > 0) Reduce(crossed_codes, variables[used], NULL)$codes)
  first <- which(lengths(codes) > 0)[1]
  column <- function(j) {
    term <- if (assign[j] == 0) first else assign[j]
    # The core counts from zero and a factor's own codes from one, so no row has the first of these values.
    values <- c(0, unname(table[sum(cells[seq_len(term - 1)]) + seq_len(cells[term]), j]))
    if (assign[j] == 0 || length(numbers[[term]]) == 0) {
      return(list(values = values, codes = codes[[term]]))
    }
    parts <- lapply(variables[numbers[[term]]], function(part) {
      as.double(if (is.matrix(part)) part[, j + 1 - match(term, assign)] else part)
    })
    list(values = Reduce(`*`, c(parts, if (!is.null(codes[[term]])) list(values[-1][codes[[term]]]))))
  }
  columns <- lapply(seq_along(assign), column)
  as_columns(lapply(columns, `[[`, "values"), colnames(table), frame, assign = assign,
             contrasts = attr(table, "contrasts"), codes = lapply(columns, `[[`, "codes"), class = "crq_coded")
}

is_number_matrix <- function(values) {
  is.matrix(values) && is.numeric(values)
}

count_categories <- function(values) {
  if (is.logical(values)) 2 else nlevels(values)
}

# The `codes` and the `count` of the cells of the factor `values` within those of `earlier`, which vary fastest.
crossed_codes <- function(earlier, values) {
  codes <- if (is.logical(values)) values + 1L else values
  if (is.null(earlier)) {
    return(list(codes = codes, count = count_categories(values)))
  }
  list(codes = as.integer(earlier$codes) + as.integer(earlier$count) * (as.integer(codes) - 1L),
       count = earlier$count * count_categories(values))
}

set_categories <- function(values, rows, codes) {
  `oldClass<-`(replace(unclass(values), rows, if (is.logical(values)) codes == 2 else codes), oldClass(values))
}

# A model frame with a row for each of the `cells` of each term in turn, in which the variables `numbers` are one.
# `factors` holds the positions of the factors of each term.
cell_frame <- function(frame, factors, cells, numbers) {
  rows <- lapply(frame, rows_of, rep(1, sum(cells)))
  for (j in unique(numbers)) {
    rows[[j]][] <- 1
  }
  for (term in seq_along(factors)) {
    own <- sum(cells[seq_len(term - 1)]) + seq_len(cells[term])
    codes <- arrayInd(seq_along(own), vapply(rows[factors[[term]]], count_categories, 0))
    for (j in seq_along(factors[[term]])) {
      rows[[factors[[term]][j]]] <- set_categories(rows[[factors[[term]][j]]], own, as.integer(codes[, j]))
    }
  }
  structure(rows, class = "data.frame", row.names = .set_row_names(sum(cells)), terms = attr(frame, "terms"))
}

# Coded columns with a value per row, as an ordinary data frame.
written_out <- function(x) {
  column <- function(values, codes) if (is.null(codes)) values else values[-1][codes]
  as_columns(Map(column, unclass(x), attr(x, "codes")), names(x), x)
}

#' @export
`[.crq_coded` <- function(x, ...) {
  written_out(x)[...]
}

#' @export
as.matrix.crq_coded <- function(x, ...) {
  as.matrix(written_out(x), ...)
}
