# From the atoms of some rows to their model frame, with the levels and bases that hold for all rows.

# So many quantiles of a variable stand for all its values when its knots are placed.
basis_points <- 10001

# The call that makes the same basis for any `.values`, from `values` that stand for all rows of its `number`.
settle_basis <- function(variable, values, number, n, home) {
  is_sample <- length(values) < n
  if (is_sample && is_call_to(variable$outer, "scale")) {
    # These have the mean and the standard deviation of all rows.
    values <- number$mean + number$sd * c(0, rep(c(-1, 1), min(n %/% 2, 5e5)))
  }
  basis <- evaluating(eval(variable$outer, list(.values = values), home), variable$atoms[[1]]$label)
  if (is_sample && !is.null(attr(basis, "coefs")) && is.null(variable$outer$coefs)) {
    # The columns of poly() have length one over all rows.
    attr(basis, "coefs")$norm2[-1] <- attr(basis, "coefs")$norm2[-1] * n / length(values)
  }
  stats::makepredictcall(basis, variable$outer)
}

with_argument <- function(call, first) {
  replace(call, 2, list(first))
}

announce_knots <- function(variable, settled, home) {
  knots <- settled$knots
  if (length(knots) > 0 && is.null(match.call(eval(settled[[1]], home), variable$outer)$knots)) {
    fixed <- with_argument(settled, variable$atoms[[1]]$expression)
    fixed$knots <- unname(knots)
    inform("knots", "The knots of ", variable$atoms[[1]]$label, " come from a sample, so the model differs slightly ",
           "from that of all rows. To have these knots in any fit, write ", code(deparse1(fixed, control = "digits17")),
           ".")
  }
}

# The `model` with its bases settled, from `rows` of which each stands for so many `copies`.
with_bases <- function(model, rows, copies) {
  home <- environment(model$terms)
  settle <- function(variable) {
    name <- names(variable$atoms)
    number <- model$numbers[[name]]
    values <- rows[[name]]
    if (!is.null(copies)) {
      values <- values[representatives(copies, min(basis_points, model$n - 1), order(values))]
      values[c(1, length(values))] <- number$range
    }
    settled <- settle_basis(variable, values, number, model$n, home)
    if (!is.null(copies)) {
      announce_knots(variable, settled, home)
    }
    add_fields(variable, outer = settled)
  }
  is_basis <- vapply(model$variables, function(variable) variable$kind == "basis", TRUE)
  model$variables[is_basis] <- lapply(model$variables[is_basis], settle)
  calls <- attr(model$terms, "variables")
  for (j in which(is_basis)) {
    calls[[j + 2]] <- with_argument(model$variables[[j]]$outer, calls[[j + 2]][[2]])
  }
  attr(model$terms, "predvars") <- calls
  model
}

basis_at <- function(variable, values, model) {
  eval(variable$outer, list(.values = values), environment(model$terms))
}

variable_values <- function(variable, rows, model) {
  names <- names(variable$atoms)
  if (variable$kind == "levels") {
    return(model$levels[[names]]$levels[rows[[code_names(names)]]])
  }
  if (variable$kind == "basis") {
    return(basis_at(variable, rows[[names]], model))
  }
  if (is.matrix(variable$prototype)) {
    return(structure(do.call(cbind, unname(as.list(rows)[names])), dimnames = list(NULL, colnames(variable$prototype))))
  }
  `attributes<-`(rows[[names]], attributes(unname(variable$prototype)))
}

atom_frame <- function(model, rows) {
  columns <- c(list(rows$y), lapply(model$variables, variable_values, rows, model))
  # As model.frame() names them.
  name <- function(expression) deparse1(expression, backtick = !is.name(expression))
  names(columns) <- vapply(as.list(attr(model$terms, "variables"))[-1], name, "")
  terms <- structure(model$terms, dataClasses = vapply(columns, stats::.MFclass, ""))
  structure(columns, class = "data.frame", row.names = .set_row_names(length(rows$y)), terms = terms)
}

# At least the number of columns of the design, before its bases are settled.
rough_columns <- function(model) {
  width <- function(variable) {
    switch(variable$kind, number = length(variable$atoms), levels = level_counts(model, names(variable$atoms)) - 1,
           basis = NCOL(attempt(basis_at(variable, 1:100, model), 0)))
  }
  count <- 1 + sum(vapply(term_variables(model), function(variables) prod(vapply(variables, width, 0)), 0))
  check_size(count, "coefficients", "Merge levels, or drop terms.")
  count
}
