#' Percentiles, means and inequality by group
#'
#' The first table of a report: quantiles of a censored response with their intervals, and statistics such as its mean
#' or Gini coefficient, for each group. It takes the responses, weights, clusters and [survey designs][crq_surveys] of
#' [crq_fit()]. Results are in the units of the formula's response, so describe `wage` and not `log(wage)`.
#'
#' @section Quantiles:
#' These assume no model. A quantile is the least value whose share reaches the probability, as in `quantile(type = 1)`
#' and `survey::svyquantile()`. Where limits differ by row, the shares are Kaplan and Meier's. A quantile that a limit
#' hides is `NA`, and prints as `<0.05` or `>985`. Of several limits, that is the nearest beyond the exact values.
#'
#' The interval is the exact binomial one. With several limits it is the beta product interval of Fay, Brittain and
#' Proschan (2013), by their method of moments, widened to the nearest exact values. With weights, clusters or a design
#' it is Woodruff's, as in `svyquantile()`, but centred at most one row's weight above the probability, so that it holds
#' beside a heap. With `cluster`, or with several limits, it is never shorter than for independent rows. An end is
#' infinite where the sample is too small to give it, or a limit hides it. `std.error` is the length of the interval
#' over twice its critical value.
#'
#' Brackets have no such shares, nor have rows that are censored from below at a higher value than others are from
#' above. In such a group the quantiles come from the working model, as the statistics do. Within a bracket their
#' intervals allow only for sampling error, and are too short in large samples. A bracket from zero counts as open
#' below, unless its group has exact zeros or negative values.
#'
#' @section Statistics:
#' | `statistics` | what it is |
#' |---|---|
#' | `"mean"`, `"geometric mean"` | The arithmetic and the geometric mean. |
#' | `"gini"` | The mean distance between two draws with replacement, over twice the mean. |
#' | `"p90/p10"` | The ninth decile over the first. |
#' | `"top10"` | The share of the total that the highest tenth has. |
#'
#' These need the hidden values. Each group gets them from the working model of the [tail method][crq_tail] without
#' regressors: a normal distribution that is fitted to the third of the values nearest to the limit. It is lognormal
#' wherever those are positive, unless the formula has taken the logarithm already. The standard error allows for that
#' fit. Intervals use the t distribution, on the log scale for the geometric mean and the ratio, and on the logit scale
#' for the Gini and the top share. With under 200 rows they are too short for a skewed response, most of all for the
#' last two. Replicate weights are applied to each row's influence, so their standard errors are those of linearisation,
#' and can differ from `svymean()`'s.
#'
#' The shape of the hidden tail is a guess, so the standard error also has an *allowance*. That is half of the change in
#' the statistic, as the hidden values go from `exp(-0.2)` to `exp(0.2)` times their distance from the limit on the
#' model's scale. It is added to the sampling error in squares. A tail can be heavier still, so treat a result with
#' caution if most of its variance is allowance, or if most of its rows are hidden, which the print points out.
#' `vignette("evidence")` has the errors on real data.
#'
#' A statistic is `NA`, with a warning that gives the reason, if fewer than five values lie near the limit or they do
#' not spread, and under late entry. All but the mean are also `NA` for a logarithm and for negative values.
#'
#' @param formula The response as in [crq_fit()], and on the right any number of variables whose combinations form the
#'   groups, as in `wage ~ year + region`. `wage ~ 1` describes all rows. For the labels of a column from
#'   Stata or SPSS, write `haven::as_factor(region)`.
#' @param data A data frame, a list or a survey design.
#' @param probs Numeric vector of probabilities, strictly between 0 and 1, or `NULL` for no quantiles.
#' @param statistics Character vector; see "Statistics".
#' @param ... For `crq_describe()`, must be empty. For `plot()`, graphical arguments as in [plot.crq_fit()].
#' @inheritParams crq_fit
#' @param cluster A formula such as `~ firm` or `~ firm + year`, or a vector: groups of rows that may depend on each
#'   other.
#' @param level Number: the confidence level.
#' @param allowance Number: how many times the allowance is added. Zero gives sampling error alone.
#' @param x The result of `crq_describe()`.
#' @param digits Whole number of significant digits.
#' @return A data frame of class `crq_description` with a row for each group that occurs and each result. It has the
#'   variables of the groups, `statistic`, `prob`, `estimate`, `std.error`, `conf.low` and `conf.high`, and the group's
#'   count of rows `n`, of which `censored` are not exact. It prints and knits as a table with a row for each group.
#'   `tidy()` adds `allowance`, the share of the variance, and a `note` on each `NA`. `plot()` has a panel for each
#'   result, with the first variable on its axis.
#' @references Fay, M. P., Brittain, E. H. and Proschan, M. A. (2013). *Biostatistics* 14, 723--736.
#'
#'   Kaplan, E. L. and Meier, P. (1958). *Journal of the American Statistical Association* 53, 457--481.
#'
#'   Woodruff, R. S. (1952). *Journal of the American Statistical Association* 47, 635--646.
#' @examples
#' wages <- crq_describe(wage ~ region, cps1988,
#'   right = 985, probs = c(0.1, 0.5, 0.9), statistics = c("mean", "gini")
#' )
#' wages
#' plot(wages)
#' @export
crq_describe <- function(formula, data, probs = c(0.1, 0.25, 0.5, 0.75, 0.9), statistics = NULL, ...,
                         left = NULL, right = NULL, weights = NULL, frequency = NULL, cluster = NULL, subset = NULL,
                         na.action = getOption("na.action", "na.omit"), # nolint: object_name_linter.
                         level = 0.95, allowance = 1) {
  check_unused(...length(), ...names(), "See ?crq_describe; the quantiles are `probs`.")
  formula <- check_formula(if (!missing(formula)) formula, parent.frame())
  asked <- description_request(probs, statistics, level, allowance)
  defer <- deferring(sys.call(), parent.frame())
  arguments <- list(
    subset = defer(substitute(subset), subset), weights = defer(substitute(weights), weights),
    left = defer(substitute(left), left), right = defer(substitute(right), right),
    cluster = defer(substitute(cluster), cluster), frequency = defer(substitute(frequency), frequency)
  )
  sample <- read_grouped(formula, if (!missing(data)) data, arguments, na.action)
  found <- describe_groups(sample, asked)
  cases <- rep(seq_len(nrow(sample$groups)), each = length(c(asked$probs, asked$statistics)))
  results <- data.frame(statistic = c(rep("quantile", length(asked$probs)), asked$statistics),
                        prob = c(asked$probs, rep(NA_real_, length(asked$statistics))), found[description_columns])
  names(sample$groups) <- utils::tail(make.unique(c(names(results), names(sample$groups))), ncol(sample$groups))
  table <- cbind(sample$groups[cases, , drop = FALSE], results)
  rownames(table) <- NULL
  table <- structure(table, class = c("crq_description", "data.frame"), groups = names(sample$groups), level = level,
                     response = described_response(sample), lines = describe_sample(sample),
                     notes = sample_notes(sample))
  attr(table, "details") <- cbind(key = description_keys(table), group = group_labels(table),
                                  found[!names(found) %in% description_columns])
  lapply(explain_missing(table), function(text) warn("unidentified", text))
  table
}

description_columns <- c("estimate", "std.error", "conf.low", "conf.high", "n", "censored")

statistic_names <- c("mean", "geometric mean", "gini", "p90/p10", "top10")

description_request <- function(probs, statistics, level, allowance) {
  if (length(probs) + length(statistics) == 0) {
    abort("argument", "`probs` must name a quantile if there are no `statistics`, not be ", describe(probs), ".")
  }
  probs <- if (length(probs) > 0) {
    check_number(probs, "probs", "shares between 0 and 1, such as 0.9", function(x) x > 0 & x < 1, length(probs))
  }
  check_size(length(probs), "quantiles", "Take fewer `probs`.")
  named <- vapply(tolower(statistics), check_choice, "", "statistics", statistic_names, USE.NAMES = FALSE)
  list(probs = sort(unique(probs)), statistics = unique(named), level = check_level(level),
       allowance = as_allowance(allowance))
}

# The first argument of a Surv() with two ends is only one of them.
described_response <- function(sample) {
  is_whole <- has_bounds(sample) && is_call_to(sample$response, "Surv")
  deparse1(if (is_whole) sample$response else exit_expression(sample$response))
}

describe_sample <- function(sample) {
  c(describe_response(sample), describe_omitted(sample), if (has_survey(sample)) describe_survey(sample),
    if (!has_survey(sample) && length(sample$clusters) > 0) paste("Clustered by", enumerate(names(sample$clusters))))
}

# What a reader of the table must know of its `sample`.
sample_notes <- function(sample) {
  used <- which(used_rows(sample))
  widths <- if (has_bounds(sample)) sample$bounds[used, "high"] - sample$bounds[used, "low"]
  c(
    if (!has_equal_weights(sample$weights[used], copies_at(sample, used))) {
      "n and censored count rows, whatever their weights."
    },
    if (any(widths > 0 & widths < Inf)) {
      "Values within a bracket come from a model. The intervals do not allow for its error there, and can be too short."
    }
  )
}

description_keys <- function(table) {
  do.call(paste, unname(as.list(table)[c("statistic", "prob", description_columns)]))
}

# The place of each row among the details, or NA. Its numbers stay the same in a subset or under other labels, but two
# groups can share them, as when both are wholly hidden.
description_places <- function(table) {
  details <- attr(table, "details")
  keys <- description_keys(table)
  kinds <- unique(details[names(details) != "group"])$key
  named <- match(paste(keys, group_labels(table)), paste(details$key, details$group))
  ifelse(keys %in% kinds[duplicated(kinds)], named, match(keys, details$key))
}

# Whether a description still has its groups, and one row of its own for each of their results.
is_intact <- function(table) {
  nrow(table) > 0 && all(attr(table, "groups") %in% names(table)) && !anyNA(description_places(table)) &&
    !anyDuplicated(paste(group_labels(table), result_labels(table)))
}

# For each row: the `side` that hides a quantile or else zero, its group's outermost `left` and `right` limit, the one
# on that side as `limit`, the share that is `allowance`, any `reason` for an NA, and its group's `hidden` rows.
description_details <- function(table) {
  details <- attr(table, "details")[description_places(table), ]
  details$side[is.na(details$side)] <- 0
  add_fields(details, limit = ifelse(details$side < 0, details$left, details$right))
}

# Each group of a description in words.
group_labels <- function(table) {
  named <- Map(paste, attr(table, "groups"), "=", lapply(as.list(table)[attr(table, "groups")], as.character))
  if (length(named) == 0) rep("all rows", nrow(table)) else do.call(paste, c(unname(named), sep = ", "))
}

# Each result of a description, as the title of a column or a panel.
result_labels <- function(table) {
  ifelse(table$statistic == "quantile", paste0("p", number(100 * table$prob)), table$statistic)
}

# A sentence for each reason for which results are NA.
explain_missing <- function(table) {
  reasons <- description_details(table)$reason
  one <- function(reason) {
    own <- reasons %in% reason
    groups <- unique(group_labels(table)[own])
    where <- if (length(groups) < length(unique(group_labels(table)))) paste0(" (", enumerate(groups, most = 4), ")")
    paste0("NA in ", enumerate(unique(result_labels(table)[own])), where, ": ", reason)
  }
  vapply(setdiff(reasons, NA), one, "", USE.NAMES = FALSE)
}
