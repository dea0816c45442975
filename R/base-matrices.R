# Roots and directions of small matrices, whatever the scales of their terms, and the parts of larger ones.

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

# Whether each row of `x` changes, beyond rounding, along each column of `directions`.
moves_along <- function(x, directions) {
  abs(x %*% directions) > 1e-7 * abs(x) %*% abs(directions)
}

# frame[places] <- columns, for columns that are known to fit. The method for data frames takes longer than a small fit.
with_columns <- function(frame, places, columns) {
  nameless <- function(values) if (is.atomic(values) && !is.null(names(values))) `names<-`(values, NULL) else values
  `oldClass<-`(replace(unclass(frame), places, lapply(columns, nameless)), oldClass(frame))
}

rows_of <- function(values, rows) {
  if (length(dim(values)) == 2) values[rows, , drop = FALSE] else values[rows]
}

# Multipliers between 1 and 2, of which no whole multiples cancel.
irregular <- function(count) {
  1 + (1000 * abs(sin(seq_len(count)))) %% 1
}
