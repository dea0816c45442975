# A response with brackets, or with censored rows on both sides whose limits are
# known only for them. `bounds` has the `low` and the `high` end of each row.

bounds_feature <- "brackets or flags on both sides"

bounds_entries <- function() {
  list(
    label = paste("a response with", bounds_feature), feature = bounds_feature,
    kind = "interval", title = "Quantile regression of bounded responses",
    refuses = c(refusing(c("crq_check()", "crq_decompose()"), limits_needed),
                `crq_compare()` = "Only the tail method fits it.")
  )
}

has_bounds <- function(object) {
  !is.null(object[["bounds"]])
}

# Whether each row is a bracket.
in_brackets <- function(object) {
  if (has_bounds(object)) is_bracket(object$bounds) else logical(length(object$y))
}

count_brackets <- function(object) {
  if (has_bounds(object)) count_copies(object, in_brackets(object) & used_rows(object)) else 0L
}

has_brackets <- function(object) {
  count_brackets(object) > 0
}

# In plain words, what the rows of a flagged response were taken to mean.
describe_flags <- function(object) {
  censored <- c(object$censored[c("left", "right")], count_brackets(object))
  counts <- c(object$n - sum(censored), censored)
  meanings <- ifelse(
    counts == 1,
    c("is exact", "is at most its value", "is at least its value", "lies in a bracket"),
    c("are exact", "are at most their value", "are at least their value", "lie in brackets")
  )
  shares <- paste0(counted(counts, "row"), " ", meanings, " (", round(100 * counts / object$n, 1), "%)")
  strwrap(paste0("Of ", big(object$n), " in all, ", enumerate(shares[counts > 0])), 100, exdent = 2)
}

# A fit that ends on a limit which exact values share cannot tell that value
# from those beyond it.
warn_about_shared_limit <- function(fit) {
  used <- used_rows(fit)
  sides <- censored_side(fit)[used]
  y <- fit$y[used]
  is_exact <- exact_rows(fit)[used]
  count <- function(marked) count_marked(marked, copies_at(fit))
  for (sign in intersect(c(-1, 1), sides)) {
    last <- sign * max(-Inf, sign * y[is_exact])
    if (min(count(y == last & sides == sign), count(y == last & is_exact)) < heap_sizes$rows) {
      next
    }
    is_on <- abs(as.matrix(fit$fitted.values)[used, , drop = FALSE] - last) <= 1e-9 * spread_of(y)
    tau <- fit$tau[which(apply(is_on, 2, count) > 0.5 * fit$n)]
    if (length(tau) > 0) {
      warn("limit", "At ", at_tau(tau), " the fitted quantile of most rows is the limit ",
           number(last), " itself, which exact values share. It may as well lie beyond ",
           "it, so the estimates say little. Try ", better_tau(fit), ".")
    }
  }
}
