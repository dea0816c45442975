# Models with fixed effects, which the core absorbs without dummies.

# With fewer informative rows per effect than this, the slopes are biased; see bench/studies/fixed-effects.R.
few_rows_per_effect <- 12

effects_part <- function() {
  no_errors <- "The effects have no standard errors. Use crq_effects(), or write the factors before the bar."
  new_part(
    label = "a model with fixed effects", feature = "fixed effects", kind = "absorbed",
    remedy = "Few levels need no bar: write the factors before it.",
    refuses = c(
      refusing(c("The standard error of a prediction", "emmeans()", "The effects package"), no_errors),
      `The GMM test` = "Use type = \"md\".", `crq_decompose()` = "Write the factors before the bar."
    ),
    se = c("robust", "ker", "hac", "boot", "percentile"), bsmethods = c("xy", "wxy", "block"),
    select = select_effects, identity = function(object) sort(names(object$effect_terms)),
    describe = describe_effects, admit = check_level_count, prepare = check_effects, check = warn_about_effects
  )
}

# An estimator may remove the effects instead.
estimates_effects <- function(object) {
  has_effects(object) && is_supported(object, "fixef()")
}

select_effects <- function(object, kept) {
  if (estimates_effects(object)) {
    object$fixed_effects <- lapply(object$fixed_effects, select_columns, kept, object$tau)
  }
  object
}

effect_variables <- function(object) {
  unique(unlist(lapply(unlist(object[["effect_terms"]]), all.vars)))
}

# The factors at the rows of the fit. Levels that occur only in rows without weight are NA.
effect_factors <- function(object) {
  factors <- lapply(object$model[effect_columns(object$effect_terms)], drop_levels, used_rows(object))
  stats::setNames(factors, names(object$effect_terms))
}

largest_first <- function(factors) {
  order(-vapply(factors, nlevels, 0))
}

# The factors as the core reads them, the largest first; NULL without any.
core_factors <- function(object) {
  if (has_effects(object)) {
    factors <- effect_factors(object)
    used <- used_rows(object)
    lapply(unname(factors[largest_first(factors)]), function(factor) as.integer(factor)[used])
  }
}

# The same for their estimated effects, with a column per quantile.
core_effects <- function(object) {
  if (estimates_effects(object)) {
    effects <- object$fixed_effects[largest_first(effect_factors(object))]
    do.call(rbind, lapply(effects, function(values) unname(as.matrix(values))))
  }
}

# The two largest factors need no column per level, or only the largest if its effects are removed.
check_level_count <- function(model, columns) {
  sizes <- sort(vapply(effect_factors(model), nlevels, 0L), decreasing = TRUE)
  free <- seq_along(sizes) <= 1 + estimates_effects(model)
  check_size(sum(sizes[!free]) + columns, "coefficients", paste0(
    "Only ", enumerate(code(names(sizes)[free])), " may have any number of levels. Merge levels of the other factors, ",
    "or combine nested ones as in a:b."
  ))
}

check_effects <- function(fit, x) {
  sizes <- vapply(effect_factors(fit), nlevels, 0L)
  if (max(sizes) > 0.9 * fit$n) {
    abort("level", "The fixed effect ", code(names(which.max(sizes))), " has ", big(max(sizes)), " levels for ",
          counted(fit$n, "row"), ", which leaves nothing to compare within them. Only factors go after the bar; ",
          "for an instrument, use `instruments = `.")
  }
  add_fields(fit, effect_counts = data.frame(levels = sizes))
}

# The fields of a fit's effects, from the `details` in which the core gives them.
with_effects <- function(fit) {
  factors <- effect_factors(fit)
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
    single = vapply(factors, function(factor) sum(level_sizes(fit, factor) == 1), 0L),
    redundant = c(0, fit$details[[1]]$redundant)[order(ranked)]
  )
  add_fields(
    fit, fixed_effects = stats::setNames(lapply(anchor_effects(effects, censored), drop_tau), names(factors)),
    effect_counts = counts, absorbed = names(is_estimated(fit))[fit$details[[1]][["absorbed"]]],
    df.residual = fit$df.residual - as.integer(sum(sizes) - sum(counts$redundant)),
    details = lapply(fit$details, function(details) details[names(details) == "selected"])
  )
}

# Whether all rows of each level of `factor` are censored.
is_wholly_censored <- function(factor, fit) {
  tabulate(factor[used_rows(fit) & censored_side(fit) == 0], nlevels(factor)) == 0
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
  one <- function(inside) {
    count_copies(fit, inside) / max(1, sum(vapply(factors, function(factor) sum(tabulate(factor[inside]) > 0), 0)))
  }
  unname(apply(informative_rows(fit), 2, one))
}

warn_about_effects <- function(fit) {
  if (!estimates_effects(fit)) {
    return()
  }
  # A column of zeros, such as the reference period of an event study, is NA with or without the effects.
  if (length(fit$absorbed) > 0 && any(own_columns(fit, lean = TRUE)[, fit$absorbed] != 0)) {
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
         "coarser groups", if ("honore" %in% methods_for(model_features(fit))) {
           ". For one set of slopes without that bias, use method = \"honore\" and no `tau`"
         }, "; see ?crq_fixed_effects.")
  }
}

# A level of T rows has no quantile below 1 / T but its lowest row, so all of those give the same fit.
warn_about_extremes <- function(fit) {
  factors <- effect_factors(fit)
  main <- factors[largest_first(factors)[1]]
  sizes <- level_sizes(fit, main[[1]])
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
  sizes <- paste0("Fixed effects: ", rownames(counts), ", ", counted(counts$levels, "level"))
  if (!estimates_effects(object)) {
    return(sizes)
  }
  factors <- effect_factors(object)
  is_in_clusters <- function(factor) any(vapply(own_clusters(object), is_nested, TRUE, inner = factor))
  special <- c(
    `wholly censored` = sum(counts$censored), `with a single row` = sum(counts$single),
    # One level of each further factor is always redundant.
    `redundant (nested factors or disconnected sets)` = sum(counts$redundant) - nrow(counts) + 1,
    `nested in the clusters` = sum(counts$levels[vapply(factors, is_in_clusters, TRUE)])
  )
  special <- special[special > 0]
  c(sizes, if (length(special) > 0) paste("Of those levels:", toString(paste(big(special), names(special)))),
    if (length(object$absorbed) > 0) explain_absorbed(object))
}
