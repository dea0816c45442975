# The one place that decides how rows depend on each other: as the `cluster` argument says, or else as the bootstrap
# of the fit does, or else the fit itself.

# The codes of each dimension at the rows of the fit.
clusters_at_rows <- function(object, cluster) {
  if (is.null(cluster)) {
    return(own_clusters(object))
  }
  if (has_survey(object) && !isFALSE(cluster)) {
    refuse_beside_survey("cluster")
  }
  dimensions <- read_clusters(cluster, object$data, c(data_size(object), length(object$y)))
  one <- function(j) {
    rows <- positions_in(dimensions[[j]], object)
    announce_blanks(dimensions[j], rows, "cluster")[[1]][rows]
  }
  if (!is.null(dimensions)) lapply(stats::setNames(seq_along(dimensions), names(dimensions)), one)
}

# Returns the `codes` of the rows with positive weight, as a list with the dimension of fewest clusters
# first, and the fit, which is refitted if `na.action` drops rows whose cluster is missing.
resolve_cluster <- function(object, cluster) {
  dimensions <- estimator_of(object)$clusters(object, clusters_at_rows(object, cluster))
  if (is.null(dimensions)) {
    return(list(object = object))
  }
  missing <- Reduce(`|`, lapply(dimensions, is.na))
  if (any(missing & used_rows(object))) {
    na_function <- if (is.null(object$terms)) stats::na.fail else object$na_function
    kept <- drop_missing(list2DF(dimensions), seq_along(missing), na_function)$frame
    warn("missing", enumerate(code(names(Filter(anyNA, dimensions))), "or"), " is missing in ",
         counted(sum(missing), "row"), ". The model is refitted without them, so its coefficients change too; ",
         "to keep them the same throughout, give `cluster` to crq_fit().")
    object <- refit(subset_model(object, !missing))
    if (inherits(attr(kept, "na.action"), "exclude")) {
      class(object$na.action) <- "exclude"
    }
    dimensions <- lapply(dimensions, `[`, !missing)
  }
  codes <- lapply(dimensions, function(codes) as_codes(codes[used_rows(object)]))
  codes <- codes[order(vapply(codes, max, 0))]
  if (max(codes[[1]]) < 2 && has_survey(object)) {
    abort("cluster", "All rows of this fit lie in one sampling unit of the design, which gives no standard errors. ",
          "Take a wider domain.")
  }
  if (max(codes[[1]]) < 2) {
    refuse_single_cluster(names(codes)[1])
  }
  list(object = object, codes = codes)
}

# The same for a verb that refits the model, whose `object` loses its draws. Such a verb has no moving blocks, so it
# takes those of a block bootstrap as clusters of consecutive rows.
resolve_dependence <- function(object, cluster) {
  block <- drawn_block(object)
  if (is.null(cluster) && !is.null(block)) {
    return(list(object = without_draws(object), codes = block_codes(object, block)))
  }
  resolve_cluster(without_draws(object), cluster)
}

block_codes <- function(object, block) {
  if (block > 1) list(block = as.integer(ceiling(seq_len(object$n) / block)))
}

# Objects to a `choice`, such as se = "iid", that would ignore the clusters of the fit or of its bootstrap.
check_ignored_clusters <- function(object, cluster, choice) {
  if (!is.null(cluster) || is.null(own_clusters(object))) {
    return()
  }
  consequence <- paste0(", which ", choice, " cannot allow for. Use the default, or add cluster = FALSE.")
  given <- object[["clusters"]]
  if (has_survey(object)) {
    abort("cluster", "The fit has a survey design", consequence)
  }
  if (!is.null(given)) {
    abort("cluster", "The fit is clustered by ", enumerate(code(names(given))), consequence)
  }
  warn("dependence", "The bootstrap of this fit has clusters", consequence)
}
