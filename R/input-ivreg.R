# The ways in which ivreg writes instruments, which look like fixed effects here.

# Whole numbers after the bar with this many values may well be an identifier.
fewest_identifiers <- 10

term_labels <- function(expression) {
  terms <- attempt(stats::terms(stats::as.formula(call("~", expression))))
  attr(terms, "term.labels")
}

# The terms of the `regressors`, and those that are `exogenous` or only `instruments`, if `formula` is read as ivreg's.
ivreg_parts <- function(formula) {
  parts <- split_at(formula[[3]], "|")
  if (length(parts) == 3) {
    labels <- lapply(parts, term_labels)
    return(list(regressors = unlist(labels[2:1]), exogenous = labels[[1]], instruments = labels[[3]]))
  }
  before <- term_labels(parts[[1]])
  after <- term_labels(do.call(substitute, list(parts[[2]], list(. = parts[[1]]))))
  # The order within an interaction follows that of each side.
  key <- function(labels) vapply(strsplit(as.character(labels), ":"), function(x) paste(sort(x), collapse = ":"), "")
  list(regressors = before, exogenous = before[key(before) %in% key(after)],
       instruments = after[!key(after) %in% key(before)])
}

# ivreg repeats the exogenous regressors after the bar. A fixed effect that is also a regressor would be redundant, so
# that is taken as meant only among labels, one of which is text, a factor or an identifier.
check_ivreg_formula <- function(formula, variables) {
  parts <- ivreg_parts(formula)
  names_in <- function(labels) unique(unlist(lapply(labels, function(label) all.vars(str2lang(label)))))
  endogenous <- setdiff(names_in(parts$regressors), names_in(parts$exogenous))
  is_marked <- length(parts$exogenous) > 0 || "." %in% all.vars(formula[[3]][[3]])
  if (!is_marked || length(endogenous) == 0 || length(parts$instruments) < length(endogenous)) {
    return()
  }
  call <- if (length(endogenous) > 1) {
    paste0("There can be only one endogenous regressor, not ", enumerate(code(endogenous)), ": instruments = d ~ z.")
  } else {
    own <- Filter(function(label) identical(names_in(label), endogenous), parts$regressors)
    sum_of <- function(labels) paste(labels, collapse = " + ")
    sides <- split_at(formula[[3]], "|")
    regressors <- sum_of(vapply(rev(utils::head(sides, -1)), deparse1, ""))
    paste0("They are an argument here: crq_fit(", deparse1(formula[[2]]), " ~ ", regressors,
           ", instruments = ", c(own, endogenous)[1], " ~ ", sum_of(parts$instruments), ").")
  }
  is_simple <- length(split_at(formula[[3]], "|")) == 2 && !"." %in% all.vars(formula[[3]][[3]])
  remedy <- if (is_simple) {
    paste0("For fixed effects, drop ", enumerate(code(parts$exogenous)), " before the bar.")
  } else {
    "Fixed effects take no second bar or dot: write y ~ x | state + year."
  }
  levels <- vapply(c(parts$exogenous, parts$instruments), count_labels, 0, variables, environment(formula))
  could_be_effects <- is_simple && !anyNA(levels) && max(levels) >= fewest_identifiers
  raise <- if (could_be_effects) suspect else abort
  raise(if (could_be_effects) "ivreg" else "formula",
        "The formula looks like ivreg's, with instruments after the bar. ", call, " ", remedy)
}

# The most distinct values among the variables of a term: Inf for text or a factor, and NA for what is no label.
count_labels <- function(label, variables, home) {
  one <- function(part) {
    values <- attempt(label_values(eval(part, variables, home)))
    is_fraction <- is.numeric(values) && any(values != round(values), na.rm = TRUE)
    if (is.null(values) || !is_label_column(values) || is_fraction) {
      return(NA_real_)
    }
    if (is_text(values)) Inf else length(unique(values))
  }
  max(vapply(split_at(str2lang(label), ":"), one, 0))
}
