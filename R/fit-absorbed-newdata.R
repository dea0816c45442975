# The fixed effects of other rows than those of the fit.

# For each factor, the position of each row of `newdata` among the levels of the fit; NA for a new level.
new_levels <- function(object, newdata, quiet = FALSE) {
  lacking <- setdiff(names(stored_variables(object, effect_variables(object))), names(newdata))
  if (length(lacking) > 0) {
    abort("variable", "`newdata` lacks ", enumerate(code(lacking)), ". Add every factor after the bar.")
  }
  check_effects_by_row(object)
  variables <- c(as.list(newdata), stored_variables(object, effect_variables(object), constants = TRUE))
  size <- max(vapply(as.list(newdata), NROW, 0))
  factors <- evaluate_effects(object$effect_terms, variables, environment(object$terms), size)
  locate <- function(factor, effects, name) {
    positions <- match(levels(factor), rownames(as.matrix(effects)))
    if (anyNA(positions) && !quiet) {
      warn("level", code(name), " has the new level ", enumerate(quoted(levels(factor)[is.na(positions)])),
           ", whose effect is unknown, so those rows are NA.")
    }
    positions[factor]
  }
  Map(locate, factors, object$fixed_effects, names(factors))
}

# Stops if a fixed effect such as cut(x, 4) depends on the whole sample, which shows in single rows of the fit.
check_effects_by_row <- function(object) {
  computed <- Filter(function(parts) any(vapply(parts, is.call, TRUE)), object$effect_terms)
  for (name in names(computed)) {
    used <- unique(unlist(lapply(computed[[name]], all.vars)))
    by_row <- stored_variables(object, used)
    own <- object$model[[effect_columns(computed[name])]]
    repeats <- function(i) {
      variables <- c(lapply(by_row, `[`, i), stored_variables(object, used, constants = TRUE))
      identical(levels(evaluate_effects(computed[name], variables, environment(object$terms), 1)[[1]]),
                as.character(own[i]))
    }
    rows <- utils::head(which(!duplicated(own)), 10)
    if (!tryCatch(all(vapply(rows, repeats, TRUE)), error = function(error) FALSE)) {
      abort("variable", "The fixed effect ", code(name), " is computed from the whole sample, so new rows would get ",
            "other levels. Make it a column of the data, and refit.")
    }
  }
}

# Which rows, of `newdata` or else of the fit, lie in a level whose rows are all censored.
in_censored_level <- function(object, newdata = NULL) {
  if (sum(object[["effect_counts"]]$censored) == 0) {
    return(FALSE)
  }
  factors <- effect_factors(object)
  levels <- if (is.null(newdata)) lapply(factors, as.integer) else new_levels(object, newdata, quiet = TRUE)
  Reduce(`|`, Map(`[`, lapply(factors, is_wholly_censored, object), levels)) %in% TRUE
}

warn_about_censored_levels <- function(count, values) {
  if (count > 0) {
    warn("level", "The ", values, " of ", counted(count, "row"), " are a guess: they lie in a level of the fixed ",
         "effects whose rows are all censored, so the data only bound its effect. Merge such levels with others.")
  }
}

# The sum of each row's effects, with a column per quantile.
sum_effects <- function(object, newdata) {
  levels <- if (is.null(newdata)) lapply(effect_factors(object), as.integer) else new_levels(object, newdata)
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
  if (is.null(newdata) || length(object$absorbed) == 0 || !all(effect_variables(object) %in% names(newdata))) {
    return(x)
  }
  own <- given_columns(object)
  factors <- effect_factors(object)
  levels <- new_levels(object, newdata, quiet = TRUE)
  for (term in object$absorbed) {
    f <- Position(function(factor) is_nested(factor, own[, term]), factors)
    if (!is.na(f)) {
      x[, term] <- x[, term] - own[match(levels[[f]], as.integer(factors[[f]])), term]
    }
  }
  x
}
