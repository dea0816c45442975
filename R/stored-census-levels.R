# The levels of a model's factors, from the keys that a census has found in all rows.

# The `levels` in an order that keeps each of the `orders`, and otherwise their own; NULL if those contradict each
# other. Its attribute `is_sole` says whether no other order would do.
keeping_orders <- function(levels, orders) {
  places <- lapply(orders, match, levels)
  before <- unlist(lapply(places, utils::head, -1))
  after <- unlist(lapply(places, utils::tail, -1))
  if (all(before < after)) {
    return(structure(levels, is_sole = all(seq_along(levels)[-1] %in% after[after == before + 1])))
  }
  taken <- integer()
  is_sole <- TRUE
  while (length(taken) < length(levels)) {
    free <- setdiff(seq_along(levels), c(taken, after[!before %in% taken]))
    if (length(free) == 0) {
      return(NULL)
    }
    is_sole <- is_sole && length(free) == 1
    taken <- c(taken, free[1])
  }
  structure(levels[taken], is_sole = is_sole)
}

# The order of levels that the factors in `declared` agree on, each of which may lack some. Where they leave it open,
# levels are sorted. That will not do for an ordered factor of words, which the `label` names.
merged_levels <- function(declared, label, is_ordered = FALSE) {
  orders <- unique(lapply(declared, function(factor) as_utf8(levels(factor))))
  if (length(orders) == 1) {
    return(orders[[1]])
  }
  all <- unique(unlist(orders))
  are_numbers <- !anyNA(as_number(all))
  sorted <- if (are_numbers) all[order(as_number(all))] else sort(all, na.last = TRUE)
  merged <- keeping_orders(sorted, orders)
  if (is_ordered && (is.null(merged) || !attr(merged, "is_sole") && !are_numbers)) {
    abort("level", "The files do not settle the order of the levels of ", label, ". Give it in full, as in ",
          "ordered(x, levels = c(\"low\", \"high\")).")
  }
  if (is.null(merged)) sorted else as.vector(merged)
}

# The distinct `values` of a key as rbind() of the files would hold them: as a factor if the first has `declared` one,
# which is ordered if all their factors are.
as_declared <- function(values, declared, label) {
  if (!is.factor(declared[[1]])) {
    return(values)
  }
  declared <- Filter(is.factor, declared)
  is_ordered <- all(vapply(declared, is.ordered, TRUE))
  levels <- union(merged_levels(declared, label, is_ordered), sort(values))
  values <- factor(values, levels, exclude = NULL, ordered = is_ordered)
  structure(values, contrasts = if (identical(levels, levels(declared[[1]]))) attr(declared[[1]], "contrasts"))
}

# The distinct `values` of the key of a `variable`, the `codes` of their levels, and the `levels` themselves as the
# column of a model frame.
settle_levels <- function(variable, values, declared, home) {
  label <- variable$atoms[[1]]$label
  # Levels that the formula lists need no order from the files.
  column <- as_declared(values, if (!variable$lists_levels) declared, label)
  made <- evaluating(eval(variable$outer, list(.values = column), home), label)
  if (is.logical(made)) {
    return(list(values = values, codes = made + 1, levels = c(FALSE, TRUE)))
  }
  name <- gsub("^`|`$", "", label)
  made <- as_regressor_factor(made, name, !asks_for_dummies(name))
  list(values = values, codes = as.double(made), levels = made[match(seq_len(nlevels(made)), as.integer(made))])
}

# The `model` with the `levels` of each key, and with `cells` in which those keys are numbers of levels.
add_levels <- function(model, cells, declared) {
  variables <- Filter(function(variable) variable$kind == "levels", model$variables)
  one <- function(variable, key) {
    values <- sort(unique(Find(function(table) key %in% names(table), cells)[[key]]), method = "radix", na.last = TRUE)
    settle_levels(variable, values, declared[[key]], environment(model$terms))
  }
  keys <- atom_names(variables, "levels")
  model$levels <- stats::setNames(Map(one, variables, keys), keys)
  coded <- function(table) {
    own <- intersect(keys, names(table))
    codes_of <- function(known, values) known$codes[match(values, known$values)]
    c(Map(codes_of, model$levels[own], table[own]), table["count"])
  }
  model$cells <- lapply(cells, coded)
  model
}

level_counts <- function(model, keys) {
  vapply(model$levels[keys], function(known) length(known$levels), 0)
}

# The number of each combination of `codes`, of which the first varies fastest. They have so many `sizes`, and may be
# numbers or expressions.
cell_expression <- function(codes, sizes) {
  strides <- cumprod(c(1, sizes))[seq_along(sizes)]
  later <- Map(function(code, stride) bquote((.(code) - 1) * .(stride)), codes[-1], strides[-1])
  joined(unname(c(codes[seq_along(codes) == 1], later)), "+", 1)
}

# The rows in each combination of the levels of some `keys` of one term.
cell_counts <- function(model, keys) {
  table <- Find(function(table) all(keys %in% names(table)), model$cells)
  sizes <- level_counts(model, keys)
  cells <- rep_len(eval(cell_expression(as_symbols(keys), sizes), table), length(table$count))
  replace(numeric(prod(sizes)), sort(unique(cells)), rowsum(table$count, cells))
}
