# The `instruments` argument: from a formula to the endogenous regressor and the excluded instruments.

# A regressor needs the `fewest` distinct values, and is coarse with under `fine` of them or a `heap` of its rows at
# one. Up to `ordered` values it is then a scale such as years of schooling; see bench/studies/instruments.R.
endogenous_values <- list(fewest = 4, fine = 10, ordered = 25, heap = 0.3)

refuse_fixest_instruments <- function(formula) {
  if (is_call_to(formula[[2]], "~")) {
    abort("formula", "The formula has a second `~`, as fixest writes instruments. Here they are an argument: ",
          "crq_fit(y ~ d + x, instruments = d ~ z).")
  }
}

# Whether `expression` is computed from all the variables of the `endogenous` one.
involves <- function(expression, endogenous) {
  all(all.vars(endogenous) %in% all.vars(expression))
}

check_instruments <- function(instruments, terms) {
  if (!inherits(instruments, "formula") || length(instruments) != 3) {
    abort("instruments", "`instruments` must be a formula with the endogenous regressor on its left, such as ",
          "income ~ distance, not ", describe(instruments), ".")
  }
  if ("." %in% all.vars(instruments) || !is.null(attr(stats::terms(instruments), "offset"))) {
    abort("instruments", "`instruments` can hold neither a dot nor an offset. Name each instrument.")
  }
  endogenous <- instruments[[2]]
  if (is_call_to(endogenous, "cbind") || is_call_to(endogenous, "+")) {
    abort("instruments", "`instruments` can have only one endogenous regressor, but has ", code(deparse1(endogenous)),
          ".")
  }
  regressors <- lapply(attr(terms, "term.labels"), str2lang)
  if (length(all.vars(endogenous)) == 0 || !any(vapply(regressors, involves, TRUE, endogenous))) {
    abort("instruments", "The endogenous regressor ", code(deparse1(endogenous)),
          " is not in the formula. Add it there.")
  }
  for (term in lapply(attr(stats::terms(instruments[-2]), "term.labels"), str2lang)) {
    if (involves(term, endogenous) || involves(term, terms[[2]]) || is_call_to(term, "|")) {
      abort("instruments", code(deparse1(term)), " cannot be an instrument. Name only variables that move ",
            code(deparse1(endogenous)), " and are unrelated to the error, without a bar.")
    }
  }
}

# Columns for the model frame: the endogenous regressor, and a matrix of the instruments.
evaluate_instruments <- function(instruments, terms, variables, size) {
  check_instruments(instruments, terms)
  frame <- evaluate_frame(stats::terms(instruments), variables)
  label <- paste("The endogenous regressor", code(names(frame)[1]))
  if (is.ordered(frame[[1]]) && nlevels(frame[[1]]) >= endogenous_values$fewest) {
    abort("instruments", label, " is an ordered factor. Turn it into numbers, as with as.integer(), and use those.")
  }
  if (is_text(frame[[1]]) || is.logical(frame[[1]])) {
    refuse_discrete(label, "is a factor or a flag")
  }
  endogenous <- check_length(as_numbers(frame[[1]], label), size, label)
  x <- stats::model.matrix(attr(frame, "terms"), prepare_regressors(frame))
  rownames(x) <- NULL
  list(endogenous, x[, attr(x, "assign") > 0, drop = FALSE])
}

refuse_discrete <- function(label, cause) {
  abort("instruments", label, " ", cause, ", but a control function needs a continuous one: the rank of a discrete ",
        "value does not reveal the error behind it. For a binary treatment, use an instrumental quantile regression.")
}

check_continuous <- function(values, label) {
  counts <- tabulate(match(check_finite(values, label), values))
  distinct <- sum(counts > 0)
  heap <- max(counts) / length(values)
  if (distinct < endogenous_values$fewest) {
    refuse_discrete(label, paste("has only", counted(distinct, "distinct value")))
  }
  # With twice that heap, a scale is nearly binary.
  if (heap > endogenous_values$heap * if (distinct <= endogenous_values$ordered) 2 else 1) {
    warn("instruments", label, " has the value ", number(values[which.max(counts)]), " in ", round(100 * heap),
         "% of the rows. A control function needs a continuous one, and removes only part of the bias in such a heap.")
  } else if (distinct < endogenous_values$fine || heap > endogenous_values$heap) {
    inform("instruments", label, " has only ", distinct, " distinct values, and is treated as continuous. The control ",
           "then removes most of the bias from endogeneity, but not all; see ?crq_instruments.")
  }
}
