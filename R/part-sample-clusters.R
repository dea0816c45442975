# The clusters that a fit carries: those of its bootstrap, or else those that were given to crq_fit().
#
# A refit loses its draws. While it is being worked on, its field `inherited` holds their clusters.

# The codes of each dimension at the rows of the fit; NULL without clusters.
own_clusters <- function(object) {
  drawn <- drawn_clusters(object)
  if (is.null(drawn)) object[["clusters"]] else drawn
}

# The same for the clusters that a bootstrap resampled, which are NA in rows without weight.
drawn_clusters <- function(object) {
  codes <- drawn_codes(object)
  if (is.null(codes)) {
    return(object[["inherited"]])
  }
  used <- used_rows(object)
  at_rows <- function(codes) replace(rep(NA_integer_, length(used)), used, codes)
  stats::setNames(lapply(codes, at_rows), rep("cluster", length(codes)))
}

# The fit alone. Whatever is computed from it still allows for the clusters of its draws.
without_draws <- function(object) {
  object$inherited <- drawn_clusters(object)
  object[c("draws", "boot")] <- NULL
  structure(object, class = "crq_fit")
}

# `fit`, with the clusters that hold for all the `fits` with which it is compared. Those of a bootstrap come first.
with_shared_clusters <- function(fit, fits) {
  lend <- function(clusters_of) {
    source <- Find(function(one) !is.null(clusters_of(one)), c(list(fit), fits))
    if (is.null(source)) {
      return(NULL)
    }
    is_same_size <- length(source$y) == length(fit$y)
    rows <- if (is_same_size) TRUE else match(original_rows(fit), original_rows(source))
    lapply(clusters_of(source), `[`, rows)
  }
  add_fields(fit, inherited = lend(drawn_clusters), clusters = lend(function(one) one[["clusters"]]))
}

# The codes of the clusters that a bootstrap resampled, at the rows of positive weight; NULL if there are none.
drawn_codes <- function(object) {
  codes <- Filter(length, unname(object[["boot"]][c("cluster", "second_cluster")]))
  if (length(codes) > 0) codes
}

# The fields in which a bootstrap holds them.
cluster_fields <- function(codes) {
  list(cluster = codes[[1]], second_cluster = if (length(codes) > 1) codes[[2]])
}

# The number of clusters in each dimension of the `codes`; NULL without clusters.
count_clusters <- function(codes) {
  unlist(lapply(codes, max), use.names = FALSE)
}

# What a label of standard errors says of the clusters with these `codes`, or of the design that they stand for.
cluster_label <- function(object, codes) {
  if (follows_survey(object, codes)) {
    ", under the survey design"
  } else if (length(codes) > 0) {
    paste0(", ", paste(big(count_clusters(codes)), collapse = " and "), " clusters")
  }
}

# The length of the blocks of a block bootstrap; otherwise NULL.
drawn_block <- function(object) {
  object[["boot"]][["block"]]
}
