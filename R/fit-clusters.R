# The clusters that a fit carries: those of its bootstrap, or else those that were given to crq_fit().

# The codes of each dimension at the rows of the fit; NULL without clusters.
own_clusters <- function(object) {
  drawn <- drawn_clusters(object)
  if (is.null(drawn)) object[["clusters"]] else drawn
}

# The same for the clusters that a bootstrap resampled. They are marked, and NA in rows without weight.
drawn_clusters <- function(object) {
  codes <- Filter(length, unname(object[["boot"]][c("cluster", "second_cluster")]))
  if (length(codes) == 0) {
    return(NULL)
  }
  used <- used_rows(object)
  at_rows <- function(codes) replace(rep(NA_integer_, length(used)), used, codes)
  structure(lapply(codes, at_rows), names = rep("cluster", length(codes)), drawn = TRUE)
}

# The fit alone. Whatever is computed from it still allows for the clusters of its draws.
without_draws <- function(object) {
  drawn <- drawn_clusters(object)
  if (!is.null(drawn) && !is_same_partition(drawn, object[["clusters"]], used_rows(object))) {
    object$clusters <- drawn
  }
  object[c("draws", "boot")] <- NULL
  structure(object, class = "crq_fit")
}

# Whether two lists of codes form the same clusters among the `used` rows.
is_same_partition <- function(first, second, used) {
  numbered <- function(dimensions) lapply(unname(dimensions), function(codes) as_codes(codes[used]))
  identical(numbered(first), numbered(second)) || identical(numbered(first), rev(numbered(second)))
}

# `fit`, with the clusters that hold for all the `fits` with which it is compared. Those of a bootstrap come first.
with_shared_clusters <- function(fit, fits) {
  fits <- c(list(fit), fits)
  drawn <- Filter(function(one) !is.null(drawn_clusters(one)), fits)
  source <- Find(function(one) !is.null(own_clusters(one)), c(drawn, fits))
  if (is.null(source) || identical(source, fit)) {
    return(fit)
  }
  clusters <- own_clusters(source)
  if (length(source$y) != length(fit$y)) {
    clusters[] <- lapply(clusters, `[`, match(original_rows(fit), original_rows(source)))
  }
  add_fields(fit, clusters = clusters)
}
