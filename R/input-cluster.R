# The `cluster` argument: from a formula or vectors to a code per row in each dimension.

cluster_terms <- function(formula) {
  parts <- split_terms(formula[[length(formula)]])
  combines <- function(part) is.call(part) && deparse1(part[[1]]) %in% c("-", "*", "/", ":", "^", "|", "(")
  if (length(formula) != 2 || any(vapply(parts, combines, TRUE))) {
    abort("cluster", "`cluster` must name one or two variables, as in ~ firm or ~ firm + year. ",
          "For the cells of two, use ~ interaction(a, b).")
  }
  parts
}

refuse_single_cluster <- function(name) {
  abort("cluster", code(name), " puts all rows in a single cluster. Use a variable with many distinct values.")
}

evaluate_clusters <- function(formula, variables) {
  parts <- cluster_terms(formula)
  evaluate <- function(part) {
    tryCatch(eval(part, as.list(variables), environment(formula)), error = function(error) {
      abort("cluster", "The cluster variable ", code(deparse1(part)), " is not in the data of the fit. ",
            "Give it as a vector.")
    })
  }
  stats::setNames(lapply(parts, evaluate), vapply(parts, deparse1, ""))
}

# A named list with the codes of each dimension, whose length must be among `sizes`; NULL for no clusters.
# They go to announce_blanks() once the rows are known.
read_clusters <- function(cluster, variables, sizes) {
  if (is.null(cluster) || isFALSE(cluster)) {
    return(NULL)
  }
  dimensions <- if (inherits(cluster, "formula")) {
    evaluate_clusters(cluster, variables)
  } else if (is.data.frame(cluster)) {
    as.list(cluster)
  } else {
    list(cluster = cluster)
  }
  if (!length(dimensions) %in% 1:2) {
    abort("cluster", "`cluster` has ", length(dimensions), " dimensions, but there can be only one or two. ",
          "Of nested ones, keep only the widest.")
  }
  check <- function(values, name) {
    if (!is_label_column(values) || !length(values) %in% sizes) {
      abort("cluster", code(name), " must have one value for each of the ", counted(sizes[1], "row"),
            ", or be a formula such as ~ firm, not ", describe(values), ".")
    }
    mark_blanks(as_codes(values), list(values))
  }
  Map(check, dimensions, names(dimensions))
}
