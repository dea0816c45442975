# The sample: which rows there are, how much each counts, and which depend on each other.
#
# The data had `n_data` rows. The fit holds those at the positions `rows`, and `na.action` says which were dropped as
# missing. `n` counts those of positive `weights`, which alone reach the core. For clusters see part-sample-clusters.R.

sample_part <- function() {
  new_part(
    subset = subset_sample, identity = function(object) object[["weights"]],
    describe = describe_omitted, check = warn_about_extreme_tau
  )
}

# A sample can give a 95% interval for a quantile only if it is that sure to have a row on each side of it.
warn_about_extreme_tau <- function(fit) {
  needed <- ceiling(log(0.025) / log(pmax(fit$tau, 1 - fit$tau)))
  # A sample that is too small even for the median gets other warnings.
  extreme <- needed > fit$n & fit$n > 5
  if (any(extreme)) {
    warn("extreme", "At ", at_tau(fit$tau[extreme]), " the quantile is too extreme for ", counted(fit$n, "row"),
         ", all of which can easily lie on one side of it. Its intervals are then too short. It takes ",
         big(max(needed[extreme])), " rows or more; with fewer, choose a more central quantile.")
  }
}

# These rows are counted without their copies.
describe_omitted <- function(object) {
  if (!is.null(object$na.action)) {
    text <- stats::naprint(object$na.action)
    if (is.null(object[["frequency"]])) text else sub("observation(s?)", "row\\1 of the data", text)
  }
}

# The other rows join those that were dropped as missing.
subset_sample <- function(object, kept) {
  omitted <- object$na.action
  positions <- which(replace(rep(TRUE, length(kept) + length(omitted)), omitted, FALSE))
  names(positions) <- rownames(cbind(object[["residuals"]]))
  object$na.action <- structure(sort(c(omitted, positions[!kept])), class = "omit")
  object <- subset_fields(object, c("weights", "frequency", "rows"), kept)
  for (field in names(Filter(length, object[c("clusters", "inherited")]))) {
    object[[field]] <- lapply(object[[field]], `[`, kept)
  }
  add_fields(object, n = if (is.null(object[["weights"]])) sum(kept) else count_copies(object, object$weights > 0))
}

# Whether each row of the fit has positive weight.
used_rows <- function(object) {
  if (is.null(object[["weights"]])) rep(TRUE, length(object$y)) else object[["weights"]] > 0
}

# The weight of each row of the fit.
row_weights <- function(object) {
  if (is.null(object[["weights"]])) rep(1, length(object$y)) else object[["weights"]]
}

# Weights that average over the rows of the fit.
averaging_weights <- function(object) {
  weights <- row_weights(object)
  weights / sum(weights)
}

# The sums of `values` by column. Rows without weight may hold missing values.
weighted_sums <- function(weights, values) {
  c(crossprod(weights[weights != 0], as.matrix(values)[weights != 0, , drop = FALSE]))
}

# The positions of the rows of the fit among those of its data.
original_rows <- function(object) {
  if (is.null(object$rows)) seq_along(object$y) else object$rows
}

# The number of rows of the data, before `subset` and missing values.
data_size <- function(object) {
  c(object$n_data, length(object$y))[1]
}

# The position of each row of the fit among `values`, which has one for each row of the data or of the fit.
positions_in <- function(values, object) {
  if (length(values) == data_size(object)) original_rows(object) else seq_along(values)
}
