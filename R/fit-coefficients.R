# The coefficients of a fit: their names, their positions, and which of them the data determine.

# The coefficients as a matrix with a column per quantile.
coefficient_matrix <- function(object) {
  coefficients <- as.matrix(object$coefficients)
  colnames(coefficients) <- tau_labels(object$tau)
  coefficients
}

# The same for predictions. Where the `details` of a quantile hold one `solution` of many, that replaces its NAs. The
# attribute "open" then has a direction in which it may move, by column: a mixture of all, in weights so irregular that
# a row which any of them moves is moved by this one.
with_solutions <- function(coefficients, details) {
  lost <- which(lengths(lapply(details, `[[`, "open")) > 0)
  open <- if (length(lost) > 0) matrix(0, nrow(coefficients), ncol(coefficients))
  for (j in lost) {
    unknown <- is.na(coefficients[, j])
    coefficients[unknown, j] <- details[[j]]$solution[unknown]
    open[, j] <- details[[j]]$open %*% (2 + sin(seq_len(ncol(details[[j]]$open))))
  }
  structure(coefficients, open = open)
}

solved_coefficients <- function(object) {
  with_solutions(coefficient_matrix(object), object$details)
}

# The names of the coefficients of all quantiles in turn. They hold no space or
# "=", so that they can be written in hypotheses.
stacked_names <- function(object) {
  terms <- rownames(coefficient_matrix(object))
  if (length(object$tau) == 1) {
    return(terms)
  }
  paste0(rep(sub("= ", "", tau_labels(object$tau)), each = length(terms)), ":", terms)
}

stacked_coefficients <- function(object) {
  stats::setNames(c(object$coefficients), stacked_names(object))
}

# The stacked positions of the coefficients `columns` at all quantiles.
stacked_positions <- function(object, columns) {
  c(matrix(seq_along(object$coefficients), ncol = length(object$tau))[columns, ])
}

# Whether each term has a coefficient, that is, is not collinear with earlier ones.
is_estimated <- function(object) {
  if (!is.null(object[["aliased"]])) {
    return(!object$aliased)
  }
  !is.na(drop_tau(coefficient_matrix(object)[, 1, drop = FALSE]))
}

# Whether the fit itself determines each coefficient, with a column per quantile.
is_determined <- function(object) {
  estimated <- is_estimated(object)
  determined <- function(open) estimated & !names(estimated) %in% open
  matrix(vapply(object$undetermined, determined, estimated), length(estimated))
}

# The position of the constant column, if there is one.
find_intercept <- function(object) {
  if (!is.null(object$terms)) {
    return(which(object$assign == 0))
  }
  constant <- apply(object[["x"]], 2, function(column) all(column == column[1]))
  unname(which(constant & is_estimated(object)))
}

# The positions of the coefficients that `chosen` names, by their own names, by
# the terms of the formula or by number. NULL chooses all.
match_terms <- function(object, chosen, name) {
  match_names(rownames(coefficient_matrix(object)), formula_labels(object), chosen, name)
}

# The term of the formula that each coefficient belongs to.
formula_labels <- function(object) {
  c("(Intercept)", attr(object$terms, "term.labels"))[object$assign + 1][seq_along(is_estimated(object))]
}

match_names <- function(terms, labels, chosen, name) {
  if (is.null(chosen)) {
    return(seq_along(terms))
  }
  locate <- function(one) {
    if (is.numeric(one)) {
      return(intersect(one, seq_along(terms)))
    }
    bare <- function(names) which(gsub("`", "", names) == gsub("`", "", one))
    if (length(bare(terms)) > 0) bare(terms) else bare(labels)
  }
  positions <- if (is.character(chosen) || is.numeric(chosen)) lapply(chosen, locate)
  if (length(positions) == 0 || any(lengths(positions) == 0)) {
    lacking <- if (length(positions) > 0) chosen[lengths(positions) == 0] else chosen
    abort("argument", code(name), " holds ", describe(lacking), ", which is no term of the model. It has ",
          enumerate(code(terms)), ".")
  }
  unique(unlist(positions))
}

check_one_tau <- function(object, tool) {
  if (length(object$tau) > 1) {
    abort("tau", tool, " would mix the quantiles of this fit. Fit one `tau` at a time, or take one out with ",
          "crq_select(fit, tau).")
  }
}

# The same as check_one_tau(), only if the call `is_from` a `package` that takes its result for that of one quantile.
refuse_several <- function(object, package, is_from = is_called_by(package)) {
  if (length(object$tau) > 1 && is_from) {
    check_one_tau(object, package)
  }
}
