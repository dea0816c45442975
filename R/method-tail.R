# The tail method, in which a working model stands in for the censored rows
# whose quantile lies beyond their limit; see ?crq_tail.
#
# The fit's `working_model` describes that model. Per quantile, its `details`
# count those `hidden` rows at each of the model's ends. Brackets are a third end.

tail_estimator <- function() {
  new_estimator(
    "tail", solve_tail,
    label = "the tail method",
    takes = c("limits on both sides", flagged_feature, bounds_feature, sample_features(), "instruments"),
    tools = c(common_tools, "crq_compare()", "crq_impute()", "crq_decompose()"),
    refuses = c(
      `crq_check()` = paste("Check update(fit, method = \"powell\"), whose",
                            "result shows both methods."),
      `logLik()` = "It has no likelihood. Use anova() to compare models.",
      `The GMM test` = "Use type = \"md\".",
      sandwich = "Use vcov(), since those formulas would lack the allowance."
    ),
    se = c("robust", "boot", "percentile"), bsmethods = c("wxy", "xy", "block"),
    replicates = tail_task, covariance = infer_tail,
    allowance = function(object, codes, joint) {
      infer_tail(object, "robust", list(), codes, joint)
    },
    imputes = tail_imputation, support = tail_support,
    describe = describe_working_model,
    check = warn_about_working_model
  )
}

# The model without the limits of its uncensored rows, which play no part.
with_censoring_limits <- function(object) {
  replace(object, c("left", "right"), censoring_limits(object))
}

solve_tail <- function(fit, x, start) {
  design <- core_design(x, with_censoring_limits(fit))
  request <- list(tau = fit$tau, threads = fit$control$threads)
  result <- call_core("tail", design, request)
  if (result$size == 0) {
    abort("censored", "All ", counted(fit$n, "row"), " are censored, so no ",
          "quantile can be estimated. Check the limits, which are on the scale ",
          "of the response.")
  }
  terms <- colnames(x)
  aliased <- stats::setNames(!seq_along(terms) %in% result$kept, terms)
  ends <- lapply(result$ends, with_near_rows, fit)
  names(ends) <- vapply(ends, `[[`, "", "side")
  details <- lapply(result$estimates, tail_details, terms, names(ends))
  coefficients <- matrix(
    vapply(details, `[[`, numeric(ncol(x)), "coefficients"), ncol(x)
  )
  is_failed <- lengths(result$estimates) == 0
  unknown <- is.na(coefficients) & !aliased
  # A bracket has no residual, and so no loss.
  objective_of <- function(estimate) c(if (!has_brackets(fit)) estimate$objective, NA_real_)[1]
  rank <- sum(!aliased)
  fit <- with_solution(
    fit, terms, coefficients,
    aliased = aliased, rank = rank, df.residual = fit$n - rank,
    objective = vapply(result$estimates, objective_of, 0),
    status = ifelse(is_failed, "not identified", "converged"),
    undetermined = apply(unknown, 2, function(is) terms[is], simplify = FALSE),
    details = lapply(details, function(own) own[names(own) != "coefficients"]),
    working_model = list(ends = ends[sort(names(ends))], size = result$size)
  )
  add_fields(fit, thin = is_failed | needs_any(fit, sparse_ends(fit)))
}

# One `end` of the working model, with the count of uncensored rows `near` it.
with_near_rows <- function(end, fit) {
  add_fields(end, near = count_copies(fit, is_near_end(fit, end)))
}

# Whether each row is exact or a bracket, and reaches between the cut and the limit.
is_near_end <- function(fit, end) {
  outward <- if (end$side == "right") 1 else -1
  y <- if (has_bounds(fit)) fit$bounds[, 1 + (outward > 0)] else fit$y
  margin <- 1e-9 * abs(end$cut) * if (has_bounds(fit)) 2 * in_brackets(fit) - 1 else -1
  is_near <- outward * (y - offset_of(fit) - end$cut) >= margin | end$side == "brackets"
  is_near & censored_side(fit) == 0 & used_rows(fit)
}

# The `coefficients` and the details of the core's `estimate`, which is NULL if
# there is none. For its `solution` and `open` see with_solutions().
tail_details <- function(estimate, terms, sides) {
  if (is.null(estimate)) {
    return(list(coefficients = rep(NA_real_, length(terms))))
  }
  solution <- stats::setNames(estimate$coefficients, terms)
  solution[is.nan(solution)] <- NA
  hidden <- c(left = 0, right = 0)
  hidden[sides] <- estimate$passed
  details <- list(coefficients = solution, hidden = hidden,
                  unsupported = estimate$unsupported)
  if (length(estimate$open) > 0) {
    open <- matrix(estimate$open, length(terms))
    details$coefficients[rowSums(open != 0) > 0] <- NA
    details <- c(details, list(solution = solution, open = open))
  }
  details
}

# Per quantile, the hidden rows on these `sides`; NA without an estimate.
hidden_rows <- function(object, sides = c("left", "right", "brackets")) {
  count <- function(details) {
    if (is.null(details$hidden)) NA_real_ else sum(details$hidden[sides], na.rm = TRUE)
  }
  vapply(object$details, count, 0)
}

# Per quantile, whether it needs the working model on any of these `sides`.
needs_any <- function(object, sides) {
  hidden <- hidden_rows(object, sides)
  !is.na(hidden) & hidden > 0
}

# What the core reads of a fit. A quantile without an estimate gets zeros.
tail_estimates <- function(object) {
  solution <- solved_coefficients(object)[is_estimated(object), ]
  add_fields(
    core_estimates(with_censoring_limits(object)),
    coefficients = replace(solution, is.na(solution), 0),
    size = object$working_model$size
  )
}

tail_task <- function(object, request) {
  data <- tail_estimates(object)
  data["first_stage"] <- list(core_first_stage(object))
  list(statistic = "coefficients", data = data, request = request)
}

# Imputations come from the working model, and need no quantile.
tail_imputation <- function(object) {
  x <- own_columns(object, lean = TRUE)
  check <- function() {
    for (end in object$working_model$ends) {
      warn_about_end(object, end, "The imputed values",
                     "Report the quantiles that lie inside the limit instead.")
    }
    warn_about_imputed_groups(object)
  }
  list(
    fit = object, statistic = "completion", check = check,
    data = core_design(x, with_censoring_limits(object)),
    source = describe_working_model(object)
  )
}

infer_tail <- function(object, se, options, codes, joint, scores = FALSE) {
  request <- density_request(object, se, options, codes)
  estimates <- tail_estimates(object)
  result <- call_core("tail_covariance", estimates, c(request, joint = joint))
  result <- with_survey_variance(result, object, joint)
  inference <- as_inference(object, request, result, joint)
  # Without a density an allowance is unknown, unless no row needs one.
  is_needed <- needs_any(object, c("left", "right"))
  known <- do.call(cbind, inference$known)
  known[, !is_needed] <- TRUE
  allowance <- core_covariance_fields(object, result$allowance, joint, known)
  add_fields(inference, unit_allowance = allowance)
}

tail_support <- function(object, usual) {
  hidden <- hidden_rows(object)
  share <- paste0(" (", round(100 * hidden / object$n), "%)")
  uncensored <- object$n - sum(object$censored[c("left", "right")])
  phrase <- paste0(counted(hidden, "hidden row"), share)
  list(
    rows = rep(uncensored, length(hidden)),
    statistics = list(`Hidden rows` = big(hidden)),
    phrase = ifelse(is.na(hidden), "no estimate", phrase),
    weakness = "Too few uncensored rows near the limit",
    failure = c("had no estimate", usual$failure[2])
  )
}

describe_working_model <- function(object) {
  describe_end <- function(end) {
    shape <- if (end$logged) "lognormal" else "normal"
    if (end$side == "brackets") {
      return(paste0("Working model within brackets: ", shape, ", from all rows"))
    }
    paste0(
      "Working model for the ", end$side, " limit: ", shape, ", from ",
      counted(end$near, if (has_brackets(object)) "row" else "uncensored value"), " of ", format(end$cut, digits = 4),
      if (end$side == "right") " or more" else " or less"
    )
  }
  vapply(object$working_model$ends, describe_end, "")
}
