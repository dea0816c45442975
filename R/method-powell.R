# The algorithms for Powell's estimator, which the core runs; see ?crq_methods.

powell_estimators <- function() {
  absorbing <- c("fixed effects", "instruments")
  c(
    powell_algorithm("powell", c(absorbing, "data in files or a database")),
    powell_algorithm("global", random = TRUE),
    powell_algorithm("ipol", starts = FALSE),
    powell_algorithm("brcens"),
    powell_algorithm("mbrcens"),
    do.call(c, lapply(c("ilpa", "milpa", "nlrq", "mnlrq", "critical"), powell_algorithm, recentred = TRUE)),
    do.call(c, lapply(c("vns", "ta"), powell_algorithm, random = TRUE, recentred = TRUE)),
    powell_algorithm("threestep", absorbing, starts = FALSE, recentred = TRUE),
    powell_algorithm("twostep", starts = FALSE, recentred = TRUE),
    powell_algorithm("efficient")
  )
}

# An algorithm is `random` if it needs a seed.
powell_algorithm <- function(method, takes = NULL, random = FALSE, starts = TRUE, recentred = FALSE) {
  new_estimator(
    method, function(fit, x, start) solve_powell(fit, x, start, if (random) draw_seed() else 0),
    label = "Powell's estimator", takes = c("limits on both sides", sample_features(), takes), starts = starts,
    tools = c(common_tools, "fixef()", "crq_check()", "crq_compare()", "crq_impute()", "crq_decompose()", "logLik()",
              "The GMM test", "sandwich"),
    se = names(se_kinds), bsmethods = boot_readers$bsmethod, replicates = powell_task, recentred = recentred,
    check = function(fit) {
      warn_about_support(fit)
      warn_about_convergence(fit)
    }
  )
}

solve_powell <- function(fit, x, start = NULL, seed = 0) {
  settings <- fit$control[setdiff(names(fit$control), c("grid", "control_stage", "memory", "progress"))]
  request <- c(list(tau = fit$tau, start = start, method = fit$method, seed = seed), settings)
  results <- call_core("fit", core_design(x, fit), request)
  each <- function(field, type) vapply(results, `[[`, type, field)
  fit <- with_solution(
    fit, colnames(x), each("coefficients", numeric(ncol(x))),
    objective = each("objective", 0), informative = unlist(lapply(results, `[[`, "informative")),
    status = each("status", ""),
    certified = each("certified", TRUE), iterations = each("iterations", 0),
    thin = each("thin", TRUE) | is_useless(each("objective", 0), fit),
    undetermined = lapply(results, function(result) colnames(x)[result$undetermined]),
    minima = if (fit$method == "global") Map(tabulate_minima, results, fit$tau, list(colnames(x)), list(fit)),
    details = lapply(results, function(result) result$details[names(result$details) != "minima"])
  )
  if (has_effects(fit)) with_effects(fit) else fit
}

# The distinct minima of a global search, lowest first.
tabulate_minima <- function(result, tau, terms, data) {
  values <- result$details$minima
  values <- matrix(replace(values, is.nan(values), NA), ncol = length(terms) + 3, byrow = TRUE)
  values <- values[!duplicated(signif(values[, 1:2, drop = FALSE], 11)), , drop = FALSE]
  values <- values[c(1, 1 + order(values[-1, 1])), , drop = FALSE]
  thin <- values[, 3] == 1 | is_useless(values[, 1], data, tau)
  minima <- data.frame(objective = values[, 1], informative = values[, 2], thin = thin)
  storage.mode(minima$informative) <- storage.mode(data$n)
  minima$coefficients <- matrix(values[, -(1:3)], nrow(values), dimnames = list(NULL, terms))
  minima
}

# The core descends from the estimate in each resample.
powell_task <- function(object, request, estimates = core_estimates(object)) {
  data <- add_fields(estimates, first_stage = core_first_stage(object), size = NULL)
  list(statistic = "coefficients", data = data, request = request)
}

warn_about_convergence <- function(fit) {
  detail <- function(name) vapply(fit$details, function(details) c(details[[name]], NA)[1], 0)
  distance <- detail("far_from_start")
  far <- which(!is.na(distance) & !fit$thin)
  if (length(far) > 0) {
    warn("far", "At ", at_tau(fit$tau[far]), " the minimum lies ", enumerate(big(round(distance[far]))), " standard ",
         "errors from the three-step estimate at which the search began, and may be a steep plane through a few ",
         "extreme rows. Compare it with method = \"threestep\", which is more stable in small samples.")
  }
  stalled <- which(fit$objective > 1.01 * detail("nearby_minimum"))
  if (length(stalled) > 0) {
    warn("convergence", "At ", at_tau(fit$tau[stalled]), " method ", quoted(fit$method), " stopped over 1% above a ",
         "nearby minimum, as it does on nearly collinear columns. Centre regressors such as dates, or use the default.")
  }
  stopped <- fit$status %in% c("iteration limit", "oscillating")
  if (any(stopped)) {
    warn("convergence", "At ", at_tau(fit$tau[stopped]), " method ", quoted(fit$method), " did not converge (",
         enumerate(unique(fit$status[stopped])), "); its best iterate is returned. ",
         "Try the default method", if ("iteration limit" %in% fit$status) ", or raise `max_iterations`", ".")
  }
}
