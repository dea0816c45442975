# A response by groups, for crq_describe().

# The fields of a fit's response and sample, with the expression of the `response`, a data frame of the `groups` in
# order, and the `group` of each row. That is NA in a row that lacks one.
read_grouped <- function(formula, data, arguments, na_action) {
  if (is_source(data)) {
    abort("unsupported", "crq_describe() needs the rows in memory. Read the columns that it uses into a data frame.")
  }
  whole <- replace(formula, 3, 1)
  environment(whole) <- environment(formula)
  model <- build_sample_frame(whole, data, arguments, na_action, NULL)
  columns <- lapply(group_expressions(formula), evaluate_group, model, environment(formula))
  # `na_action` may refuse a missing group. Otherwise form_groups() leaves such rows out.
  drop_missing(list2DF(columns), model$rows, na_action)
  sample <- add_fields(frame_data(model$frame[1], model, is_described = TRUE), rows = model$rows,
                       response = attr(model$frame, "terms")[[2]], clusters = model$clusters,
                       survey = model[["survey"]], na.action = attr(model$frame, "na.action"))
  c(sample, form_groups(columns, length(model$rows)))
}

group_expressions <- function(formula) {
  if ("." %in% all.vars(formula[[3]]) || is_call_to(formula[[3]], "|")) {
    abort("formula", "The groups must be named one by one on the right of the formula, as in wage ~ year + region.")
  }
  expressions <- as.list(attr(stats::terms(formula[-2]), "variables"))[-1]
  stats::setNames(expressions, vapply(expressions, function(own) gsub("`", "", deparse1(own)), ""))
}

# Its values at the rows of a `model`.
evaluate_group <- function(expression, model, home) {
  values <- evaluating(eval(expression, model$variables, home), paste("the group", code(deparse1(expression))))
  if (!is_label_column(values) || length(values) != model$size) {
    abort("group", code(deparse1(expression)), " must have one value for each of the ", counted(model$size, "row"),
          ", not be ", describe(values), ".")
  }
  values <- label_values(values)
  if (identical(model$rows, seq_len(model$size))) values else values[model$rows]
}

# The combinations of the `columns` that occur in so many `rows`, in the order of the first column and then the next.
form_groups <- function(columns, rows) {
  join <- function(group, values) {
    codes <- as_levels(values)
    as.integer(if (is.null(group)) codes else as_levels(cell_codes(group, codes, nlevels(codes))))
  }
  group <- if (length(columns) == 0) rep(1L, rows) else Reduce(join, columns, NULL)
  if (anyNA(group)) {
    check_has_rows(sum(!is.na(group)))
    warn("missing", enumerate(code(names(Filter(anyNA, columns))), "or"), " is missing in ",
         counted(sum(is.na(group)), "row"), ", which belong to no group. To keep them as one, use addNA().")
  }
  rows <- if (anyNA(group)) which(!is.na(group)) else seq_along(group)
  examples <- replace(integer(max(group[rows])), group[rows], rows)
  list(groups = list2DF(lapply(columns, function(values) unname(values[examples])), length(examples)), group = group)
}
