# A query as SQL. Names, text and functions are written by dbplyr. Numbers are written here, with all their digits.

sql_names <- function(dialect, names) {
  vapply(names, function(name) as.character(dbplyr::escape(dbplyr::ident(name), con = dialect$con)), "",
         USE.NAMES = FALSE)
}

sql_text <- function(dialect, values) {
  if (dialect$is_spark) {
    # Spark reads a backslash as an escape, which sparklyr does not allow for.
    return(sprintf("'%s'", gsub("(['\\\\])", "\\\\\\1", values)))
  }
  quote_one <- function(value) as.character(dbplyr::escape(value, con = dialect$con))
  vapply(as.character(values), quote_one, "", USE.NAMES = FALSE)
}

sql_double <- function(dialect, sql) {
  paste0("CAST(", sql, " AS ", dialect$double, ")")
}

sql_numbers <- function(dialect, values) {
  values <- as.double(values)
  if (length(values) == 0) {
    return(character())
  }
  digits <- ifelse(values == round(values) & abs(values) < 1e9, sprintf("%.0f", values), sprintf("%.16e", values))
  text <- sql_double(dialect, ifelse(is.na(values), "NULL", digits))
  replace(text, is.infinite(values),
          paste0("(", ifelse(values < 0, "-", ""), dialect$infinity, ")")[is.infinite(values)])
}

# The database's function `name` of the `arguments`.
sql_call <- function(dialect, name, arguments) {
  template <- dialect$functions[[name]]
  places <- gregexpr("#[12]", template)
  regmatches(template, places) <- list(arguments[as.integer(substring(regmatches(template, places)[[1]], 2))])
  template
}

sql_case <- function(conditions, results, otherwise = NULL, subject = NULL) {
  if (length(conditions) == 0) {
    return(otherwise)
  }
  paste(c("CASE", subject, paste("WHEN", conditions, "THEN", results), if (!is.null(otherwise)) "ELSE", otherwise,
          "END"),
        collapse = " ")
}

sql_variable <- function(names) {
  sprintf("v_%s", names)
}

# An expression of a query as a condition.
sql_condition <- function(expression, dialect) {
  name <- if (is.call(expression)) as.character(expression[[1]]) else ""
  operands <- as.list(expression)[-1]
  between <- function(write, operator) paste(vapply(operands, write, "", dialect), collapse = operator)
  sql <- switch(name,
    `(` = sql_condition(operands[[1]], dialect),
    `&` = between(sql_condition, " AND "),
    `|` = between(sql_condition, " OR "),
    `!` = paste("NOT", sql_condition(operands[[1]], dialect)),
    is.na = paste(sql_value(operands[[1]], dialect), "IS NULL"),
    `<` = , `<=` = between(sql_value, paste0(" ", name, " ")),
    `==` = between(sql_value, " = "),
    paste(sql_value(expression, dialect), "<> 0")
  )
  paste0("(", sql, ")")
}

# The same as a number.
sql_value <- function(expression, dialect) {
  if (!is.call(expression)) {
    return(if (is.name(expression)) sql_variable(as.character(expression)) else sql_numbers(dialect, expression))
  }
  name <- as.character(expression[[1]])
  operand <- function(i) sql_value(expression[[i + 1]], dialect)
  choose <- function(operator) {
    both <- c(operand(1), operand(2))
    sql_case(paste(both[1], operator, both[2]), both[1], both[2])
  }
  switch(name,
    `(` = operand(1),
    `+` = , `-` = , `*` = , `/` = paste0("(", operand(1), " ", name, " ", operand(2), ")"),
    abs = , sqrt = , floor = sql_call(dialect, name, operand(1)),
    lesser = choose("<"),
    greater = choose(">"),
    when = sql_case(sql_condition(expression[[2]], dialect), operand(2), operand(3)),
    pick = sql_pick(expression[[2]], expression[[3]], dialect),
    interval = sql_pick(expression, seq_len(length(expression[[3]]) + 1), dialect),
    sql_case(sql_condition(expression, dialect), sql_numbers(dialect, 1), sql_numbers(dialect, 0))
  )
}

sql_pick <- function(position, table, dialect) {
  if (is_call_to(position, "interval")) {
    entries <- sql_numbers(dialect, table)
    below <- paste(sql_value(position[[2]], dialect), "<", sql_numbers(dialect, position[[3]]))
    return(sql_case(below, entries[-length(entries)], entries[length(entries)]))
  }
  if (length(table) == 2 && all(is.finite(table))) {
    # Arithmetic is quicker than a branch.
    slope <- bquote(.(table[2] - table[1]) * (.(position) - 1))
    return(sql_value(if (table[1] == 0) slope else call("+", table[1], slope), dialect))
  }
  usual <- table[which.max(tabulate(match(table, table)))]
  others <- which(!table %in% usual)
  sql_case(sql_numbers(dialect, others), sql_numbers(dialect, table[others]), sql_numbers(dialect, usual),
           sql_value(position, dialect))
}
