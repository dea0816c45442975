# Pointwise intervals and uniform bands.

# The intervals of all coefficients, quantile by quantile.
intervals <- function(inference, level, type = "t", uniform = FALSE) {
  draws <- widened_draws(inference)
  type <- check_choice(type, "type", c("t", "normal", "percentile", "basic"))
  if (type %in% c("percentile", "basic") && (is.null(draws) || uniform)) {
    abort("argument", "type = ", quoted(type), " needs bootstrap draws and pointwise intervals. ",
          "Use crq_boot() without `uniform`, or type = \"t\".")
  }
  estimate <- stacked_coefficients(inference$object)
  shares <- (1 + c(-level, level)) / 2
  df <- if (type == "t") coefficient_df(inference) else Inf
  critical <- critical_value(level, df)
  if (uniform) {
    # A level that comes from draws allows for their shape already.
    is_drawn <- !is.null(draws) && is.null(inference$allowance)
    band_df <- if (type == "t" && is_drawn) inference$reference$df else df
    critical <- pmax(c(critical), critical_value(uniform_levels(inference, level), band_df))
  }
  ends <- switch(type,
    percentile = draw_quantiles(draws, shares),
    basic = 2 * estimate - draw_quantiles(draws, rev(shares)),
    estimate + outer(c(critical * standard_errors(inference)), c(-1, 1))
  )
  dimnames(ends) <- list(names(estimate), interval_labels(level))
  ends
}

# A `table` of estimates and their standard errors, with their intervals.
with_intervals <- function(table, level, df) {
  margin <- critical_value(level, df) * table$std.error
  add_fields(table, conf.low = table$estimate - margin, conf.high = table$estimate + margin)
}

interval_labels <- function(level) {
  paste(format(100 * (1 + c(-level, level)) / 2, trim = TRUE, digits = 4), "%")
}

# Per term, the level of pointwise intervals that hold together at `level`. It comes from the largest
# absolute deviation over tau: in the draws, or under the normal distribution with the joint covariance.
uniform_levels <- function(inference, level) {
  errors <- standard_errors(inference)
  estimate <- coefficient_matrix(inference$object)
  pointwise <- stats::qnorm((1 + level) / 2)
  # Draws do not show how an allowance varies over the quantiles.
  normals <- if (is.null(inference$draws) || !is.null(inference$allowance)) fixed_normals(10000, ncol(errors))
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
  1 - 2 * stats::pnorm(-vapply(seq_len(nrow(errors)), one, 0))
}

# The same normal draws every time.
fixed_normals <- function(rows, columns) {
  with_seed(1, matrix(stats::rnorm(rows * columns), rows))
}
