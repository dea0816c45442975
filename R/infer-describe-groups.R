# The results of crq_describe() for each group, from what the core finds in its rows.

# With fewer values near its limit than this, a working model is no more than a guess.
fewest_near <- 5

# A row for each group of the `sample` and each result that was `asked` for, with the columns of group_results().
describe_groups <- function(sample, asked) {
  used <- which(used_rows(sample) & !is.na(sample$group))
  check_has_rows(length(used))
  count <- nrow(sample$groups)
  group <- structure(sample$group[used], levels = as.character(seq_len(count)), class = "factor")
  copies <- copies_at(sample, used)
  is_simple <- length(sample$clusters) == 0 && has_equal_weights(sample$weights[used], copies)
  kind <- list(is_simple = is_simple, has_entries = !is.null(sample[["entry"]]),
               is_logged = !is.na(log_base(exit_expression(sample$response))))
  weights <- if (!is_simple) row_weights(sample)[used] else if (is.null(copies)) 1 else copies
  sizes <- count_levels(group, copies, count)
  ends <- response_ends(sample, used)
  data <- c(if (kind$is_logged) ends else open_at_zero(ends, group),
            list(weights = weights, copies = copies, entries = sample[["entry"]][used],
                 groups = list(cumsum(sizes > 0)[group])))
  request <- list(probs = asked$probs, statistics = lapply(asked$statistics, function(name) list(name = name)),
                  may_log = !kind$is_logged, with_influence = length(sample$clusters) > 0,
                  with_share_errors = !is_simple, threads = crq_control()$threads)
  found <- replace(vector("list", count), sizes > 0, call_core("describe", data, request))
  members <- if (request$with_influence) split(used, group)
  one <- function(g) {
    errors <- if (sizes[g] > 0) group_errors(found[[g]], sample, members[[g]])
    group_results(found[[g]], errors, asked, kind)
  }
  results <- do.call(Map, c(c, lapply(seq_len(count), one)))
  count_rows <- function(marked) count_levels(group[marked], copies[marked], count)
  each <- function(counts) rep(counts, each = length(results$estimate) / count)
  data.frame(results, n = each(sizes), censored = each(count_rows(data$low < data$high)),
             hidden = each(count_rows(is.infinite(data$high - data$low))))
}

has_equal_weights <- function(weights, copies) {
  each <- if (is.null(copies)) weights else weights / copies
  length(each) == 0 || diff(range(each)) <= 1e-12 * each[1]
}

# The least and the greatest value that each of these `rows` can have.
response_ends <- function(sample, rows) {
  if (has_bounds(sample)) {
    return(list(low = sample$bounds[rows, "low"], high = sample$bounds[rows, "high"]))
  }
  y <- sample$y[rows]
  sides <- censored_side(sample)[rows]
  list(low = replace(y, sides < 0, -Inf), high = replace(y, sides > 0, Inf))
}

# In a `group` of positive values, a bracket from zero says only that its rows lie below its other end, as after log().
open_at_zero <- function(ends, group) {
  rows <- which(ends$low == 0 & ends$high < Inf)
  if (length(rows) > 0) {
    others <- group[ends$high <= 0 | ends$low < 0 & ends$low > -Inf]
    ends$low[rows[!group[rows] %in% others]] <- -Inf
  }
  ends
}

# The sampling `errors` of what was `found` in a group, their `df`, and with clusters the `least` that independent rows
# would have. If the `sample` has clusters, the group has these `rows` of it.
group_errors <- function(found, sample, rows) {
  if (is.null(rows)) {
    return(list(errors = sqrt(found$variances), df = found$count - 1))
  }
  influence <- matrix(replace(found$influence, !is.finite(found$influence), 0), length(rows))
  if (has_survey(sample)) {
    group <- list(weights = sample$weights[rows], rows = sample$rows[rows])
    group$survey <- survey_domain(sample$survey$design, sample$survey$rows, group$rows)
    return(list(errors = sqrt(diag(survey_variance(group, influence))), df = survey::degf(group$survey$design)))
  }
  codes <- lapply(sample$clusters, function(codes) as_codes(codes[rows]))
  # A group by year lies within one cluster of a dimension by year.
  codes <- codes[count_clusters(codes) > 1 | seq_along(codes) == which.max(count_clusters(codes))]
  by <- function(codes) colSums(rowsum(influence, codes)^2) * max(codes) / (max(codes) - 1)
  variances <- Reduce(`+`, lapply(codes, by))
  # Two dimensions combine as in the robust sandwich.
  variances <- if (length(codes) > 1) pmax(variances - by(common_cells(codes)), variances / 2) else variances
  list(errors = sqrt(variances), least = sqrt(found$variances), df = min(count_clusters(codes)) - 1)
}

# For each result in a group: its `estimate`, `std.error`, `conf.low` and `conf.high`, and those of
# description_details(). `found` is NULL for an empty group. `kind` is what describe_groups() notes of the sample.
group_results <- function(found, errors, asked, kind) {
  unknown <- rep(NA_real_, length(asked$probs) + length(asked$statistics))
  results <- list(estimate = unknown, std.error = unknown, conf.low = unknown, conf.high = unknown, side = unknown,
                  left = unknown, right = unknown, allowance = unknown)
  if (is.null(found)) {
    return(c(results, list(reason = rep("the group has no row with weight.", length(unknown)))))
  }
  errors$critical <- if (errors$df > 0) critical_value(asked$level, errors$df) else NA
  results <- utils::modifyList(results, linearised_results(found, errors, asked))
  quantiles <- seq_along(asked$probs)
  if (length(quantiles) > 0) {
    own <- quantile_results_in(found, lapply(results, `[`, quantiles), errors, asked, kind$is_simple)
    results[names(own)] <- Map(replace, results[names(own)], list(quantiles), own)
  }
  reasons <- c(rep(if (is.null(found$steps)) explain_model(found) else NA_character_, length(quantiles)),
               vapply(asked$statistics, explain_statistic, "", found, kind))
  c(lapply(results, replace, !is.na(reasons), NA), list(reason = reasons))
}

# The results whose intervals come from their sampling `errors` and their allowance.
linearised_results <- function(found, errors, asked) {
  kinds <- c(rep("quantile", length(asked$probs)), asked$statistics)
  added <- (asked$allowance * found$allowances)^2
  total <- replace(sqrt(errors$errors^2 + added), errors$df <= 0, NA)
  # The deciles of so few rows have an infinite end, and so has their ratio.
  is_open <- kinds == "p90/p10" & 0.9^found$worth > (1 - asked$level) / 2
  ends <- unname(mapply(interval_for, kinds, found$estimates, errors$critical * total))
  list(estimate = found$estimates, std.error = replace(total, is_open, NA), conf.low = replace(ends[1, ], is_open, 1),
       conf.high = replace(ends[2, ], is_open, Inf), allowance = ifelse(added > 0, added / total^2, 0))
}

# The interval with this `margin` around an `estimate`, on a scale that keeps it within what its `kind` can be.
interval_for <- function(kind, estimate, margin) {
  moves <- c(-margin, margin)
  if (kind %in% c("geometric mean", "p90/p10")) {
    estimate * exp(moves / estimate)
  } else if (kind %in% c("gini", "top10") && isTRUE(estimate > 0 && estimate < 1)) {
    stats::plogis(stats::qlogis(estimate) + moves / (estimate * (1 - estimate)))
  } else {
    estimate + moves
  }
}

# NA, or why the working model of a group is of no use.
explain_model <- function(found) {
  if (found$near >= fewest_near) {
    return(NA_character_)
  }
  paste0("the values are too few, or too much alike, to say what a limit or a bracket hides. Merge that group with a ",
         "similar one", if (!is.null(found$steps)) ", or report its quantiles", ".")
}

# NA, or why the data of a group in this `kind` of sample do not support a `statistic`.
explain_statistic <- function(statistic, found, kind) {
  may_be_zero <- statistic %in% c("gini", "top10")
  if (kind$has_entries) {
    "late entry gives only quantiles."
  } else if (kind$is_logged && statistic != "mean") {
    "the response is a logarithm, for which that means nothing. Describe it on its original scale, with its limits."
  } else if (!is.na(explain_model(found))) {
    explain_model(found)
  } else if (statistic != "mean" && (found$least < 0 || found$least == 0 && (!may_be_zero || found$closed[2] == 0))) {
    paste("there are values of zero or less, seen or hidden. If zero is a true value, as for spending, give no limit",
          "there; the Gini and the top share allow it.")
  } else {
    NA_character_
  }
}
