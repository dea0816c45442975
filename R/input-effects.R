# The part of a formula after its bar: factors whose levels each get an intercept.

# The `regressors` on the right of `formula`, and the `effects` after its bar, which are NULL without one.
split_bar <- function(formula) {
  side <- formula[[length(formula)]]
  if (is_call_to(side, "|")) list(regressors = side[[2]], effects = side[[3]]) else list(regressors = side)
}

is_operation <- function(expression, operators) {
  is.call(expression) && length(expression) == 3 && deparse1(expression[[1]]) %in% operators
}

# Whether `expression` only joins variables and calls of functions by `+`, `:` and parentheses.
joins_factors <- function(expression) {
  if (is_call_to(expression, "(") || is_operation(expression, c("+", ":"))) {
    return(all(vapply(as.list(expression)[-1], joins_factors, TRUE)))
  }
  is.name(expression) || is.call(expression) && grepl("^[[:alpha:].$]", deparse1(expression[[1]]))
}

# The terms of a sum. As in any formula, parentheses only group them, unless they hold arithmetic.
split_terms <- function(expression) {
  one <- function(term) {
    if (is_call_to(term, "(") && joins_factors(term)) {
      return(split_terms(term[[2]]))
    }
    if (!is_operation(term, ":")) {
      return(list(term))
    }
    crossed <- function(first) lapply(one(term[[3]]), function(second) Reduce(crossing, split_at(second, ":"), first))
    do.call(c, lapply(one(term[[2]]), crossed))
  }
  crossing <- function(first, second) call(":", first, second)
  unique(do.call(c, lapply(split_at(expression, "+"), one)))
}

# In a formula (a * b) would mean three factors, but its product merges the cells of a and b at random.
warn_about_arithmetic <- function(part) {
  if (is_call_to(part, "(") && is_operation(part[[2]], c("+", "-", "*", "/", "^")) && length(all.vars(part)) > 1) {
    warn("formula", "After the bar, ", code(deparse1(part)), " is computed as a number, whose values are the levels. ",
         "If you mean that, write I", deparse1(part), ". For several factors write a + b, and for their cells a:b.")
  }
}

# A list with the variables that each factor of `effects` combines, named as they were written.
read_effects <- function(effects) {
  terms <- split_terms(effects)
  parts <- lapply(terms, split_at, ":")
  is_special <- function(part) {
    !is.language(part) || identical(part, quote(.)) || is_call_to(part, "offset") ||
      is_operation(part, c("-", "*", "/", "^", "[", "|"))
  }
  special <- Find(is_special, unlist(parts))
  if (!is.null(special)) {
    abort("formula", "After the bar, ", code(deparse1(special)), " is no factor. Name one or more, as in y ~ x | ",
          "state + year, or combine them as in state:year. An offset goes before the bar, and so does a slope ",
          "for each level, as x:state.")
  }
  lapply(unlist(parts), warn_about_arithmetic)
  stats::setNames(parts, vapply(terms, deparse1, ""))
}

# The values of one `part` of a fixed effect, for each of `size` rows.
evaluate_part <- function(part, variables, home, size) {
  label <- paste("The fixed effect", code(deparse1(part)))
  values <- evaluating(eval(part, variables, home), sub("^The", "the", label))
  if (!is_label_column(values)) {
    abort("type", label, " must be a factor or a vector of labels, not ", describe(values), ".")
  }
  check_length(label_values(values), size, label)
}

# The factors of `effects`, from read_effects(), each with a level for each of `size` rows.
evaluate_effects <- function(effects, variables, home, size) {
  one <- function(parts) {
    values <- lapply(parts, evaluate_part, variables, home, size)
    mark_blanks(Reduce(combine_levels, lapply(values, as_levels)), values)
  }
  lapply(effects, one)
}

# The names of the columns that hold those factors in the model frame.
effect_columns <- function(effects) {
  sprintf("(effect %s)", names(effects))
}

# update.formula() for each side of the bar. `old` has fixed effects only if `has_effects`.
update_with_bar <- function(old, new, has_effects) {
  before <- if (has_effects) split_bar(old) else list(regressors = old[[3]], effects = 1)
  after <- split_bar(new)
  old[[3]] <- before$regressors
  new[[length(new)]] <- after$regressors
  updated <- stats::update.formula(old, new)
  effects <- before$effects
  if (!is.null(after$effects)) {
    effects <- stats::update.formula(call("~", effects), call("~", after$effects))[[2]]
  }
  if (length(all.vars(effects)) > 0) {
    updated[[3]] <- call("|", updated[[3]], effects)
  }
  updated
}
