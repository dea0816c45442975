# How far the steps of a quantile process reach, for all rows and for each group, and the warnings beyond that.

# A large group is judged by this many of its rows.
rows_judged <- 500

# Matrices with a row per group and a column for each of those of `coefficients`: whether the group is `lost`, and
# whether most of it is `extrapolated`, that is, fitted beyond the group's own last event.
judge_groups <- function(object, coefficients) {
  groups <- regressor_groups(object)
  x <- if (length(groups) > 0) given_columns(object, lean = TRUE)
  sign <- if (object$side == "right") 1 else -1
  y <- sign * (object$y - offset_of(object))
  weights <- row_weights(object)
  margin <- 1e-9 * spread_of(y[used_rows(object)])
  event <- censored_side(object) == 0
  judge <- function(rows) {
    last <- max(-Inf, y[rows][event[rows]])
    rows <- rows[order(y[rows])][round(seq(1, length(rows), length.out = min(length(rows), rows_judged)))]
    latent <- sign * latent_quantiles(x[rows, , drop = FALSE], coefficients)
    known <- colSums(weights[rows] * !is.na(latent))
    c(known == 0, colSums(weights[rows] * (latent > last + margin), na.rm = TRUE) > known / 2)
  }
  steps <- seq_len(ncol(coefficients))
  verdicts <- t(vapply(groups, judge, logical(2 * length(steps))))
  list(lost = verdicts[, steps, drop = FALSE], extrapolated = verdicts[, -steps, drop = FALSE])
}

# Sentences on the quantiles of the grid that hold for all rows, for some groups, and only by extrapolation.
describe_range <- function(object) {
  process <- object$process
  steps <- which(!is.na(process$support$events))
  steps <- if (object$side == "right") steps else rev(steps)
  if (length(steps) == 0) {
    return("The data identify no quantile of the grid.")
  }
  doubts <- Reduce(`|`, judge_groups(object, process_solutions(process, steps)))
  run <- function(doubtful) sum(cumsum(doubtful) == 0)
  most <- run(process$support$extrapolated[steps] > 0.5)
  whole <- min(most, run(colSums(doubts) > 0 | lengths(process$details[steps]) > 0))
  reach <- function(count) paste(if (object$side == "right") "up to" else "down to", process$tau[steps[count]])
  paste0(
    "The data identify ", if (whole == 0) "no quantile of the grid" else paste("quantiles", reach(whole)),
    if (most > whole) paste(" for all groups; the first to run out of data is", first_group(doubts, whole + 1)), ".",
    if (length(steps) > whole) {
      paste0(" Further estimates, ", reach(length(steps)), ", ",
             if (most > whole) "hold for some groups at most." else "are mostly extrapolation.")
    }
  )
}

first_group <- function(doubts, step) {
  c(rownames(doubts)[doubts[, step]], "a combination of levels")[1]
}

warn_about_process <- function(fit) {
  unknown <- is.na(fit$support$events)
  if (any(unknown)) {
    warn("unidentified", "At ", at_tau(fit$tau[unknown]), " the estimates are NA: too much is censored. ",
         describe_range(fit))
  }
  far <- fit$thin & !unknown
  if (any(far)) {
    warn("extrapolated", "At ", at_tau(fit$tau[far]), " the fitted quantile of most rows lies beyond every observed ",
         "response, so the estimates rest mostly on extrapolation. Try ", better_tau(fit), ".")
  }
  groups <- judge_groups(fit, solved_coefficients(fit))
  names_in <- function(marks) apply(marks, 2, function(marked) enumerate(rownames(marks)[marked], "or"))
  lost <- ifelse(colSums(groups$lost) > 0, names_in(groups$lost), "NA as their fitted value")
  lost <- paste0("the rows with ", lost, " have too few uncensored values, so their quantile is unknown and ",
                 vapply(fit$undetermined, function(terms) enumerate(code(terms)), ""), " cannot be estimated. ",
                 "Predictions for the other rows hold. Drop that group, or try ", better_tau(fit), ".")
  warn_by_quantile("unidentified", fit$tau, replace(lost, lengths(fit$details) == 0, NA))
  beyond <- paste0("the fitted quantile of most rows with ", names_in(groups$extrapolated), " lies beyond that ",
                   "group's last uncensored value, so its estimate rests on extrapolation. Try ", better_tau(fit), ".")
  warn_by_quantile("extrapolated", fit$tau, replace(beyond, fit$thin | colSums(groups$extrapolated) == 0, NA))
}
