# The units that a survey has drawn. The rows of one come and go together.

# For each row of a `design` from svydesign(): its `unit` and `stratum` at the first stage that is no census, the number
# of units `drawn` from that stratum, and the `fraction` of all that they are. If a later stage adds variance of its
# own, that fraction counts as zero.
sampling_units <- function(design) {
  drawn <- design$fpc$sampsize
  fractions <- if (is.null(design$fpc$popsize)) 0 * drawn else drawn / design$fpc$popsize
  is_sampled <- fractions < 1 - 1e-7
  stage <- pmin(max.col(cbind(is_sampled, TRUE), "first"), ncol(drawn))
  place <- cbind(seq_along(stage), stage)
  codes <- function(ids) do.call(cbind, lapply(ids, as_codes))[place]
  stratum <- common_cells(list(stage, codes(design$strata)))
  unit <- common_cells(list(stratum, codes(design$cluster)))
  has_later_stage <- unit %in% unit[rowSums(is_sampled) > 1]
  data.frame(unit, stratum, drawn = drawn[place], fraction = fractions[place] * !has_later_stage)
}

# The factor by which each replicate multiplies the weight of these `rows` of a design.
replicate_factors <- function(design, rows = TRUE) {
  stats::weights(design, "analysis")[rows, , drop = FALSE] / survey_weights(design)[rows]
}

# A replicate clearly lowers or raises a weight if its factor lies outside these. Agencies round and calibrate each
# replicate, so the factors within a unit are only nearly equal.
clear_factors <- c(0.75, 1.75)

# The `unit` and `drawn` of sampling_units() for replicate weights, which name neither. Rows form a unit if the same
# replicates lower and raise them. Each stratum costs one of the degrees of freedom `df`, which gives their mean size.
replicate_units <- function(design, df) {
  factors <- replicate_factors(design)
  signatures <- numeric(nrow(factors))
  for (r in seq_len(ncol(factors))) {
    signatures <- signatures + sin(r) * ((factors[, r] > clear_factors[2]) - (factors[, r] < clear_factors[1]))
  }
  # Rows that no replicate moves have nothing in common.
  alone <- signatures %in% c(0, NA)
  count <- length(unique(signatures[!alone]))
  unit <- replace(as_codes(signatures), alone, -seq_len(sum(alone)))
  data.frame(unit, drawn = max(1, count / max(1, count - df)))
}
