# From the fit to a sample to a local minimum of all rows.
#
# Every step solves the rows in memory with a linear term that gives them the gradient of all rows. With the sample
# alone that is a Newton step. With a band it is exact unless a row outside changes sides. A point is verified when its
# band holds every row near a kink, and a step from it stays where it is.
#
# The search of one quantile holds its `point`, the `best` one so far with its `sums`, and any `band`.

# A band of more than so many samples is worth another Newton step first, if the source can spare a pass. One that
# exceeds the budget is worth up to so many steps.
widest_band <- 4
most_newton_steps <- 3

# Each failure widens the margins, so that the band soon holds all rows.
most_rounds <- 25

# The window of a point exceeds the last bandwidth by this factor, so that it holds the next.
window_margin <- 1.03

# A band must hold every row near a kink. Of the whole window, which only the standard errors need, it may lack this
# share of the leverage. Such rows lie at the edge, where the kernel ends.
window_shortfall <- 0.002

# Two objectives are equal up to this share of their size, which for an exact fit is that of the responses.
objective_rounding <- 1e-11

# The sorted `residuals` of the informative rows of a `sample`, and the `shares` of their weight up to each.
sample_residuals <- function(sample, coefficients, design) {
  fitted <- evaluate_rows(sample, design$let, list(fitted = fitted_expression(design, coefficients)))$fitted
  rows <- which(fitted > sample$lower & fitted < sample$upper)
  residuals <- sample$response[rows] - fitted[rows]
  sorted <- order(residuals)
  list(residuals = residuals[sorted], shares = cumsum(sample$weight[rows][sorted]) / sum(sample$weight[rows]))
}

residual_quantiles <- function(law, shares) {
  reaching <- function(shares) {
    c(law$residuals, 0)[pmax(1, pmin(findInterval(shares, law$shares) + 1, length(law$residuals)))]
  }
  (reaching(shares - 1e-12) + reaching(shares + 1e-12)) / 2
}

new_point <- function(tau, coefficients, window, sample, model, design) {
  tolerance <- 1e-9 * model$spread + 8 * .Machine$double.eps * sum(abs(coefficients) * design$largest)
  marks <- residual_quantiles(sample_residuals(sample, coefficients, design), c(0.25, 0.75)) + tolerance
  list(tau = tau, coefficients = coefficients, tolerance = tolerance, window = max(window, 8 * tolerance),
       marks = marks)
}

# The default bandwidth. The quartiles of the residuals are those of the sample, shifted so that the shares below the
# marks are those of all rows.
bandwidth_at <- function(point, sums, setting) {
  if (sums$informative < 2) {
    return(0)
  }
  law <- sample_residuals(setting$sample, point$coefficients, setting$design)
  in_sample <- c(0, law$shares)[findInterval(point$marks, law$residuals) + 1]
  range <- diff(residual_quantiles(law, c(0.25, 0.75) + in_sample - sums$below)) / 1.34
  scale <- min(sqrt(max(0, sums$variance)), if (range > point$tolerance) range)
  scale * call_core("bandwidth", list(), list(tau = point$tau, effective = sums$effective))
}

# The step from `start` on the rows of a `band`, given the `sums` of all rows at a `point`. It also says whether the
# band `covers` that point's window.
take_step <- function(band, point, sums, start, setting) {
  rows <- held_rows(band, setting$sample, setting$model)
  own <- held_sums(rows, point, setting$model, setting$design)
  request <- list(tau = point$tau, start = start, root = setting$design$root, gradient = sums$gradient - own$gradient,
                  threads = setting$threads)
  covers <- own$kinks == sums$kinks && abs(own$window - sums$window) <= window_shortfall * sums$window
  c(call_core("descend", held_design(rows, setting$design), request), covers = covers)
}

# The `search` after the `sums` at its point: verified, or with the coefficients to go `to` next. If it needs a new band
# for that, it has the `way` of that band.
advance <- function(search, sums, setting) {
  point <- search$point
  search$bandwidth <- bandwidth_at(point, sums, setting)
  step <- take_step(search$band, point, sums, point$coefficients, setting)
  search$pivots <- search$pivots + step$pivots
  is_covered <- !is.null(search$band) && step$covers && search$bandwidth <= point$window
  search$is_verified <- is_covered && step$stayed
  gain <- c(search$best$sums$objective, Inf)[1] - sums$objective
  rounding <- objective_rounding * (sums$objective + sums$weight * setting$model$spread)
  is_best <- gain >= -rounding
  is_lower <- gain > rounding
  if (is_best || search$is_verified) {
    search$best <- list(point = point, sums = sums, bandwidth = search$bandwidth)
  }
  search$to <- if (is_best) step$coefficients else point$coefficients
  search$is_overshot <- !is_best
  search$way <- NULL
  if (!search$is_verified && !(is_covered && is_lower && step$share == 1)) {
    growth <- 2^max(0, search$bands - 1) / step$share
    window <- max(window_margin * search$best$bandwidth, 8 * point$tolerance)
    search$way <- new_way(search$best$point$coefficients, search$to, window, growth, setting$sample, setting$model,
                          setting$design)
  }
  search
}

# The search with a new `band`, and the minimum on it.
solve_band <- function(search, band, setting) {
  start <- if (search$is_overshot) search$best$point$coefficients else search$to
  step <- take_step(band, search$best$point, search$best$sums, start, setting)
  add_fields(search, band = band, bands = search$bands + 1, to = step$coefficients,
             pivots = search$pivots + step$pivots)
}

# Whether a further Newton step would make much smaller a band of the `ways`, whose `rows` are too many.
is_worth_a_step <- function(ways, rows, source, setting) {
  affordable <- affordable_rows(source, band_values(setting$model, setting$design, rows))
  most <- min(Inf, if (source$passes < source$cheap_passes) widest_band * setting$size,
              if (rows$all > affordable) affordable / length(ways))
  shrinks <- function(j) {
    at_end <- add_fields(ways[[j]], from = ways[[j]]$to, reach = 0)
    rows$each[j] > 1.5 * band_rows(list(at_end), setting$sample, setting$model, setting$design)$all
  }
  !is.null(Find(shrinks, which(rows$each > most)))
}

# The `searches` with the bands that they need, unless another Newton step pays first.
with_bands_collected <- function(searches, round, source, setting) {
  wanting <- which(lengths(lapply(searches, `[[`, "way")) > 0)
  if (length(wanting) == 0) {
    return(searches)
  }
  ways <- lapply(searches[wanting], `[[`, "way")
  rows <- band_rows(ways, setting$sample, setting$model, setting$design)
  is_early <- round < most_newton_steps && all(vapply(searches, `[[`, 0, "bands") == 0)
  if (is_early && is_worth_a_step(ways, rows, source, setting)) {
    halve <- function(search) {
      if (search$is_overshot) add_fields(search, to = (search$way$from + search$way$to) / 2) else search
    }
    return(lapply(searches, halve))
  }
  searches[wanting] <- lapply(searches[wanting], add_fields, band = NULL)
  bands <- collect_bands(source, ways, rows, setting, held_count(searches))
  replace(searches, wanting, Map(solve_band, searches[wanting], bands, list(setting)))
}

# The rows in the bands of the `searches`, which may share one.
held_count <- function(searches) {
  sum(unique(vapply(searches, function(search) NROW(search$band$table), 0)))
}

move_on <- function(search, setting) {
  if (search$is_verified) {
    return(search)
  }
  window <- window_margin * search$best$bandwidth
  search$point <- new_point(search$point$tau, search$to, window, setting$sample, setting$model, setting$design)
  search
}

# The `searches` after one pass for the sums at their points, which `is_final` if it could verify them. They then have
# their `meats`. The `tables` are those of the first batch, which holds all points if they are few.
sum_and_advance <- function(source, searches, is_final, setting) {
  batches <- in_batches(which(!vapply(searches, `[[`, TRUE, "is_verified") | length(searches) <= batch_size))
  ask <- function(own) sum_queries(lapply(searches[own], `[[`, "point"), setting$model, setting$design, is_final)
  queries <- lapply(batches, ask)
  purpose <- if (is_final) "verifying the minimum" else "summing the gradient"
  answers <- pass_over(source, setting$model, do.call(c, queries), purpose)
  answers <- split(answers, rep(seq_along(queries), lengths(queries)))
  for (b in seq_along(batches)) {
    tables <- answers[[b]]
    check_unchanged(source, setting$model, if (is_final) stamp_totals(tables[[1]]) else sum(tables[[1]]$count))
    for (j in which(!vapply(searches[batches[[b]]], `[[`, TRUE, "is_verified"))) {
      search <- searches[[batches[[b]][j]]]
      search <- advance(search, read_sums(tables, setting$design, search$point$tau, j), setting)
      search$meats <- if (search$is_verified) own_meats(tables, setting$design, search$point$tau, j)
      searches[[batches[[b]][j]]] <- search
    }
  }
  list(searches = searches, tables = answers[[1]])
}

# The verified `searches` from the `starts`, with a column per quantile, the `tables` of the last sums, and the most
# rows `held`. The `setting` has the `model`, its `design`, the `sample` and its planned `size`, and `threads`.
search_minima <- function(source, tau, starts, setting) {
  begin <- function(j) {
    point <- new_point(tau[j], starts[, j], 0, setting$sample, setting$model, setting$design)
    list(point = point, band = NULL, bands = 0, pivots = 0, is_verified = FALSE)
  }
  searches <- lapply(seq_along(tau), begin)
  held <- 0
  for (round in seq_len(most_rounds)) {
    found <- sum_and_advance(source, searches, all(vapply(searches, `[[`, 0, "bands") > 0), setting)
    if (all(vapply(found$searches, `[[`, TRUE, "is_verified"))) {
      return(c(found, held = held + nrow(setting$sample)))
    }
    searches <- lapply(with_bands_collected(found$searches, round, source, setting), move_on, setting)
    held <- max(held, held_count(searches))
  }
  abort("internal", "cqrrs could not verify a minimum in ", source$passes, " passes. Please report this with the data.")
}
