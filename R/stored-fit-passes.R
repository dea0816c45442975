# The fit to a source with too many rows to collect: from a sample, through a search, to the covariance.

# So many rows of the sample stand for all in the checks that need only the shape of the responses.
representative_rows <- 20000

# So many are compared with R's model matrix.
compared_rows <- 2000

# The default method on the `sample`. `start` is that of crq_fit().
fit_sample <- function(sample, design, asked) {
  data <- held_design(sample, design)
  fit <- c(data[c("y", "left", "right", "weights")],
           list(tau = sort(unique(asked$tau)), method = "powell", control = asked$control, n = nrow(sample),
                censored = c(left = 0, right = 0)))
  first <- solve_powell(fit, data$x, check_start(asked$start, design$names, asked$tau))
  if (!is.null(asked$start) || all(first$certified)) {
    return(first)
  }
  # A descent never wins back a small group that its start puts beyond the limit. Ignoring the limits puts none there.
  naive <- solve_powell(add_fields(fit, left = -Inf, right = Inf), data$x)
  fit$control$shakes <- 0
  second <- solve_powell(fit, data$x, check_start(coefficient_matrix(naive), design$names, fit$tau))
  better <- second$objective < first$objective & second$informative >= first$informative
  coefficients <- coefficient_matrix(first)
  coefficients[, better] <- coefficient_matrix(second)[, better]
  add_fields(first, coefficients = drop_tau(coefficients),
             undetermined = replace(first$undetermined, better, second$undetermined[better]))
}

# Rows of a `sample` that stand for all in equal shares.
representative_data <- function(sample) {
  take_rows(sample, representatives(sample$copies, representative_rows))
}

check_source_limits <- function(model, sample) {
  rows <- representative_data(sample)
  own <- function(side, values) if (is.name(model$limits[[side]])) c(values, values[1:2]) else model$limits[[side]]
  announce_dropped(source_labels(model))
  check_limits(model$account, c(rows$y, model$numbers$y$range),
               list(left = own("left", rows$lower), right = own("right", rows$upper)),
               model$given, source_labels(model), list(rows = model$n, tally = model$tally))
}

# The `model` with its tally, and a `sample` by a `plan` that copes with its ties.
sample_and_tally <- function(source, model, columns) {
  size <- sample_size(model$n, columns)
  plan <- list(rate = size / model$n, places = ceiling((1 + spare_places) * size), columns = columns, size = size)
  sample <- draw_sample(source, model, plan)
  # Data of very few distinct rows can miss the sample altogether.
  while (!any(sample$may_repeat == 0) && plan$rate < 1 || nrow(sample) == 0) {
    if (plan$rate > 1e4) {
      refuse_change(source)
    }
    plan$rate <- 100 * plan$rate
    sample <- draw_sample(source, model, plan)
  }
  responses <- representative_data(sample)$y
  spreads <- c(spread_of(responses[is.finite(responses)]), diff(model$numbers$y$range), 1)
  spread <- spreads[which(spreads > 0)[1]]
  model <- tally_responses(source, model, sample, signif(spread, 3))
  again <- plan_for_ties(plan, sample, model)
  if (!is.null(again)) {
    plan <- again
    sample <- draw_sample(source, model, plan)
  }
  list(model = model, plan = plan, sample = with_responses(sample, model))
}

# The `fit` at its quantile number `j`, as if it were one to these `rows` of the sample.
stand_in <- function(j, fit, rows, setting) {
  make_room(nrow(rows) * held_values(setting$model, 0))
  fit <- add_fields(fit, tau = fit$tau[j], coefficients = drop_tau(coefficient_matrix(fit)[, j, drop = FALSE]),
                    informative = fit$informative[j])
  coefficients <- coefficient_matrix(fit)[is_estimated(fit), , drop = FALSE]
  latent <- latent_quantiles(design_values(setting$design, rows), coefficients, offset_values(setting$design, rows))
  fitted <- clamp(latent, rows$lower, rows$upper)
  add_fields(fit, y = rows$response, left = rows$lower, right = rows$upper, terms = setting$model$terms,
             model = atom_frame(setting$model, rows), fitted.values = fitted, residuals = rows$response - fitted,
             limit_expressions = setting$model$expressions[c("left", "right")])
}

# The causes and the remedy of explain_ties(). The rows on the fit are counted among all, and heaps near it in the
# sample.
searched_ties <- function(fit, searches, setting) {
  rows <- representative_data(setting$sample)
  at <- function(j) stand_in(j, fit, rows, setting)
  explain <- function(j) explain_ties(at(j), searches[[j]]$best$sums$on_plane, representative_rows / fit$n)
  causes <- vapply(seq_along(searches), explain, "")
  first <- match(FALSE, is.na(causes), 1)
  add_fields(stored_ties(at(first), causes[first]), ties = causes)
}

# Per quantile, the objective of a fit that puts every row at the same one of its limits.
limit_objectives <- function(tables, model, tau) {
  side <- function(name, level) {
    distances <- tables[[1]][[paste0("to_", name)]]
    if (censored_counts(model$account)[[name]] > 0 && !is.null(distances)) level * sum(distances) else Inf
  }
  pmin(side("left", tau), side("right", 1 - tau))
}

# The fields of a fit from the verified `searches`, their `influences`, and the fit to the sample.
searched_fit <- function(first, found, influences, setting) {
  model <- setting$model
  searches <- found$searches
  kept <- is_estimated(first)
  coefficients <- coefficient_matrix(first)
  coefficients[kept, ] <- unlist(lapply(searches, function(search) search$point$coefficients))
  each <- function(field) vapply(searches, function(search) search$best$sums[[field]], 0)
  useless <- each("objective") > (1 + 1e-9) * limit_objectives(found$tables, model, first$tau)
  fit <- with_solution(
    c(first[c("tau", "method", "control")], n = model$n), names(kept), coefficients,
    objective = each("objective"), informative = each("informative"),
    thin = each("informative") < enough_rows(first$rank) | useless,
    certified = rep(length(limited_by(model)) == 0, length(searches)),
    iterations = first$iterations + vapply(searches, `[[`, 0, "pivots"),
    undetermined = lapply(influences, function(influence) names(which(kept))[influence$undetermined]),
    censored = censored_counts(model$account), account = model$account, held = found$held
  )
  fit$dropped <- dropped_field(source_labels(model))$dropped
  groups_at <- function(j) uninformed_groups(stand_in(j, fit, setting$sample, setting))[[1]]
  warn_about_support(fit, useless, lapply(seq_along(searches), groups_at))
  fit
}

# Returns what fit_collected() does.
fit_in_passes <- function(source, model, columns, asked) {
  drawn <- sample_and_tally(source, model, columns)
  sample <- drawn$sample
  check_source_limits(drawn$model, sample)
  model <- with_bases(source, drawn$model, sample)
  compared <- take_rows(sample, seq_len(min(nrow(sample), compared_rows)))
  frame <- atom_frame(model, compared)
  x <- design_columns(frame, asked$contrasts, lean = FALSE)
  check_columns(ncol(x), model$n)
  design <- make_design(model, x, frame)
  check_design(design, compared, x)
  first <- fit_sample(sample, design, asked)
  plan <- if (sum(sample$count) < model$n) plan_for_gaps(drawn$plan, sample, first, design)
  if (!is.null(plan)) {
    sample <- with_responses(draw_sample(source, model, plan), model)
    first <- fit_sample(sample, design, asked)
  }
  kept <- is_estimated(first)
  design <- with_parameters(design, kept, design_values(design, sample), sample$weight)
  setting <- list(model = model, design = design, sample = sample, size = drawn$plan$size,
                  threads = asked$control$threads)
  found <- search_minima(source, first$tau, unname(coefficient_matrix(first)[kept, , drop = FALSE]), setting)
  influences <- lapply(found$searches, window_influence, setting)
  fit <- searched_fit(first, found, influences, setting)
  is_joint <- affords_joint(source, sum(kept), length(first$tau))
  between <- if (is_joint && length(first$tau) > 1) meats_between(source, found$searches, found$tables, setting)
  stored <- list(
    independent = independent_covariance(found$searches, influences, between), span = design$span,
    clustered = if (!is.null(model$atoms$cluster)) clustered_covariance(source, found$searches, is_joint, setting),
    means = vapply(found$searches, function(search) search$best$sums$mean, 0)
  )
  data <- list(y = sample$response, left = sample$lower, right = sample$upper, weights = sample[["w"]],
               offset = offset_values(design, sample))
  stored <- c(stored, searched_ties(fit, found$searches, setting),
              sample_opinions(fit, data, as.matrix(design_values(design, sample)), sample$copies))
  list(fit = fit, model = model, frame = frame, x = x, stored = stored)
}
