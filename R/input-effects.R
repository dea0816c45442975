# The part of a formula after its bar: factors whose levels each get an intercept.

# The `regressors` on the right of `formula`, and the `effects` after its bar, which are NULL without one.
split_bar <- function(formula) {
  side <- formula[[length(formula)]]
  if (is_call_to(side, "|")) list(regressors = side[[2]], effects = side[[3]]) else list(regressors = side)
}

# A list with the variables that each factor of `effects` combines, named as they were written.
read_effects <- function(effects) {
  terms <- unique(split_at(effects, "+"))
  parts <- lapply(terms, split_at, ":")
  is_special <- function(part) {
    !is.language(part) || identical(part, quote(.)) || is_call_to(part, "offset") ||
      length(part) == 3 && deparse1(part[[1]]) %in% c("-", "*", "/", "^", "[", "|")
  }
  special <- Find(is_special, unlist(parts))
  if (!is.null(special)) {
    abort("formula", "After the bar, ", code(deparse1(special)), " is no factor. Name one or more, as in y ~ x | ",
          "state + year, or combine them as in state:year. An offset goes before the bar, and so does a slope ",
          "for each level, as x:state.")
  }
  stats::setNames(parts, vapply(terms, deparse1, ""))
}

# `values` as a factor with only the levels that occur. Unlike factor(), it makes no string for each row.
as_levels <- function(values) {
  if (is.factor(values)) {
    present <- tabulate(values, nlevels(values)) > 0 & !is.na(levels(values))
    codes <- replace(cumsum(present), !present, NA)[unclass(values)]
    return(structure(codes, levels = levels(values)[present], class = "factor"))
  }
  values <- if (inherits(values, "integer64") && requireNamespace("bit64")) as.character(values) else plain(values)
  distinct <- sort(unique(values), method = "radix")
  labels <- if (is.numeric(distinct)) sprintf("%.16g", distinct) else as.character(distinct)
  structure(match(values, distinct), levels = labels, class = "factor")
}

combine_levels <- function(first, second) {
  cells <- (as.integer(first) - 1) * as.double(nlevels(second)) + as.integer(second) - 1
  present <- sort(unique(cells))
  labels <- paste(levels(first)[present %/% nlevels(second) + 1], levels(second)[present %% nlevels(second) + 1],
                  sep = ":")
  structure(match(cells, present), levels = labels, class = "factor")
}

# The factors of `effects`, from read_effects(), each with a level for each of `size` rows.
evaluate_effects <- function(effects, variables, home, size) {
  evaluate <- function(part) {
    label <- paste("The fixed effect", code(deparse1(part)))
    values <- tryCatch(eval(part, variables, home), error = function(error) {
      abort("variable", label, " could not be evaluated: ", conditionMessage(error), ". Check it against the data.")
    })
    if (!is.atomic(values) || NCOL(values) != 1) {
      abort("type", label, " must be a factor or a vector of labels, not ", describe(values), ".")
    }
    as_levels(check_length(values, size, label))
  }
  lapply(effects, function(parts) Reduce(combine_levels, lapply(parts, evaluate)))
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
