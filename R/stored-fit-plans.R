# When a first sample is too poor to start from, and the plan for a better one.

# The `plan` for a second sample, if equal rows have left the `first` with far fewer distinct ones than it should have
# or with the heaps of the `model` among its ordinary rows. Otherwise NULL.
plan_for_ties <- function(plan, first, model) {
  is_heaped <- first$y %in% model$heaps & first$may_repeat == 0
  ordinary <- first$may_repeat == 0 & !is_heaped
  in_heaps <- sum(model$tally$right$count[model$tally$right$y %in% model$heaps])
  expected <- plan$rate * (model$n - sum(censored_counts(model$account)[c("left", "right")]) - in_heaps)
  has_spread_heaps <- sum(is_heaped) >= plan$rate * in_heaps / 2
  if (plan$rate < 1 && (sum(ordinary) < expected / 2 || !has_spread_heaps)) {
    add_fields(plan, rate = plan$rate * max(1, expected / max(3, sum(ordinary))))
  }
}

# A mixture of the directions in which the columns `x` do not move at these `rows`, with the `tolerance` up to which
# another row does not either; NULL if there is none.
unseen_direction <- function(x, rows) {
  sizes <- vapply(x, function(column) max(abs(column), 1e-300) + all(column == 0), 0)
  parts <- svd(if (any(rows)) t(t(design_span(x, rep_len(rows, nrow(x)))) / sizes) else 0 * diag(ncol(x)))
  null <- parts$v[, parts$d <= 1e-11 * parts$d[1], drop = FALSE]
  if (ncol(null) > 0) {
    direction <- c(null %*% irregular(ncol(null)))
    list(direction = direction / sizes, tolerance = 1e-7 * sum(abs(direction)))
  }
}

# The `plan` for a sample with more of the rows that the `fit` to this `sample` says nothing about: those of a column
# that looks collinear, and those of a group that looks wholly censored. NULL if it has enough of them.
plan_for_gaps <- function(plan, sample, fit, design) {
  coefficients <- coefficient_matrix(fit)
  doubtful <- which(lengths(fit$undetermined) > 0)
  if (!anyNA(coefficients) && length(doubtful) == 0) {
    return(NULL)
  }
  x <- design_values(design, sample)
  latent <- latent_quantiles(x, coefficients, offset_values(design, sample))
  informative <- function(j) latent[, j] > sample$lower & latent[, j] < sample$upper
  directions <- lapply(c(if (anyNA(coefficients)) list(TRUE), lapply(doubtful, informative)), unseen_direction, x = x)
  boost <- function(unseen) {
    moves <- bquote(.(unseen$tolerance) < abs(.(linear_expression(design, unseen$direction))))
    seen <- sum(evaluate_rows(sample, design$let, list(moves = moves))$moves * (sample$chance < 1))
    gain <- plan$places / (2 * length(directions) * max(1, seen))
    if (gain > 2) call("when", moves, if (seen == 0) max(gain, 10 / plan$rate) else gain, 0)
  }
  boosts <- Filter(length, lapply(Filter(length, directions), boost))
  if (length(boosts) > 0) {
    add_fields(plan, let = design$let, boost = joined(boosts, "+"), places = 2 * plan$places)
  }
}
