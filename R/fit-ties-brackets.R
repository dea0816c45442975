# How to give a rounded response as brackets, for the models that the tail
# method can fit.

takes_brackets <- function(fit) {
  "tail" %in% methods_for(model_features(fit))
}

range_remedy <- "give each row's two ends to crq_censored(), as `low` and `high`"

# The advice for values on a `scale` that were rounded to this `step`.
describe_rounded <- function(fit, scale, step) {
  half <- signif(step / 2, 3)
  ends <- function(value) list(low = call("-", value, half), high = call("+", value, half))
  paste0("It is rounded to steps of ", number(signif(step, 3)), ", so ",
         describe_brackets(fit, scale, ends, half))
}

# The advice for a `heap` that lies alone between two `neighbours`, both on that `scale`.
describe_lone_heap <- function(fit, scale, heap, neighbours) {
  near <- signif(min(abs(neighbours - heap)) / 2, 1)
  ends <- function(value) {
    end <- function(edge) bquote(ifelse(abs(.(value) - .(heap)) < .(near), .(edge), .(value)))
    list(low = end(neighbours[1]), high = end(neighbours[2]))
  }
  paste0("If ", number(heap), " stands for the range from ", number(neighbours[1]), " to ",
         number(neighbours[2]), ", ", describe_brackets(fit, scale, ends, 0))
}

# `ends` gives the expressions for the two ends of an uncensored value. The
# limits move by `half` a step.
describe_brackets <- function(fit, scale, ends, half) {
  ends <- (if (is.null(fit[["written_as"]])) opened_ends else widened_ends)(fit, scale, ends, half)
  response <- rescaled(as.call(c(quote(crq_censored), ends)), scale)
  unwanted <- c(limited_sides(fit), intersect("method", names(fit$call)))
  paste0("give it as brackets: use ", code(exact_text(response)), " in its place",
         if (length(unwanted) > 0) paste(", and leave out", enumerate(code(unwanted))), ".")
}

# An `expression` as text, with 17 digits where 15 would change a number.
exact_text <- function(expression) {
  text <- deparse1(expression, control = "digits17")
  found <- gregexpr("(?<![[:alnum:]._])[0-9.]{16,}(e[-+][0-9]+)?", text, perl = TRUE)
  long <- regmatches(text, found)[[1]]
  short <- as.character(as.numeric(long))
  regmatches(text, found) <- list(ifelse(as.numeric(short) == as.numeric(long), short, long))
  text
}

# The two ends of a crq_censored() response after `ends` has widened them. An open
# end stays infinite. Rows that outlast the exact values at their limit move outward.
widened_ends <- function(fit, scale, ends, half) {
  column <- function(j) bquote(as.matrix(.(unscaled(written_response(fit), scale)))[, .(j)])
  widened <- list(low = ends(column(1))$low, high = ends(column(2))$high)
  sign <- side_signs[[fit$side]]
  if (half > 0 && censored_direction(fit) == sign) {
    own <- 1.5 - sign / 2
    shift <- bquote(ifelse(is.finite(.(column(3 - own))), .(-sign * half), .(sign * half)))
    widened[[own]] <- call("+", column(own), shift)
  }
  widened
}

# The same for any other response, whose censored rows get an open end.
opened_ends <- function(fit, scale, ends, half) {
  rows <- censored_expressions(fit, scale, half)
  ends <- ends(rows$value)
  for (side in names(rows$sides)) {
    own <- rows$sides[[side]]
    bounds <- if (side == "left") list(NA, own$limit) else list(own$limit, NA)
    ends[] <- Map(function(end, bound) call("ifelse", own$is_censored, bound, end), ends, bounds)
  }
  ends
}

# An expression for each row's `value` before it was put on `scale`. For each of
# the censored `sides`, one for whether a row `is_censored`, and one for its `limit`.
censored_expressions <- function(fit, scale, half) {
  if (is_randomly_censored(fit)) {
    parts <- survival_parts(fit)
    value <- unscaled(parts$time, scale)
    shift <- half * censored_direction(fit)
    own <- list(is_censored = call("!", parts$event),
                limit = if (half == 0) value else call(if (shift < 0) "-" else "+", value, half))
    return(list(value = value, sides = stats::setNames(list(own), fit$side)))
  }
  value <- unscaled(without_unit(written_response(fit), fit), scale)
  one <- function(side) {
    limit <- moved_limit(side, fit, scale, half)
    is_censored <- call(if (side == "left") "<=" else ">=", value, limit)
    # Either infinity may have been given for no limit.
    if (!all(is.finite(fit[[side]]))) {
      is_censored <- bquote(is.finite(.(limit)) & .(is_censored))
    }
    list(is_censored = is_censored, limit = limit)
  }
  list(value = value, sides = sapply(limited_sides(fit), one, simplify = FALSE))
}
