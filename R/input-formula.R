# Reading the formula: what it asks for, and what it must not.

check_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1 && grepl("~", formula, fixed = TRUE)) {
    formula <- stats::as.formula(formula, caller)
  }
  if (!inherits(formula, "formula") || length(formula) != 3) {
    abort("argument", "`formula` must be a formula with a response, such as y ~ x, not ", describe(formula),
          ". For a design matrix, use crq_fit_matrix().")
  }
  refuse_fixest_instruments(formula)
  if (is.null(environment(formula))) {
    environment(formula) <- baseenv()
  }
  stats::formula(formula)
}

# The `terms` of `formula`, its fixed `effects`, and the `arguments` with the limit of a Curv() response among them.
read_formula <- function(formula, data, variables, arguments, instruments) {
  home <- environment(formula)
  parts <- split_response(formula[[2]], function(expression) eval(expression, variables, home))
  if (!is.null(parts$side)) {
    if (!is.null(arguments[[parts$side]]$expression)) {
      abort("limit", "The ", parts$side, " limit is given twice, in Curv() and as `", parts$side, "`. Remove one.")
    }
    arguments[[parts$side]] <- deferred(parts$limit, eval(parts$limit, variables, home), home)
  }
  sides <- split_bar(formula)
  effects <- NULL
  if (!is.null(sides$effects) && !is_logical_or(formula[[3]], variables, home)) {
    check_ivreg_formula(formula, variables)
    effects <- read_effects(sides$effects)
    formula[[3]] <- sides$regressors
  }
  if ("." %in% all.vars(formula[[3]])) {
    if (is.null(data)) {
      abort("variable", "A formula with `.` needs `data`.")
    }
    excluded <- if (length(instruments) == 3) all.vars(instruments[[3]])
    counts <- columns_of_counts(arguments$frequency, data, variables, formula)
    dotted <- setdiff(column_names(data), c(all.vars(sides$effects), excluded, counts))
    # terms() needs only the names, and would fail on columns that it cannot convert.
    formula[[3]] <- stats::terms(formula, data = list2DF(as.list(stats::setNames(nm = dotted))))[[3]]
  }
  formula[[2]] <- parts$response
  terms <- stats::terms(formula)
  refuse_foreign_terms(terms, variables)
  if (!is.null(effects)) {
    # The effects hold the intercept, so factors among the regressors always lose their first level.
    attr(terms, "intercept") <- 1L
  }
  list(terms = terms, effects = effects, arguments = arguments)
}

# The parts of `expression` that `operator` joins. A formula can be too long for recursion.
split_at <- function(expression, operator) {
  parts <- list()
  while (is.call(expression) && length(expression) == 3 && identical(expression[[1]], as.name(operator))) {
    parts[[length(parts) + 1]] <- expression[[3]]
    expression <- expression[[2]]
  }
  rev(c(parts, expression))
}

# About how many terms `expression` expands to, if a dot stands for `dot` of them.
count_terms <- function(expression, dot) {
  if (!is.call(expression)) {
    return(if (identical(expression, quote(.))) dot else 1)
  }
  part <- function(i) count_terms(expression[[i]], dot)
  operator <- if (length(expression) == 3 || is_call_to(expression, "(")) called_name(expression) else ""
  switch(operator,
    `+` = sum(vapply(split_at(expression, "+"), count_terms, 0, dot)),
    `(` = part(2),
    `-` = max(0, part(2) - part(3)),
    `:` = part(2) * part(3),
    `*` = (part(2) + 1) * (part(3) + 1) - 1,
    `^` = if (is.numeric(expression[[3]])) sum(choose(part(2), seq_len(min(expression[[3]], 50)))) else 1,
    1
  )
}

# terms() takes minutes or overflows the stack long after the model has become too large.
check_term_count <- function(formula, columns) {
  count <- count_terms(split_bar(formula)$regressors, length(columns) - 1)
  if (count > 1.5 * size_limits[["coefficients"]]) {
    check_size(count, "coefficients", "Drop terms.")
  }
}

# The special terms of other packages, and what to write in their place.
foreign_terms <- list(
  list(names = "cluster", remedy = "For clustered standard errors, use cluster = ~ id."),
  list(
    names = c("strata", "frailty", "frailty.gamma", "frailty.gaussian", "Error", "re", "fe", "absorb"),
    remedy = paste("For dependent rows, use cluster = ~ id. For a level of its own in each group, which takes a dozen",
                   "rows in each, use factor(id), or with known limits y ~ x | id.")
  ),
  list(
    names = c("s", "te", "ti", "t2", "lo", "qss", "pspline", "tt"),
    remedy = "For a smooth effect, use splines::ns(x, df = 4)."
  ),
  list(names = c("ridge", "lasso"), remedy = "There are no penalties; write the variables themselves."),
  list(names = c("sw", "sw0", "csw", "csw0"), remedy = "Fit one model at a time."),
  list(names = "i", rewrite = function(term, variables) rewrite_indicators(term, variables)),
  list(names = c("l", "f", "d", "L", "lag"), rewrite = function(term, variables) rewrite_lag(term))
)

# Whether the call `term` means a function that is the user's own, or that really does compute a lag.
is_ordinary_call <- function(term, home) {
  found <- attempt(if (is.name(term[[1]])) get(deparse1(term[[1]]), home, mode = "function") else eval(term[[1]]))
  packages <- c("survival", "mgcv", "gam", "quantreg", "fixest", "plm", "dynlm", "stats", "future")
  is.function(found) && !environmentName(environment(found)) %in% packages
}

is_logical_or <- function(term, variables, home) {
  is_logical <- function(part) {
    # A sum of terms is not evaluated, since that of factors would be a logical NA.
    terms <- split_terms(part)
    is_sum <- length(terms) > 1 || is_operation(terms[[1]], c("-", "*", "/", ":", "^"))
    !is_sum && isTRUE(attempt(is.logical(eval(part, variables, home)), FALSE))
  }
  all(vapply(split_at(term, deparse1(term[[1]])), is_logical, TRUE))
}

refuse_foreign_terms <- function(terms, variables) {
  for (term in Filter(is.call, as.list(attr(terms, "variables"))[-(1:2)])) {
    name <- called_name(term)
    if (name %in% c("|", "||") && !is_logical_or(term, variables, environment(terms))) {
      abort("formula", code(deparse1(term)), " looks like a random effect or a second bar, which this model does ",
            "not have. ",
            foreign_terms[[2]]$remedy, " For a logical OR of numbers, wrap it in I().")
    }
    foreign <- Find(function(kind) name %in% kind$names, foreign_terms)
    if (!is.null(foreign) && !is_ordinary_call(term, environment(terms))) {
      abort("formula", code(deparse1(term)), " is a special term of another package, and would enter as a plain ",
            "regressor here. ", if (is.null(foreign$rewrite)) foreign$remedy else foreign$rewrite(term, variables))
    }
  }
}

# The columns of `data` that hold the very counts of the deferred `frequency`, however that is written.
columns_of_counts <- function(frequency, data, variables, formula) {
  columns <- intersect(column_names(data), names(variables))
  counts <- if (!is.null(frequency)) evaluate_deferred(frequency, "frequency", variables, columns, formula)
  as_counts <- function(values) if (is.numeric(values)) as.double(plain(values))
  if (is.numeric(counts)) Filter(function(name) identical(as_counts(variables[[name]]), as_counts(counts)), columns)
}
