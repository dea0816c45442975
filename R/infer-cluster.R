# The `cluster` argument: from a formula or vector to one code per row of the fit.

cluster_values <- function(object, cluster) {
  label <- "`cluster`"
  if (inherits(cluster, "formula")) {
    combines <- is.call(cluster[[2]]) && deparse1(cluster[[2]][[1]]) %in% c("+", "-", "*", "/", ":", "^", "|", "(")
    if (length(cluster) != 2 || combines) {
      abort("cluster", "`cluster` must name one variable, as in ~ firm. For cells of two, use ~ interaction(a, b).")
    }
    label <- code(deparse1(cluster[[2]]))
    cluster <- tryCatch(eval(cluster[[2]], as.list(object$data), environment(cluster)), error = function(error) {
      abort("cluster", "The cluster variable ", label, " is not in the data of the fit. Give it as a vector.")
    })
  }
  if (is.data.frame(cluster) && ncol(cluster) == 1) {
    cluster <- cluster[[1]]
  }
  n <- length(object$y)
  # A vector as long as the original data follows the subset and the dropped rows.
  original <- c(object$n_data, n)[1]
  if (!is.atomic(cluster) || !length(cluster) %in% c(n, original)) {
    abort("cluster", label, " must have one value for each of the ", counted(original, "row"),
          ", or be a formula such as ",
          "~ firm, not ", describe(cluster), ".")
  }
  # As doubles, large 64-bit identifiers would run together.
  values <- if (inherits(cluster, "integer64") && requireNamespace("bit64")) as.character(cluster) else plain(cluster)
  list(values = if (length(values) == original && !is.null(object$rows)) values[object$rows] else values, label = label)
}

# Returns the `codes` 1, 2, ... of the rows with positive weight, and the fit,
# which is refitted if `na.action` drops rows whose cluster is missing.
resolve_cluster <- function(object, cluster) {
  if (is.null(cluster)) {
    return(list(object = object))
  }
  cluster <- cluster_values(object, cluster)
  values <- cluster$values
  missing <- is.na(values)
  if (any(missing & used_rows(object))) {
    na_function <- if (is.null(object$terms)) stats::na.fail else object$na_function
    frame <- stats::setNames(data.frame(values), gsub("`", "", cluster$label))
    kept <- drop_missing(frame, seq_along(values), na_function)$frame
    warn("missing", cluster$label, " is missing in ", counted(sum(missing), "row"), ". The model is refitted without ",
         "them, so its coefficients change too; to keep them the same throughout, drop those rows in crq_fit().")
    object <- refit_without(object, missing, inherits(attr(kept, "na.action"), "exclude"))
    values <- values[!missing]
  }
  values <- values[used_rows(object)]
  codes <- match(values, unique(values))
  if (max(codes) < 2) {
    abort("cluster", cluster$label, " puts all rows in a single cluster. Use a variable with many distinct values.")
  }
  if (max(codes) < 10) {
    warn("cluster", cluster$label, " has only ", max(codes), " clusters, so the standard errors are unreliable.")
  }
  list(object = object, codes = codes)
}

cluster_label <- function(codes) {
  if (!is.null(codes)) paste0(", ", big(max(codes)), " clusters")
}
