#' Covariance matrices and confidence intervals
#'
#' One argument, `se`, chooses the standard errors here and in [summary.crq_fit()],
#' [predict.crq_fit()], [crq_tests()], [crq_effects()], the plots and the tidiers. Every choice
#' allows for censoring and weights, and gives the covariance across quantiles.
#'
#' @section Standard errors:
#' \describe{
#'   \item{`"ker"`}{Powell's (1986) kernel sandwich; the default, valid under heteroskedasticity.
#'     Each kernel is scaled up for the part that a row's limit cuts off.}
#'   \item{`"nid"`}{The sandwich of Hendricks and Koenker (1992), from refits at two neighbouring
#'     quantiles.}
#'   \item{`"hac"`}{The kernel sandwich for rows that depend on their neighbours (Fitzenberger
#'     1994), with Bartlett weights. Rows must be in time order.}
#'   \item{`"iid"`, `"order"`, `"sigma"`}{The homoskedastic kernel, order statistic and sigma
#'     bootstrap of Buchinsky (1998). They assume errors independent of the regressors. The last
#'     two use a Kaplan-Meier estimate where limits cut residuals off.}
#'   \item{`"boot"`}{The covariance of the draws of [crq_boot()]; the default where there are draws.}
#'   \item{`"percentile"`}{The same draws, with each standard error matched to the length of the
#'     95% percentile interval, which resists a few wild replicates.}
#' }
#' A standard error is `NA`, with a warning that says why, where the informative rows do not
#' determine the coefficient or number fewer than `k + max(k, 4)` for `k` coefficients.
#'
#' The density of a small group comes from its few rows near the quantile, and its standard error is
#' then too small: `summary()` notes terms that rest on under five such rows, and warns under two. Use
#' the bootstrap for those. The kernel is too wide in the short tail of skewed errors, where `"nid"` does
#' better. A discrete response has no density at all, and gets a warning.
#'
#' @section Options:
#' These go through `...`. One that the chosen `se` does not read is an error.
#' \describe{
#'   \item{`kernel`}{`"epanechnikov"` (the default), `"uniform"` or `"gaussian"`. The bandwidth is
#'     the half-width of the first two and the standard deviation of the last. Without a limit,
#'     `"gaussian"` gives quantreg's `se = "ker"`.}
#'   \item{`bandwidth`}{`"hall-sheather"` (the default), `"bofinger"`, `"cv"` (least-squares
#'     cross-validation, within a factor of four of the default) or a number: in units of the
#'     response for a kernel, and of `tau` for `"nid"`.}
#'   \item{`cluster`}{A formula such as `~ firm`, or a vector in the order of the data; for `"ker"`,
#'     `"nid"` and the bootstrap.
#'     The sandwich has the factor `G / (G - 1)` for `G` clusters. If `na.action` drops
#'     rows whose cluster is missing, the model is refitted without them, with a warning.}
#'   \item{`lag`}{Whole number, for `"hac"`; by default twice the lag of Andrews (1991),
#'     whose own choice leaves intervals too short.}
#'   \item{`R`, `bsmethod`, `block`, `mofn`, `cl`, `beyond`}{As in [crq_boot()]; `R` also for `"sigma"`.}
#' }
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param se A string; see "Standard errors". `NULL` takes the bootstrap draws where there are
#'   some, else `"ker"`.
#' @param complete `FALSE` leaves out collinear terms, as for [lm()].
#' @param ... See "Options".
#' @param parm Names or numbers of terms; by default all.
#' @param level Number: the confidence level.
#' @param type A string: `"normal"`, which covers best in small samples, or with bootstrap draws also
#'   `"percentile"` or `"basic"`.
#' @param uniform `TRUE` widens each term's normal intervals into a band that holds at all
#'   quantiles of the fit at once.
#' @return `vcov()` returns the joint covariance matrix, quantile by quantile. `confint()` returns a
#'   matrix with two columns and the same rows. With several quantiles, their names have the form
#'   `tau0.25:education`.
#' @references Andrews, D. W. K. (1991). *Econometrica* 59, 817--858.
#'
#'   Buchinsky, M. (1998). Recent advances in quantile regression models. *Journal of Human
#'   Resources* 33, 88--126.
#'
#'   Fitzenberger, B. (1994). A note on estimating censored quantile regressions. Discussion paper,
#'   University of Konstanz.
#'
#'   Hendricks, W. and Koenker, R. (1992). *Journal of the American Statistical Association* 87,
#'   58--68.
#' @examples
#' fit <- crq_fit(log(wage) ~ education, tau = c(0.25, 0.5), data = cps1988, right = log(985))
#' sqrt(diag(vcov(fit)))
#' sqrt(diag(vcov(fit, se = "nid", cluster = ~experience)))
#' confint(fit, "education", uniform = TRUE)
#' @export
vcov.crq_fit <- function(object, se = NULL, complete = TRUE, ...) {
  inference <- infer(object, se, ..., joint = TRUE)
  kept <- check_flag(complete, "complete") | !is.na(c(inference$object$coefficients))
  inference$covariance[kept, kept, drop = FALSE]
}

#' @rdname vcov.crq_fit
#' @export
confint.crq_fit <- function(object, parm = NULL, level = 0.95, se = NULL, type = "normal", uniform = FALSE, ...) {
  level <- check_level(level)
  stacked <- is.character(parm) && all(parm %in% stacked_names(object))
  rows <- if (stacked) parm else stacked_positions(object, match_terms(object, parm, "parm"))
  inference <- infer(object, se, ..., joint = check_flag(uniform, "uniform"))
  intervals(inference, level, type, uniform)[rows, , drop = FALSE]
}

# The positions of the coefficients that `chosen` names, by their own names, by
# the terms of the formula or by number. NULL chooses all.
match_terms <- function(object, chosen, name) {
  terms <- rownames(coefficient_matrix(object))
  if (is.null(chosen)) {
    return(seq_along(terms))
  }
  labels <- c("(Intercept)", attr(object$terms, "term.labels"))[object$assign + 1]
  locate <- function(one) {
    if (is.numeric(one)) {
      return(intersect(one, seq_along(terms)))
    }
    bare <- function(names) which(gsub("`", "", names) == gsub("`", "", one))
    if (length(bare(terms)) > 0) bare(terms) else bare(labels)
  }
  positions <- if (is.character(chosen) || is.numeric(chosen)) lapply(chosen, locate)
  if (length(positions) == 0 || any(lengths(positions) == 0)) {
    lacking <- if (length(positions) > 0) chosen[lengths(positions) == 0] else chosen
    abort("argument", code(name), " holds ", describe(lacking), ", which is no term of the model. It has ",
          enumerate(code(terms)), ".")
  }
  unique(unlist(positions))
}

# The intervals of all coefficients, quantile by quantile.
intervals <- function(inference, level, type = "normal", uniform = FALSE) {
  draws <- inference$draws
  type <- check_choice(type, "type", c("normal", "percentile", "basic"))
  if (type != "normal" && (is.null(draws) || uniform)) {
    abort("argument", "type = ", quoted(type), " needs bootstrap draws and pointwise intervals. ",
          "Use crq_boot() without `uniform`, or type = \"normal\".")
  }
  estimate <- stacked_coefficients(inference$object)
  shares <- (1 + c(-level, level)) / 2
  critical <- if (uniform) uniform_critical_values(inference, level) else stats::qnorm(shares[2])
  ends <- switch(type,
    normal = estimate + outer(c(critical * standard_errors(inference)), c(-1, 1)),
    percentile = draw_quantiles(draws, shares),
    basic = 2 * estimate - draw_quantiles(draws, rev(shares))
  )
  dimnames(ends) <- list(names(estimate), paste(format(100 * shares, trim = TRUE, digits = 4), "%"))
  ends
}

# Per term, the quantile of its largest absolute t statistic over tau: from the
# draws, or from the normal distribution with the joint covariance.
uniform_critical_values <- function(inference, level) {
  errors <- standard_errors(inference)
  estimate <- coefficient_matrix(inference$object)
  pointwise <- stats::qnorm((1 + level) / 2)
  normals <- if (is.null(inference$draws)) fixed_normals(10000, ncol(errors))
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
  vapply(seq_len(nrow(errors)), one, 0)
}

# A matrix whose product with its transpose is `covariance`, whatever the scales of the terms.
matrix_root <- function(covariance) {
  scales <- pmax(sqrt(diag(covariance)), 1e-150)
  spectrum <- eigen(covariance / outer(scales, scales), symmetric = TRUE)
  scales * t(t(spectrum$vectors) * sqrt(pmax(spectrum$values, 0)))
}

# The same normal draws every time; R's random state is left as it was.
fixed_normals <- function(rows, columns) {
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(if (is.null(state)) rm(".Random.seed", envir = globalenv()) else assign(".Random.seed", state, globalenv()))
  set.seed(1, "Mersenne-Twister", "Inversion")
  matrix(stats::rnorm(rows * columns), rows)
}
