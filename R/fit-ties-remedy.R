# How to spread a rounded response over its steps. A row that is censored after rounding may lie up to half a step
# inside its limit, so each limit moves that far inward.

# The scales on which a rounded value may enter the model, with the way back from each.
rounding_scales <- list(
  identity = identity, log = function(y) bquote(exp(.(y))), log10 = function(y) bquote(10^.(y)),
  log2 = function(y) bquote(2^.(y)), sqrt = function(y) bquote(.(y)^2)
)

# A grid must hold this share of the responses, each within this share of a step.
grid_fit <- c(rows = 0.9, step = 0.01)

# `values` are the uncensored responses of `fit`.
tie_remedy <- function(fit, values) {
  response <- written_response(fit)
  time <- if (!is_randomly_censored(fit)) response else survival_parts(fit, response)$time
  called <- vapply(names(rounding_scales), is_call_to, TRUE, expression = as_log(time))
  for (scale in names(rounding_scales)[order(!called)]) {
    step <- rounding_step(unscaled_values(values, scale))
    if (!is.null(step)) {
      return(describe_spreading(fit, response, scale, step))
    }
  }
  "No rounding step was found over which to spread it. Choose a quantile away from the heap."
}

# The widest gap between common values on whose multiples the responses lie; NULL if there is none.
rounding_step <- function(values) {
  values <- signif(values[is.finite(values)], 12)
  counts <- tabulate(match(values, values))
  common <- values[utils::head(order(-counts), min(20, sum(counts > 1)))]
  # The largest heap lies on every grid, and so says nothing.
  distances <- values[values != common[1]] - common[1]
  holds <- function(step) {
    steps <- distances / step
    mean(abs(steps - round(steps)) < grid_fit[["step"]] & round(steps) != 0) >= grid_fit[["rows"]]
  }
  Find(function(step) isTRUE(holds(step)), sort(diff(sort(common)), decreasing = TRUE))
}

as_log <- function(expression) {
  if (is_call_to(expression, "log1p")) bquote(log(.(expression[[2]]) + 1)) else expression
}

# An expression for what `expression` was before it was put on `scale`.
unscaled <- function(expression, scale) {
  bare <- if (scale == "log") as_log(expression) else expression
  if (is_call_to(bare, scale) && length(bare) == 2) bare[[2]] else rounding_scales[[scale]](expression)
}

unscaled_values <- function(values, scale) {
  eval(rounding_scales[[scale]](quote(values)))
}

rescaled <- function(expression, scale) {
  if (scale == "identity") expression else call(scale, expression)
}

describe_spreading <- function(fit, response, scale, step) {
  half <- signif(step / 2, 3)
  parts <- if (is_randomly_censored(fit)) survival_parts(fit, response)
  rounded <- unscaled(c(parts$time, response)[[1]], scale)
  noise <- bquote(runif(length(.(rounded)), .(-half), .(half)))
  if (!is.null(parts)) {
    noise <- bquote(ifelse(.(parts$event), .(noise), .(half * censored_direction(fit))))
  }
  spread <- bquote(.(rounded) + .(noise))
  # Noise must not take a zero below zero, whose log would be missing.
  if (scale != "identity" && (fit$censored[["beyond"]] > 0 || min(unscaled_values(fit$y, scale)) < half)) {
    spread <- bquote(pmax(0, .(spread)))
  }
  spread <- rescaled(spread, scale)
  if (!is.null(parts)) {
    # A row is not at risk for the events at its entry.
    entry <- if (!is.null(fit[["entry"]])) rescaled(call("+", unscaled(parts$entry, scale), half), scale)
    spread <- as.call(c(quote(Surv), entry, spread, parts$event, if (fit$side == "left") list(type = "left")))
  }
  sides <- limited_sides(fit)
  limits <- vapply(sides, moved_limit, "", fit, scale, half)
  paste0("Spread it over its steps of ", number(signif(step, 3)), ": use ", code(deparse1(spread)),
         " in its place", if (length(sides) > 0) {
           paste0(", with ", enumerate(code(limits)), ". Noise under the old limit would bias the slopes")
         }, ".")
}

# Expressions for the `time` of the Surv() `response` of a fit, for whether each row is an `event`, and for any `entry`.
survival_parts <- function(fit, response) {
  parts <- if (is.null(fit[["entry"]])) survival_arguments(response) else entry_parts(fit)
  status <- parts[["event"]]
  if (is.null(status) || !deparse1(parts$type) %in% c("NULL", '"left"', '"right"', '"counting"')) {
    return(list(time = bquote(.(response)[, 1]), event = bquote(.(response)[, "status"] == 1)))
  }
  is_flag <- is.call(status) && deparse1(status[[1]]) %in% c("==", "!=", "<", "<=", ">", ">=", "!", "&", "|")
  list(entry = parts$entry, time = parts$time,
       event = if (is_flag) status else bquote(.(status) == max(.(status), na.rm = TRUE)))
}

# The sign of the half step that censored rows move. They have outlasted the events at their value, unless they heap
# where the events have just ended, as at a top code.
censored_direction <- function(fit) {
  sign <- if (fit$side == "right") 1 else -1
  y <- sign * fit$y
  last <- max(-Inf, y[!fit$event])
  before <- max(-Inf, y[fit$event])
  if (before < last && min(sum(y == last), sum(y == before & fit$event)) >= heap_sizes$rows) -sign else sign
}

moved_limit <- function(side, fit, scale, half) {
  limit <- fit[[side]]
  inward <- if (side == "left") "+" else "-"
  moved <- if (all(limit == limit[1])) {
    signif(do.call(inward, list(unscaled_values(limit[1], scale), half)), 12)
  } else {
    written <- c(fit$limit_expressions[[side]], as.name(side))[[1]]
    call(inward, unscaled(if (is.language(written)) written else as.name(side), scale), half)
  }
  paste(side, "=", deparse1(rescaled(moved, scale)))
}
