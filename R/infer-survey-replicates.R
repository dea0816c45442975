# Refits under the replicates of a survey design, which take the place of a bootstrap's own resamples.

# A refitted quantile does not follow a small change smoothly, so a replicate may be stretched by at most this factor. A
# bootstrap needs 1, successive differences 2, Fay's method 1 / (1 - rho), and a jackknife about the root of its units.
# The type of a design says nothing: successive differences are often declared as a jackknife.
most_stretch <- 3.5

# For these `rows` of a fit: the `factors` on the weights with a column per replicate, the `index` of each row among
# those, and the `stretch` that gives each replicate the spread of a draw. A design without replicate weights gets
# `count` of them. `remedy` is for one whose own cannot be refitted.
survey_replicates <- function(object, rows, count, seed, remedy) {
  check_survey_installed()
  design <- object$survey$design
  rows <- survey_rows(object)[rows]
  if (!has_replicate_weights(design)) {
    # Any objection of survey's to lonely units holds here too.
    survey_variance(object, cbind(object$weights))
    return(bootstrap_units(sampling_units(design)[rows, ], count, seed))
  }
  factors <- replicate_factors(design, rows)
  stretch <- sqrt(design$scale * rep_len(design$rscales, ncol(factors)) * (ncol(factors) - 1))
  fault <- if (max(stretch) > most_stretch) {
    "a jackknife, or otherwise change the sample too little for a refitted quantile to follow"
  } else if (any(factors < 0)) {
    "negative for some rows, and cannot be refitted"
  }
  if (!is.null(fault)) {
    abort(c("survey", "unsupported"), "The replicate weights of this design are ", fault, ". ", remedy, " give the ",
          "strata and clusters to svydesign().")
  }
  list(factors = factors, index = seq_along(rows), stretch = stretch)
}

# The same by Rao and Wu's bootstrap of the `units` of sampling_units(). Those outside the domain are drawn too. A
# lonely one is drawn beside an empty one, unless survey's option says that it has no variance.
bootstrap_units <- function(units, count, seed) {
  index <- as_codes(units$unit)
  units <- units[!duplicated(index), ]
  strata <- as_codes(units$stratum)
  absent <- pmax(units$drawn[!duplicated(strata)], 2) - tabulate(strata)
  strata <- c(strata, rep(seq_along(absent), absent))
  check_size(count * length(strata), "bootstrap draws", "Lower `R`.")
  drawn <- with_seed(seed, survey::subbootweights(strata, seq_along(strata), count, compress = FALSE)$repweights)
  is_certain <- units$drawn == 1 & getOption("survey.lonely.psu") %in% c("certainty", "remove")
  reach <- sqrt(pmax(0, 1 - units$fraction)) * !is_certain
  list(factors = 1 + reach * (drawn[seq_len(nrow(units)), , drop = FALSE] - 1), index = index, stretch = 1)
}

# The `task` of run_replicates() for these `rows` of a fit, with the `count` of its replicates. If its clusters are
# those of a design, it is under that design's replicates, which can be another number.
under_design <- function(task, object, rows, count, remedy) {
  if (!follows_survey(object, task$request$clusters)) {
    return(add_fields(task, count = count))
  }
  replicates <- survey_replicates(object, rows, count, task$request$seed, remedy)
  task$request <- add_fields(task$request, clusters = list(replicates$index), mofn = nrow(replicates$factors))
  add_fields(task, given = replicates$factors, stretch = replicates$stretch, count = ncol(replicates$factors))
}

# The start of a remedy for a design under whose replicates the coefficients cannot be refitted.
sandwich_remedy <- function(object) {
  if (has_sandwich(object)) {
    "Use the default standard errors, which need no refit, or"
  } else if (!has_instruments(object) && "tail" %in% methods_for(model_features(object))) {
    "Use method = \"tail\", which needs no refit, or"
  } else {
    "Use the survey's bootstrap or Fay weights if it has any, or"
  }
}

# Whether replicates by these cluster `codes` are measured from the estimate, as a design can ask, or from their mean.
measures_from_estimate <- function(object, codes) {
  follows_survey(object, codes) && isTRUE(object$survey$design$mse)
}

# That estimate for a bootstrap, or NULL.
replicate_centre <- function(object) {
  if (measures_from_estimate(object, drawn_codes(object))) c(solved_coefficients(object))
}
