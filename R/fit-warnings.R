# What a fit rests on, and the warnings when that is too little.

# Per quantile: whether the estimate is thin or leaves a coefficient undetermined.
is_poorly_supported <- function(object) {
  object$thin | lengths(object$undetermined) > 0
}

# Which way to move tau for more informative rows.
better_tau <- function(object) {
  censored <- object$censored[c("left", "right")] > 0
  if (all(censored)) "a more central quantile" else if (censored[["left"]]) "a higher quantile" else "a lower quantile"
}

# Points to the best well-supported minimum where a global search has met one.
thin_remedy <- function(fit, thin) {
  supported <- function(j) {
    minima <- fit$minima[[j]]
    row <- match(FALSE, minima$thin)
    if (!is.na(row)) {
      paste0("The best well-supported minimum at ", at_tau(fit$tau[j]), " has objective ",
             number(minima$objective[row]),
             " on ", counted(minima$informative[row], "row"), ": see row ", row, " of `$minima[[", j, "]]`.")
    }
  }
  pointers <- unlist(lapply(which(thin), supported))
  if (is.null(pointers)) paste0("Try ", better_tau(fit), " or fewer terms.") else paste(pointers, collapse = " ")
}

warn_about_support <- function(fit) {
  empty <- fit$informative == 0
  if (any(empty)) {
    warn("censored", "At ", at_tau(fit$tau[empty]), " every fitted quantile is censored, so the data do not ",
         "determine the coefficients. Try ", better_tau(fit), ".")
  }
  thin <- !empty & fit$thin
  if (any(thin)) {
    warn("thin", "At ", at_tau(fit$tau[thin]), " the fit rests on only ", enumerate(big(fit$informative[thin])), " of ",
         counted(fit$n, "row"), " for ", counted(fit$rank, "coefficient"), ". ", thin_remedy(fit, thin))
  }
  open <- replace(fit$undetermined, empty, list(character()))
  for (terms in unique(open[lengths(open) > 0])) {
    warn("undetermined", "At ", at_tau(fit$tau[vapply(open, identical, TRUE, terms)]), " the informative rows do not ",
         "determine ", enumerate(code(terms)), ", as when a whole group is censored: the value shown is one of many ",
         "that fit as well. Merge or drop the group, or try ", better_tau(fit), ".")
  }
  nearby <- vapply(fit$details, function(details) c(details$nearby_minimum, NA)[1], 0)
  stalled <- which(fit$objective > 1.01 * nearby)
  if (length(stalled) > 0) {
    warn("convergence", "At ", at_tau(fit$tau[stalled]), " method ", quoted(fit$method), " stopped over 1% above a ",
         "nearby minimum, as it does on nearly collinear columns. Centre regressors such as dates, or use the default.")
  }
  stopped <- fit$status %in% c("iteration limit", "oscillating")
  if (any(stopped)) {
    warn("convergence", "At ", at_tau(fit$tau[stopped]), " method ", quoted(fit$method), " did not converge (",
         enumerate(unique(fit$status[stopped])), "); its best iterate is returned. ",
         "Try the default method", if ("iteration limit" %in% fit$status) ", or raise `max_iterations`", ".")
  }
}
