# The atoms of a model in SQL, with R's meaning. SQL's own differs for a division of whole numbers or by zero, for the
# logarithm of zero, and for the least of values that are missing.
#
# A translation is a list of its `sql` and its `type`: a "number", "text", or a "flag", whose SQL is a condition.

refuse_sql <- function(atom, reason) {
  abort("sql", atom$label, " cannot be computed exactly in SQL: ", reason, ". Make it a column first, with ",
        "dplyr::mutate() or in the database. ?crq_chunks lists what a term may use.")
}

# Stops a translation, for translate_atom() to name the term.
untranslatable <- function(...) {
  stop(new_condition("error", "translation", ...))
}

typed <- function(type, ...) {
  list(sql = paste0("(", ..., ")"), type = type)
}

value_type <- function(values) {
  values <- plain(values[0])
  if (is_text(values)) "text" else if (is.logical(values)) "flag" else if (is.numeric(values)) "number" else NA
}

sql_constants <- function(values, type, dialect) {
  if (type == "text") ifelse(is.na(values), "NULL", sql_text(dialect, values)) else sql_numbers(dialect, plain(values))
}

# A translated `value` as one of the given `type`. A column holds a flag as a number.
as_type <- function(value, type, dialect) {
  if (value$type == type) {
    return(value$sql)
  }
  if (isTRUE(value$is_missing) && type == "text") {
    return("NULL")
  }
  if ("text" %in% c(type, value$type)) {
    untranslatable("it mixes text with numbers")
  }
  if (type == "flag") {
    return(paste0("(", value$sql, " <> 0)"))
  }
  sql_case(c(value$sql, paste("NOT", value$sql)), sql_numbers(dialect, 1:0))
}

stored_type <- function(values) {
  if ("text" %in% vapply(values, `[[`, "", "type")) "text" else "number"
}

# `expression` in a `scope`, which holds the `dialect`, the `home` of constants, and the translated `columns`.
translate <- function(expression, scope) {
  if (!uses_columns(expression, names(scope$columns))) {
    value <- eval(expression, scope$home)
    type <- value_type(value)
    if (length(value) != 1 || is.na(type)) {
      untranslatable(code(deparse1(expression)), " is not a single number or text")
    }
    type <- if (type == "text") type else "number"
    return(list(sql = sql_constants(value, type, scope$dialect), type = type, is_missing = is.na(value)))
  }
  if (is.name(expression)) {
    return(scope$columns[[as.character(expression)]])
  }
  name <- sub("^(base|stats)::", "", deparse1(expression[[1]]))
  is_usual <- calls_usual(expression, name, scope$home)
  rule <- if (is_usual) sql_rules()[[name]]
  if (is.null(rule)) {
    untranslatable("it calls ", name, "()", if (!is_usual) ", which here is not a function of R itself")
  }
  arguments <- as.list(expression)[-1]
  unknown <- function(error) untranslatable("it gives ", name, "() other arguments than SQL has")
  tryCatch(match.call(rule, as.call(c(quote(rule), quote(scope), arguments))), error = unknown)
  value <- do.call(rule, c(list(scope), arguments), quote = TRUE)
  # A logarithm with a base is a quotient of two without.
  is_arithmetic <- name %in% arithmetic_functions && (name != "log" || length(arguments) == 1)
  if (is_arithmetic && !scope$dialect$has_infinity) at_infinity(value, name, arguments, scope) else value
}

translate_atom <- function(atom, columns, dialect) {
  scope <- list(dialect = dialect, home = atom$home, columns = columns[atom$columns])
  odd <- names(Filter(function(column) is.na(column$type), scope$columns))
  if (length(odd) > 0) {
    refuse_sql(atom, paste("the column", code(odd[1]), "holds neither numbers, text nor logical values"))
  }
  refuse <- function(error) refuse_sql(atom, conditionMessage(error))
  tryCatch(translate(atom$expression, scope), cqrrs_error_translation = refuse)
}

# Some databases hold NaN, which they sort after all numbers. It is a missing value.
without_nan <- function(sql, dialect, is_possible) {
  has_nan <- dialect$has_infinity && !dialect$is_sqlite
  if (has_nan && is_possible) sql_case(paste(sql, "<=", dialect$infinity), sql) else sql
}

# How to read the column `name`, whose first `values` are given, as the input of this `number`.
read_column <- function(name, values, number, is_guarded, dialect) {
  quoted_name <- sql_names(dialect, name)
  type <- value_type(values)
  input <- paste0("r", number)
  as_shown <- if (name %in% dialect$printed) sql_call(dialect, "as.character", quoted_name) else quoted_name
  sql <- switch(c(type[!is.na(type)], "text")[1],
    number = without_nan(sql_double(dialect, as_shown), dialect, is_guarded && !is.integer(values)),
    flag = as_type(typed("flag", quoted_name), "number", dialect),
    text = if (is.factor(values) || dialect$is_sqlite) sql_call(dialect, "as.character", quoted_name) else quoted_name
  )
  definitions <- stats::setNames(list(list(sql = sql)), input)
  guard <- if (dialect$is_sqlite && type %in% "number") paste0("text_in_", input)
  definitions[guard] <- list(list(sql = paste0("(typeof(", quoted_name, ") IN ('text', 'blob'))")))
  list(input = input, definitions = definitions, guard = guard, type = type,
       sql = if (type %in% "flag") paste0("(", sql_variable(input), " <> 0)") else sql_variable(input))
}

# The text with which an `expression` of an `atom` compares the column `name`.
compared_text <- function(atom, name, expression = atom$expression) {
  parts <- if (is.call(expression)) Filter(length, as.list(expression)[-1])
  is_comparison <- any(vapply(c("==", "!=", "%in%"), is_call_to, TRUE, expression = expression))
  if (is_comparison && list(as.name(name)) %in% parts) {
    constants <- Filter(function(part) !uses_columns(part, atom$columns), parts)
    return(unlist(lapply(constants, function(part) as.vector(eval(part, atom$home)))))
  }
  unlist(lapply(Filter(is.call, parts), compared_text, atom = atom, name = name))
}

# A `column` of text gets a second input for the `computed` atoms, in which it is `respelt` as they write it. R then
# gets from that what the database does, even if "a" equals "A" there.
with_respelling <- function(column, name, computed, dialect) {
  known <- if (column$type %in% "text") setdiff(Filter(is.character, unlist(lapply(computed, compared_text, name))), NA)
  if (length(known) > 0) {
    input <- paste0("respelt_", column$input)
    sql <- sql_case(sql_text(dialect, known), sql_text(dialect, known), column$sql, column$sql)
    column$definitions[[input]] <- list(sql = sql, uses = column$input)
    column$respelt <- list(input = input, type = "text", sql = sql_variable(input))
  }
  column
}

define_atom <- function(atom, name, may_lack, columns, dialect) {
  # Identifiers can have more digits than a double.
  if (name %in% dialect$long) {
    return(list(sql = sql_call(dialect, "digits", sql_names(dialect, atom$columns)), type = "text"))
  }
  if (name == "cluster" && is.name(atom$expression) && !columns[[atom$columns]]$type %in% "text") {
    return(list(sql = sql_names(dialect, atom$columns), type = "text"))
  }
  if (is.call(atom$expression)) {
    columns <- lapply(columns, function(column) if (is.null(column$respelt)) column else column$respelt)
  }
  value <- translate_atom(atom, columns, dialect)
  sql <- as_type(value, stored_type(list(value)), dialect)
  is_computed <- is.call(atom$expression) && value$type == "number"
  list(sql = without_nan(sql, dialect, is_computed && may_lack), type = value$type,
       uses = vapply(columns[atom$columns], `[[`, "", "input"))
}

# The number of the level of a `key`, or zero for a value that is not among those `known`.
define_code <- function(key, known, dialect) {
  variable <- sql_variable(key)
  values <- known$values
  sql <- if (is.double(values) && any(values != round(values))) {
    sql_value(look_up(as.name(key), values, known$codes, 0), dialect)
  } else {
    type <- if (is_text(values)) "text" else "number"
    sql_case(sql_constants(values, type, dialect), sql_numbers(dialect, known$codes), sql_numbers(dialect, 0), variable)
  }
  list(sql = sql, uses = key)
}

# The `definitions` of the `atoms` and of the `inputs` that stand for the columns, and the `types` of both. Also the
# atoms that are `computed`, and the `guards` that flag text among the numbers of a column.
translate_atoms <- function(model, dialect) {
  # After the census, the condition for a usable row names the atoms that are ever missing.
  may_lack <- is.null(model$numbers) | names(model$atoms) %in% all.vars(model$usable)
  is_computed <- vapply(model$atoms, function(atom) is.call(atom$expression), TRUE)
  guarded <- unlist(lapply(model$atoms[may_lack | is_computed], `[[`, "columns"))
  columns <- Map(read_column, model$columns, model$first_rows[model$columns], seq_along(model$columns),
                 model$columns %in% guarded, list(dialect))
  computed <- model$atoms[is_computed]
  columns <- Map(with_respelling, columns, names(columns), list(computed), list(dialect))
  atoms <- Map(define_atom, model$atoms, names(model$atoms), may_lack, list(columns), list(dialect))
  codes <- Map(define_code, names(model$levels), model$levels, list(dialect))
  inputs <- vapply(columns, function(column) c(column$respelt$input, column$input)[1], "")
  each_type <- function(values) vapply(values, function(value) as.character(value$type), "")
  list(
    definitions = c(do.call(c, unname(lapply(columns, `[[`, "definitions"))), atoms,
                    stats::setNames(codes, code_names(names(codes)))),
    types = c(stats::setNames(each_type(columns), inputs), each_type(atoms)), computed = names(computed),
    atoms = atoms, inputs = inputs[unique(unlist(lapply(computed, `[[`, "columns")))],
    guards = unlist(lapply(columns, `[[`, "guard"))
  )
}
