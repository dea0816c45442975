# Models with fixed effects, which the core absorbs without dummies.

# With fewer informative rows per effect than this, the slopes are biased; see bench/studies/fixed-effects.R.
few_rows_per_effect <- 12

absorbed_kind <- function() {
  no_errors <- "The effects have no standard errors. Use crq_effects(), or write the factors before the bar."
  list(
    label = "a model with fixed effects", notes = describe_effects,
    for_method = with_panel_kind, methods = c("powell", "threestep", "honore"), bsmethods = c("xy", "wxy", "block"),
    se = c("robust", "ker", "hac", "boot", "percentile"),
    refuses = c(
      `The standard error of a prediction` = no_errors, `emmeans()` = no_errors, `The effects package` = no_errors,
      `The GMM test` = "Use type = \"md\".", `crq_decompose()` = "Write the factors before the bar."
    ),
    estimate = solve_absorbed, warn = warn_about_effects, absorbs_intercept = TRUE, coded = FALSE,
    columns = centre_absorbed, shift = sum_effects, groups = effect_factors,
    setting = function(object) list(effects = sort(names(object$effect_terms))),
    covariates = function(object) stored_variables(object, effect_variables(object)),
    core = function(object) {
      factors <- effect_factors(object)
      effects <- lapply(object$fixed_effects[largest_first(factors)], function(values) unname(as.matrix(values)))
      list(factors = core_factors(factors, object), effects = do.call(rbind, effects))
    },
    select = function(object, kept) {
      add_fields(object, fixed_effects = lapply(object$fixed_effects, select_columns, kept, object$tau))
    }
  )
}

effect_variables <- function(object) {
  unique(unlist(lapply(unlist(object$effect_terms), all.vars)))
}

# The factors at the rows of the fit. Levels that occur only in rows without weight are NA.
effect_factors <- function(object) {
  factors <- lapply(object$model[effect_columns(object$effect_terms)], drop_levels, used_rows(object))
  stats::setNames(factors, names(object$effect_terms))
}

largest_first <- function(factors) {
  order(-vapply(factors, nlevels, 0))
}

core_factors <- function(factors, object) {
  used <- used_rows(object)
  lapply(unname(factors[largest_first(factors)]), function(factor) as.integer(factor)[used])
}

# The `free` largest factors need no column per level.
check_effects <- function(factors, fit, slopes, free) {
  sizes <- vapply(factors, nlevels, 0)
  if (max(sizes) > 0.9 * fit$n) {
    abort("level", "The fixed effect ", code(names(which.max(sizes))), " has ", big(max(sizes)), " levels for ",
          counted(fit$n, "row"), ", which leaves nothing to compare within them. Only factors go after the bar; ",
          "for an instrument, use `instruments = `.")
  }
  largest <- names(factors)[utils::head(largest_first(factors), free)]
  check_size(sum(sizes[!names(sizes) %in% largest]) + slopes, "coefficients", paste0(
    "Only ", enumerate(code(largest)), " may have any number of levels. Merge levels of the other factors, or combine ",
    "nested ones as in a:b."
  ))
}

solve_absorbed <- function(fit, x, start) {
  factors <- effect_factors(fit)
  check_effects(factors, fit, ncol(x), free = 2)
  fit <- solve_powell(fit, x, start, core_factors(factors, fit))
  ranked <- largest_first(factors)
  sizes <- vapply(factors, nlevels, 0L)
  values <- vapply(fit$details, `[[`, numeric(sum(sizes)), "effects")
  owner <- rep(ranked, sizes[ranked])
  effects <- lapply(seq_along(factors), function(f) {
    matrix(matrix(values, sum(sizes))[owner == f, ], sizes[f],
           dimnames = list(levels(factors[[f]]), tau_labels(fit$tau)))
  })
  censored <- lapply(factors, is_wholly_censored, fit)
  counts <- data.frame(
    levels = sizes, censored = vapply(censored, sum, 0L),
    single = vapply(factors, function(factor) sum(tabulate(factor[used_rows(fit)]) == 1), 0L),
    redundant = c(0, fit$details[[1]]$redundant)[order(ranked)]
  )
  add_fields(
    fit, fixed_effects = stats::setNames(lapply(anchor_effects(effects, censored), drop_tau), names(factors)),
    effect_counts = counts, absorbed = colnames(x)[fit$details[[1]][["absorbed"]]],
    df.residual = fit$df.residual - as.integer(sum(sizes) - sum(counts$redundant)),
    details = lapply(fit$details, function(details) details[names(details) == "selected"])
  )
}

# Whether all rows of each level of `factor` are censored.
is_wholly_censored <- function(factor, fit) {
  tabulate(factor[used_rows(fit) & fit$y > fit$left & fit$y < fit$right], nlevels(factor)) == 0
}

# As with dummies, the first factor holds the intercept, and each other is measured from its first level
# that is not wholly `censored`.
anchor_effects <- function(effects, censored) {
  for (f in seq_along(effects)[-1]) {
    baseline <- effects[[f]][which.min(censored[[f]]), ]
    effects[[f]] <- sweep(effects[[f]], 2, baseline)
    effects[[1]] <- sweep(effects[[1]], 2, baseline, "+")
  }
  effects
}

# The informative rows per effect that they determine, at each quantile.
rows_per_effect <- function(fit) {
  factors <- effect_factors(fit)
  one <- function(fitted) {
    inside <- which(used_rows(fit) & fitted > fit$left & fitted < fit$right)
    length(inside) / max(1, sum(vapply(factors, function(factor) sum(tabulate(factor[inside]) > 0), 0)))
  }
  vapply(seq_along(fit$tau), function(j) one(as.matrix(fit$fitted.values)[, j]), 0)
}

warn_about_effects <- function(fit) {
  warn_about_fit(fit)
  # A column of zeros, such as the reference period of an event study, is NA with or without the effects.
  if (length(fit$absorbed) > 0 && any(given_columns(fit, lean = TRUE)[, fit$absorbed] != 0)) {
    inform("absorbed", explain_absorbed(fit), ". Drop the term, which changes no other coefficient.")
  }
  warn_about_extremes(fit)
  # The cheap bound settles most fits.
  if (all(fit$informative >= few_rows_per_effect * sum(fit$effect_counts$levels))) {
    return()
  }
  rows <- rows_per_effect(fit)
  few <- rows < few_rows_per_effect & !fit$thin
  if (any(few)) {
    warn("effects", "At ", at_tau(fit$tau[few]), " there are only ", enumerate(number(round(rows[few], 1))),
         " informative rows per fixed effect. With fewer than ", few_rows_per_effect, ", slopes can be biased by 5% ",
         "or more, which their standard errors do not show. Only more rows per level cure that for a quantile, not ",
         "coarser groups", if (length(limited_sides(fit)) < 2) {
           ". For one set of slopes without that bias, use method = \"honore\" and no `tau`"
         }, "; see ?crq_fixed_effects.")
  }
}

# A level of T rows has no quantile below 1 / T but its lowest row, so all of those give the same fit.
warn_about_extremes <- function(fit) {
  factors <- effect_factors(fit)
  main <- factors[largest_first(factors)[1]]
  sizes <- tabulate(main[[1]][used_rows(fit)])
  sizes <- sort(sizes[sizes > 1])
  size <- sizes[cumsum(sizes) >= sum(sizes) / 2][1]
  extreme <- which(pmin(fit$tau, 1 - fit$tau) * size < 1 - 1e-9)
  if (length(extreme) > 0) {
    warn("extreme", "At ", at_tau(fit$tau[extreme]), " the quantile is too extreme for levels of ", code(names(main)),
         " with ", size, " rows. Such a level is fitted at its lowest row for every quantile below 1/", size,
         ", and at its highest above ", size - 1, "/", size, ", so those give much the same slopes. Use quantiles ",
         "between them.")
  }
}

explain_absorbed <- function(fit) {
  paste("The coefficient of", enumerate(code(fit$absorbed)), "is NA: the fixed effects absorb it")
}

# Whether each level of `inner` lies within one of `outer`.
is_nested <- function(inner, outer) {
  inner <- as.integer(inner)
  all(outer == outer[match(inner, inner)], na.rm = TRUE)
}

describe_effects <- function(object) {
  counts <- object$effect_counts
  factors <- effect_factors(object)
  is_in_clusters <- function(factor) any(vapply(own_clusters(object), is_nested, TRUE, inner = factor))
  special <- c(
    `wholly censored` = sum(counts$censored), `with a single row` = sum(counts$single),
    # One level of each further factor is always redundant.
    `redundant (nested factors or disconnected sets)` = sum(counts$redundant) - nrow(counts) + 1,
    `nested in the clusters` = sum(counts$levels[vapply(factors, is_in_clusters, TRUE)])
  )
  special <- special[special > 0]
  c(
    paste0("Fixed effects: ", rownames(counts), ", ", counted(counts$levels, "level")),
    if (length(special) > 0) paste("Of those levels:", paste(big(special), names(special), collapse = ", ")),
    if (length(object$absorbed) > 0) explain_absorbed(object)
  )
}
