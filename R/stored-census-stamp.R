# The stamp of a source: sums that change with its rows, so that a pass notices if they are no longer those counted.

# Names for a whole number, the `stamp`, that changes with any number of its row. Its sum is exact in any order.
stamp_names <- function(scales) {
  factors <- 1e5 * irregular(length(scales)) / vapply(scales, `[[`, 0, "size")
  mixture <- joined(unname(Map(call, "*", as_symbols(names(scales)), factors)), "+")
  list(mixture = mixture, stamp = quote(when(abs(mixture) < 1e15, floor(4096 * (mixture - floor(mixture))), 0)))
}

# Queries on all rows sum this, to notice a change of the data.
stamp_sums <- function(model) {
  codes <- unname(as_symbols(code_names(key_atoms(model))))
  list(stamp = quote(stamp), stamp_of_codes = joined(Map(call, rep("*", length(codes)), codes, seq_along(codes)), "+"))
}

total_of_codes <- function(model) {
  one <- function(key) sum(cell_counts(model, key) * seq_len(level_counts(model, key)))
  sum(vapply(key_atoms(model), one, 0) * seq_along(key_atoms(model)))
}

check_unchanged <- function(source, model, totals) {
  if (!all(totals == model$stamp$totals[seq_along(totals)])) {
    refuse_mismatch(source, model)
  }
}

# A pass has found other rows than the census. A second census shows whether the data have changed.
refuse_mismatch <- function(source, model) {
  unread <- model[!names(model) %in% c("numbers", "levels")]
  exact_part <- function(census) census[c("state", "count", "stamp", intersect(key_atoms(model), names(census)))]
  if (!identical(exact_part(count_rows(source, unread, rough_scales(model))$all), exact_part(model$counts$all))) {
    refuse_change(source)
  }
  abort("database", "The rows of ", source$name, " are as they were, but two queries disagree on them. That happens ",
        "if the driver cannot send a level back as it got it, as with text in a wrong encoding. Give such levels as ",
        "numbers, with dplyr::mutate() or in the database.")
}

stamp_totals <- function(table) {
  c(sum(table$count), sum(table$stamp), sum(table$stamp_of_codes))
}
