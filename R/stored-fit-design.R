# The design of a model in the form that queries can compute.
#
# A row of the design is a sum of parts. Each part is a product of centred numbers, its `monomial`, times the row of a
# `table` that the levels of its `keys` pick. A spline is a polynomial between its knots, so the interval is a key too.
# Sums over rows then need only the few monomials, grouped by the keys, whatever the number of dummies.

# Terms in which the design may differ from R's model matrix, as a share of the size of a column.
design_tolerance <- 1e-8

new_summand <- function(table, keys = character(), monomial = character()) {
  list(keys = keys, monomial = monomial, table = table)
}

number_parts <- function(variable, model) {
  scales <- lapply(model$numbers[names(variable$atoms)], round_scale)
  each <- function(field) vapply(scales, `[[`, 0, field, USE.NAMES = FALSE)
  slope <- function(j) {
    new_summand(rbind(each("unit") * (seq_along(scales) == j)), monomial = paste0("u_", names(scales)[j]))
  }
  list(parts = c(list(new_summand(rbind(each("centre")))), lapply(seq_along(scales), slope)))
}

# The polynomials of a basis between its knots, found from its values at as many points as they have coefficients.
basis_parts <- function(variable, model) {
  name <- names(variable$atoms)
  number <- model$numbers[[name]]
  ends <- number$range + c(0, diff(number$range) == 0)
  at <- function(values) suppressWarnings(basis_at(variable, values, model))
  described <- attributes(at(ends))
  degree <- max(1, described$degree, if (is_call_to(variable$outer, "poly")) described$dim[2])
  knots <- c(described$knots, described$Boundary.knots)
  breaks <- sort(unique(unname(knots[knots > ends[1] & knots < ends[2]])))
  centres <- (c(ends[1], breaks) + c(breaks, ends[2])) / 2
  unit <- round_scale(number)$unit
  nodes <- cos(pi * (0:degree + 0.5) / (degree + 1))
  fit_piece <- function(centre, reach) {
    solve(outer(nodes, 0:degree, `^`), as.matrix(at(centre + reach * nodes))) / (reach / unit)^(0:degree)
  }
  pieces <- Map(fit_piece, centres, diff(c(ends[1], breaks, ends[2])) / 2)
  key <- paste0("i_", name)[length(breaks) > 0]
  local <- paste0("t_", name)
  part <- function(power) {
    new_summand(do.call(rbind, lapply(pieces, function(piece) piece[power + 1, ])), key, rep(local, power))
  }
  let <- list(call("interval", as.name(name), breaks))[seq_along(key)]
  centre <- if (length(key) > 0) call("pick", as.name(key), centres) else centres
  let <- stats::setNames(c(let, bquote((.(as.name(name)) - .(centre)) * .(1 / unit))), c(key, local))
  list(parts = lapply(0:degree, part), let = let, sizes = stats::setNames(length(centres)[seq_along(key)], key))
}

# The columns of a factor in one term: its contrasts, or if that `coding` is 2, a dummy for each level.
level_part <- function(variable, model, coding, contrast) {
  key <- names(variable$atoms)
  levels <- model$levels[[key]]$levels
  levels <- if (is.logical(levels)) factor(levels) else levels
  table <- if (coding == 2) diag(length(levels)) else stats::contrasts(`attr<-`(levels, "contrasts", contrast))
  list(new_summand(unname(as.matrix(table)), code_names(key)))
}

# The parts of a product of two sums. As in a model matrix, the columns of the first vary fastest.
multiply_parts <- function(first, second) {
  multiply <- function(a, b) new_summand(kronecker(b$table, a$table), c(a$keys, b$keys), c(a$monomial, b$monomial))
  do.call(c, lapply(second, function(b) lapply(first, multiply, b)))
}

# How each variable is coded in each term. Without an intercept, the first factor has a dummy for each level.
term_codings <- function(model) {
  pattern <- attr(model$terms, "factors")
  pattern <- if (length(pattern) > 0) pattern[-1, , drop = FALSE] else matrix(0, length(model$variables), 0)
  is_factor <- vapply(model$variables, function(variable) variable$kind == "levels", TRUE)
  if (attr(model$terms, "intercept") == 0) {
    pattern[utils::head(which(pattern > 0 & is_factor), 1)] <- 2
  }
  pattern
}

# The `parts` of all terms, whose columns are those that `assign` gives them, as one sum.
gather_parts <- function(terms, assign) {
  widen <- function(part, columns) {
    table <- matrix(0, nrow(part$table), length(assign))
    table[, columns] <- part$table
    add_fields(part, table = table)
  }
  parts <- do.call(c, unname(Map(function(parts, columns) lapply(parts, widen, columns), terms,
                                 split(seq_along(assign), assign))))
  kinds <- vapply(parts, function(part) paste(c(part$keys, "", part$monomial), collapse = " "), "")
  merge <- function(same) add_fields(same[[1]], table = Reduce(`+`, lapply(same, `[[`, "table")))
  unname(lapply(split(parts, factor(kinds, unique(kinds))), merge))
}

# The design of a `model`, of which `x` is the model matrix at some rows. It has the `parts`, the `sizes` of their keys,
# the `names` of its columns, and the names in `let` that its expressions use. A part's `cell` and `monomial` are among
# those.
make_design <- function(model, x, frame) {
  expand <- function(variable) {
    switch(variable$kind, number = number_parts, basis = basis_parts, function(...) NULL)(variable, model)
  }
  expanded <- lapply(model$variables, expand)
  codings <- term_codings(model)
  term <- function(j) {
    one <- function(i) {
      contrast <- attr(x, "contrasts")[[names(frame)[i + 1]]]
      parts <- expanded[[i]]$parts
      if (is.null(parts)) level_part(model$variables[[i]], model, codings[i, j], contrast) else parts
    }
    Reduce(multiply_parts, lapply(which(codings[, j] > 0), one))
  }
  intercept <- if (attr(model$terms, "intercept") == 1) list(list(new_summand(matrix(1))))
  parts <- gather_parts(c(intercept, lapply(seq_len(ncol(codings)), term)), attr(x, "assign"))
  keys <- key_atoms(model)
  sizes <- c(stats::setNames(level_counts(model, keys), code_names(keys)), unlist(lapply(expanded, `[[`, "sizes")))
  monomials <- unique(c(list(character()), lapply(parts, `[[`, "monomial")))
  key_sets <- unique(lapply(parts, `[[`, "keys"))
  products <- lapply(monomials, function(factors) joined(unname(as_symbols(factors)), "*", 1))
  cells <- lapply(key_sets, function(keys) cell_expression(as_symbols(keys), sizes[keys]))
  offsets <- atom_names(model$variables[attr(model$terms, "offset") - 1], "number")
  let <- c(leverage_names(model), do.call(c, lapply(expanded, `[[`, "let")),
           stats::setNames(products, paste0("m", seq_along(products))),
           stats::setNames(cells, paste0("cell", seq_along(cells))))
  name <- function(part) {
    add_fields(part, monomial = match(list(part$monomial), monomials),
               cell = paste0("cell", match(list(part$keys), key_sets)))
  }
  with_value_query(list(
    parts = lapply(parts, name), sizes = sizes, names = colnames(x), let = let, monomials = length(monomials),
    offset = if (length(offsets) > 0) joined(unname(as_symbols(offsets)), "+")
  ))
}

# An expression for x'b.
linear_expression <- function(design, coefficients) {
  one <- function(part) {
    values <- c(part$table %*% coefficients)
    factor <- if (length(part$keys) > 0) call("pick", as.name(part$cell), values) else values
    if (any(values != 0)) if (part$monomial == 1) factor else call("*", factor, as.name(paste0("m", part$monomial)))
  }
  joined(Filter(length, lapply(design$parts, one)), "+")
}

fitted_expression <- function(design, coefficients) {
  joined(c(linear_expression(design, coefficients), design$offset), "+")
}

column_expressions <- function(design) {
  column <- function(j) linear_expression(design, as.double(seq_along(design$names) == j))
  stats::setNames(lapply(seq_along(design$names), column), design$names)
}

# The columns of the design at some `rows`, as a data frame.
design_values <- function(design, rows) {
  list2DF(evaluate_query(rows, design$values))
}

# The `design` with the query for those `values`, which is used too often to compile each time.
with_value_query <- function(design) {
  add_fields(design, values = compile_query(list(let = design$let, by = column_expressions(design))))
}

offset_values <- function(design, rows) {
  if (!is.null(design$offset)) eval(design$offset, rows)
}

# Stops unless the design is R's model matrix `x` at these `rows`.
check_design <- function(design, rows, x) {
  gaps <- abs(as.matrix(design_values(design, rows)) - x)
  odd <- which(column_sizes(gaps) > design_tolerance * pmax(column_sizes(x), 1e-300) + 1e-14)
  if (length(odd) > 0) {
    abort("formula", "The column ", code(colnames(x)[odd[1]]), " is not the polynomial that its function should give. ",
          "Use splines::ns(), splines::bs() or stats::poly() of a low degree, or store the basis as columns.")
  }
}

# A square matrix with the same column lengths and angles as the columns `x` under these `weights`.
design_span <- function(x, weights) {
  roots <- sqrt(weights / sum(weights))
  add_block <- function(span, rows) qr.R(qr(rbind(span, do.call(cbind, lapply(x, `[`, rows)) * roots[rows]), tol = 0))
  Reduce(add_block, split(seq_along(roots), seq_along(roots) %/% (2000 + 10 * ncol(x))), 0 * diag(ncol(x)))
}

# The design with only the columns that are `kept`, and with the `root` that turns their coefficients into well-scaled
# parameters. It comes from the `span` of all columns `x` of a sample with these `weights`.
with_parameters <- function(design, kept, x, weights) {
  design$span <- design_span(x, weights)
  design$root <- qr.R(qr(design$span[, kept, drop = FALSE], tol = 0))
  design$largest <- vapply(x, function(column) max(abs(column)), 0)[kept]
  design$parts <- lapply(design$parts, function(part) add_fields(part, table = part$table[, kept, drop = FALSE]))
  design$names <- design$names[kept]
  design$to_parameters <- t(backsolve(design$root, t(do.call(rbind, lapply(design$parts, `[[`, "table"))),
                                      transpose = TRUE))
  with_value_query(design)
}
