# The distributions to which t and Wald statistics are referred. Every interval and p-value in the
# package comes from here, so that all functions agree.
#
# A `reference` holds the most degrees of freedom that anything has (`df`), and the number of `clusters`.
# For se = "robust" it also holds, per quantile, the `bread` of the sandwich and the `influential`
# vectors whose outer products are the larger contributions to it, each from one of the `sources`.
# For a bootstrap it holds the `deviations` of the draws from the estimate.

new_reference <- function(object, clusters = NULL, quantiles = NULL, deviations = NULL) {
  clusters <- if (!is.null(clusters)) min(clusters)
  list(df = if (is.null(clusters)) max(1, object$df.residual) else clusters - 1, clusters = clusters,
       quantiles = quantiles, deviations = deviations)
}

# The degrees of freedom of the combinations in the rows of `x`, with a column per quantile.
combination_df <- function(inference, x) {
  reference <- inference$reference
  df <- matrix(reference$df, nrow(x), length(inference$blocks))
  for (j in seq_len(ncol(df))) {
    for (rows in split(seq_len(nrow(x)), seq_len(nrow(x)) %/% 2000)) {
      own <- x[rows, , drop = FALSE]
      if (!is.null(reference$deviations)) {
        df[rows, j] <- draws_df(reference$deviations[, (j - 1) * ncol(x) + seq_len(ncol(x))], own, reference$df)
      } else if (length(reference$quantiles[[j]]$sources) > 0) {
        df[rows, j] <- density_df(reference$quantiles[[j]], own, reference$df)
      }
    }
  }
  df
}

# A density that is worth m equal rows adds as much variance to a t statistic as 2 m degrees of freedom do.
density_df <- function(part, x, most) {
  shares <- t(rowsum(tcrossprod(part$influential, x)^2, part$sources)) / rowSums((x %*% part$bread) * x)
  pmin(most, pmax(2, 2 / rowSums(shares^2)), na.rm = TRUE)
}

# Draws of a censored fit are often lopsided. These are the degrees of freedom at which the 95% interval
# just holds the middle 95% of the draws, reduced further as `most` degrees of freedom reduce the normal.
draws_df <- function(deviations, x, most) {
  missing <- is.na(as.matrix(deviations))
  combined <- tcrossprod(replace(as.matrix(deviations), missing, 0), x)
  combined[tcrossprod(missing, x != 0) > 0] <- NA
  ends <- abs(draw_quantiles(combined, c(0.025, 0.975)))
  reach <- pmax(ends[, 1], ends[, 2]) / apply(combined, 2, stats::sd, na.rm = TRUE)
  inverse <- stats::approx(critical_value(0.95, 200 / 0:200), 0:200 / 200, reach, rule = 2)$y
  pmin(most, pmax(1, 1 / (1 / most + inverse)), na.rm = TRUE)
}

coefficient_df <- function(inference) {
  combination_df(inference, diag(nrow(inference$blocks[[1]])))
}

# Half the length of an interval, in standard errors.
critical_value <- function(level, df) {
  stats::qt((1 + level) / 2, df)
}

# The same as combination_df(), for all rows of `contrasts` together. Its columns are the coefficients
# of all quantiles. As for Hotelling's distribution, it matches the total variance of their covariance.
joint_df <- function(reference, contrasts) {
  parts <- reference$quantiles
  if (!is.null(reference$deviations) && nrow(contrasts) == 1) {
    return(draws_df(reference$deviations, contrasts, reference$df))
  }
  if (is.null(parts)) {
    return(reference$df)
  }
  pieces <- lapply(split(seq_len(ncol(contrasts)), rep(seq_along(parts), each = nrow(parts[[1]]$bread))),
                   function(own) contrasts[, own, drop = FALSE])
  total <- Reduce(`+`, Map(function(own, part) own %*% tcrossprod(part$bread, own), pieces, parts))
  vectors <- do.call(rbind, Map(function(own, part) tcrossprod(part$influential, own), pieces, parts))
  vectors <- vectors %*% inverse_root(total)
  # Rows near different quantiles are different rows, but a cluster is one source at all of them.
  sources <- if (is.null(reference$clusters)) seq_len(nrow(vectors)) else unlist(lapply(parts, `[[`, "sources"))
  size <- function(rows) sum(tcrossprod(vectors[rows, , drop = FALSE])^2)
  noise <- sum(vapply(split(seq_along(sources), sources), size, 0))
  min(reference$df, max(2, nrow(contrasts) * (nrow(contrasts) + 1) / noise), na.rm = TRUE)
}

# The p-value of a Wald `statistic` for `count` restrictions: from the F distribution, and with clusters
# from Hotelling's. For one restriction, both are the square of t.
wald_p_value <- function(reference, statistic, count, contrasts = NULL) {
  df <- if (is.null(contrasts)) reference$df else joint_df(reference, contrasts)
  if (!is.null(reference$clusters)) {
    rest <- max(reference$clusters - count, 1)
    statistic <- statistic * rest / (reference$clusters - 1)
    df <- min(df, rest)
  }
  stats::pf(statistic / count, count, df, lower.tail = FALSE)
}

# The contrasts that vanish where the coefficients at `positions` are `restriction` times some parameters.
# Without a restriction, those coefficients are themselves zero.
null_contrasts <- function(inference, positions, restriction = NULL) {
  contrasts <- diag(nrow(inference$covariance))[positions, , drop = FALSE]
  if (is.null(restriction)) {
    return(contrasts)
  }
  scales <- pmax(sqrt(diag(inference$covariance))[positions], 1e-150)
  complement <- qr.Q(qr(restriction / scales, LAPACK = TRUE), complete = TRUE)[, -seq_len(ncol(restriction))]
  crossprod(complement / scales, contrasts)
}

# Puts the package's p-value for `contrasts` into one `row` of another package's anova `table`.
with_p_value <- function(table, row, inference, contrasts) {
  count <- abs(table$Df[row])
  statistic <- if (is.null(table$Chisq)) count * table$F[row] else table$Chisq[row]
  if (isTRUE(count > 0 && is.finite(statistic))) {
    table[row, grep("^Pr", names(table))] <- wald_p_value(inference$reference, statistic, count, contrasts)
  }
  table
}
