# Roots of small covariance matrices, whatever the scales of their terms.

scaled_spectrum <- function(covariance) {
  scales <- pmax(sqrt(abs(diag(covariance))), 1e-150)
  c(eigen(covariance / outer(scales, scales), symmetric = TRUE), list(scales = scales))
}

# A matrix whose product with its transpose is `covariance`.
matrix_root <- function(covariance) {
  spectrum <- scaled_spectrum(covariance)
  spectrum$scales * t(t(spectrum$vectors) * sqrt(pmax(spectrum$values, 0)))
}

# The combinations, by column, that have variance one and no correlation; as many as `covariance` has rank.
inverse_root <- function(covariance) {
  spectrum <- scaled_spectrum(covariance)
  kept <- spectrum$values > 1e-12 * spectrum$values[1]
  t(t(spectrum$vectors[, kept, drop = FALSE]) / sqrt(spectrum$values[kept])) / spectrum$scales
}
