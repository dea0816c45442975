# From the atoms of some rows to their model frame, with the levels and bases that hold for all rows.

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
