# The fixed effects of other rows than those of the fit.

# For each factor, the position among the levels of the fit of each row of `newdata`, or else of the fit. It is NA for
# a new level, with a warning unless `quiet`.
effect_levels <- function(object, newdata, quiet = FALSE) {
  factors <- effect_factors(object)
  if (is.null(newdata)) {
    return(lapply(factors, as.integer))
  }
  by_row <- names(stored_variables(object, effect_variables(object)))
  lacking <- setdiff(by_row, names(newdata))
  if (length(lacking) > 0) {
    abort("variable", "`newdata` lacks ", enumerate(code(lacking)), ". Add every factor after the bar.")
  }
  restored <- restore_levels(object, as.list(newdata), effect_variables(object))
  one <- function(name) {
    found <- locate_levels(object, name, factors[[name]], restored)
    if (length(found$new) > 0 && !quiet) {
      warn("level", code(name), " has the new level ", enumerate(quoted(found$new)),
           ", whose effect is unknown, so those rows are NA.")
    }
    found$positions
  }
  lapply(stats::setNames(nm = names(factors)), one)
}

# The `positions` of the rows of `newdata` among the levels of the fixed effect `name`, whose `factor` is that at the
# rows of the fit, and the labels of the `new` levels. Each part of a:b is compared by its values.
locate_levels <- function(object, name, factor, newdata) {
  home <- environment(object$terms)
  constants <- stored_variables(object, effect_variables(object), constants = TRUE)
  examples <- match(seq_len(nlevels(factor)), as.integer(factor))
  one <- function(part) {
    fitted <- evaluate_part(part, as.list(object$data), home, object$n_data)[object$rows]
    values <- evaluate_part(part, c(newdata, constants), home, max(vapply(newdata, NROW, 0)))
    if (!carries_over(object, part, fitted, newdata, values)) {
      abort("variable", "The fixed effect ", code(name), " is computed from the whole sample, so new rows would get ",
            "other levels. Make it a column of the data, and refit.")
    }
    # The known levels are numbered, and then the new rows.
    known <- fitted[examples]
    list(values = values, numbers = c(match_levels(known, known), match_levels(values, known)))
  }
  parts <- lapply(object$effect_terms[[name]], one)
  cells <- common_cells(lapply(parts, `[[`, "numbers"))
  positions <- match(cells[-seq_along(examples)], cells[seq_along(examples)], incomparables = NA)
  unknown <- lapply(parts, function(part) as_levels(part$values[is.na(positions)]))
  list(positions = positions, new = levels(Reduce(combine_levels, unknown)))
}

# For each row of `newdata`, a row of the fit that has the same level of every factor; NA if there is none.
rows_with_levels <- function(object, newdata) {
  levels <- Map(c, effect_levels(object, NULL), effect_levels(object, newdata, quiet = TRUE))
  cells <- common_cells(levels)
  match(cells[-seq_along(object$y)], cells[seq_along(object$y)], incomparables = NA)
}

# Which rows, of `newdata` or else of the fit, lie in a level that has none of the `telling` rows in some column of that
# matrix. The data then only bound its effect.
in_open_level <- function(object, newdata = NULL, telling = informative_rows(object)) {
  if (!estimates_effects(object)) {
    return(FALSE)
  }
  lacks <- function(rows, factor) tabulate(factor[rows], nlevels(factor)) == 0
  is_open <- function(factor) Reduce(`|`, apply(as.matrix(telling), 2, lacks, factor, simplify = FALSE))
  open <- lapply(effect_factors(object), is_open)
  if (!any(unlist(open))) {
    return(FALSE)
  }
  Reduce(`|`, Map(`[`, open, effect_levels(object, newdata, quiet = TRUE))) %in% TRUE
}

warn_about_censored_levels <- function(count, values) {
  if (count > 0) {
    warn("level", "The ", values, " of ", counted(count, "row"), " are a guess: they lie in a level of the fixed ",
         "effects whose rows are all censored, or all fitted beyond the limit, so the data only bound its effect. ",
         "Leave out those levels.")
  }
}

# The sum of each row's effects, with a column per quantile; NULL without any.
sum_effects <- function(object, newdata) {
  if (!estimates_effects(object)) {
    return(NULL)
  }
  levels <- effect_levels(object, newdata)
  own <- function(effects, positions) unname(as.matrix(effects))[positions, , drop = FALSE]
  total <- Reduce(`+`, Map(own, object$fixed_effects, levels))
  if (!is.null(newdata) && sum(object$effect_counts$redundant) >= length(levels)) {
    total[!is_connected(object, levels), ] <- NA
  }
  total
}

# Whether the data link the `levels` of each row to each other. Otherwise the sum of their effects is arbitrary.
is_connected <- function(object, levels) {
  own <- lapply(effect_factors(object), function(factor) as.integer(factor)[used_rows(object)])
  linked <- function(pair) {
    sets <- connected_sets(own[[pair[1]]], own[[pair[2]]])
    sets[[1]][levels[[pair[1]]]] == sets[[2]][levels[[pair[2]]]]
  }
  connected <- Reduce(`&`, utils::combn(length(own), 2, linked, simplify = FALSE)) %in% c(TRUE, NA)
  if (!all(connected)) {
    warn("level", counted(sum(!connected), "row"), " of `newdata` combine levels that no chain of rows in the fit ",
         "connects. The sum of their effects is unknown, so they are NA.")
  }
  connected
}

# For the levels of two factors, given by their codes in each row: the connected set that each belongs to.
connected_sets <- function(first, second) {
  lowest <- function(values, codes) {
    descending <- order(values, decreasing = TRUE)
    replace(integer(max(codes)), codes[descending], values[descending])
  }
  sets <- seq_len(max(first))
  repeat {
    others <- lowest(sets[first], second)
    merged <- lowest(others[second], first)
    if (identical(merged, sets)) {
      return(list(sets, others))
    }
    sets <- merged[merged]
  }
}

# Measures a column that one factor absorbs from its value in each row's level, so that it is zero
# wherever the effects account for it.
centre_absorbed <- function(object, x, newdata) {
  if (is.null(newdata) || length(object[["absorbed"]]) == 0 || !all(effect_variables(object) %in% names(newdata))) {
    return(x)
  }
  own <- own_columns(object)
  factors <- effect_factors(object)
  levels <- effect_levels(object, newdata, quiet = TRUE)
  for (term in object$absorbed) {
    f <- Position(function(factor) is_nested(factor, own[, term]), factors)
    if (!is.na(f)) {
      x[, term] <- x[, term] - own[match(levels[[f]], as.integer(factors[[f]])), term]
    }
  }
  x
}
