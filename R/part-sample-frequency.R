# Rows that each stand for several identical ones. The fit's `frequency` counts those copies, its `weights` are those of
# all copies together, and `n` and every other count of rows includes them.

frequency_feature <- "`frequency`"

repeat_remedy <- "Repeat the rows instead, as in data[rep(seq_len(nrow(data)), count), ]."

# NULL for any other sample. What needs the order of the rows, or a number of its own for each copy, is refused.
frequency_part <- function(object) {
  if (!is.null(object[["frequency"]])) {
    new_part(
      label = "a fit with `frequency`", feature = frequency_feature, remedy = repeat_remedy,
      refuses = c(`crq_impute()` = paste("Each copy needs a value of its own.", repeat_remedy),
                  sandwich = "Use vcov(), since those formulas would count each row once."),
      se = c("robust", "ker", "iid", "order", "nid", "sigma", "boot", "percentile"),
      bsmethods = c("xy", "bcy", "wxy"),
      identity = function(object) object$frequency,
      describe = function(object) paste("Counted from", counted(sum(used_rows(object)), "row"), "of the data")
    )
  }
}

# The copies of these `rows` of the fit, or NULL if it has no `frequency`.
copies_at <- function(object, rows = used_rows(object)) {
  object[["frequency"]][rows]
}

# The copies of each row of the fit, or a single one for all.
row_copies <- function(object) {
  if (is.null(object[["frequency"]])) 1L else object[["frequency"]]
}

# count_marked() for the rows of a fit.
count_copies <- function(object, marked) {
  count_marked(marked, object[["frequency"]])
}

# The number of the `marked` rows at each level of a `factor`.
level_sizes <- function(object, factor, marked = used_rows(object)) {
  count_levels(factor[marked], copies_at(object, marked), nlevels(factor))
}

# The fit with about `size` of its copies, which are taken at even steps in the order of the responses.
thin_copies <- function(object, size) {
  sorted <- order(object$y, object$frequency)
  copies <- object$frequency * used_rows(object)
  copies[sorted] <- diff(c(0, round(cumsum(copies[sorted]) * size / object$n)))
  weights <- object$weights * copies / pmax(object$frequency, 1)
  add_fields(object, frequency = copies, weights = weights)
}
