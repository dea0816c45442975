#' Check whether the estimates depend on the limit
#'
#' If the model is right, a tighter limit costs precision but moves no estimate. `crq_check()` censors the
#' response further, refits, and tests whether the coefficients moved by more than chance. If they did, the
#' actual limit probably distorts them too.
#'
#' The limit moves inwards until the share `keep` of the informative rows is left, that is, of the rows whose
#' fitted quantile lies inside their limits. With two limits, or limits that differ by row, all move by the
#' same distance. Rows count by their weight. Those without a limit stay as they are, and do not count.
#'
#' The statistic is Hausman's. The covariance of the difference between the two fits comes from the
#' difference of their influence functions. Only combinations of coefficients on which the tighter limit
#' has a real effect are tested, so `df` is usually below the number of coefficients.
#'
#' Without fixed effects, it also gives the [second opinion][crq_tail] of the tail method.
#'
#' The test sees only the part of the response that is observed. A model that passes can still be wrong beyond
#' the limit, and in a large sample a change too small to matter can be significant. So look at the plot.
#'
#' @param object A fit from [crq_fit()] with a limit.
#' @param keep Numeric vector of shares, strictly between 0 and 1.
#' @param ... `cluster`, `kernel` and `bandwidth`; see [vcov.crq_fit()].
#' @param path_rows Number: the most rows on which the two other methods are fitted for the plot, or `Inf` for all. In
#'   larger data their paths come from a sample, unless that lacks a level, and have its sampling error. The tests do
#'   not depend on it.
#' @return A data frame of class `crq_check` with a row per quantile and share: `tau`, `keep`, the Wald
#'   `statistic`, `df`, `p.value`, and the `gap` to the tail method's estimate under the actual limit, or `NA`. Its
#'   attribute `"path"` has the coefficients and their standard errors as the limit tightens, and the coefficients of
#'   the methods `portnoy` and `tail`. [plot.crq_check()] draws them.
#' @references Buchinsky, M. (1998). Recent advances in quantile regression models. *Journal of Human
#'   Resources* 33, 88--126, compares fits under a real and an imposed limit.
#' @examples
#' fit <- crq_fit(log(wage) ~ education + experience + I(experience^2),
#'   tau = c(0.5, 0.75), data = cps1988, right = log(985)
#' )
#' check <- crq_check(fit)
#' check
#' plot(check, terms = "education")
#' @export
crq_check <- function(object, keep = 0.7, ..., path_rows = 30000) {
  object <- as_fit(object)
  check_supported(object, "crq_check()")
  keep <- check_number(keep, "keep", "shares between 0 and 1, such as 0.7", function(x) x > 0 & x < 1,
                       size = max(1, length(keep)))
  check_unused(...length(), ...names(), "See ?crq_check.", se_kinds$robust$options)
  path_rows <- if (identical(path_rows, Inf)) Inf else check_count(path_rows, "path_rows", least = 1000)
  if (!any(is.finite(c(object$left, object$right)))) {
    abort("limit", "The fit has no limit to tighten. Give `left` or `right` to crq_fit().")
  }
  options <- Filter(Negate(is.null), list(...))
  clusters <- resolve_dependence(object, options$cluster)
  object <- clusters$object
  request <- density_request(object, "robust", options, clusters$codes, true_model = TRUE)
  reference <- new_reference(object, count_clusters(clusters$codes))
  warn_about_clusters(reference)
  warn_about_ties(object)

  shares <- sort(unique(round(c(keep, seq(min(keep), 1, length.out = 4)), 10)), decreasing = TRUE)
  rivals <- rival_fits(object, path_rows)
  one <- function(j) {
    result <- check_quantile(crq_select(object, object$tau[j]), shares, request, reference)
    result$path[names(rivals$first)] <- rival_paths(rivals, j, result$distances, is_estimated(object))
    result
  }
  results <- lapply(seq_along(object$tau), one)
  table <- do.call(rbind, lapply(results, function(result) result$tests[match(round(unique(keep), 10), shares), ]))
  if (anyNA(table$p.value)) {
    warn("check", "At ", at_tau(unique(table$tau[is.na(table$p.value)])), " there is nothing to test: the tighter ",
         "limit leaves too few rows, or removes only whole groups with coefficients of their own. Try another `keep`.")
  }
  opinions <- second_opinions(object, clusters$codes, other = if (is.null(rivals$sampled)) rivals$first$tail)
  table$gap <- opinions$gap[match(table$tau, object$tau)]
  structure(
    table, row.names = seq_len(nrow(table)), class = c("crq_check", "data.frame"),
    label = cluster_label(object, clusters$codes), path_rows = rivals$sampled,
    disagreements = stats::setNames(disagreement_notes(opinions, object), object$tau),
    path = do.call(rbind, lapply(results, `[[`, "path")), unreached = object$tau[object$informative == object$n]
  )
}

# How far the limits of a fit of one quantile must move in to leave each of the `shares` of its informative rows.
tightening <- function(fit, shares) {
  latent <- unname(without_conditions(fitted_values(fit, "latent")))
  margins <- pmin(latent - fit$left, fit$right - latent)
  limited <- used_rows(fit) & is.finite(margins)
  inside <- which(limited & margins > 1e-9 * max(abs(margins[limited])))
  inside <- inside[order(margins[inside])]
  margins <- margins[inside]
  weights <- row_weights(fit)[inside]
  left_over <- 1 - cumsum(weights) / sum(weights)
  # A limit goes midway between two distinct fitted values, so that no row lies on it.
  gaps <- which(diff(margins) > 1e-9 * max(margins, 0))
  # Of two that are equally near the share, rounding must not choose.
  nearest <- function(misses) which.max(misses <= min(misses) + 1e-12)
  distance <- function(share) mean(margins[gaps[nearest(abs(left_over[gaps] - share))] + 0:1])
  vapply(shares, function(share) if (share == 1 || length(gaps) == 0) 0 else distance(share), 0)
}

# The model of a fit with its limits moved in by this `distance`.
tighten <- function(fit, distance) {
  distance <- pmin(distance, 0.499 * (fit$right - fit$left))
  fit[c("left", "right")] <- list(fit$left + distance, fit$right - distance)
  fit$y <- clamp(fit$y, fit$left, fit$right)
  fit
}

# The `tests` of one quantile at each of the `shares`, of which the first is one, the `distances` by which the limits
# move for those, and the `path` of its coefficients.
check_quantile <- function(fit, shares, request, reference) {
  distances <- tightening(fit, shares)
  refit_at <- function(distance) if (distance == 0) fit else without_conditions(refit(tighten(fit, distance)))
  fits <- lapply(distances, refit_at)
  each <- function(part) unlist(lapply(fits, part), use.names = FALSE)
  estimates <- add_fields(
    core_estimates(fit), tau = rep(fit$tau, length(fits)),
    coefficients = each(function(one) one$coefficients[is_estimated(fit)]),
    densities = each(function(one) one$details[[1]]$density),
    effects = each(core_effects),
    limits = lapply(fits, function(one) core_design(NULL, one)[c("left", "right")])
  )
  result <- with_survey_variance(core_covariance(estimates, request, joint = TRUE), fit, joint = TRUE)
  as_matrix <- function(result) matrix(result$matrix, length(estimates$coefficients))
  covariance <- unclustered <- as_matrix(result)
  if (!is.null(reference$clusters)) {
    independent <- add_fields(request, clusters = NULL, leverage_shares = NULL)
    unclustered <- as_matrix(core_covariance(estimates, independent, joint = TRUE))
  }

  k <- fit$rank
  known <- matrix(vapply(result$blocks, function(block) !seq_len(k) %in% block$undetermined, logical(k)), k)
  test <- function(j) {
    both <- which(known[, 1] & known[, j])
    hausman(estimates$coefficients, covariance, unclustered, both, (j - 1) * k + both, reference)
  }
  limit <- unique(c(fit$left, fit$right)[is.finite(c(fit$left, fit$right))])
  path <- data.frame(
    term = names(which(is_estimated(fit))), tau = fit$tau, keep = shares[col(known)], distance = distances[col(known)],
    estimate = replace(estimates$coefficients, !known, NA), std.error = replace(sqrt(diag(covariance)), !known, NA)
  )
  path$limit <- if (length(limit) == 1) limit + path$distance * if (any(is.finite(fit$left))) 1 else -1 else NA
  path$df <- reference$df
  tests <- data.frame(tau = fit$tau, keep = shares, t(vapply(seq_along(fits), test, numeric(3))))
  list(tests = tests, distances = distances, path = path)
}

# Tests the coefficients at the positions `tight` against those at `full`.
hausman <- function(coefficients, covariance, unclustered, full, tight, reference) {
  fits <- list(coefficients = coefficients, covariance = covariance, unclustered = unclustered)
  test <- call_core("hausman", fits, list(full = full, tight = tight, threads = 1))
  if (is.null(test)) {
    return(c(statistic = NA, df = 0, p.value = NA))
  }
  c(unlist(test), p.value = wald_p_value(reference, test$statistic, test$df))
}
