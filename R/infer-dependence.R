# Whether rows depend on each other within the levels of a fixed effect, which only clusters allow for.

# Dependence is noted when it raises a variance by this factor, and chance does so as rarely as this.
notable_dependence <- list(ratio = 1.2, chance = 0.01)

# The factors with levels enough to cluster by.
clusterable_factors <- function(object) {
  if (estimates_effects(object)) Filter(function(factor) nlevels(factor) >= 10, effect_factors(object))
}

# Per quantile, NA or a note on the dependence that an `inference`, which holds its scores, misses without clusters.
dependence_notes <- function(inference) {
  object <- inference$object
  factors <- clusterable_factors(object)
  if (length(factors) == 0 || length(inference$codes) > 0 || !is.null(inference$block)) {
    return(rep(NA_character_, length(object$tau)))
  }
  if (inference$se != "robust") {
    inference <- infer_from_density(object, "robust", list(cluster = FALSE), FALSE, TRUE)
  }
  parts <- inference$parts
  used <- used_rows(object)
  informative <- informative_rows(object)
  one <- function(j) {
    if (length(parts[[j]]$design) == 0 || parts[[j]]$too_thin) {
      return(NA_character_)
    }
    kept <- informative[used, j]
    effects <- matrix(parts[[j]]$design, sum(used))[kept, , drop = FALSE] %*% matrix(parts[[j]]$bread, object$rank)
    ratio <- function(factor) {
      variance_ratio(parts[[j]]$scores[kept], effects, as.integer(factor)[used][kept], copies_at(object)[kept])
    }
    describe_dependence(vapply(factors, ratio, 0))
  }
  vapply(seq_along(object$tau), one, "")
}

# The most by which dependence within the levels with these `codes` raises a slope's variance; zero where chance could.
# A row adds its score times its `effects` to the slopes. Without dependence, a level's scores could be shuffled.
variance_ratio <- function(scores, effects, codes, copies) {
  rows <- list(scores = scores, effects = effects, copies = copies)
  slopes <- call_core("variance_ratios", rows, list(codes = codes, threads = 1))
  chance <- stats::pchisq(slopes$ratio * slopes$df, slopes$df, lower.tail = FALSE)
  max(0, slopes$ratio[which(chance < notable_dependence$chance / length(chance))])
}

describe_dependence <- function(ratios) {
  if (max(ratios) < notable_dependence$ratio) {
    return(NA_character_)
  }
  name <- names(which.max(ratios))
  paste0("the scores are dependent within the levels of ", code(name), ", so these standard errors are too small: ",
         "clustering raises one by about ", round(100 * (sqrt(max(ratios)) - 1)), "%. Use summary(fit, cluster = ~",
         name, "), or give that `cluster` to crq_fit().")
}
