#' Bootstrap a censored quantile regression
#'
#' Attaches bootstrap draws to a fit, after which [summary()], [vcov()], [confint()],
#' [crq_tests()] and the other methods use them. All quantiles share each resample. After
#' [set.seed()] the draws are the same on any number of threads or workers.
#'
#' Its clusters hold for all that is computed from the result, unless a later call names others or `cluster = FALSE`.
#' Blocks hold for a further bootstrap. [crq_check()], [crq_impute()] and [crq_decompose()] take them as clusters of
#' that many consecutive rows. A fit to a [survey design][crq_surveys] is refitted under the design's replicates.
#'
#' @section Methods:
#' A row is *informative* when its fitted quantile lies strictly inside its limits.
#' \describe{
#'   \item{`"xy"`}{The default. Resamples rows and refits the censored model.}
#'   \item{`"wxy"`}{Refits it with standard exponential weights, so no rare group drops out.}
#'   \item{`"bcy"`}{Resamples rows, holds the informative ones fixed and solves an ordinary quantile
#'     regression on them (Bilias, Chen and Ying 2000). The fastest.}
#'   \item{`"pwy"`}{Perturbs the score of the informative rows (Parzen, Wei and Ying 1994).}
#'   \item{`"error"`}{Resamples rows and residuals apart, censors their sum and refits. It assumes
#'     errors independent of the regressors.}
#'   \item{`"block"`}{Resamples moving blocks of consecutive rows and refits, for time series.}
#' }
#' `"bcy"` and `"pwy"` assume that the linear model is true, and on real data their intervals are often too short.
#' As published, they also take the censored responses of informative rows at face value.
#' Their heap at the limit then holds each replicate back, and where fitted quantiles cross the
#' limit, standard errors are too small however large the sample. So here those responses are moved
#' a little `beyond` the limit, where the latent ones lie; that leaves the estimate itself a solution.
#' `beyond = 0` gives the published methods, and `vignette("evidence")` the coverage of both.
#'
#' A refit descends from the estimate to a local minimum of Powell's objective, whichever method
#' made the fit; with under 100 informative rows per coefficient it also restarts from four points nearby.
#' Where the fit's method can end elsewhere than in such a minimum, the draws are then centred on its
#' estimate. `"efficient"` fits keep their density weights.
#'
#' With fixed effects, random censoring, instruments or the tail method, a replicate refits the whole model, and fewer
#' methods are available. For the last three the default is `"wxy"`. The `draws` of the tail method are sampling error
#' alone; every standard error adds its [allowance][crq_tail] to them.
#'
#' A replicate that fails, or whose informative rows lose rank, holds `NA` for the coefficients
#' concerned. The other coefficients still use it. `print()` and `summary()` count such replicates, and there is a
#' warning where they exceed 1% at a quantile. They tend to be the extreme ones, but the loss of fewer than that
#' shrinks the standard error of normal draws by under 4%.
#'
#' @param object A fit from [crq_fit()].
#' @param R Whole number of replicates, or `"auto"` for as many as make the standard errors
#'   accurate to `accuracy` (Andrews and Buchinsky 2000), up to 10,000.
#' @param bsmethod A string; see "Methods". `NULL` is `"xy"`, or `"bcy"` if `beyond` is given, or `"block"`
#'   if `block` is.
#' @param cluster A formula such as `~ firm`, or a vector: resample whole clusters. By default those of
#'   `object`, which `FALSE` turns off. For `"xy"`, `"wxy"` and `"bcy"`. Two dimensions are resampled apart and
#'   their weights multiplied, which overstates standard errors by up to 73% if rows are in fact independent.
#' @param block Whole number: the length of a block. By default one more than the lag of `se = "hac"`.
#' @param mofn Whole number of rows (or clusters) per resample, if fewer than all. The draws are
#'   rescaled to the full sample. Not for `"wxy"` and `"pwy"`.
#' @param cl A cluster from [parallel::makeCluster()], or `"future"` for the current
#'   `future::plan()`. Each worker needs cqrrs, gets the data once, and uses one thread unless its
#'   option `cqrrs.threads` says otherwise. The first round of `R = "auto"` runs locally. After an interrupt the
#'   call waits up to ten seconds for each worker, and says so if the cluster must be restarted.
#' @param ... Must be empty.
#' @param beyond Number, for `"bcy"` and `"pwy"`: how far censored responses are moved beyond their
#'   limit, in mean absolute residuals of the informative rows. `NULL` is 0.25.
#' @param accuracy Number: the percentage by which a standard error may differ from that of
#'   infinitely many replicates, with probability 0.95.
#' @param progress `TRUE` shows a bar once a local run has taken a second. The default is to show
#'   it in interactive use but not in knitted reports.
#' @return The fit, with class `c("crq_boot", "crq_fit")` and two more fields. `draws` is a matrix
#'   with a row per replicate and the columns of [vcov()]. `boot` is a list with `R`, `bsmethod`,
#'   `mofn`, `block`, and `incomplete`, the count per quantile of replicates that failed or lost rank.
#' @references Andrews, D. W. K. and Buchinsky, M. (2000). *Econometrica* 68, 23--51.
#'
#'   Bilias, Y., Chen, S. and Ying, Z. (2000). Simple resampling methods for censored regression
#'   quantiles. *Journal of Econometrics* 99, 373--386.
#'
#'   Parzen, M. I., Wei, L. J. and Ying, Z. (1994). *Biometrika* 81, 341--350.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious, tau = c(0.8, 0.9), data = redbook, left = 0)
#' set.seed(1)
#' b <- crq_boot(fit, R = 200)
#' confint(b)
#' @export
crq_boot <- function(object, R = 500, bsmethod = NULL, cluster = NULL, block = NULL, # nolint: object_name_linter.
                     mofn = NULL, cl = NULL, ..., beyond = NULL, accuracy = 10,
                     progress = interactive() && !isTRUE(getOption("knitr.in.progress"))) {
  object <- as_fit(object)
  check_unused(...length(), ...names())
  arguments <- list(R = R, bsmethod = bsmethod, cluster = cluster, block = block, mofn = mofn, beyond = beyond)
  bootstrap(object, arguments, cl, accuracy, progress)
}

# crq_boot() with its `arguments` in a list. Without a `seed`, one is drawn from R's generator. `shortcut` allows
# that of the estimator, if it has one.
bootstrap <- function(object, arguments, cl = NULL, accuracy = 10, progress = shows_progress(), seed = NULL,
                      shortcut = FALSE) {
  check_supported(object, "crq_boot()")
  check_workers(cl)
  automatic <- identical(arguments$R, "auto")
  count <- if (automatic) replicates_needed(0, check_positive(accuracy, "accuracy")) else check_replicates(arguments$R)
  check_size(count * length(object$coefficients), "bootstrap draws", "Lower `R`, or take fewer quantiles.")
  arguments <- with_own_blocks(object, arguments)
  bsmethod <- choose_bsmethod(object, arguments)
  cluster <- if (bsmethod %in% boot_readers$cluster) arguments$cluster else FALSE
  clusters <- resolve_cluster(without_draws(object), cluster)
  request <- boot_request(clusters$object, clusters$codes, bsmethod, arguments, seed)
  object <- clusters$object
  if (has_instruments(object)) {
    object <- judge_first_stage(object, if (bsmethod == "block") block_codes(object, request$block) else clusters$codes)
  }
  task <- add_fields(estimator_of(object)$replicates(object, request), stretch = sqrt(request$mofn / request$units))
  task <- under_design(task, object, seq_along(object$y), count, sandwich_remedy(object))
  count <- task$count

  task$shortcut <- if (shortcut) task$shortcut
  estimate <- c(solved_coefficients(object)[is_estimated(object), ])
  first <- run_with_shortcut(task, sum(used_rows(object)), estimate, if (!automatic) cl, progress)
  draws <- as_draws(first, object, task$stretch)
  total <- count
  if (automatic) {
    total <- replicates_needed(largest_kurtosis(draws[, is_determined(object), drop = FALSE]), accuracy)
  }
  if (total > count) {
    draws <- rbind(draws, as_draws(run_replicates(task, count + 1, total, cl, progress), object, task$stretch))
  }
  if (inherits(arguments$cluster, "formula")) {
    environment(arguments$cluster) <- small_environment(environment(arguments$cluster), all.names(arguments$cluster))
  }
  settings <- list(R = nrow(draws), incomplete = count_incomplete(object, draws), arguments = arguments)
  object$boot <- c(settings, request[!names(request) %in% c("clusters", "copies")], cluster_fields(clusters$codes))
  object$boot$is_shortcut <- first$is_shortcut
  object$inherited <- NULL
  structure(hold_draws(object, draws), class = c("crq_boot", "crq_fit"))
}

# The replicates in the columns of `values`, each as far from the `estimate` as its `stretch` times its distance from
# there, or from another `centre`.
stretched <- function(values, estimate, stretch, centre = NULL) {
  if (is.null(centre) && all(stretch == 1)) {
    return(values)
  }
  estimate + rep(stretch, each = nrow(values)) * (values - if (is.null(centre)) estimate else centre)
}

# The core's result as a matrix with a column per coefficient of the fit.
as_draws <- function(result, object, stretch) {
  estimate <- stats::setNames(c(solved_coefficients(object)), stacked_names(object))
  estimated <- rep(is_estimated(object), length(object$tau))
  values <- stretched(result$values, estimate[estimated], stretch, if (estimator_of(object)$recentred) result$centre)
  draws <- matrix(NA_real_, ncol(values), length(estimate), dimnames = list(NULL, names(estimate)))
  draws[, estimated] <- t(replace(values, is.nan(values), NA))
  draws
}

# Lost replicates tend to be the extreme ones. Up to this share of them shrinks a normal standard error by under 4%.
harmless_loss <- 0.01

count_incomplete <- function(object, draws) {
  determined <- is_determined(object)
  one <- function(j) {
    own <- which(determined & col(determined) == j)
    sum(rowSums(is.na(draws[, own, drop = FALSE])) > 0)
  }
  incomplete <- vapply(seq_along(object$tau), one, 0L)
  affected <- incomplete > harmless_loss * nrow(draws)
  if (any(affected)) {
    lost <- determined & affected[col(determined)] & colSums(is.na(draws)) > 0
    terms <- unique(names(is_estimated(object))[row(determined)[lost]])
    failure <- support_of(object)$failure
    warn("replicates", opening_at(shown_tau(object)[affected]), ", ", enumerate(big(incomplete[affected])), " of ",
         big(nrow(draws)), " replicates ", failure[1],
         if (length(terms) < object$rank) paste(" in", enumerate(code(terms))), "; those draws are NA. ", failure[2])
  }
  incomplete
}

replicates_needed <- function(kurtosis, accuracy) {
  min(10000, max(2, ceiling(10000 * stats::qnorm(0.975)^2 * (2 + kurtosis) / (4 * accuracy^2))))
}

largest_kurtosis <- function(draws) {
  centred <- scale(draws, scale = FALSE)
  max(0, colMeans(centred^4, na.rm = TRUE) / colMeans(centred^2, na.rm = TRUE)^2 - 3, na.rm = TRUE)
}

boot_names <- c(xy = "pairs", wxy = "weighted", bcy = "Bilias-Chen-Ying", pwy = "Parzen-Wei-Ying", error = "residual",
                block = "moving-block")

boot_label <- function(object, noun = "bootstrap") {
  boot <- object$boot
  if (follows_survey(object, drawn_codes(object))) {
    return(paste0(noun, " (", big(boot$R), " replicates of the survey design)"))
  }
  paste0(
    boot_names[[boot$bsmethod]], " ", noun, " (", quoted(boot$bsmethod), ", ",
    replicates_label(boot$R, boot$is_shortcut), cluster_label(object, drawn_codes(object)),
    if (!is.null(boot$block)) paste(", blocks of", boot$block),
    if (boot$mofn < boot$units) paste(",", big(boot$mofn), "of", big(boot$units), "drawn"), ")"
  )
}
