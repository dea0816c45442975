# What differs between databases, and the check that one computes as our SQL assumes.

# This stands for infinity in a database that has none. Sums of its square are still numbers.
stand_in_infinity <- 1e140

# What dbplyr does not know about a database. A `fence` keeps it from computing a column again for each use. Among the
# `functions`, `digits` writes any identifier in full, and `spelling` tells apart text that is taken as equal.
sql_dialect <- function(con) {
  is_class <- function(pattern) any(grepl(pattern, .class2(con), ignore.case = TRUE))
  is_sqlite <- is_class("sqlite")
  double <- if (is_class("spark|mysql|maria")) "DOUBLE" else "DOUBLE PRECISION"
  template <- function(name, ...) {
    as.character(do.call(dbplyr::translate_sql, list(as.call(c(as.name(name), list(...))), con = con)))
  }
  functions <- vapply(c("log", "exp", "sqrt", "abs", "floor", "as.character"), template, "", dbplyr::sql("(#1)"))
  text <- functions[["as.character"]]
  own <- if (is_sqlite) {
    c(digits = paste("CASE typeof(#1) WHEN 'real' THEN quote(#1) ELSE", text, "END"), spelling = "hex(#1)")
  } else {
    c(digits = text, spelling = paste0("md5(", text, ")"))
  }
  list(
    con = con, double = double, is_sqlite = is_sqlite, is_spark = is_class("spark"), has_infinity = TRUE,
    infinity = if (is_sqlite) "9e999" else paste0("CAST('Infinity' AS ", double, ")"),
    fence = if (is_sqlite) " LIMIT -1 OFFSET 0" else if (is_class("postgres|^Pq")) " OFFSET 0",
    functions = c(functions, own, power = template("^", dbplyr::sql("(#1)"), dbplyr::sql("(#2)")))
  )
}

# Each property that the queries rely on, as the `sql` of some numbers and the values `expected` within a `tolerance`.
engine_checks <- function(dialect) {
  number <- function(values) sql_numbers(dialect, values)
  check <- function(sql, expected, tolerance = 0) list(sql = sql, expected = expected, tolerance = tolerance)
  digits <- c(pi, 0.1 + 0.2, -1e-7 / 3, 2^53 - 1)
  of <- function(name, ...) sql_call(dialect, name, number(c(...)))
  spelt <- function(text) sql_call(dialect, "spelling", sql_text(dialect, text))
  query <- function(...) vapply(c(...), sql_value, "", dialect)
  list(
    infinity = check(c(number(c(Inf, -Inf)), query(quote(1e300 < Inf))), c(Inf, -Inf, 1)),
    `keep all digits of a number` = check(c(number(digits), query(quote(1 + 1e-15))), c(digits, 1 + 1e-15)),
    `divide with a fraction` = check(query(quote(1 / 3)), 1 / 3),
    `round down as floor() does` = check(c(of("floor", -0.5), of("floor", 2^40 + 0.5)), c(-1, 2^40)),
    `take natural logarithms` = check(c(of("log", 10), of("exp", 1)), c(log(10), exp(1)), 1e-14),
    `take roots and powers` = check(c(of("sqrt", 2), of("power", 2, 0.3)), 2^c(0.5, 0.3), 1e-14),
    `take a comparison with NULL as not met` = check(query(quote(when(NA < 1, 1, 2)), quote(is.na(NA + 1))), 2:1),
    `rank rows` = check("DENSE_RANK() OVER (ORDER BY one)", 1),
    `tell spellings apart` = check(sql_case(paste(spelt("a"), "=", spelt("A")), number(1), number(2)), 2)
  )
}

# The names of the checks that the database of a `source` fails, from one query that reads no table.
failed_checks <- function(source) {
  dialect <- source$dialect
  checks <- engine_checks(dialect)
  sql <- lapply(checks, `[[`, "sql")
  columns <- paste0(sql_double(dialect, unlist(sql)), " AS t", seq_along(unlist(sql)))
  statement <- paste("WITH single AS (SELECT 1 AS one) SELECT", listed(columns), "FROM single LIMIT 1")
  found <- vapply(fetch_result(source, statement), from_sql, 0, "number", dialect)
  holds <- function(check, found) {
    isTRUE(all(found == check$expected | abs(found / check$expected - 1) <= check$tolerance))
  }
  names(checks)[!mapply(holds, checks, split(found, rep(seq_along(sql), lengths(sql))))]
}

# The dialect of a `source` whose database has passed those checks. One that lacks md5() needs none if it heeds case.
checked_dialect <- function(source) {
  refuse <- function(...) {
    abort("database", "This database, reached by a ", class(source$dialect$con)[1], ", ", ..., " Export the table in ",
          "parts, and give those to crq_chunks(). vignette(\"large\") lists the databases that are known to work.")
  }
  failed <- function(error) {
    refuse("fails on a query that needs only WITH, LIMIT, DENSE_RANK() and numbers of double precision. ",
           conditionMessage(error))
  }
  failures <- attempt(failed_checks(source))
  if (is.null(failures)) {
    source$dialect$functions[["spelling"]] <- source$dialect$functions[["as.character"]]
    failures <- tryCatch(failed_checks(source), cqrrs_error = failed)
  }
  dialect <- source$dialect
  if (any(failures != "infinity")) {
    refuse("does not ", enumerate(setdiff(failures, "infinity"), "or"), ".")
  }
  if (length(failures) > 0) {
    dialect[c("has_infinity", "infinity")] <- list(FALSE, sql_numbers(dialect, stand_in_infinity))
  }
  dialect
}

# These make another number of the stand-in for infinity, where R's result is infinite or missing.
arithmetic_functions <- c("+", "-", "*", "/", "^", "log", "exp", "sqrt")

# The translated `value` of such a function `name` of the `arguments`, with R's result wherever one of them is infinite.
# That depends only on the sign of the other, and for a power on its size.
at_infinity <- function(value, name, arguments, scope) {
  for (i in seq_along(arguments)) {
    sql <- sql_operand(scope, arguments[[i]])
    result <- function(end) {
      given <- replace(unname(arguments), i, end)
      if (!uses_columns(as.call(c(quote(c), given)), names(scope$columns))) {
        return(sql_numbers(scope$dialect, suppressWarnings(eval(as.call(c(as.name(name), given)), scope$home))))
      }
      step <- function(other, breaks) do.call(name, replace(given, 3 - i, list(other)))
      step_rule(scope, step, given[[3 - i]], if (name == "^") -1:1 else 0, list())$sql
    }
    if (grepl(scope$dialect$infinity, sql, fixed = TRUE)) {
      ends <- c(-Inf, Inf)
      value <- typed("number", sql_case(sql_numbers(scope$dialect, ends), vapply(ends, result, ""), value$sql, sql))
    }
  }
  value
}
