# Models with random censoring. The fit holds the whole quantile process in `process`.

survival_kind <- function() {
  known_limit <- "It needs the limit of every row, as `left` or `right`."
  no_objective <- "The estimators have no single objective. Compare models with anova()."
  list(
    label = "a Surv() response", title = "Quantile regression under random censoring",
    notes = function(object) paste("The data identify", identified_range(object)),
    statistics = function(object) {
      list(`Events beyond the quantile` = big(object$support$events),
           `Rows extrapolated` = sub("NA%", "NA", paste0(round(100 * object$support$extrapolated), "%")))
    },
    support = describe_support, weakness = "Too much extrapolation, or too few events,",
    failure = c("ended early", paste("Such a quantile is near the last that the data identify, and its",
                                                    "standard errors can be too small.")),
    lopsided = FALSE, tau = 1:4 / 5, methods = survival_methods, bsmethods = c("wxy", "xy"),
    se = c("boot", "percentile"), refitted = survival_methods, setting = function(object) object["side"],
    refuses = c(
      `crq_check()` = known_limit, `crq_impute()` = known_limit, `crq_decompose()` = known_limit,
      `crq_compare()` = "Use update(fit, method = \"penghuang\").", `logLik()` = no_objective,
      `The GMM test` = "Use type = \"md\".", sandwich = "Use vcov(), which takes `cluster`."
    ),
    estimate = solve_process, warn = warn_about_process, core = process_request, statistic = "durations",
    at = read_process,
    process = function(object) {
      known <- !is.na(object$process$support$events)
      list(tau = object$process$tau[known], coefficients = object$process$coefficients[, known, drop = FALSE])
    },
    select = function(object, kept) add_fields(object, support = `row.names<-`(object$support[kept, ], NULL))
  )
}

# For the core, a censored row has its response as its limit.
process_request <- function(object) {
  used <- used_rows(object)
  y <- (object$y - if (is.null(object[["offset"]])) 0 else object[["offset"]])[used]
  limits <- list(left = -Inf, right = Inf)
  limits[[object$side]] <- replace(y, object$event[used], limits[[object$side]])
  c(limits, list(method = object$method, side = object$side, grid = object$control$grid, tau = object$tau))
}

solve_process <- function(fit, x, start) {
  if (!is.null(start$values)) {
    warn("argument", "Method ", quoted(fit$method), " has no use for `start`, and ignores it.")
  }
  request <- process_request(fit)
  result <- call_core(rust_process, replace(core_design(x, fit), names(request), request), fit$control["threads"])
  if (length(result$eventless) > 0) {
    refuse_eventless(fit, colnames(x)[result$eventless])
  }
  grid <- seq_along(request$grid)
  coefficients <- matrix(replace(result$coefficients, is.nan(result$coefficients), NA), ncol(x),
                         dimnames = list(colnames(x)))
  values <- matrix(replace(result$support, is.nan(result$support), NA), ncol = 3, byrow = TRUE)
  support <- data.frame(tau = c(request$grid, fit$tau), events = values[, 1], within = values[, 2],
                        extrapolated = values[, 3])
  fit <- add_fields(
    fit, aliased = stats::setNames(!seq_len(ncol(x)) %in% result$kept, colnames(x)), rank = length(result$kept),
    df.residual = fit$n - length(result$kept),
    process = list(tau = request$grid, coefficients = coefficients[, grid, drop = FALSE], support = support[grid, ])
  )
  with_steps(fit, coefficients[, -grid], support[-grid, ])
}

refuse_eventless <- function(fit, terms) {
  observed <- fit$event & used_rows(fit)
  empty <- function(name) {
    levels <- setdiff(fit$model[[name]][used_rows(fit)], fit$model[[name]][observed])
    if (length(levels) > 0) paste(code(name), "has no event at the level", enumerate(quoted(levels)))
  }
  groups <- unlist(lapply(as.character(names(fit$contrasts)), empty))
  cause <- c(groups, paste("No event bears on", enumerate(code(terms)), "(as when a group has no events)"))[1]
  abort("survival", cause, ", so no quantile can be estimated there. Merge that group with another, or drop its rows.")
}

# The fields of `fit` for the quantiles with these `coefficients` and this `support`.
with_steps <- function(fit, coefficients, support) {
  known <- !is.na(support$events)
  add_fields(
    fit, tau = support$tau, coefficients = as_coefficients(coefficients, names(fit$aliased), support$tau),
    support = `row.names<-`(support, NULL), objective = rep(NA_real_, nrow(support)),
    informative = as.integer(ifelse(known, support$within, 0)), thin = !known | support$extrapolated > 0.5,
    status = ifelse(known, "converged", "not identified"), certified = logical(nrow(support)),
    iterations = rep(NA_real_, nrow(support)),
    undetermined = lapply(known, function(known) if (known) character() else names(which(!fit$aliased))),
    minima = NULL, details = lapply(known, function(known) list())
  )
}

# The fit at other quantiles. Those off the grid need a new climb.
read_process <- function(object, tau) {
  steps <- match(round(tau, 10), round(object$process$tau, 10))
  if (anyNA(steps)) {
    return(refit(object, tau))
  }
  fit <- with_steps(without_draws(object), object$process$coefficients[, steps], object$process$support[steps, ])
  complete_fit(fit, given_columns(fit, lean = TRUE))
}

identified_range <- function(object) {
  known <- object$process$tau[!is.na(object$process$support$events)]
  if (length(known) == 0) {
    return("no quantile of the grid")
  }
  if (object$side == "right") paste("quantiles up to", max(known)) else paste("quantiles down to", min(known))
}

describe_support <- function(object) {
  support <- object$support
  text <- paste0(counted(support$events, "event"), " beyond the quantile, ", round(100 * support$extrapolated),
                 "% of rows extrapolated", ifelse(object$thin, ", too many to trust", ""))
  ifelse(is.na(support$events), "no estimate", text)
}

warn_about_process <- function(fit) {
  unknown <- is.na(fit$support$events)
  if (any(unknown)) {
    warn("unidentified", "At ", at_tau(fit$tau[unknown]), " the estimates are NA: too much is censored, and the data ",
         "identify ", identified_range(fit), ".")
  }
  far <- fit$thin & !unknown
  if (any(far)) {
    warn("extrapolated", "At ", at_tau(fit$tau[far]), " the fitted quantile of most rows lies beyond every observed ",
         "response, so the estimates rest mostly on extrapolation. Try ", better_tau(fit), ".")
  }
}
