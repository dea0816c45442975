# Why a standard error is missing or doubtful.

# Every standard error assumes a density at the quantile, which a heap on the fitted plane denies.
warn_about_ties <- function(fit) {
  residuals <- as.matrix(fit$residuals)
  on_plane <- function(j) {
    sizes <- abs(residuals[, j])
    rows <- which(sizes <= 1e-9 * mean(sizes[is.finite(sizes)]))
    at_rows <- function(values) if (length(values) == 1) values else values[rows]
    sum(fit$y[rows] > at_rows(fit$left) & fit$y[rows] < at_rows(fit$right))
  }
  counts <- vapply(seq_along(fit$tau), on_plane, 0)
  tied <- counts > 10 * fit$rank + 0.05 * fit$informative
  if (any(tied)) {
    warn("ties", "At ", at_tau(fit$tau[tied]), ", ", enumerate(big(counts[tied])), " uncensored rows lie exactly on ",
         "the fit. With so discrete a response, standard errors can be far too small. Spread it over its rounding ",
         "interval first, as in y + runif(length(y), -0.5, 0.5).")
  }
}

# A density that rests on fewer rows than this gives standard errors that are too small.
few_carriers <- 5

# Names the terms whose density at quantile `j` rests on fewer than `fewest` rows; NULL if there are none.
explain_sparse <- function(inference, j, fewest) {
  terms <- rownames(inference$carriers)[which(inference$carriers[, j] < fewest)]
  if (length(terms) > 0) {
    paste0("the standard error of ", enumerate(code(terms)), " rests on fewer than ", fewest, " rows near the ",
           "quantile, and may be far too small. Try se = \"boot\".")
  }
}

# Why the terms that are not `known` at quantile `j` have no standard error; NA if there are none.
explain_unknown <- function(object, j, known, too_thin, otherwise) {
  lacking <- names(which(is_estimated(object) & !known))
  if (too_thin) {
    return(paste0("there are too few informative rows for standard errors, so they are NA. Try ", better_tau(object),
                  " or fewer terms."))
  }
  if (length(lacking) == 0) {
    return(NA_character_)
  }
  cause <- if (all(lacking %in% object$undetermined[[j]])) "the informative rows do not determine it." else otherwise
  paste0("the standard error of ", enumerate(code(lacking)), " is NA: ", cause)
}
