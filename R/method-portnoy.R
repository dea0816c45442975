# The estimators of Portnoy (2003) and of Peng and Huang (2008), for random censoring or a known limit on one side. They
# climb a grid of quantiles from the uncensored end, and the fit holds all of those in `process`.

portnoy_estimators <- function() {
  one <- function(method, takes) {
    new_estimator(
      method, solve_process, takes = c(flagged_feature, sample_features(), takes),
      label = "a fit by Portnoy's or by Peng and Huang's method", kind = "stepped",
      tools = c(common_tools, "fixef()", "crq_compare()", "crq_impute()", "crq_decompose()"),
      refuses = c(
        `crq_check()` = "Check update(fit, method = \"powell\"), whose result shows both methods.",
        `logLik()` = "The estimators have no single objective. Compare models with anova().",
        `The GMM test` = "Use type = \"md\".", sandwich = "Use vcov(), which takes `cluster`."
      ),
      bsmethods = c("wxy", "xy"), replicates = process_task, support = process_support,
      path = process_path, at = read_process,
      select = function(object, kept) add_fields(object, support = `row.names<-`(object$support[kept, ], NULL)),
      describe = function(object) strwrap(describe_range(object), 100), check = warn_about_process
    )
  }
  c(one("portnoy", NULL), one("penghuang", "late entry"))
}

process_task <- function(object, request) {
  data <- process_data(object, kept_columns(object))
  # Longer steps will not do for Peng and Huang, whose errors add up, or where they would pass many censored rows.
  shortcut <- if (object$method == "portnoy" && count_censored(object) < object$n / 2) list(grid = 1:19 / 20, slack = 5)
  list(statistic = "durations", data = data, request = request, shortcut = shortcut)
}

process_path <- function(object) {
  known <- !is.na(object$process$support$events)
  list(tau = object$process$tau[known], coefficients = process_solutions(object$process, known))
}

# For the core, a censored row has its response as its limit, and a late entry is a lower limit. The earliest entries
# are the origin, from which their rows are at risk wherever the plane lies.
process_data <- function(object, x) {
  used <- used_rows(object)
  entry <- object[["entry"]]
  is_late <- entry > min(entry[used], Inf) & used
  object[c("left", "right")] <- censoring_limits(object)
  if (any(is_late)) {
    object$left <- replace(entry, !is_late, -Inf)
  }
  model <- list(method = object$method, side = object$side, grid = object$control$grid, tau = object$tau, slack = 1)
  c(core_design(x, object), model)
}

solve_process <- function(fit, x, start) {
  if (!is_randomly_censored(fit)) {
    fit$side <- c(limited_sides(fit), "right")[1]
  }
  result <- call_core("process", process_data(fit, x), fit$control["threads"])
  each <- function(field) {
    values <- do.call(cbind, lapply(result$steps, `[[`, field))
    replace(values, is.nan(values), NA)
  }
  support <- data.frame(c(fit$control$grid, fit$tau), t(each("support")))
  names(support) <- c("tau", "events", "within", "extrapolated")
  if (length(result$eventless) > 0 && all(is.na(support$events))) {
    abort("survival", "No uncensored response bears on ", enumerate(code(colnames(x)[result$eventless])), ", so no ",
          "quantile can be estimated. Drop the term, or the rows where it varies.")
  }
  coefficients <- `rownames<-`(each("coefficients"), colnames(x))
  details <- rep(list(list()), ncol(coefficients))
  for (j in which(lengths(lapply(result$steps, `[[`, "open")) > 0)) {
    details[[j]] <- list(solution = coefficients[, j], open = matrix(result$steps[[j]]$open, ncol(x)))
    coefficients[rowSums(details[[j]]$open != 0) > 0, j] <- NA
  }
  grid <- seq_along(fit$control$grid)
  fit <- add_fields(
    fit, aliased = stats::setNames(!seq_len(ncol(x)) %in% result$kept, colnames(x)),
    process = list(tau = fit$control$grid, coefficients = coefficients[, grid, drop = FALSE], support = support[grid, ],
                   details = details[grid])
  )
  with_steps(fit, coefficients[, -grid], support[-grid, ], details[-grid])
}

# The fields of `fit` for the quantiles with these `coefficients` and this `support`. The `details` of one that has
# lost a group hold a `solution` without NAs, and the directions that are `open`; see with_solutions().
with_steps <- function(fit, coefficients, support, details) {
  aliased <- fit$aliased
  known <- !is.na(support$events)
  open <- is.na(matrix(coefficients, length(aliased))) & !aliased
  fit <- with_solution(
    add_fields(fit, tau = support$tau), names(aliased), coefficients,
    aliased = aliased, rank = sum(!aliased), df.residual = fit$n - sum(!aliased),
    support = `row.names<-`(support, NULL), thin = !known | support$extrapolated > 0.5,
    status = ifelse(known, "converged", "not identified"), details = details,
    undetermined = apply(open, 2, function(own) names(aliased)[own], simplify = FALSE)
  )
  if (!is_randomly_censored(fit)) {
    return(fit)
  }
  # Without the limits of all rows there is no objective.
  add_fields(fit, objective = rep(NA_real_, nrow(support)),
             informative = as.vector(ifelse(known, support$within, 0), storage.mode(fit$n)))
}

# The fit at other quantiles. Those off the grid need a new climb.
read_process <- function(object, tau) {
  steps <- match(round(tau, 10), round(object$process$tau, 10))
  if (anyNA(steps)) {
    return(refit(object, tau))
  }
  process <- object$process
  fit <- without_draws(object)
  fit <- with_steps(fit, process$coefficients[, steps], process$support[steps, ], process$details[steps])
  fit <- complete_fit(fit, given_columns(fit, lean = TRUE))
  warn_about_process(fit)
  fit
}

process_solutions <- function(process, steps) {
  with_solutions(process$coefficients[, steps, drop = FALSE], process$details[steps])
}

process_support <- function(object, usual) {
  support <- object$support
  share <- sub("NA%", "NA", paste0(round(100 * support$extrapolated), "%"))
  own <- list(statistics = c(usual$statistics, list(`Rows extrapolated` = share)), phrase = usual$phrase,
              weakness = "Too much extrapolation, or too few uncensored rows,")
  if (is_randomly_censored(object)) {
    own <- list(statistics = list(`Exact values beyond` = big(support$events), `Rows extrapolated` = share),
                phrase = paste0(counted(support$events, "exact value"), " beyond the quantile, ", share,
                                " of rows extrapolated", ifelse(object$thin, ", too many to trust", "")),
                weakness = "Too much extrapolation, or too few exact values,")
  }
  own$phrase[is.na(support$events)] <- "no estimate"
  own$failure <- c("ended early", paste("Such a quantile is near the last that the data identify, for all rows or for",
                                        "a group, and its standard errors can be too small."))
  own
}
