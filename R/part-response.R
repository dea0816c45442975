# The response: what is known of each row's value.
#
# `y` is the value or the bound that was seen. With known limits, `left` and `right` hold those of every row, and a row
# is censored if it lies on one. Under random censoring, `event` says which rows are not censored, and `side` from which
# side the others are. `censored` counts the censored rows, and `account` describes them. With `bounds`, the side is
# "both". A flagged response that is no Surv() is `written_as` another class. `dropped` counts the rows that lacked a
# response or a limit.

limits_needed <- "It needs the limit of every row, as `left` or `right`."

response_parts <- function(object) {
  shared <- list(subset = subset_response, identity = response_identity, describe = describe_response)
  own <- if (has_bounds(object)) {
    bounds_entries()
  } else if (is_randomly_censored(object)) {
    list(
      label = flagged_feature, feature = flagged_feature, kind = "survival",
      title = "Quantile regression under random censoring",
      remedy = "If every row's limit is known, use `left` or `right`.",
      refuses = c(
        refusing(c("crq_check()", "crq_decompose()"), limits_needed),
        `crq_impute()` = if (!identical(object[["method"]], "tail")) "Use update(fit, method = \"tail\").",
        `crq_compare()` = "Use update(fit, method = \"penghuang\")."
      )
    )
  }
  shared$check <- if (is_randomly_censored(object)) warn_about_shared_limit
  list(entry = late_entry_part(object), response = do.call(new_part, c(shared, own)))
}

# Limits on both sides matter only to the choice of a method, and take a pass over the rows to find.
limit_parts <- function(object) {
  if (length(limited_sides(object)) > 1) {
    remedy <- "It takes a limit on one side only. Leave out one that no row reaches."
    list(new_part(feature = "limits on both sides", remedy = remedy))
  }
}

is_randomly_censored <- function(object) {
  !is.null(object[["event"]])
}

written_response <- function(object) {
  if (is.null(object$terms)) quote(y) else stats::formula(object$terms)[[2]]
}

default_tau <- function(object) {
  if (is_randomly_censored(object)) 1:4 / 5 else 0.5
}

# For each row of the fit: -1 if it is censored from below, 1 if from above, and otherwise 0.
censored_side <- function(object) {
  if (has_bounds(object)) {
    return(open_ends(object$bounds))
  }
  if (!is_randomly_censored(object)) {
    return((object$y == object$right) - (object$y == object$left))
  }
  (!object$event) * if (object$side == "left") -1 else 1
}

# The `left` and `right` limits of the censored rows alone, whose responses they are. A bracket has its two ends, and
# the exact rows have none.
censoring_limits <- function(object) {
  sides <- censored_side(object)
  limit <- function(sign) {
    if (any(sides == sign)) replace(object$y, sides != sign, sign * Inf) else sign * Inf
  }
  limits <- list(left = limit(-1), right = limit(1))
  if (!has_brackets(object)) {
    return(limits)
  }
  Map(function(limit, end) ifelse(in_brackets(object), object$bounds[, end], limit), limits, c("low", "high"))
}

exact_rows <- function(object) {
  if (is_randomly_censored(object)) object$event else censored_side(object) == 0
}

# The rows whose value is not known, brackets included.
count_censored <- function(object) {
  sum(object$censored[c("left", "right")], count_brackets(object))
}

uncensored_rows <- function(fit) {
  which(used_rows(fit) & exact_rows(fit))
}

# The sides on which a row of positive weight has a limit.
limited_sides <- function(object) {
  has_limit <- function(side) any(is.finite(at_weighted(object[[side]], object[["weights"]])))
  Filter(has_limit, c("left", "right"))
}

# Whether each row is informative at its `fitted` quantiles: has weight, and lies inside its limits beyond rounding.
informative_rows <- function(object, fitted = object$fitted.values) {
  used <- used_rows(object)
  margin <- 1e-9 * spread_of(object$y[used])
  inside <- fitted > object$left + margin & fitted < object$right - margin
  as.matrix(used & inside & !is.na(inside))
}

# The same model, in which censored responses are taken at face value.
without_censoring <- function(object) {
  object$event <- if (is_randomly_censored(object)) rep(TRUE, length(object$y))
  if (has_bounds(object)) {
    object <- utils::modifyList(object, list(bounds = NULL, side = "right"))
  }
  add_fields(object, left = -Inf, right = Inf)
}

subset_response <- function(object, kept) {
  sides <- censored_side(object) * (kept & used_rows(object))
  object$censored[c("left", "right")] <- count_copies(object, cbind(sides < 0, sides > 0))
  # The account needs the responses as they were given.
  object$account <- object$dropped <- NULL
  subset_fields(object, c("y", "left", "right", "event", "bounds"), kept)
}

response_identity <- function(object) {
  side <- if (is_randomly_censored(object)) object$side
  c(unname(object[c("y", "left", "right", "event", "bounds")]), side)
}

describe_response <- function(object) {
  rows <- if (is_randomly_censored(object)) describe_flags(object) else describe_limits(object)
  c(rows, describe_dropped(object[["dropped"]]))
}

describe_limits <- function(object) {
  side <- function(name, word) {
    count <- object$censored[[name]]
    limits <- unique(object[[name]][is.finite(object[[name]])])
    places <- c(format(limits[1], digits = 4), "limits that vary by row")
    if (length(limits) > 0) {
      paste0(big(count), " (", round(100 * count / object$n, 1), "%) censored from ",
             word, " at ", places[min(length(limits), 2)])
    }
  }
  sides <- c(side("left", "below"), side("right", "above"))
  beyond <- object$censored[["beyond"]]
  c(toString(c(counted(object$n, "row"), if (is.null(sides)) "no limit" else sides)),
    if (beyond > 0) paste(counted(beyond, "response"), "beyond the limit, censored at it"))
}
