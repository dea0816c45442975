# What a fit rests on, and the warnings when that is too little.

# The fewest informative rows on which so many coefficients can be trusted, as in the core.
enough_rows <- function(rank) {
  max(20, 5 * rank)
}

# Per quantile: whether the estimate is thin or leaves a coefficient undetermined.
is_poorly_supported <- function(object) {
  object$thin | lengths(object$undetermined) > 0
}

# What each quantile rests on: as a count of `rows`, as `statistics` for a table, and as a `phrase`. The other entries
# are words for when that is too little, for the `failure` of a replicate and its remedy, and for the units that may be
# `tied`.
support_of <- function(object) {
  share <- round(100 * object$informative / object$n)
  usual <- list(
    rows = object$informative,
    statistics = list(`Informative rows` = big(object$informative), Objective = object$objective),
    phrase = paste0(counted(object$informative, "informative row"), " (", share, "%)",
                    ifelse(object$thin, ", too few to trust", "")),
    weakness = "Too few informative rows", advice = better_tau(object), units = "rows", tied = NULL,
    failure = c("failed or lost rank", paste("Any bootstrap understates the error of a rare or mostly censored group.",
                                             "Merge it with a similar one."))
  )
  own <- estimator_of(object)$support(object, usual)
  replace(usual, names(own), own)
}

# Whether each `objective` is above that of a fit that puts every row at the same one of its limits.
is_useless <- function(objective, data, tau = data$tau) {
  weights <- data[["weights"]]
  total <- function(gaps) if (is.null(weights)) sum(gaps) else sum(at_weighted(weights * gaps, weights))
  side <- function(name, level) if (data$censored[[name]] > 0) level * abs(total(data$y - data[[name]])) else Inf
  objective > (1 + 1e-9) * pmin(side("left", tau), side("right", 1 - tau))
}

# Which way to move tau for more informative rows.
better_tau <- function(object) {
  censored <- object$censored[c("left", "right")] > 0
  if (all(censored)) "a more central quantile" else if (censored[["left"]]) "a higher quantile" else "a lower quantile"
}

# What to do about fewer informative rows than are `needed`. No quantile has more of them than there are rows.
shortage_remedy <- function(fit, needed) {
  if (fit$n < needed) {
    return("There are too few rows for that at any quantile: drop terms, or add rows.")
  }
  paste0("Try ", support_of(fit)$advice, " or fewer terms.")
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
  if (is.null(pointers)) shortage_remedy(fit, enough_rows(fit$rank)) else paste(pointers, collapse = " ")
}

# One warning for each of the distinct `texts`, of which there is one per quantile `tau`, or NA.
warn_by_quantile <- function(kind, tau, texts) {
  for (text in setdiff(texts, NA)) warn(kind, opening_at(tau[texts %in% text]), " ", text)
}

# `useless` says for each quantile whether the fit is so; see is_useless(). The `groups` are evaluated only if needed.
warn_about_support <- function(fit, useless = is_useless(fit$objective, fit), groups = uninformed_groups(fit)) {
  empty <- fit$informative == 0
  if (any(empty)) {
    warn("censored", "At ", at_tau(fit$tau[empty]), " every fitted quantile is censored, so the data do not ",
         "determine the coefficients. Try ", better_tau(fit), ".")
  }
  # A useless fit is marked as thin, so the others need no pass over the rows.
  useless <- !empty & if (any(fit$thin)) useless else FALSE
  if (any(useless)) {
    warn("thin", "At ", at_tau(fit$tau[useless]), " the fit is worse than putting every row at its limit, so it ",
         "says nothing about the quantile. ", shortage_remedy(fit, 0))
  }
  thin <- !empty & !useless & fit$thin
  if (any(thin)) {
    warn("thin", "At ", at_tau(fit$tau[thin]), " the fit rests on only ", enumerate(big(fit$informative[thin])), " of ",
         counted(fit$n, "row"), " for ", counted(fit$rank, "coefficient"), ". ", thin_remedy(fit, thin))
  }
  warn_about_undetermined(fit, replace(fit$undetermined, empty, list(character())), groups)
}
