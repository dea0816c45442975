# What to do about a rounded response: give it as brackets where that can be, and else spread it over its steps. A row
# that is censored after rounding may lie up to half a step inside its limit, so each limit moves that far inward.

# The scales on which a rounded value may enter the model, with the way back from each.
rounding_scales <- list(
  identity = identity, log = function(y) bquote(exp(.(y))), log10 = function(y) bquote(10^.(y)),
  log2 = function(y) bquote(2^.(y)), sqrt = function(y) bquote(.(y)^2)
)

# A grid must hold this share of the responses, each within this share of a step.
grid_fit <- c(rows = 0.9, step = 0.01)

# `values` are the uncensored responses of `fit` with their `copies`, and `heap` is the one at which the ties lie.
tie_remedy <- function(fit, values, heap, brackets, copies) {
  if (has_bounds(fit)) {
    return(paste0("If those exact values are rounded, ", range_remedy, "."))
  }
  is_surv <- is_randomly_censored(fit) && is.null(fit[["written_as"]])
  time <- if (is_surv) survival_parts(fit)$time else written_response(fit)
  called <- vapply(names(rounding_scales), is_call_to, TRUE, expression = as_log(time))
  scales <- names(rounding_scales)[order(!called)]
  for (scale in scales) {
    step <- rounding_step(unscaled_values(values, scale), copies)
    if (!is.null(step) && is_filled(unscaled_values(values, scale), unscaled_values(heap, scale), step)) {
      return(if (brackets) describe_rounded(fit, scale, step) else describe_spreading(fit, scale, step))
    }
  }
  if (!brackets) {
    return("No rounding step was found over which to spread it. Choose a quantile away from the heap.")
  }
  neighbours <- lone_between(c(values, fit$y[censored_side(fit) != 0]), heap, scales[1])
  if (is.null(neighbours)) {
    return(paste0("If its values stand for ranges, as midpoints do, ", range_remedy, ". Otherwise choose a quantile ",
                  "away from the heap."))
  }
  describe_lone_heap(fit, scales[1], as_written(heap, scales[1]), as_written(neighbours, scales[1]))
}

# Whether the `values` next to the `heap` are one `step` away. The midpoints of unequal brackets lie on a grid too, but
# leave most of it empty.
is_filled <- function(values, heap, step) {
  distances <- (values[is.finite(values)] - heap) / step
  nearest <- function(distances) if (any(distances > 0.5)) min(distances[distances > 0.5])
  is.finite(heap) && all(c(nearest(distances), nearest(-distances)) < 1.5)
}

# The two `values` next to the `heap`, if both are much further from it on that `scale` than the others from each other.
lone_between <- function(values, heap, scale) {
  values <- sort(unique(values))
  place <- match(heap, values)
  steps <- diff(unscaled_values(values, scale))
  own <- intersect(place - 1:0, seq_along(steps))
  around <- setdiff(intersect(place + -heap_sizes$neighbours:heap_sizes$neighbours, seq_along(steps)), own)
  is_lone <- length(own) == 2 && isTRUE(min(steps[own]) > heap_sizes$ratio * stats::median(steps[around]))
  if (is_lone) values[place + c(-1, 1)]
}

# The `values` before they were put on `scale`, without the rounding error of the way back.
as_written <- function(values, scale) {
  if (scale == "identity") values else signif(unscaled_values(values, scale), 12)
}

# The widest gap between common values on whose multiples the responses lie; NULL if there is none.
rounding_step <- function(values, copies = NULL) {
  copies <- copies[is.finite(values)]
  values <- signif(values[is.finite(values)], 12)
  counts <- count_levels(match(values, values), copies)
  common <- values[utils::head(order(-counts), min(20, sum(counts > 1)))]
  # The largest heap lies on every grid, and so says nothing.
  distances <- values[values != common[1]] - common[1]
  copies <- copies[values != common[1]]
  holds <- function(step) {
    steps <- distances / step
    is_on <- abs(steps - round(steps)) < grid_fit[["step"]] & round(steps) != 0
    count_marked(is_on, copies) / count_all(is_on, copies) >= grid_fit[["rows"]]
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

describe_spreading <- function(fit, scale, step) {
  half <- signif(step / 2, 3)
  spread <- if (is_randomly_censored(fit)) spread_durations(fit, scale, step, half) else spread_values(fit, scale, half)
  sides <- limited_sides(fit)
  moved <- function(side) paste(side, "=", deparse1(rescaled(moved_limit(side, fit, scale, half), scale)))
  limits <- vapply(sides, moved, "")
  paste0("Spread it over its steps of ", number(signif(step, 3)), ": use ", code(deparse1(spread)),
         " in its place", if (length(sides) > 0) {
           paste0(", with ", enumerate(code(limits)), ". Noise under the old limit would bias the slopes")
         }, ".", if (!is.null(fit[["frequency"]])) " Repeat the rows first, so that each copy gets its own noise.")
}

# An `expression` for plain numbers in the unit of the response of `fit`, if that has one.
without_unit <- function(expression, fit) {
  like <- fit[["model"]][[1]]
  if (inherits(like, "difftime")) {
    return(call("as.numeric", expression, units = units(like)))
  }
  if (is.null(unit_class(like))) expression else call("as.numeric", expression)
}

spread_values <- function(fit, scale, half) {
  rounded <- unscaled(without_unit(written_response(fit), fit), scale)
  spread <- bquote(.(rounded) + runif(length(.(rounded)), .(-half), .(half)))
  # Noise must not take a zero below zero, whose log would be missing.
  if (scale != "identity" && (fit$censored[["beyond"]] > 0 || min(unscaled_values(fit$y, scale)) < half)) {
    spread <- bquote(pmax(0, .(spread)))
  }
  rescaled(spread, scale)
}

# A flagged response gets noise only if it has late entries.
spread_durations <- function(fit, scale, step, half) {
  parts <- survival_parts(fit)
  exit <- unscaled(parts$time, scale)
  entry <- unscaled(parts$entry, scale)
  steps <- (unscaled_values(fit$y, scale) - unscaled_values(fit$entry, scale)) / step
  least <- -half
  if (all(abs(steps - round(steps)) < grid_fit[["step"]] & steps > 0.5, na.rm = TRUE)) {
    # The entries are rounded too, and a row is not at risk for the events at its entry.
    entry <- call("+", entry, half)
  } else {
    # No exit may move back to its entry.
    least <- bquote(pmax(.(least), (.(entry) - .(exit)) / 2))
  }
  censored <- if (censored_direction(fit) > 0) half else least
  noise <- bquote(ifelse(.(parts$event), runif(length(.(exit)), .(least), .(half)), .(censored)))
  call("Surv", rescaled(entry, scale), rescaled(call("+", exit, noise), scale), parts$event)
}

# Expressions for the `time` of a Surv() response, for whether each row is an `event`, and for any `entry`.
survival_parts <- function(fit) {
  response <- written_response(fit)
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

# An expression for the limit on one `side`, before it was put on `scale`, and `half` a step inward.
moved_limit <- function(side, fit, scale, half) {
  limit <- fit[[side]]
  inward <- if (side == "left") "+" else "-"
  if (all(limit == limit[1])) {
    own <- as_written(limit[1], scale)
    return(if (half == 0) own else signif(do.call(inward, list(own, half)), 12))
  }
  written <- c(fit$limit_expressions[[side]], as.name(side))[[1]]
  written <- if (is.language(written)) written else as.name(side)
  own <- unscaled(without_unit(written, fit), scale)
  if (half == 0) own else call(inward, own, half)
}
