# The data on which the tail method has no estimate, or a doubtful one. A doubt
# about the working model counts only at the quantiles that need it.

# The sides with too few uncensored rows near the limit to fit a spread to.
sparse_ends <- function(fit) {
  near <- vapply(fit$working_model$ends, `[[`, 0, "near")
  names(which(near < max(10, fit$rank)))
}

warn_about_working_model <- function(fit) {
  warn_about_failed_model(fit)
  warn_about_censored_groups(fit)
  for (end in fit$working_model$ends) {
    tau <- fit$tau[needs_any(fit, end$side)]
    if (length(tau) > 0) {
      warn_about_end(fit, end, paste("At", at_tau(tau), "the estimates"),
                     paste0("Try ", better_tau(fit), ", which needs it less."))
    }
  }
  warn_about_distant_groups(fit)
  warn_about_lone_brackets(fit)
}

# The doubts about one `end` of the working model, on which some `results` rest.
warn_about_end <- function(fit, end, results, remedy) {
  if (end$side %in% sparse_ends(fit)) {
    warn("thin", results, " rest on a working model that has only ",
         counted(end$near, "uncensored value"),
         if (end$side != "brackets") paste(" near the", end$side, "limit"),
         " to go by. ", remedy)
  } else if (end$side != "brackets") {
    warn_about_heap(end$side, fit, which(is_near_end(fit, end)))
  }
}

warn_about_failed_model <- function(fit) {
  is_failed <- is.na(hidden_rows(fit))
  if (any(is_failed)) {
    warn("unidentified", "At ", at_tau(fit$tau[is_failed]), " the estimates ",
         "are NA. They need a working model of the censored rows, and the ",
         "uncensored values near the limit are too few, or too unevenly spread, ",
         "to give one. Try ",
         better_tau(fit), ".")
  }
}

# The groups of the regressors in which no row is `marked`, and some row is
# `concerned`, in words.
groups_without <- function(fit, marked, concerned = used_rows(fit)) {
  is_without <- function(rows) !any(marked[rows]) && any(concerned[rows])
  groups <- names(Filter(is_without, regressor_groups(fit)))
  if (length(groups) == 0) {
    groups <- names(Filter(is_without, interaction_cells(fit)))
  }
  if (length(groups) == 0) {
    return("some values of the regressors")
  }
  enumerate(groups, "or")
}

# The first quantile at which a group is wholly censored; NA if none is.
first_open <- function(fit) {
  match(TRUE, lengths(lapply(fit$details, `[[`, "open")) > 0)
}

warn_about_imputed_groups <- function(fit) {
  if (!is.na(first_open(fit))) {
    warn("undetermined", "The rows with ",
         groups_without(fit, censored_side(fit) == 0), " are all censored, so ",
         "their imputed values are a guess. Drop that group, or merge it with ",
         "a similar one.")
  }
}

warn_about_censored_groups <- function(fit) {
  first <- first_open(fit)
  if (!is.na(first)) {
    warn("undetermined", "The rows with ",
         groups_without(fit, censored_side(fit) == 0), " are all censored, so ",
         "their quantile is unknown and ",
         enumerate(code(fit$undetermined[[first]])), " cannot be estimated. ",
         "Predictions for the other rows hold. Drop that group, or merge it ",
         "with a similar one.")
  }
}

# A group that lies far from the limit is harmless, unless it has hidden rows.
warn_about_distant_groups <- function(fit) {
  has_such_rows <- function(details) isTRUE(details$unsupported > 0)
  is_doubtful <- vapply(fit$details, has_such_rows, TRUE) & !fit$thin
  if (any(is_doubtful)) {
    ends <- fit$working_model$ends
    is_near <- Reduce(`|`, lapply(ends, is_near_end, fit = fit))
    is_hidden <- rowSums(hidden_marks(fit)[, is_doubtful, drop = FALSE]) > 0
    warn("extrapolated", "At ", at_tau(fit$tau[is_doubtful]), " the quantile ",
         "of the rows with ", groups_without(fit, is_near, is_hidden), " lies ",
         "beyond the limit, and none of them is uncensored and near it. Their ",
         "estimate is thus a guess from the spread of the other rows. Merge ",
         "that group with a similar one, or try ", better_tau(fit), ".")
  }
}

# The data say no more of such a group than that its quantiles lie in its bracket.
warn_about_lone_brackets <- function(fit) {
  if (!has_brackets(fit)) {
    return()
  }
  in_bracket <- in_brackets(fit)
  is_lone <- function(rows) {
    all(in_bracket[rows]) && all(t(fit$bounds[rows, ]) == fit$bounds[rows[1], ])
  }
  lone <- names(Filter(is_lone, regressor_groups(fit)))
  if (length(lone) > 0) {
    warn("extrapolated", "The rows with ", enumerate(lone, "or"), " all share one ",
         "bracket, so their quantiles may lie anywhere in it, whatever the standard ",
         "errors say. Merge that group with a similar one.")
  }
}

# Whether each row is hidden, with a column per quantile.
hidden_marks <- function(fit) {
  is_passed <- censored_side(fit) * as.matrix(fit$residuals) <= 0
  is_passed & censored_side(fit) != 0 & !is.na(is_passed)
}
