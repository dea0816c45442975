#' Fill in censored responses
#'
#' Draws values beyond the limit for the censored rows, several times over, so that any other analysis can use the
#' completed data: a mean, a Gini coefficient, a least-squares regression. Unlike Tobit imputation it does not assume
#' normal errors of constant variance. It must still assume a shape for the tail, of which the data say nothing.
#'
#' It uses the method of the fit. With the [tail method][crq_tail], each imputation refits the working model under
#' random weights and draws from it. The imputations then differ by sampling error alone, without the allowance. On
#' real wages they are about as near the truth as those of the default. A row in a bracket is drawn from within it.
#'
#' Otherwise the model is fitted at the quantiles 0.05, 0.10, ..., 0.95, and at 0.975 and 0.99 on a censored side. A
#' quantile is *trusted* only while at least half of the rows are informative at it, that is, fitted inside their
#' limits. Rows count by their weight. If even the median is not trusted, censoring is too heavy, and the call stops.
#'
#' Each imputation refits the trusted quantiles under random weights, so that the imputations differ as much as the
#' estimates are uncertain. It does so by Portnoy's or Peng and Huang's method if that made the fit, and else by the
#' default. The quantiles tell how far each row lies from its limit, and how widely it is spread; the spread is their
#' slope against normal scores, from the median on or over the last 0.3 of probability. Quantiles at which a whole group
#' is beyond the limit are not used for it. A linear model seldom gets both right for the rows that are mostly censored.
#' So they are then adjusted, by maximum likelihood, to what is seen at the limit: which rows are censored, and the
#' quarter of all responses that lie just inside it (30 or more). That shifts and scales the distances, scales the
#' spreads, and keeps all, half or none of the differences between the rows' log spreads. Each value is drawn from the
#' resulting tail beyond the row's limit.
#'
#' The model should hold every variable that the later analysis uses. A level of fixed effects that is wholly censored
#' gets values that are a guess, with a warning. Try `tail = "logistic"` to see how much a result owes to the tail.
#' `vignette("evidence")` compares the imputations with true wages and with Tobit.
#'
#' @section Warnings:
#' Three kinds of data give a poor tail, and each has a warning.
#' - One value holds over half of the responses just inside the limit, as 40 does in weekly hours. The tail can then
#'   be far off, and is most often too short.
#' - The response is a log, and on the original scale the imputed values average over twice their limit. Means on that
#'   scale can then be several times too large, unless `bounds` caps them. This is noticed only if the formula itself
#'   takes the log.
#' - There are under 12 rows per fixed effect, which makes the tail too short.
#'
#' @param object A fit from [crq_fit()] with a limit, or any by the tail method. Its own quantiles play no part. For
#'   `summary()`, the result of `with()`.
#' @param m Whole number of imputations.
#' @param tail A string: `"normal"`, or `"logistic"` for a heavier tail.
#' @param ... For `crq_impute()`, `with()` and `summary()`, must be empty. For `plot()`, arguments of [plot.default()],
#'   and `col`.
#' @param bounds Two numbers on the scale of the response: the least and the greatest value that can occur, such as
#'   `c(0, Inf)`. Values are drawn from the part of the tail between them.
#' @param cluster A formula such as `~ firm`, or a vector: rows that share their random weight. By default the clusters
#'   of the bootstrap or else of the fit, which `FALSE` turns off.
#' @param cl A cluster of workers from [parallel::makeCluster()], or `"future"`; see [crq_boot()].
#' @inheritParams crq_boot
#' @param data,x The result of `crq_impute()`.
#' @param expr An expression in the columns of the data, in which `.y` is the completed response, and `.design` any
#'   [survey design][crq_surveys] with it.
#' @return A numeric matrix of class `crq_imputed`, on the scale of the response, with a row for each row of the data
#'   and `m` columns. Observed responses are unchanged, and rows that the fit did not use are `NA`. The attribute
#'   `"trusted"` holds the trusted quantiles, except for the tail method. For one completed data set, add a column to
#'   your data, as in `cbind(data, completed = imputed[, 1])`.
#'
#'   `with()` evaluates `expr` for each imputation, among the rows that the fit used. It returns a list whose
#'   `analyses` are the results, which `mice::pool()` combines by Rubin's rules if they are models. If they are numbers,
#'   `summary()` gives their mean as `estimate`, and their standard deviation as `imputation.sd`. That leaves out
#'   sampling error, which a bare number does not carry: pool `lm(.y ~ 1)` for that of a mean, or use [crq_describe()].
#'   The results of `svymean()` and the like do carry it, and get a `std.error` by Rubin's rules.
#'
#'   `plot()` draws the completed distribution, in which a jump or kink at the limit is a sign of a poor model.
#' @examples
#' fit <- crq_fit(log(wage) ~ education + experience + I(experience^2) + parttime,
#'   data = cps1988, right = log(1500)
#' )
#' set.seed(1)
#' imputed <- crq_impute(fit, m = 5)
#' imputed
#' plot(imputed)
#' summary(with(imputed, mean(exp(.y))))
#' if (requireNamespace("mice", quietly = TRUE)) {
#'   summary(mice::pool(with(imputed, lm(.y ~ education + experience))))
#' }
#' @export
crq_impute <- function(object, m = 10, tail = "normal", ..., bounds = c(-Inf, Inf), cluster = NULL, cl = NULL,
                       progress = interactive() && !isTRUE(getOption("knitr.in.progress"))) {
  object <- as_fit(object)
  check_supported(object, "crq_impute()")
  check_unused(...length(), ...names())
  m <- check_count(m, "m")
  tail <- check_choice(tail, "tail", c("normal", "logistic"))
  check_workers(cl)
  size <- data_size(object)
  check_size(m * size, "imputed values", "Lower `m`.")
  bounds <- check_bounds(bounds, object)
  clusters <- resolve_dependence(object, cluster)
  if (count_censored(object) == 0) {
    abort("imputation", "No row is censored, so there is nothing to impute. Give the limit as `left` or `right`.")
  }
  model <- estimator_of(object)$imputes(clusters$object)
  fit <- model$fit
  request <- boot_request(fit, clusters$codes)
  rows <- original_rows(fit)
  used <- used_rows(fit)
  censored <- used & !exact_rows(fit)
  room <- ifelse(censored_side(fit) > 0, bounds[2] - fit$y, fit$y - bounds[1])
  room <- replace(room, in_brackets(fit), Inf)[censored]
  task <- list(statistic = model$statistic, data = c(model$data, list(tail = tail, room = room)), request = request)
  excess <- run_replicates(task, 1, m, cl, progress)$values
  if (anyNA(excess)) {
    abort("imputation",
          "The model gives the censored rows no spread, or no finite one, as with a response of few values. So ",
          "there is no tail to continue.")
  }
  model$check()
  warn_about_tail(fit, excess[censored_side(fit)[censored] > 0, ])
  completed <- matrix(NA_real_, size, m)
  completed[rows[used], ] <- fit$y[used]
  completed[rows[censored], ] <- clamp(fit$y[censored] + excess, bounds[1], bounds[2])
  limits <- unlist(lapply(fit[c("left", "right")], function(limit) if (all(limit == limit[1])) limit[1]))
  structure(
    completed, class = c("crq_imputed", "matrix", "array"), trusted = model$trusted, tail = tail, data = fit$data,
    censored = seq_len(size) %in% rows[censored], limits = limits[is.finite(limits)], response = response_label(fit),
    weights = replace(numeric(size), rows, row_weights(fit)), source = model$source, survey = fit[["survey"]]
  )
}

check_bounds <- function(bounds, fit) {
  if (!is.numeric(bounds) || length(bounds) != 2 || !isTRUE(bounds[1] < bounds[2])) {
    abort("argument", "`bounds` must be a lower and a higher number, such as c(0, Inf), not ", describe(bounds), ".")
  }
  seen <- range(fit$y[used_rows(fit)], fit[["bounds"]][used_rows(fit), ], finite = TRUE)
  if (seen[1] < bounds[1] || seen[2] > bounds[2]) {
    abort("argument", "`bounds` must hold the responses and limits, which run from ", number(seen[1]), " to ",
          number(seen[2]), ". Give them on the scale of ", code(response_label(fit)), ".")
  }
  as.double(bounds)
}

# The model from which an imputation draws: the `fit` that it belongs to, the core's `statistic` and its `data`, a
# function to `check` it, and what a printout says of it: its `trusted` quantiles, or else lines on its `source`.
quantile_imputation <- function(object) {
  fit <- trusted_quantiles(object)
  check <- function() {
    censored <- used_rows(fit) & censored_side(fit) != 0
    is_open <- in_open_level(fit, telling = used_rows(fit) & !censored)
    warn_about_censored_levels(sum(censored & is_open), "imputed values")
    lapply(names(which(fit$censored[c("left", "right")] > 0)), warn_about_heap_inside, fit)
  }
  data <- add_fields(core_estimates(fit), steps = core_steps(object, fit$tau))
  list(fit = fit, statistic = "imputation", data = data, check = check, trusted = fit$tau)
}

# The fit at the run of quantiles around the median at which at least half of the rows are informative.
trusted_quantiles <- function(object) {
  sides <- object$censored[c("left", "right")] > 0
  tau <- c(if (sides[["left"]]) c(0.01, 0.025), 1:19 / 20, if (sides[["right"]]) c(0.975, 0.99))
  fit <- without_conditions(refit(object, tau, "powell"))
  shares <- weighted_sums(averaging_weights(fit), informative_rows(fit))
  seen <- round(shares, 12) >= 0.5 & !fit$thin
  breaks <- cumsum(!seen)
  trusted <- seen & breaks == breaks[tau == 0.5]
  if (!trusted[tau == 0.5] || diff(range(tau[trusted])) < 0.29) {
    abort("imputation", "Censoring is too heavy to impute: ",
          round(100 * sum(averaging_weights(fit)[censored_side(fit) != 0])), "% of the ", counted(fit$n, "row"),
          " are censored, and too few quantiles around the median are seen in half of them. ",
          "The values would be guesses. Report quantiles that the data do identify instead.")
  }
  crq_select(fit, tau[trusted])
}
