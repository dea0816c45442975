# Pointwise intervals and uniform bands.

# The intervals of all coefficients, quantile by quantile.
intervals <- function(inference, level, type = "normal", uniform = FALSE) {
  draws <- inference$draws
  type <- check_choice(type, "type", c("normal", "percentile", "basic"))
  if (type != "normal" && (is.null(draws) || uniform)) {
    abort("argument", "type = ", quoted(type), " needs bootstrap draws and pointwise intervals. ",
          "Use crq_boot() without `uniform`, or type = \"normal\".")
  }
  estimate <- stacked_coefficients(inference$object)
  shares <- (1 + c(-level, level)) / 2
  critical <- if (uniform) uniform_critical_values(inference, level) else stats::qnorm(shares[2])
  ends <- switch(type,
    normal = estimate + outer(c(critical * standard_errors(inference)), c(-1, 1)),
    percentile = draw_quantiles(draws, shares),
    basic = 2 * estimate - draw_quantiles(draws, rev(shares))
  )
  dimnames(ends) <- list(names(estimate), paste(format(100 * shares, trim = TRUE, digits = 4), "%"))
  ends
}

# Per term, the quantile of its largest absolute t statistic over tau: from the
# draws, or from the normal distribution with the joint covariance.
uniform_critical_values <- function(inference, level) {
  errors <- standard_errors(inference)
  estimate <- coefficient_matrix(inference$object)
  pointwise <- stats::qnorm((1 + level) / 2)
  normals <- if (is.null(inference$draws)) fixed_normals(10000, ncol(errors))
  one <- function(term) {
    own <- which(row(errors) == term & errors > 0)
    if (length(own) < 2) {
      return(pointwise)
    }
    deviations <- if (is.null(normals)) {
      t(inference$draws[, own]) - estimate[own]
    } else {
      matrix_root(inference$covariance[own, own]) %*% t(normals[, seq_along(own)])
    }
    largest <- do.call(pmax, c(asplit(abs(deviations) / errors[own], 1), na.rm = TRUE))
    max(pointwise, stats::quantile(largest, level, na.rm = TRUE))
  }
  vapply(seq_len(nrow(errors)), one, 0)
}

# A matrix whose product with its transpose is `covariance`, whatever the scales of the terms.
matrix_root <- function(covariance) {
  scales <- pmax(sqrt(diag(covariance)), 1e-150)
  spectrum <- eigen(covariance / outer(scales, scales), symmetric = TRUE)
  scales * t(t(spectrum$vectors) * sqrt(pmax(spectrum$values, 0)))
}

# The same normal draws every time; R's random state is left as it was.
fixed_normals <- function(rows, columns) {
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(if (is.null(state)) rm(".Random.seed", envir = globalenv()) else assign(".Random.seed", state, globalenv()))
  set.seed(1, "Mersenne-Twister", "Inversion")
  matrix(stats::rnorm(rows * columns), rows)
}
