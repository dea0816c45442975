#' Marginal effects on the conditional quantile
#'
#' The derivative of the conditional quantile with respect to a variable, through any squares,
#' interactions, [poly()], [log()] or splines in which it appears. For a factor, a logical or a
#' number that enters only as one, it is the contrast of each level with the first.
#'
#' Derivatives are central differences of the design matrix. Steps such as `I(x > 12)` or
#' `ifelse(x > 12, 1, 0)` beside a smooth term are held fixed.
#' On the observed scale the effect is zero where the quantile is
#' censored, and the standard error allows for rows that move across the limit.
#'
#' @inheritParams vcov.crq_fit
#' @param variable Character vector: one or more variables of the formula, as they are named in the data.
#' @param at A named list of covariate values, of which all combinations are taken, or a data
#'   frame with a row per combination. Covariates left out are averaged over the sample, with its
#'   weights.
#' @param ... Options of the standard errors; see [vcov.crq_fit()].
#' @param scale A string: `"latent"` for the uncensored response, or `"observed"` for the response
#'   clamped to its limits.
#' @return A data frame of class `crq_effects` with the `variable` if there are several, `tau`, the columns of `at`,
#'   `contrast` for a factor, `estimate`, `std.error`, and the interval `conf.low` to `conf.high`. With known limits,
#'   `beyond` is the share of the rows, by weight, whose quantile lies beyond their limit at the values of `at`, or at
#'   either level of a contrast. For those rows the latent effect is an extrapolation, and the print notes a share of
#'   over a quarter.
#' @seealso [plot.crq_effects()]
#' @examples
#' fit <- crq_fit(log(wage) ~ poly(education, 2) + education:experience + experience + smsa,
#'   tau = c(0.25, 0.5, 0.75), data = cps1988, right = log(985)
#' )
#' crq_effects(fit, "education", at = list(education = c(12, 16), experience = 15))
#' crq_effects(fit, "smsa", scale = "observed")
#' @export
crq_effects <- function(object, variable, at = NULL, se = NULL, level = 0.95, ..., scale = c("latent", "observed")) {
  object <- as_fit(object)
  check_has_formula(object, "crq_effects()")
  check_supported(object, "crq_effects()")
  level <- check_level(level)
  scale <- check_choice(scale, "scale", c("latent", "observed"))
  if (scale == "observed") {
    check_supported(object, "The observed scale")
  }
  covariates <- setdiff(names(raw_covariates(object)), names(extra_covariates(object)))
  if (missing(variable) || !is.character(variable) || length(variable) == 0 || !all(variable %in% covariates)) {
    abort("variable", "`variable` must name regressors of the model, which has ",
          if (length(covariates) == 0) "none" else enumerate(quoted(covariates)), ".")
  }
  covariates <- names(all_covariates(object))
  grid <- check_at(at, covariates)
  inference <- infer(object, se, ...)
  object <- inference$object
  sample <- all_covariates(object)
  variable <- unique(variable)
  tables <- lapply(variable, variable_effects, inference, sample, grid, scale)
  contrasted <- vapply(tables, function(table) isTRUE(attr(table, "contrasted")), TRUE)
  table <- if (length(variable) == 1) tables[[1]] else stack_effects(tables, variable)
  effects <- with_intervals(table[!names(table) %in% c(".df", ".beyond")], level, table$.df)
  # A variable of that name in `at` keeps its column.
  beyond <- if (!is.null(table[[".beyond"]])) make.unique(c(names(effects), "beyond"))[ncol(effects) + 1]
  effects[beyond] <- table[intersect(".beyond", names(table))]
  structure(
    effects, beyond = beyond,
    class = c("crq_effects", "data.frame"), variable = variable, scale = scale, label = inference$label,
    averaged = setdiff(covariates, c("(control)", "(spread)", names(grid),
                                     if (length(variable) == 1) variable[contrasted])),
    weak = object$tau[is_poorly_supported(object)], has_quantiles = has_quantiles(object), caution = cautions(object),
    note = if (has_instruments(object)) "Each row keeps its control, so this is the causal effect."
  )
}

# The effects of one variable at each row of `grid`, averaged over the other covariates of the `sample`.
variable_effects <- function(variable, inference, sample, grid, scale) {
  object <- inference$object
  levels <- discrete_levels(object, variable, sample[[variable]])
  if (!is.null(levels) && variable %in% names(grid)) {
    abort("argument", code(variable), " is a variable whose levels are contrasted. Remove it from `at`.")
  }
  one <- function(row) {
    data <- sample
    data[names(grid)] <- grid[rep(row, nrow(sample)), , drop = FALSE]
    changes <- if (is.null(levels)) {
      derivative(object, data, variable, sample[[variable]])
    } else {
      level_changes(object, data, variable, levels)
    }
    share_beyond <- beyond_measure(object, changes$low)
    measure <- function(j) {
      change <- changes$each(j)
      c(mean_rise(object, change), list(beyond = share_beyond(change)),
        if (scale == "observed") observed_effect(inference, changes$low, change))
    }
    labels <- as.list(grid[row, , drop = FALSE])
    contrasts <- rep(paste(levels[-1], "-", levels[1]), each = length(object$tau))
    labels$contrast <- if (!is.null(levels)) contrasts else labels[["contrast"]]
    effects <- tabulate_effects(inference, lapply(seq_len(max(1, length(levels) - 1)), measure))
    do.call(data.frame, c(list(tau = object$tau), labels, effects, list(check.names = FALSE, row.names = NULL)))
  }
  structure(do.call(rbind, lapply(seq_len(nrow(grid)), one)), contrasted = !is.null(levels))
}

stack_effects <- function(tables, variables) {
  columns <- names(tables[[which.max(lengths(tables))]])
  one <- function(table, variable) {
    table[setdiff(columns, names(table))] <- ""
    cbind(variable, table[columns])
  }
  do.call(rbind, Map(one, tables, variables))
}

#' @export
print.crq_effects <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  has_quantiles <- !isFALSE(attr(x, "has_quantiles"))
  if (!is.null(attr(x, "variable"))) {
    averaged <- attr(x, "averaged")
    cat("Effect of ", enumerate(attr(x, "variable")), " on the ", attr(x, "scale"),
        if (has_quantiles) " quantile" else " response",
        if (attr(x, "scale") == "latent") ", as it would be without censoring", "\n", sep = "")
    if (length(averaged) > 0) {
      cat(strwrap(paste("Averaged over the sample values of", enumerate(averaged, most = 12))), sep = "\n")
    }
    writeLines(strwrap(attr(x, "note")))
    cat("Standard errors: ", attr(x, "label"), "\n\n", sep = "")
  }
  print(as.data.frame(x)[has_quantiles | names(x) != "tau"], digits = digits, row.names = FALSE)
  print_key(c(attr(x, "caution"), beyond_notes(x)))
  invisible(x)
}

# An effect of which more than this share of the rows lie beyond the limit gets a note.
much_beyond <- 0.25

# The sentences under printed `effects` on their column `beyond`.
beyond_notes <- function(effects) {
  shares <- unlist(as.list(effects)[attr(effects, "beyond")])
  is_large <- shares > much_beyond & !is.na(shares)
  note <- if (any(is_large) && identical(attr(effects, "scale"), "latent")) {
    paste0("Note: At ", at_tau(unique(effects$tau[is_large])), " up to ", round(100 * max(shares[is_large])), "% of ",
           "the rows of an effect lie beyond the limit. For them it is extrapolated from the model, and not seen in ",
           "the data.")
  }
  c(if (!is.null(shares)) key_for("beyond"), note)
}

# A function that gives, per quantile, the share of the rows whose quantile lies beyond their limit on either side of a
# change from the design `low`. That is NULL unless every row has a known limit, and a fitted quantile.
beyond_measure <- function(object, low) {
  if (length(limited_sides(object)) == 0 || !is_supported(object, "The observed scale")) {
    return(function(change) NULL)
  }
  margin <- 1e-9 * spread_of(object$y[used_rows(object)])
  is_beyond <- function(latent, data) {
    # A limit that cannot follow the covariates stays that of its row.
    limits <- tryCatch(moved_limits(object, data), cqrrs_error = function(error) object)
    beyond <- latent < limits$left - margin | latent > limits$right + margin
    # A row that has no quantile belongs to a group that is wholly censored.
    if (anyNA(latent)) replace(beyond, is.na(latent) & (colSums(!is.na(latent)) > 0)[col(latent)], TRUE) else beyond
  }
  coefficients <- solved_coefficients(object)
  latent <- unname(latent_quantiles(low$x, coefficients, low$offset))
  before <- is_beyond(latent, low$data)
  weights <- averaging_weights(object)
  function(change) weighted_sums(weights, before | is_beyond(latent + latent_rise(change, coefficients), change$data))
}

check_at <- function(at, covariates) {
  if (length(at) == 0) {
    return(data.frame(row.names = 1))
  }
  if (is.null(names(at)) || !all(names(at) %in% covariates) || any(lengths(at) == 0) || anyNA(at, recursive = TRUE)) {
    unknown <- setdiff(names(at), covariates)
    abort("variable", "`at` must be a named list of values for some of ", enumerate(code(covariates)), ".",
          if (length(unknown) > 0) paste0(" It names ", enumerate(code(unknown)), "."))
  }
  if (is.data.frame(at)) as.data.frame(at) else expand.grid(as.list(at), stringsAsFactors = FALSE)
}

# The `combination` of coefficients and the `offset` at each quantile that give the mean latent effect of a `change`.
mean_rise <- function(object, change) {
  offset <- if (is.null(change$offset)) 0 else weighted_sums(change$weights, change$offset)
  list(combination = crossprod(change$weights, change$x), offset = rep_len(offset, length(object$tau)))
}

# The columns of a table of effects, from the `measures` of each change. Quantiles vary fastest.
tabulate_effects <- function(inference, measures) {
  object <- inference$object
  each <- function(field) do.call(rbind, lapply(measures, `[[`, field))
  combinations <- each("combination")
  latent <- latent_quantiles(combinations, solved_coefficients(object), each("offset"))
  latent[!is_estimable(object, combinations), ] <- NA
  is_unsure <- is.na(latent) | judge_guesses(object, combinations, "effect")
  columns <- list(estimate = latent, std.error = replace(combination_errors(inference, combinations), is_unsure, NA),
                  .df = combination_df(inference, combinations))
  if (!is.null(each("observed"))) {
    columns$estimate <- replace(each("observed"), is.na(latent), NA)
    columns$std.error <- replace(each("error"), is.na(columns$std.error + columns$estimate), NA)
  }
  columns$.beyond <- each("beyond")
  lapply(columns, function(values) c(t(values)))
}

# The `observed` effect of a `change` from the design `low`. It is not linear in the coefficients, so its `error` comes
# from differences of one standard error along the axes of their covariance.
observed_effect <- function(inference, low, change) {
  object <- inference$object
  weights <- averaging_weights(object) / change$step
  before <- moved_limits(object, low$data)
  after <- moved_limits(object, change$data)
  coefficients <- solved_coefficients(object)
  # Effects that hold the intercept move with the slopes, so that the fit turns about the mean row.
  if (has_effects(object)) {
    centre <- crossprod(averaging_weights(object), low$x)
    low <- list(x = sweep(low$x, 2, centre), offset = sweep(low$offset, 2, latent_quantiles(centre, coefficients), "+"))
  }
  effect <- function(coefficients, j = TRUE) {
    latent <- latent_quantiles(low$x, coefficients, offset_at(low$offset, j))
    raised <- latent + latent_rise(change, coefficients, j)
    weighted_sums(weights, clamp(raised, after$left, after$right) - clamp(latent, before$left, before$right))
  }
  error <- function(j) {
    root <- matrix_root(inference$partial$blocks[[j]])
    sqrt(sum((effect(coefficients[, j] + root, j) - effect(coefficients[, j] - root, j))^2)) / 2
  }
  list(observed = effect(coefficients), error = vapply(seq_along(object$tau), error, 0))
}

# The limits of the fit's rows at the covariates `data`, with which a limit by year, say, moves.
moved_limits <- function(object, data) {
  lapply(c(left = "left", right = "right"), function(side) {
    own <- stored_variables(object, all.vars(object$limit_expressions[[side]]))
    moved <- utils::modifyList(own, as.list(data)[intersect(names(own), names(data))])
    new_limit(object, side, NULL, if (!identical(moved, own)) moved, nrow(data))
  })
}
