# The distributions to which t and Wald statistics are referred. Every interval and p-value in the
# package comes from here, so that all functions agree.
#
# A `reference` holds the most degrees of freedom that anything has (`df`), and the number of `clusters`. If those are
# `surveyed`, they count as at most one more than the degrees of freedom of the design.
# For se = "robust" it also holds, per quantile, the `bread` of the sandwich and the `influential`
# vectors whose outer products are the larger contributions to it, each from one of the `sources`.
# For a bootstrap it holds, per quantile, what the draws are `worth`: some `df`, and the parts of that sandwich.

new_reference <- function(object, clusters = NULL, quantiles = NULL, worth = NULL) {
  surveyed <- follows_survey(object, clusters)
  clusters <- if (!is.null(clusters)) min(clusters, if (surveyed) object$survey$df + 1)
  list(df = if (is.null(clusters)) max(1, object$df.residual) else clusters - 1, clusters = clusters,
       surveyed = surveyed, quantiles = quantiles, worth = worth)
}

# The degrees of freedom of the combinations in the rows of `x`, with a column per quantile.
combination_df <- function(inference, x) {
  reference <- inference$reference
  df <- matrix(reference$df, nrow(x), length(inference$blocks))
  for (j in seq_len(ncol(df))) {
    for (rows in split(seq_len(nrow(x)), seq_len(nrow(x)) %/% 2000)) {
      own <- x[rows, , drop = FALSE]
      if (!is.null(reference$worth)) {
        df[rows, j] <- draws_df(reference$worth[[j]], density_df(reference$worth[[j]], own, Inf), reference$df)
      } else {
        df[rows, j] <- density_df(reference$quantiles[[j]], own, reference$df)
      }
    }
  }
  df
}

# A density that is worth m equal rows adds as much variance to a t statistic as 2 m degrees of freedom do.
density_df <- function(part, x, most) {
  if (length(part$sources) == 0) {
    return(most)
  }
  shares <- t(rowsum(tcrossprod(part$influential, x)^2, part$sources)) / rowSums((x %*% part$bread) * x)
  pmin(most, pmax(2, 2 / rowSums(shares^2)), na.rm = TRUE)
}

# A bootstrap variance of a quantile from m rows has a relative error of order m^(-1/4), however many draws there are
# (Hall and Martin 1988). So its degrees of freedom grow as sqrt(m); see bench/studies/coverage-real.R.
draws_worth <- function(object, parts) {
  rows <- pmax(0, support_of(object)$rows - (object$n - object$df.residual))
  Map(function(part, df) c(part, df = df), parts, 4 + sqrt(rows) / 2)
}

# That noise adds to the noise from the `density` at few rows, and to that from the `most` degrees of freedom.
draws_df <- function(worth, density, most) {
  pmax(1, 1 / (1 / most + 1 / worth$df + 1 / density))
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
  parts <- c(reference$quantiles, reference$worth)
  if (is.null(parts)) {
    return(reference$df)
  }
  pieces <- lapply(split(seq_len(ncol(contrasts)), rep(seq_along(parts), each = ncol(contrasts) / length(parts))),
                   function(own) contrasts[, own, drop = FALSE])
  if (is.null(reference$worth)) {
    return(min(reference$df, joint_density_df(parts, pieces, reference$clusters)))
  }
  involved <- which(vapply(pieces, function(piece) any(piece != 0, na.rm = TRUE), TRUE))
  # Joint tests across quantiles reject too seldom even without the allowance; see bench/studies/tests-real.R.
  if (nrow(contrasts) > 1 && length(involved) > 1) {
    return(reference$df)
  }
  own <- function(j) draws_df(parts[[j]], joint_density_df(parts[j], pieces[j], reference$clusters), reference$df)
  min(reference$df, vapply(involved, own, 0))
}

# The same as density_df(), for the contrasts whose `pieces` belong to the quantiles with these `parts`.
joint_density_df <- function(parts, pieces, clusters) {
  if (all(lengths(lapply(parts, `[[`, "sources")) == 0)) {
    return(Inf)
  }
  total <- Reduce(`+`, Map(function(own, part) own %*% tcrossprod(part$bread, own), pieces, parts))
  vectors <- do.call(rbind, Map(function(own, part) tcrossprod(part$influential, own), pieces, parts))
  vectors <- vectors %*% inverse_root(total)
  # Rows near different quantiles are different rows, but a cluster is one source at all of them.
  sources <- if (is.null(clusters)) seq_len(nrow(vectors)) else unlist(lapply(parts, `[[`, "sources"))
  size <- function(rows) sum(tcrossprod(vectors[rows, , drop = FALSE])^2)
  noise <- sum(vapply(split(seq_along(sources), sources), size, 0))
  min(Inf, max(2, nrow(total) * (nrow(total) + 1) / noise), na.rm = TRUE)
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
    note <- "The p-values use an F distribution; see ?crq_interop."
    attr(table, "heading") <- c(attr(table, "heading"), setdiff(paste0(note, "\n"), attr(table, "heading")))
  }
  table
}
