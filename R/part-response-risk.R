# Whether enough rows are at risk under late entry, and the warnings where they are not.

# A group is late if this share of the others have had their event before its first entry.
late_share <- 0.1

# The `end` is the last time at which an event among these `rows` finds their risk set thin although it fills later, or
# at which it has stood empty after an event; -Inf if there is none. `fewest` is its smallest size at those times, and
# `share` that of the rows which have had their event by `time`.
risk_set <- function(rows, fit, time = -Inf) {
  data <- lapply(fit[c("entry", "y", "event")], function(values) as.double(values[rows]))
  unlist(call_core("risk", add_fields(data, copies = copies_at(fit, rows)), list(time = time)))
}

# The rows of each cell of an interaction between discrete regressors, named as in regressor_groups().
interaction_cells <- function(fit) {
  pattern <- attr(fit$terms, "factors")
  used <- which(used_rows(fit))
  cells <- function(term) {
    variables <- fit$model[used, which(pattern[, term] > 0), drop = FALSE]
    if (all(vapply(variables, function(values) is.factor(values) || has_two_values(values), TRUE))) {
      rows <- split(used, variables, drop = TRUE, sep = ":")
      stats::setNames(rows, paste(code(term), "=", quoted(names(rows))))
    }
  }
  unlist(lapply(attr(fit$terms, "term.labels")[attr(fit$terms, "order") > 1], cells), recursive = FALSE)
}

# The same for the lowest and the highest quarter of each column of `x` that has many values.
outer_quarters <- function(fit, x) {
  used <- which(used_rows(fit))
  x <- x[used, , drop = FALSE]
  quarters <- function(name) {
    values <- x[, name]
    ends <- sample_quantiles(values, c(0.25, 0.75), copies_at(fit))
    if (any(values > ends[1] & values < ends[2])) {
      stats::setNames(list(used[values <= ends[1]], used[values >= ends[2]]), paste(c("a low", "a high"), code(name)))
    }
  }
  unlist(lapply(colnames(x), quarters), recursive = FALSE)
}

# NULL if enough rows are at risk throughout. Else the `doubt` in words, the `time` from which there is none, and any
# `advice` beside that of starting then.
judge_risk <- function(fit, x) {
  used <- which(used_rows(fit))
  groups <- c(regressor_groups(fit), interaction_cells(fit))
  thin <- vapply(c(list(used), groups), risk_set, c(end = 0, fewest = 0, share = 0), fit)
  end <- max(thin["end", ])
  if (end > -Inf) {
    worst <- which.min(thin["fewest", ])
    doubt <- paste0("Up to ", number(round_up_time(end, fit)), ", too few rows are at risk at or just after some ",
                    "events, and at worst ", thin["fewest", worst], if (worst > 1) paste(" with", names(worst)),
                    ". All later quantiles and their standard errors can then be far off.")
    return(list(doubt = doubt, time = end))
  }
  firsts <- vapply(c(groups, outer_quarters(fit, x)), function(rows) min(fit$entry[rows]), 0)
  share <- risk_set(used, fit, max(-Inf, firsts))[["share"]]
  if (share > late_share) {
    doubt <- paste0("Rows with ", names(which.max(firsts)), " enter only from ", number(signif(max(firsts), 4)),
                    ", when ", round(100 * share), "% of the others have had their event, so the two cannot be ",
                    "compared.")
    list(doubt = doubt, time = max(firsts), advice = " Leave out a regressor that only tells the time of entry.")
  }
}

warn_about_risk <- function(fit, x) {
  risk <- judge_risk(fit, x)
  if (!is.null(risk)) {
    warn("early", risk$doubt, risk$advice, " ", later_start(fit, risk$time))
  }
}

risk_caution <- function(object) {
  sprintf("Caution: %s See ?crq_late_entry.", judge_risk(object, given_columns(object, lean = TRUE))$doubt)
}

round_up_time <- function(time, fit) {
  step <- 10^floor(log10(diff(range(fit$y)) / 100))
  signif(step * ceiling(time / step), 12)
}

later_start <- function(fit, time) {
  start <- round_up_time(time, fit)
  parts <- entry_parts(fit)
  response <- bquote(Surv(pmax(.(parts$entry), .(start)), .(parts$time), .(parts$event)))
  paste0("To start from that time, use ", code(deparse1(response)), " on the rows with ",
         code(deparse1(call(">", parts$time, start))), ". The quantiles and slopes are then those of subjects ",
         "who last until it.")
}
