# What the data of a fit do not determine, and the results that depend on it.
#
# A collinear term has no coefficient, and a result that needs it is NA. A term that only the informative rows leave
# open has one of many values that fit as well, and a result that needs it is a guess. Either comes with a warning.

# Whether the fit's data determine each combination of coefficients in the rows of `x`. Only
# collinear columns or empty cells leave any open.
is_estimable <- function(object, x) {
  kept <- is_estimated(object)
  if (all(kept)) {
    return(rep(TRUE, nrow(x)))
  }
  own <- storage_of(object)$span(object)
  own[, object[["absorbed"]]] <- 0
  aliases <- qr.coef(qr(own[, kept, drop = FALSE], LAPACK = TRUE), own[, !kept, drop = FALSE])
  gaps <- abs(x[, !kept, drop = FALSE] - x[, kept, drop = FALSE] %*% aliases)
  sizes <- outer(apply(t(abs(x[, kept, drop = FALSE])) / column_sizes(own)[kept], 2, max), column_sizes(own)[!kept])
  estimable <- rowSums(gaps > 1e-5 * sizes, na.rm = TRUE) == 0
  if (!all(estimable)) {
    warn("undetermined", "Some results are NA because they depend on ", enumerate(code(names(which(!kept)))),
         ", which the data cannot tell from other terms. Drop collinear terms, or avoid empty cells.")
  }
  estimable
}

column_sizes <- function(x) {
  apply(abs(x), 2, max)
}

# Per quantile, whether some coefficient is one of many.
has_guesses <- function(object) {
  colSums(!is_determined(object) & !is.na(coefficient_matrix(object))) > 0
}

# Per quantile, by column, the directions in which the data leave the coefficients free to move.
open_directions <- function(object) {
  determined <- is_determined(object)
  if (!any(has_guesses(object))) {
    return(lapply(object$details, function(details) matrix(c(details[["open"]], numeric()), nrow(determined))))
  }
  # The homoskedastic covariance lacks just the directions that the informative rows leave open.
  open <- storage_of(object)$covariance(object, "iid", list(cluster = FALSE), FALSE, FALSE)$open
  lapply(seq_along(open), function(j) open[[j]] * !determined[, j])
}

# Whether the combination in each row of `x` is a guess, with a column per quantile. `noun` names one in the warning.
judge_guesses <- function(object, x, noun) {
  guessed <- matrix(FALSE, nrow(x), length(object$tau))
  if (any(has_guesses(object))) {
    moves <- function(open) rowSums(moves_along(as.matrix(x), open), na.rm = TRUE) > 0
    guessed[] <- vapply(open_directions(object), moves, logical(nrow(x)))
  }
  if (any(guessed)) {
    warn("undetermined", opening_at(shown_tau(object)[colSums(guessed) > 0]), " the data allow other values for ",
         counted(sum(rowSums(guessed) > 0), noun), ", as they do for a group that is wholly censored. What is shown ",
         "there is a guess, without a standard error. Leave out that group, or try ", support_of(object)$advice, ".")
  }
  guessed
}

# The same for the predictions at `newdata`, or at the rows of the fit, whose columns are `x`.
judge_predictions <- function(object, x, newdata) {
  warn_about_censored_levels(sum(in_open_level(object, newdata)), "predictions")
  judge_guesses(object, x, "prediction")
}

# Per quantile, the names of the groups among the `rows` of a fit of which none is informative.
uninformed_groups <- function(rows) {
  informative <- informative_rows(rows)
  among <- function(groups, j) names(Filter(function(members) !any(informative[members, j]), groups))
  groups <- regressor_groups(rows)
  one <- function(j) if (length(among(groups, j)) > 0) among(groups, j) else among(interaction_cells(rows), j)
  lapply(seq_len(ncol(informative)), one)
}

# `terms` holds those to warn of at each quantile, and `groups` any that are the cause. If the baseline is among those,
# all terms that are measured from it move with it, and their names would only mislead.
warn_about_undetermined <- function(fit, terms, groups = list(NULL)) {
  explain <- function(terms, groups) {
    named <- enumerate(code(terms))
    if (length(groups) == 0) {
      return(paste0(named, ", as when a whole group is censored: the value shown is one of many that fit as well"))
    }
    paste0("the quantile of the rows with ", enumerate(groups, "or"), ", which are all fitted beyond the limit. For ",
           if (length(terms) > length(groups)) counted(length(terms), "coefficient") else named,
           ", the value shown is thus one of many that fit as well")
  }
  if (any(lengths(terms) > 0)) {
    texts <- paste0("the informative rows do not determine ", mapply(explain, terms, groups), ". Drop the rows of ",
                    "that group, or try ", support_of(fit)$advice, ".")
    warn_by_quantile("undetermined", shown_tau(fit), replace(texts, lengths(terms) == 0, NA))
  }
}
