#' Tests across quantiles
#'
#' Tests whether the regressors only shift the distribution of the response, or also change its spread or shape.
#' These are the tests of Buchinsky (1998, sections VI and VII), for censored and uncensored fits, with `p`
#' quantiles and `k` coefficients:
#' \describe{
#'   \item{`"slopes"`}{All quantiles share their slopes, as under homoskedasticity;
#'     `(p - 1) * (k - 1)` degrees of freedom.}
#'   \item{`"symmetry"`}{`b(tau) + b(1 - tau) = 2 * b(0.5)`; `k * (p - 1) / 2` degrees of freedom.
#'     It needs the median, the mirror image of each other quantile, and standard errors that do
#'     not assume independent errors.}
#'   \item{`"multiplicative"`}{`y = x'b + (1 + x'g) e` with `e` independent of `x`;
#'     `(p - 2) * (k - 1)` degrees of freedom. `g` has no intercept, and the median of `e` (or its
#'     nearest fitted quantile) is zero.}
#' }
#'
#' The p-value refers `statistic / df` to an F distribution, which for one restriction is the t test of
#' [summary.crq_fit()]. With `G` clusters it is Hotelling's: the ratio is multiplied by `(G - df) / (G - 1)`,
#' and the denominator has at most `G - df` degrees of freedom. With `se = "ker"`, tests of many coefficients
#' reject too often unless there are thousands of rows.
#'
#' The GMM form holds the informative rows at those of the fit. Its moments are step functions, whose
#' lowest criterion owes much to noise and rejects too seldom, so they are evaluated at the
#' minimum-distance estimate and linearised there. `se` supplies their slope and any dependence
#' between rows; with bootstrap draws, the slope comes from the kernel.
#'
#' @inheritParams vcov.crq_fit
#' @param test Character vector of tests. By default all that the fit allows, with a message for
#'   each one left out.
#' @param type A string: `"md"` for minimum distance, or `"gmm"` for the GMM form of `"slopes"`
#'   and `"symmetry"`.
#' @param ... Options of the standard errors; see [vcov.crq_fit()]. For `anova()`, also further
#'   fits, and for one fit `terms` and `joint`.
#' @param terms Names of the coefficients or formula terms whose slopes to test; by default all.
#' @param joint `FALSE` tests the slopes one coefficient at a time.
#' @return A data frame of class `crq_tests` with `test`, the Wald `statistic`, `df` and
#'   `p.value`. Its attribute `"restricted"` is a list with a data frame per test: the `term`,
#'   `estimate` and `std.error` under the null hypothesis. `"hypotheses"` states each of those in words.
#'
#'   `anova()` of one fit, or of fits by one method that differ only in `tau`, is the test of equal slopes. For
#'   nested fits it gives, at each `tau`, the Wald test of each smaller model against the largest.
#'   quantreg reports these statistics divided by `df`.
#' @examples
#' fit <- crq_fit(log(wage) ~ education + experience,
#'   tau = c(0.25, 0.5, 0.75), data = cps1988, right = log(985)
#' )
#' tests <- crq_tests(fit)
#' tests
#' attr(tests, "restricted")$slopes
#' crq_tests(fit, "slopes", joint = FALSE)
#' anova(fit, update(fit, . ~ . + region))
#' @export
crq_tests <- function(object, test = c("slopes", "symmetry", "multiplicative"), type = "md", se = NULL, ...,
                      terms = NULL, joint = TRUE) {
  object <- as_fit(object)
  check_supported(object, "crq_tests()")
  asked <- !missing(test)
  tests <- c("slopes", "symmetry", "multiplicative")
  test <- unique(vapply(if (length(test) > 0) test else NA, check_choice, "", "test", tests, USE.NAMES = FALSE))
  type <- check_choice(type, "type", c("md", "gmm"))
  if (!check_flag(joint, "joint") || !is.null(terms)) {
    if (asked && !"slopes" %in% test) {
      abort("argument", "`terms` and `joint` apply to the test of equal slopes only. Use test = \"slopes\".")
    }
    test <- if (asked) test else "slopes"
  }
  if (length(object$tau) < 2) {
    abort("test", "These tests compare quantiles, but the fit has only one. Refit with tau = c(0.25, 0.5, 0.75), say.")
  }
  if (type == "gmm") {
    check_supported(object, "The GMM test")
  }
  inference <- infer(object, se, ..., joint = TRUE)
  if (type == "gmm") {
    inference <- moment_inference(inference)
  }
  obstacles <- unlist(lapply(stats::setNames(nm = test), find_obstacle, inference, type, terms))
  if (length(obstacles) == length(test) || asked && length(obstacles) > 0) {
    abort("test", "The ", names(obstacles)[1], " test ", obstacles[1])
  }
  for (name in names(obstacles)) {
    inform("test", "The ", name, " test is left out: it ", obstacles[[name]])
  }
  test <- setdiff(test, names(obstacles))
  hypotheses <- do.call(c, lapply(test, state_hypotheses, inference$object, terms, joint, type))
  results <- lapply(hypotheses, test_hypothesis, inference, type)
  new_tests(
    data.frame(test = names(results), tabulate_tests(results)),
    paste(if (type == "md") "Minimum-distance" else "GMM", "tests across", at_tau(object$tau)), inference,
    restricted = Map(restricted_estimates, results, hypotheses), hypotheses = vapply(hypotheses, `[[`, "", "words")
  )
}

tabulate_tests <- function(results) {
  each <- function(field) vapply(results, `[[`, 0, field, USE.NAMES = FALSE)
  data.frame(statistic = each("statistic"), df = each("df"), p.value = each("p.value"))
}

new_tests <- function(table, title, inference, ...) {
  heading <- c(title, paste("Covariance:", inference$label))
  caution <- c(cautions(inference$object), if (!is.null(inference$allowance)) allowance_note)
  structure(table, class = c("crq_tests", "data.frame"), heading = heading, caution = caution, ...)
}

# The covariance of the coefficients at `positions`, checked for use in a test with `df` restrictions.
test_covariance <- function(inference, positions, df) {
  covariance <- inference$covariance[positions, positions, drop = FALSE]
  if (anyNA(diag(covariance))) {
    abort("test", "The test needs a standard error for ", enumerate(code(names(which(is.na(diag(covariance)))))),
          ". Leave out that quantile with crq_select(), or test other terms with `terms`.")
  }
  sparse <- sum(inference$carriers[positions] < few_carriers, na.rm = TRUE) > length(positions) / 4
  if (sparse && is.null(inference$reference$quantiles)) {
    warn("sparse", "Many of the tested coefficients rest on a few rows near the quantile, as those of small groups ",
         "do, so the test rejects too often. Use se = \"boot\".")
  }
  if (is.null(inference$draws)) {
    return(covariance)
  }
  draws <- stats::na.omit(inference$draws[, positions, drop = FALSE])
  remedy <- paste0(" Run crq_boot() with R = ", big(10 * length(positions)), " or more",
                   if (has_sandwich(inference$object)) ", or use se = \"robust\"", ".")
  if (nrow(draws) <= length(positions)) {
    abort("draws", "The covariance of ", counted(length(positions), "coefficient"), " needs more draws than that, but ",
          "there are ", nrow(draws), " complete ones.", remedy)
  }
  if (nrow(draws) < 5 * df) {
    warn("draws", "With ", nrow(draws), " draws for ", df, " restrictions, the test rejects too often.", remedy)
  }
  allowance <- inference$allowance$covariance[positions, positions, drop = FALSE]
  draw_covariance(draws, inference$se, replicate_centre(inference$object)[positions]) +
    if (is.null(allowance)) 0 else allowance
}

# The Wald test of a `hypothesis`, with the `estimate` of its parameters and their `covariance`. Without a restriction,
# it says that the coefficients at its positions are zero.
test_hypothesis <- function(hypothesis, inference, type = "md") {
  object <- inference$object
  positions <- hypothesis$positions
  restriction <- hypothesis$restriction
  df <- length(positions) - length(hypothesis$parameters)
  data <- list(coefficients = c(object$coefficients)[positions], covariance = test_covariance(inference, positions, df))
  request <- list(criterion = type, restriction = restriction)
  if (!is.null(hypothesis$centre)) {
    request <- list(criterion = "multiplicative", centre = hypothesis$centre, tau = object$tau)
  } else if (type == "gmm") {
    data <- inference$estimates
    request <- c(request, inference$request)
  }
  singular <- function(error) {
    abort("singular", conditionMessage(error), " There are too few clusters or distinct values of the response for so ",
          "many coefficients, or quantiles lie too close together. Test fewer terms or quantiles.")
  }
  request$threads <- object$control$threads
  result <- tryCatch(call_core("restricted", data, request), cqrrs_error_singular = singular)
  contrasts <- null_contrasts(inference, positions, restriction)
  c(result, df = df, p.value = wald_p_value(inference$reference, result$statistic, df, contrasts))
}

restricted_estimates <- function(result, hypothesis) {
  errors <- sqrt(diag(matrix(result$covariance, length(result$estimate))))
  data.frame(term = hypothesis$parameters, estimate = result$estimate, std.error = errors)
}

# Draws give no moments, so a bootstrap lends GMM only its form of dependence.
moment_inference <- function(inference) {
  if (is.null(inference$draws)) {
    return(inference)
  }
  se <- if (is.null(inference$block)) "ker" else "hac"
  options <- if (se == "hac") list(lag = inference$block - 1)
  moments <- infer_with_codes(inference$object, se, options, NULL, joint = TRUE)
  moments$request <- add_fields(moments$request, clusters = inference$codes)
  label <- paste0(moments$label, cluster_label(inference$object, inference$codes))
  add_fields(moments, reference = inference$reference, label = label)
}
