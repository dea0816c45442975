# Models with random censoring. The fit holds the whole quantile process in `process`.

survival_kind <- function() {
  known_limit <- "It needs the limit of every row, as `left` or `right`."
  no_objective <- "The estimators have no single objective. Compare models with anova()."
  list(
    label = "a Surv() response", title = "Quantile regression under random censoring",
    notes = function(object) strwrap(describe_range(object), 100),
    statistics = function(object) {
      list(`Events beyond the quantile` = big(object$support$events),
           `Rows extrapolated` = sub("NA%", "NA", paste0(round(100 * object$support$extrapolated), "%")))
    },
    support = describe_support, weakness = "Too much extrapolation, or too few events,",
    failure = c("ended early", paste("Such a quantile is near the last that the data identify, for all rows or for a",
                                     "group, and its standard errors can be too small.")),
    noisy_draws = FALSE, tau = 1:4 / 5, methods = survival_methods, bsmethods = c("wxy", "xy"),
    se = c("boot", "percentile"), refitted = survival_methods, setting = function(object) object["side"],
    refuses = c(
      `crq_check()` = known_limit, `crq_impute()` = known_limit, `crq_decompose()` = known_limit,
      `crq_compare()` = "Use update(fit, method = \"penghuang\").", `logLik()` = no_objective,
      `The GMM test` = "Use type = \"md\".", sandwich = "Use vcov(), which takes `cluster`."
    ),
    estimate = solve_process, warn = warn_about_process, task = function(object) list(statistic = "durations", data = process_data(object, own_columns(object, TRUE)[, is_estimated(object), drop = FALSE])),
    at = read_process, open = function(object) lapply(object$details, lost_directions, length(object$aliased)),
    process = function(object) {
      known <- !is.na(object$process$support$events)
      list(tau = object$process$tau[known], coefficients = process_solutions(object$process, known))
    },
    select = function(object, kept) add_fields(object, support = `row.names<-`(object$support[kept, ], NULL))
  )
}

# For the core, a censored row has its response as its limit, and a late entry is a lower limit. The earliest entries
# are the origin, from which their rows are at risk wherever the plane lies.
process_data <- function(object, x) {
  used <- used_rows(object)
  net <- function(times) (times - offset_of(object))[used]
  y <- net(object$y)
  entry <- object[["entry"]]
  is_late <- entry > min(entry[used], Inf) & used
  limits <- list(left = if (any(is_late)) net(replace(entry, !is_late, -Inf)) else -Inf, right = Inf)
  limits[[object$side]] <- replace(y, censored_side(object)[used] == 0, limits[[object$side]])
  model <- list(method = object$method, side = object$side, grid = object$control$grid, tau = object$tau)
  c(replace(core_design(x, object), names(limits), limits), model)
}

solve_process <- function(fit, x, start) {
  if (!is.null(start$values)) {
    warn_about_start(fit)
  }
  result <- call_core("process", process_data(fit, x), fit$control["threads"])
  if (length(result$eventless) > 0 && all(is.nan(result$support))) {
    refuse_eventless(colnames(x)[result$eventless], event_word(fit))
  }
  grid <- seq_along(fit$control$grid)
  coefficients <- matrix(replace(result$coefficients, is.nan(result$coefficients), NA), ncol(x),
                         dimnames = list(colnames(x)))
  sizes <- replace(result$open_sizes, is.nan(result$open_sizes), 0)
  open <- split(result$open, factor(rep(seq_along(sizes), sizes), seq_along(sizes)))
  details <- rep(list(list()), length(sizes))
  for (j in which(sizes > 0)) {
    details[[j]] <- list(solution = coefficients[, j], open = matrix(open[[j]], ncol(x)))
    coefficients[rowSums(details[[j]]$open != 0) > 0, j] <- NA
  }
  values <- matrix(replace(result$support, is.nan(result$support), NA), ncol = 3, byrow = TRUE)
  support <- data.frame(tau = c(fit$control$grid, fit$tau), events = values[, 1], within = values[, 2],
                        extrapolated = values[, 3])
  fit <- add_fields(
    fit, aliased = stats::setNames(!seq_len(ncol(x)) %in% result$kept, colnames(x)), rank = length(result$kept),
    df.residual = fit$n - length(result$kept),
    process = list(tau = fit$control$grid, coefficients = coefficients[, grid, drop = FALSE], support = support[grid, ],
                   details = details[grid])
  )
  with_steps(fit, coefficients[, -grid], support[-grid, ], details[-grid])
}

# What messages call a row that is not censored.
event_word <- function(object) {
  if (is.null(object[["event"]])) "uncensored response" else "event"
}

refuse_eventless <- function(terms, event) {
  abort("survival", "No ", event, " bears on ", enumerate(code(terms)), ", so no quantile can be estimated. Drop the ",
        "term, or the rows where it varies.")
}

# The fields of `fit` for the quantiles with these `coefficients` and this `support`. The `details` of one that has
# lost a group hold a `solution` without NAs, and the directions that are `open`; see with_solutions().
with_steps <- function(fit, coefficients, support, details) {
  coefficients <- matrix(coefficients, length(fit$aliased))
  known <- !is.na(support$events)
  add_fields(
    fit, tau = support$tau, coefficients = as_coefficients(coefficients, names(fit$aliased), support$tau),
    support = `row.names<-`(support, NULL), objective = rep(NA_real_, nrow(support)),
    informative = as.integer(ifelse(known, support$within, 0)), thin = !known | support$extrapolated > 0.5,
    status = ifelse(known, "converged", "not identified"), certified = logical(nrow(support)),
    iterations = rep(NA_real_, nrow(support)),
    undetermined = apply(is.na(coefficients) & !fit$aliased, 2, function(open) names(fit$aliased)[open],
                         simplify = FALSE),
    minima = NULL, details = details
  )
}

# The fit at other quantiles. Those off the grid need a new climb.
read_process <- function(object, tau) {
  steps <- match(round(tau, 10), round(object$process$tau, 10))
  if (anyNA(steps)) {
    return(refit(object, tau))
  }
  process <- object$process
  fit <- with_steps(without_draws(object), process$coefficients[, steps], process$support[steps, ], process$details[steps])
  complete_fit(fit, given_columns(fit, lean = TRUE))
}

process_solutions <- function(process, steps) {
  with_solutions(process$coefficients[, steps, drop = FALSE], process$details[steps])
}

lost_directions <- function(details, size) {
  if (is.null(details[["open"]])) matrix(0, size, 0) else details$open
}

describe_support <- function(object) {
  support <- object$support
  text <- paste0(counted(support$events, "event"), " beyond the quantile, ", round(100 * support$extrapolated),
                 "% of rows extrapolated", ifelse(object$thin, ", too many to trust", ""))
  ifelse(is.na(support$events), "no estimate", text)
}
