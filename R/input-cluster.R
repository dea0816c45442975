# The `cluster` argument: from a formula or vectors to a code per row in each dimension.

evaluate_clusters <- function(formula, variables) {
  parts <- split_at(formula[[length(formula)]], "+")
  combines <- function(part) is.call(part) && deparse1(part[[1]]) %in% c("-", "*", "/", ":", "^", "|", "(")
  if (length(formula) != 2 || any(vapply(parts, combines, TRUE))) {
    abort("cluster", "`cluster` must name one or two variables, as in ~ firm or ~ firm + year. ",
          "For the cells of two, use ~ interaction(a, b).")
  }
  evaluate <- function(part) {
    tryCatch(eval(part, as.list(variables), environment(formula)), error = function(error) {
      abort("cluster", "The cluster variable ", code(deparse1(part)), " is not in the data of the fit. ",
            "Give it as a vector.")
    })
  }
  stats::setNames(lapply(parts, evaluate), vapply(parts, deparse1, ""))
}

# Numbers the distinct `values` in the order in which they appear. Missing values stay missing.
as_codes <- function(values) {
  # As doubles, large 64-bit identifiers would run together.
  values <- if (inherits(values, "integer64") && requireNamespace("bit64")) as.character(values) else plain(values)
  replace(match(values, unique(values)), is.na(values), NA)
}

# A named list with the codes of each dimension, whose length must be among `sizes`; NULL for no clusters.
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
    if (!is.atomic(values) || !length(values) %in% sizes) {
      abort("cluster", code(name), " must have one value for each of the ", counted(sizes[1], "row"),
            ", or be a formula such as ~ firm, not ", describe(values), ".")
    }
    as_codes(values)
  }
  Map(check, dimensions, names(dimensions))
}

# A number for each combination of two vectors of codes.
cell_codes <- function(first, second) {
  (first - 1) * as.double(max(second, 1, na.rm = TRUE)) + second
}
