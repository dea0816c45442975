#' Decompose the gap between two groups
#'
#' Splits the gap between two groups at each quantile of the response into two parts. *Composition* is the gap that
#' their different regressors would give if the second group had the coefficients of the first. *Structure* is the rest,
#' which is due to their different coefficients. This is the Oaxaca-Blinder decomposition for a whole distribution
#' (Melly 2005; Chernozhukov, Fernandez-Val and Melly 2013).
#'
#' The model of `object` is fitted to each group at the 100 quantiles 0.005, 0.015, ..., 0.995. A group's distribution
#' is the pool of the fitted quantiles of all its rows. The counterfactual one pools those of the second group's rows
#' under the first group's coefficients. To swap the roles, change the order of the levels.
#'
#' The fits are by the [tail method][crq_tail] or by [Portnoy's or Peng and Huang's][crq_portnoy] if `object` is, and
#' otherwise by the default. That also takes over where another has no estimate for some rows.
#'
#' A part is `NA` where a distribution that it needs has reached the limit; with limits by row, the tightest. There is a
#' warning if the model misses a group's censored share by more than chance and by over 0.015. It then fits badly near
#' the limit, where the results are biased, and a more flexible model is the remedy.
#'
#' Each bootstrap replicate refits both groups under exponential weights. The standard errors are sampling error alone,
#' also for the tail method, since no part that is reported lies beyond the limit.
#'
#' From 10,000 rows and 30 replicates on, a shortcut is tried first, except for Portnoy's and Peng and Huang's method or
#' under a survey design. Its replicates refit as few as a fifth of a group's quantiles, move those between in
#' proportion, and pool each row at as few. A group gets less of that below 3,750 rows, and none if over 5% of it share
#' one uncensored value. The first six replicates are compared with full refits under the same weights. If for some part
#' the differences spread by 0.35 of its standard error or more, all replicates are full refits. Otherwise the print
#' calls them *approximate*. The estimates never depend on this; near the limit, a standard error can be a tenth larger.
#'
#' @param object A fit from [crq_fit()] to both groups together, without the group among its terms. Its own quantiles
#'   play no part.
#' @param group A formula such as `~ ethnicity`, or a vector in the order of the data, with two distinct values. Gaps
#'   are the second level less the first.
#' @param probs Numeric vector: the quantiles of the response at which to decompose.
#' @param R Whole number of bootstrap replicates; 0 gives no standard errors.
#' @param ... For `crq_decompose()`, must be empty. For `plot()`, graphical arguments as in [plot.crq_fit()].
#' @param level Number: the confidence level.
#' @param uniform `TRUE` gives, as `conf.low` and `conf.high`, a band that holds for a component at all `probs` at once.
#' @param cluster A formula such as `~ firm`, or a vector: rows that share their random weight. By default the clusters
#'   of the bootstrap or else of the fit, which `FALSE` turns off.
#' @param cl A cluster of workers from [parallel::makeCluster()], or `"future"`; see [crq_boot()].
#' @param shortcut `FALSE` always refits all quantiles.
#' @inheritParams crq_boot
#' @param x The result of `crq_decompose()`.
#' @return A data frame of class `crq_decomposition` with `prob`, `component` (`"total"`, `"composition"` or
#'   `"structure"`), `estimate`, `std.error`, `conf.low` and `conf.high`. Its attribute `"quantiles"` holds those of the
#'   three distributions. `tidy()` and `plot()` can give either kind of band, whichever the data frame has. They also
#'   take a subset of its rows, and their uniform band then holds over those rows.
#' @references Chernozhukov, V., Fernandez-Val, I. and Melly, B. (2013). Inference on counterfactual distributions.
#'   *Econometrica* 81, 2205--2268.
#'
#'   Melly, B. (2005). Decomposition of differences in distribution using quantile regression. *Labour Economics* 12,
#'   577--590.
#' @examples
#' fit <- crq_fit(log(wage) ~ education + experience + I(experience^2),
#'   data = cps1988, subset = region == "south", right = log(1500)
#' )
#' set.seed(1)
#' gap <- crq_decompose(fit, ~ethnicity, probs = 1:3 / 4, R = 30)
#' gap
#' plot(gap)
#' @export
crq_decompose <- function(object, group, probs = 1:9 / 10, R = 100, ..., # nolint: object_name_linter.
                          level = 0.95, uniform = FALSE, cluster = NULL, cl = NULL,
                          progress = interactive() && !isTRUE(getOption("knitr.in.progress")), shortcut = TRUE) {
  object <- as_fit(object)
  check_supported(object, "crq_decompose()")
  check_unused(...length(), ...names())
  valid <- function(x) x > 0 & x < 1
  probs <- sort(unique(check_number(probs, "probs", "shares between 0 and 1", valid, max(1, length(probs)))))
  count <- if (identical(R, 0) || identical(R, 0L)) 0 else check_replicates(R)
  check_workers(cl)
  check_flag(shortcut, "shortcut")
  is_column <- !missing(group) && is.name(substitute(group)) && deparse1(substitute(group)) %in% names(object$data)
  groups <- read_group(object, if (is_column) eval(call("~", substitute(group))) else if (!missing(group)) group)
  clusters <- resolve_dependence(object, cluster)
  object <- clusters$object
  groups$values <- groups$values[match(original_rows(object), groups$rows)]
  task <- if (count > 0) decomposition_task(object, groups$values[used_rows(object)], clusters$codes, count)
  fits <- lapply(levels(groups$values), fit_group, object, groups)
  steps <- core_steps(object, fits[[1]]$tau)
  data <- c(group_data(fits, groups), list(probs = probs, steps = steps, tail = object$method == "tail"))
  result <- call_core("distributions", data, object$control["threads"])
  warn_about_shares(fits, result$inside, levels(groups$values))
  quantiles <- hide_quantiles(matrix(result$quantiles, length(probs)), fits, probs)
  drawn <- if (count > 0) {
    task <- add_fields(task, data = data, shortcut = if (shortcut && is.null(steps)) decomposition_shortcut(fits))
    run <- run_with_shortcut(task, sum(!is.na(groups$values)), c(quantiles), cl, progress, gap_components)
    values <- stretched(run$values, result$quantiles, task$stretch)
    list(codes = task$codes, gaps = t(apply(values, 2, gap_components)), is_shortcut = run$is_shortcut)
  }
  draws <- drawn$gaps
  table <- data.frame(prob = probs, component = rep(c("total", "composition", "structure"), each = length(probs)),
                      estimate = gap_components(quantiles))
  table <- structure(
    table, class = c("crq_decomposition", "data.frame"), group = groups$name, levels = levels(groups$values),
    quantiles = data.frame(prob = probs, first = quantiles[, 1], counterfactual = quantiles[, 2],
                           second = quantiles[, 3]),
    draws = if (count > 0) `colnames<-`(draws, paste(table$component, table$prob)),
    df = new_reference(object, count_clusters(drawn$codes))$df,
    mse = if (measures_from_estimate(object, drawn$codes)) TRUE,
    label = if (count > 0) {
      paste0("bootstrap, ", replicates_label(nrow(draws), drawn$is_shortcut), cluster_label(object, drawn$codes))
    }
  )
  with_bands(table, level, uniform)
}

# The task of `count` replicates, with the `codes` of its clusters but without its data. `members` has the group of
# each row of positive weight.
decomposition_task <- function(object, members, codes, count) {
  check_clusters_by_group(object, codes, members)
  rows <- order(members, na.last = NA)
  codes <- if (length(codes) > 0) lapply(codes, function(codes) as_codes(codes[rows]))
  copies <- copies_at(object)[rows]
  request <- add_fields(boot_request(add_fields(object, n = count_all(rows, copies)), codes), copies = copies)
  task <- list(statistic = "decomposition", request = request, codes = codes, stretch = 1)
  under_design(task, object, rows, count, "Use R = 0 for the estimates alone, or")
}

# A shortcut refits one in so many quantiles of each of the `fits`. It skips none in a small group, where neighbours
# would not move together, or where a heap is wider than the gaps.
decomposition_shortcut <- function(fits) {
  stride <- function(fit) {
    exact <- uncensored_rows(fit)
    heap <- max(0, rowsum(averaging_weights(fit)[exact], fit$y[exact], reorder = FALSE))
    if (heap > 0.05) 1 else clamp(sum(used_rows(fit)) %/% 750, 1, 5)
  }
  strides <- vapply(fits, stride, 0)
  if (any(strides > 1)) list(first = list(stride = strides[1]), second = list(stride = strides[2]))
}

# The `name` of the groups, and their `values`: a factor of two levels at the `rows` of the fit among those of its data.
read_group <- function(object, group) {
  name <- if (inherits(group, "formula") && length(group) == 2) deparse1(group[[2]]) else "group"
  if (inherits(group, "formula")) {
    if (length(group) != 2 || length(split_terms(group[[2]])) > 1) {
      abort("group", "`group` must name one variable, as in ~ ethnicity.")
    }
    group <- tryCatch(eval(group[[2]], as.list(object$data), environment(group)), error = function(error) {
      abort("group", "The group ", code(name), " is not in the data of the fit. Give its values as a vector.")
    })
  }
  size <- data_size(object)
  if (!is_label_column(group) || !length(group) %in% c(size, length(object$y))) {
    abort("group", "`group` must be a formula such as ~ ethnicity, or have a value for each of the ",
          counted(size, "row"),
          ", not ", describe(group), ".")
  }
  values <- as_levels(group[positions_in(group, object)])
  # Rows without weight belong to no group, and neither do those of a level NA.
  is.na(values) <- !used_rows(object) | is.na(levels(values))[values] %in% TRUE
  values <- drop_levels(values)
  if (nlevels(values) != 2) {
    abort("group", code(name), " has ", counted(nlevels(values), "distinct value"),
          " in the rows of the fit, but a gap needs ",
          "two. Use `subset` in crq_fit(), or a condition such as ~ region == \"south\".")
  }
  if (anyNA(values[used_rows(object)])) {
    count <- count_copies(object, is.na(values) & used_rows(object))
    warn("missing", code(name), " is missing in ", counted(count, "row"), ", which are left out.")
  }
  list(name = name, values = values, rows = original_rows(object))
}

check_clusters_by_group <- function(object, codes, members) {
  for (name in names(codes)) {
    if (any(tapply(codes[[name]], members, function(own) all(own == own[1])))) {
      abort("cluster", "One of the groups is a single cluster of ", code(name), ", so its error cannot be measured. ",
            if (has_survey(object)) "Use wider groups, or R = 0." else "Use finer clusters, or cluster = FALSE.")
    }
  }
}

fit_group <- function(level, object, groups) {
  members <- groups$values %in% level
  size <- count_copies(object, members)
  if (size < 10 * object$rank) {
    abort("group", "The group ", quoted(level), " has only ", counted(size, "row"), " for ",
          counted(object$rank, "coefficient"), ". A whole distribution needs at least ten for each: drop terms.")
  }
  without_fit_warnings(refit(subset_model(object, members), (1:100 - 0.5) / 100, "powell"))
}

# What the core reads of both groups, with the columns that the first determines.
group_data <- function(fits, groups) {
  kept <- is_estimated(fits[[1]])
  lacking <- !kept & is_estimated(fits[[2]])
  if (!any(lacking) && !all(kept)) {
    x <- stats::model.matrix(fits[[2]])
    lacking <- !kept & !suppressWarnings(all(is_estimable(fits[[1]], x)), classes = "cqrrs_warning")
  }
  if (any(lacking)) {
    abort("group", "The group ", quoted(levels(groups$values)[1]), " does not determine ",
          enumerate(code(names(which(lacking)))),
          ", so its coefficients cannot be applied to the other. Take ", code(groups$name),
          " out of the formula, and merge ",
          "levels that only one group has.")
  }
  one <- function(fit) {
    coefficients <- coefficient_matrix(fit)[kept, , drop = FALSE]
    design <- core_design(kept_columns(fit, kept), fit)
    as_estimates(design, fit$tau, replace(coefficients, is.na(coefficients), 0), offset = offset_of(fit),
                 stride = 1)
  }
  list(first = one(fits[[1]]), second = one(fits[[2]]))
}

# The total gap, composition and structure in turn, from the quantiles of the three distributions in turn.
gap_components <- function(quantiles) {
  quantiles <- matrix(quantiles, ncol = 3)
  c(quantiles[, c(3, 2, 3)] - quantiles[, c(1, 1, 2)])
}

# Sets the `quantiles` of each distribution to NA where they reach a limit of the group whose coefficients made it.
hide_quantiles <- function(quantiles, fits, probs) {
  for (j in 1:3) {
    fit <- fits[[if (j == 3) 2 else 1]]
    margin <- 1e-9 * diff(range(fit$y))
    quantiles[quantiles[, j] <= max(fit$left) + margin | quantiles[, j] >= min(fit$right) - margin, j] <- NA
  }
  hidden <- rowSums(is.na(quantiles)) > 0
  if (any(hidden)) {
    warn("unidentified", "At the quantile ", enumerate(number(probs[hidden])),
         " a distribution has reached the limit, which ",
         "hides it, so the parts that need it are NA.")
  }
  quantiles
}

warn_about_shares <- function(fits, inside, levels) {
  for (g in 1:2) {
    weights <- averaging_weights(fits[[g]])
    raw <- sum(weights[censored_side(fits[[g]]) != 0])
    squares <- weights^2 / pmax(row_copies(fits[[g]]), 1)
    if (abs(1 - inside[g] - raw) > max(0.015, 2 * sqrt(raw * (1 - raw) * sum(squares)))) {
      warn("fit", "The model puts ", round(100 * (1 - inside[g]), 1), "% of the group ", quoted(levels[g]),
           " at the limit, but ",
           round(100 * raw, 1),
           "% are censored. It fits badly there, so results near the limit are biased. Try a more ",
           "flexible model.")
    }
  }
}

# Sets the standard errors and intervals of a decomposition from its draws.
with_bands <- function(table, level, uniform) {
  level <- check_level(level)
  # A condition that is NA selects a row of NAs, which has no draws.
  table <- table[!is.na(table$prob), ]
  draws <- attr(table, "draws")[, paste(table$component, table$prob), drop = FALSE]
  variances <- if (!is.null(draws)) diag(draw_covariance(draws, "boot", if (isTRUE(attr(table, "mse"))) table$estimate))
  table$std.error <- if (is.null(draws)) NA_real_ else sqrt(unname(variances)) + 0 * table$estimate
  levels <- rep(level, nrow(table))
  if (check_flag(uniform, "uniform") && !is.null(draws)) {
    sizes <- abs(t(draws) - table$estimate) / table$std.error
    for (own in split(which(table$std.error > 0), table$component[which(table$std.error > 0)])) {
      largest <- stats::quantile(apply(sizes[own, , drop = FALSE], 2, max), level, type = 6)
      levels[own] <- max(level, 1 - 2 * stats::pnorm(-largest))
    }
  }
  df <- min(attr(table, "df"), max(1, NROW(draws) - 1))
  structure(with_intervals(table, levels, df), level = level, uniform = uniform)
}
