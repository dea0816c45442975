# What a fit rests on, and the warnings when that is too little.

# Per quantile: whether the estimate is thin or leaves a coefficient undetermined.
is_poorly_supported <- function(object) {
  object$thin | lengths(object$undetermined) > 0
}

powell_statistics <- function(object) {
  list(`Informative rows` = big(object$informative), Objective = object$objective)
}

powell_support <- function(object) {
  paste0(counted(object$informative, "informative row"), " (", round(100 * object$informative / object$n), "%)",
         ifelse(object$thin, ", too few to trust", ""))
}

# Whether each `objective` is above that of a fit that puts every row at the same one of its limits.
is_useless <- function(objective, data, tau = data$tau) {
  if (!is.null(data[["limit_objectives"]])) {
    return(objective > (1 + 1e-9) * data$limit_objectives)
  }
  weights <- data[["weights"]]
  total <- function(gaps) if (is.null(weights)) sum(gaps) else sum(at_weighted(weights * gaps, weights))
  side <- function(name, level) if (data$censored[[name]] > 0) level * abs(total(data$y - data[[name]])) else Inf
  objective > (1 + 1e-9) * pmin(side("left", tau), side("right", 1 - tau))
}

# Which way to move tau for more informative rows. Differences of pairs have no other quantile.
better_tau <- function(object) {
  if (!is.null(object[["pairs"]])) {
    return("more persons")
  }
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

# One warning for each of the distinct `texts`, of which there is one per quantile `tau`, or NA.
warn_by_quantile <- function(kind, tau, texts) {
  for (text in setdiff(texts, NA)) warn(kind, "At ", at_tau(tau[texts %in% text]), " ", text)
}

warn_about_start <- function(fit) {
  warn("argument", "Method ", quoted(fit$method), " has no use for `start`, and ignores it.")
}

warn_about_fit <- function(fit) {
  warn_about_support(fit)
  warn_about_convergence(fit)
}

warn_about_support <- function(fit) {
  empty <- fit$informative == 0
  if (any(empty)) {
    warn("censored", "At ", at_tau(fit$tau[empty]), " every fitted quantile is censored, so the data do not ",
         "determine the coefficients. Try ", better_tau(fit), ".")
  }
  # A useless fit is marked as thin, so the others need no pass over the rows.
  useless <- !empty & if (any(fit$thin)) is_useless(fit$objective, fit) else FALSE
  if (any(useless)) {
    warn("thin", "At ", at_tau(fit$tau[useless]), " the fit is worse than putting every row at its limit, so it ",
         "says nothing about the quantile. Try ", better_tau(fit), " or fewer terms.")
  }
  thin <- !empty & !useless & fit$thin
  if (any(thin)) {
    warn("thin", "At ", at_tau(fit$tau[thin]), " the fit rests on only ", enumerate(big(fit$informative[thin])), " of ",
         counted(fit$n, "row"), " for ", counted(fit$rank, "coefficient"), ". ", thin_remedy(fit, thin))
  }
  warn_about_undetermined(fit, replace(fit$undetermined, empty, list(character())))
}

# `open` holds, per quantile, the terms to warn of.
warn_about_undetermined <- function(fit, open) {
  for (terms in unique(open[lengths(open) > 0])) {
    warn("undetermined", "At ", at_tau(fit$tau[vapply(open, identical, TRUE, terms)]), " the informative rows do not ",
         "determine ", enumerate(code(terms)), ", as when a whole group is censored: the value shown is one of many ",
         "that fit as well. Drop the rows of that group, or try ", better_tau(fit), ".")
  }
}

warn_about_convergence <- function(fit) {
  detail <- function(name) vapply(fit$details, function(details) c(details[[name]], NA)[1], 0)
  distance <- detail("far_from_start")
  far <- which(!is.na(distance) & !fit$thin)
  if (length(far) > 0) {
    warn("far", "At ", at_tau(fit$tau[far]), " the minimum lies ", enumerate(big(round(distance[far]))), " standard ",
         "errors from the three-step estimate at which the search began, and may be a steep plane through a few ",
         "extreme rows. Compare it with method = \"threestep\", which is more stable in small samples.")
  }
  stalled <- which(fit$objective > 1.01 * detail("nearby_minimum"))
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
