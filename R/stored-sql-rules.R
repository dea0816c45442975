# The R functions that a term may use in a database. Each rule takes the scope of translate() and the arguments of its
# function, unevaluated, and returns a translation.

# From here on a double has no fraction. Some databases round only what fits an integer of 64 bits.
least_whole <- 2^52

sql_operand <- function(scope, x, type = "number") {
  as_type(translate(x, scope), type, scope$dialect)
}

# A rule for a function of numbers. `write` gets their SQL, `constant()` for that of numbers, and `call()`.
numeric_rule <- function(write) {
  function(scope, x) {
    typed("number", write(sql_operand(scope, x), function(values) sql_numbers(scope$dialect, values),
                          function(name, ...) sql_call(scope$dialect, name, c(...))))
  }
}

# A rule that says a function of `x`, or of `x` and `y`, in terms of others.
rewritten <- function(template) {
  function(scope, x, y = NULL) translate(do.call(substitute, list(template, list(x = x, y = y))), scope)
}

constant_in <- function(scope, expression) {
  if (uses_columns(expression, names(scope$columns))) {
    untranslatable(code(deparse1(expression)), " is not a constant")
  }
  eval(expression, scope$home)
}

arithmetic_rule <- function(operator) {
  function(scope, x, y = NULL) {
    operands <- vapply(c(if (is.null(y)) 0, x, y), sql_operand, "", scope = scope)
    typed("number", paste(operands, collapse = paste0(" ", operator, " ")))
  }
}

divide_rule <- function(scope, x, y) {
  if (is.numeric(y) && isTRUE(y != 0)) {
    return(arithmetic_rule("/")(scope, x, y))
  }
  x <- sql_operand(scope, x)
  y <- sql_operand(scope, y)
  results <- c(paste(x, "/", y), sql_numbers(scope$dialect, c(Inf, -Inf)))
  typed("number", sql_case(c(paste(y, "<> 0"), paste(y, "= 0 AND", x, c("> 0", "< 0"))), results))
}

power_rule <- function(scope, x, y) {
  if (is.numeric(y) && y %in% 1:4) {
    return(typed("number", paste(rep(sql_operand(scope, x), y), collapse = " * ")))
  }
  is_whole <- sql_operand(scope, bquote(.(y) == floor(.(y))), "flag")
  x <- sql_operand(scope, x)
  y <- sql_operand(scope, y)
  conditions <- c(paste(y, "= 0 OR", x, "= 1"), paste(x, "= 0 AND", y, "< 0"), paste(x, ">= 0 OR", is_whole))
  typed("number",
        sql_case(conditions, c(sql_numbers(scope$dialect, c(1, Inf)), sql_call(scope$dialect, "power", c(x, y)))))
}

log_rule <- function(scope, x, base = NULL) {
  if (!is.null(base)) {
    return(translate(bquote(log(.(x)) / log(.(base))), scope))
  }
  write <- function(x, constant, call) sql_case(paste(x, c("> 0", "= 0")), c(call("log", x), constant(-Inf)))
  numeric_rule(write)(scope, x)
}

floor_rule <- function(scope, x) {
  write <- function(x, constant, call) {
    sql_case(paste(call("abs", x), "<", constant(least_whole)), sql_double(scope$dialect, call("floor", x)), x)
  }
  numeric_rule(write)(scope, x)
}

# Text is only compared for equality, since its order depends on the database.
comparison_rule <- function(operator) {
  function(scope, x, y) {
    values <- lapply(list(x, y), translate, scope)
    type <- stored_type(values)
    if (type == "text" && !operator %in% c("=", "<>")) {
      untranslatable("it orders text")
    }
    typed("flag", paste(vapply(values, as_type, "", type, scope$dialect), collapse = paste0(" ", operator, " ")))
  }
}

logical_rule <- function(operator) {
  function(scope, x, y) typed("flag", sql_operand(scope, x, "flag"), " ", operator, " ", sql_operand(scope, y, "flag"))
}

membership_rule <- function(scope, x, table) {
  value <- translate(x, scope)
  type <- stored_type(list(value))
  sql <- as_type(value, type, scope$dialect)
  members <- constant_in(scope, table)
  known <- stats::na.omit(if (type == "text") as.character(members) else as_number(as.vector(members)))
  found <- paste0(sql, " IN (", listed(sql_constants(known, type, scope$dialect)), ")")
  found <- if (length(known) > 0) found else "1 = 0"
  typed("flag", sql, if (anyNA(members)) " IS NULL OR " else " IS NOT NULL AND ", found)
}

ifelse_rule <- function(scope, test, yes, no) {
  test <- sql_operand(scope, test, "flag")
  values <- lapply(list(yes, no), translate, scope)
  type <- stored_type(values)
  value <- typed(type, sql_case(c(test, paste("NOT", test)), vapply(values, as_type, "", type, scope$dialect)))
  is_flag <- function(value, expression) value$type == "flag" || is.logical(expression)
  if (all(mapply(is_flag, values, list(yes, no)))) typed("flag", value$sql, " <> 0") else value
}

extreme_rule <- function(operator) {
  function(scope, ..., na.rm = FALSE) { # nolint: object_name_linter.
    choose <- function(a, b) {
      sql <- sql_case(c(paste(a, operator, b), paste("NOT", a, operator, b)), c(a, b))
      if (constant_in(scope, na.rm)) paste0("COALESCE(", listed(sql, a, b), ")") else sql
    }
    typed("number", Reduce(choose, lapply(list(...), sql_operand, scope = scope)))
  }
}

# For a `step` function of `x` that changes only at the `breaks`, R itself gives the value at and between those.
step_rule <- function(scope, step, x, breaks, others) {
  breaks <- constant_in(scope, breaks)
  ends <- sort(unique(breaks[is.finite(breaks)]))
  reach <- 1 + 2 * max(abs(c(0, ends)))
  between <- (c(-reach, ends) + c(ends, reach)) / 2
  points <- c(-Inf, rbind(between, c(ends, Inf)))
  values <- do.call(step, c(list(points, breaks), lapply(others, constant_in, scope = scope)))
  type <- if (is.factor(values)) "text" else "number"
  bounds <- sql_numbers(scope$dialect, c(-Inf, rep(c(ends, Inf), each = 2)))
  conditions <- paste(sql_operand(scope, x), rep_len(c("=", "<"), length(bounds)), bounds)
  typed(type, sql_case(conditions, sql_constants(values, type, scope$dialect)))
}

sql_rules <- function() {
  same <- function(scope, x) translate(x, scope)
  list(
    `(` = same, I = same, offset = same, as.numeric = numeric_rule(function(x, constant, call) x),
    as.double = rewritten(quote(as.numeric(x))), as.integer = rewritten(quote(trunc(x))),
    `+` = arithmetic_rule("+"), `-` = arithmetic_rule("-"), `*` = arithmetic_rule("*"), `/` = divide_rule,
    `^` = power_rule, `%/%` = rewritten(quote(floor(x / y))), `%%` = rewritten(quote(x - floor(x / y) * y)),
    log = log_rule, log2 = rewritten(quote(log(x, 2))), log10 = rewritten(quote(log(x, 10))),
    log1p = rewritten(quote(log(1 + x))), exp = numeric_rule(function(x, constant, call) call("exp", x)),
    sqrt = numeric_rule(function(x, constant, call) sql_case(paste(x, ">= 0"), call("sqrt", x))),
    abs = numeric_rule(function(x, constant, call) call("abs", x)), sign = rewritten(quote((x > 0) - (x < 0))),
    floor = floor_rule, ceiling = rewritten(quote(-floor(-x))), trunc = rewritten(quote(sign(x) * floor(abs(x)))),
    `<` = comparison_rule("<"), `<=` = comparison_rule("<="), `>` = comparison_rule(">"), `>=` = comparison_rule(">="),
    `==` = comparison_rule("="), `!=` = comparison_rule("<>"), `&` = logical_rule("AND"), `|` = logical_rule("OR"),
    `!` = function(scope, x) typed("flag", "NOT ", sql_operand(scope, x, "flag")),
    is.na = function(scope, x) typed("flag", translate(x, scope)$sql, " IS NULL"),
    `%in%` = membership_rule, ifelse = ifelse_rule, pmin = extreme_rule("<"), pmax = extreme_rule(">"),
    replace = function(scope, x, list, values) {
      ifelse_rule(scope, bquote(.(list) %in% TRUE), constant_in(scope, values), x)
    },
    cut = function(scope, x, breaks, ...) step_rule(scope, cut, x, breaks, list(...)),
    findInterval = function(scope, x, vec, ...) step_rule(scope, findInterval, x, vec, list(...))
  )
}
