# Each test runs on SQLite and on PostgreSQL, or under `make test-engines` on DuckDB, MariaDB and Spark.

skip_on_cran()
local_passes()
data <- register_data(12000)

for (engine in names(engines)) {
  test_that(paste(engine, "gives a minimum of all rows, with its standard errors"), {
    data <- transform(data, cap = year - 1999, x = replace(x, 1:1500, NA), g = replace(g, 2000:2050, NA))
    table <- in_table(data, engines[[engine]](environment()))
    formula <- latent ~ x * g + factor(year) + splines::ns(z, knots = c(0.3, 0.6), Boundary.knots = 0:1)
    fit <- expect_exact(formula, c(0.25, 0.5), table, data, left = -1, right = cap, weights = w, cluster = ~firm,
                        within = 0.02)
    expect_lte(fit$passes, 8)
    expect_lt(length(serialize(fit, NULL)), 5e5)
    expect_exact(y ~ x + I(g == "b" & year == 2001), 0.5, table, data, right = 2, within = 0.05)
    expect_exact(y ~ x, 0.5, dplyr::filter(table, year > 2001), data[data$year > 2001, ], right = 2, subset = z < 0.9)
  })

  test_that(paste(engine, "computes every function of the list as R does"), {
    rows <- data.frame(i = c(-7L, -2L, 0L, 1L, 3L, 7L, NA), a = c(-2.5, 0, 0, 1, NA, 1e-3, 1000), y = 0,
                       s = c("a", "it's", NA, "\"q\"", "\u00e9", "a", ""))
    source <- open_source(in_table(rows, engines[[engine]](environment())), crq_control())
    terms <- expression(
      i / 2L, a / i, 1 / a, i %/% 2, i %% 3, -i + a * 2, a^2, i^-1, a^0.5, 2^i, a^i, log(a), log(i, 3), log10(a),
      log2(a),
      log1p(i), exp(i), sqrt(a), abs(a), sign(a), floor(a), ceiling(a), trunc(a), as.integer(a), floor(1 / a),
      pmin(a, i),
      pmax(a, i, 0.5), pmin(a, i, na.rm = TRUE), ifelse(a > 0, i, NA), ifelse(is.na(a), 0, a), as.numeric(a >= i),
      (a > 0) + (i != 1), a > 0 & i > 0, a > 0 | i > 0, !(a <= 0), i %in% c(1, 3), i %in% c(0, NA),
      s %in% c("it's", "\u00e9"),
      s == "\"q\"", ifelse(s == "a", "x", s), is.na(log(a)), findInterval(a, 0:1), cut(a, c(-3, 0, 1)),
      cut(i, c(-Inf, 0, 3, Inf), right = FALSE, labels = c("l", "m", "h")), log(a) - log(a), 0.1 * a + pi,
      log(a) * i, i / log(a), log(a)^3, 0.5^log(a), exp(log(a)), sqrt(1 / a), log(1 / a), 1 / a + log(a), log(a) %% 2
    )
    for (term in terms) {
      model <- read_source_model(source, eval(bquote(y ~ I(.(term)))), list())
      translation <- translate_atoms(model, source$dialect)
      table <- fetch_query(source, translation, with_witnesses(list(), translation))
      expect_equal(sum(table$count), 7)
      inputs <- stats::setNames(as.list(table)[translation$inputs], names(translation$inputs))
      expected <- suppressWarnings(eval(term, inputs))
      expected <- if (is.factor(expected)) as.character(expected) else replace(expected, is.na(expected), NA)
      expect_equal(table[[grep("^shown", names(table))]], expected, tolerance = 1e-14, label = deparse1(term))
    }
  })

  test_that(paste(engine, "takes any name or level"), {
    con <- engines[[engine]](environment())
    odd <- data.frame(data$y, data$x, c("x'); DROP TABLE t; --", "\"\u00e9\"", "a\\b", "#1 %s")[match(data$g, letters)])
    names(odd) <- c("select", "a \"b\"; c", "v_y")
    formula <- select ~ `a "b"; c` + v_y
    table <- dplyr::rename(in_table(stats::setNames(odd, c("select", "x", "v_y")), con), `a "b"; c` = x)
    expect_exact(formula, 0.4, table, odd, right = 2)
    blank <- dplyr::mutate(table, v_y = ifelse(v_y == "#1 %s", "", v_y))
    expect_exact(formula, 0.4, blank, within(odd, v_y[v_y == "#1 %s"] <- ""), right = 2)
  })

  test_that(paste(engine, "censors the logarithm of zero, and sees the coding of all rows"), {
    data <- transform(data, level = ifelse(latent < 0, 0, exp(latent)), y = replace(y, 11801:12000, 99))
    table <- in_table(data, engines[[engine]](environment()))
    expect_exact(log(level) ~ x, 0.5, table, data, left = 0)
    expect_exact(log10(level) ~ g, 0.5, table, data, left = 0, right = ifelse(z < 0.5, 1, Inf), subset = x < 1)
    said <- lapply(list(table, data), function(rows) overheard(crq_fit(y ~ x, 0.3, rows, right = 2))$conditions)
    expect_match(said[[1]], "200 rows at 99")
    expect_identical(said[[1]], without_plot(said[[2]]))
  })

  test_that(paste(engine, "refuses by name what it cannot compute exactly"), {
    table <- in_table(data, engines[[engine]](environment()))
    log <- function(x) x
    for (term in c("plogis(x)", "round(x)", "I(g < \"c\")", "substr(g, 1, 1)", "log(z)", "cbind(x, z)")) {
      expect_refusal(crq_fit(reformulate(term, "y"), 0.5, table), "sql", sub("[(].*", "", term), "dplyr::mutate()")
    }
    expect_refusal(crq_fit(y ~ log1p(z / 1e12), 0.5, table), "sql", "log1p(z/1e+12)", "the database gives")
    for (term in c("I(x - mean(x))", "cut(x, 4)")) {
      expect_refusal(crq_fit(reformulate(term, "y"), 0.5, table), "formula", term)
    }
  })

  test_that(paste(engine, "takes a basis from all rows, and a function that a package has made generic"), {
    skip_if_not_installed("bit64")
    `%in%` <- bit64::`%in%`
    table <- in_table(data, engines[[engine]](environment()))
    with_replaced("most_basis_values", 11000, {
      fit <- quietly(crq_fit(y ~ scale(x) + poly(z, 2) + I(year %in% 2001:2002), 0.4, table, right = 2, subset = x < 1))
    })
    again <- update(fit, data = data, start = coef(fit), control = crq_control(shakes = 0))
    expect_equal(coef(fit), coef(again), tolerance = 1e-6)
    expect_equal(fit$objective, again$objective, tolerance = 1e-10)
  })

  test_that(paste(engine, "takes more sums than a result has columns, and clusters in pages"), {
    wide <- cbind(data[1:3000, c("y", "firm")], withr::with_seed(1, matrix(rnorm(3000 * 9), 3000)))
    wide$id <- paste0("p", seq_len(3000) %/% 2)
    table <- in_table(stats::setNames(wide, make.names(tolower(names(wide)))), engines[[engine]](environment()))
    fit_within <- function(memory) {
      crq_fit(y ~ . - firm - id, 1:4 / 8, table, right = 2, cluster = ~id, control = crq_control(memory = memory))
    }
    whole <- fit_within(100)
    split <- with_replaced("most_sql_sums", 30, fit_within(3))
    expect_gt(split$passes, whole$passes + 5)
    expect_equal(vcov(split), vcov(whole))
  })

  test_that(paste(engine, "takes two spellings as equal where the database does, at every size"), {
    skip_if(engine == "Spark", "Spark 3 has no collations")
    con <- engines[[engine]](environment())
    if (engine == "PostgreSQL") {
      DBI::dbExecute(con, "CREATE EXTENSION IF NOT EXISTS citext")
    }
    type <- switch(engine, PostgreSQL = "citext", MariaDB = "TEXT COLLATE utf8mb4_general_ci", "TEXT COLLATE NOCASE")
    same <- mixed <- with(data[1:3000, ], data.frame(y, x, g, h = paste0("h", year), id = paste0("f", firm)))
    mixed[c("g", "id")] <- lapply(same[c("g", "id")], function(text) ifelse(data$z[1:3000] < 0.3, toupper(text), text))
    table <- in_table(mixed, con, field.types = c(y = "DOUBLE PRECISION", x = "DOUBLE PRECISION", g = type, h = "TEXT",
                                                  id = type))
    for (collected in c(500, 1e5)) {
      withr::local_options(cqrrs.collected_rows = collected)
      fit <- expect_exact(y ~ x + g + h, 0.4, table, same, right = 2, cluster = ~id, within = 0.03)
      expect_equal(fit$stored$clustered$count, 300)
      paged <- with_replaced("cluster_query", function(...) replace(cluster_query(...), "limit", 110), {
        crq_fit(y ~ x + g + h, 0.4, table, right = 2, cluster = ~id)
      })
      expect_equal(vcov(paged), vcov(fit))
      expect_exact(y ~ factor(g, c("a", "b")) + I(g == "b"):x, 0.4, table, same, right = 2, within = 0.05)
    }
  })

  test_that(paste(engine, "keeps identifiers apart that are too long for a double"), {
    rows <- transform(data[1:3000, c("y", "x", "firm")], k = firm %% 3)
    long <- function(name) dplyr::sql(paste0("4611686018427387904 + CAST(", name, " AS INTEGER)"))
    table <- dplyr::mutate(in_table(rows, engines[[engine]](environment())), k = !!long("k"), firm = !!long("firm"))
    fit <- crq_fit(y ~ x + factor(k), 0.4, table, right = 2, cluster = ~firm)
    expect_identical(names(coef(fit))[3:4], paste0("factor(k)461168601842738790", 5:6))
    expect_relative(errors_of(fit), errors_of(crq_fit(y ~ x + factor(k), 0.4, rows, right = 2, cluster = ~firm)), 0.05)
  })

  test_that(paste(engine, "notices a change between passes"), {
    skip_if(engine == "Spark", "Spark has no UPDATE")
    con <- engines[[engine]](environment())
    for (change in c("x = x + 1e-6 WHERE firm = 7", "g = 'e' WHERE firm = 7", "x = NULL WHERE firm = 7",
                     "firm = firm % 30")) {
      table <- in_table(data, con)
      write <- function(message) {
        if (grepl(if (startsWith(change, "firm")) "clusters" else "Pass 4", conditionMessage(message))) {
          DBI::dbExecute(con, paste("UPDATE", table_name(table), "SET", change))
        }
        invokeRestart("muffleMessage")
      }
      control <- crq_control(progress = TRUE)
      fit <- function() crq_fit(y ~ x + g, 0.5, table, right = 2, cluster = factor(firm), control = control)
      expect_refusal(withCallingHandlers(fit(), cqrrs_message_progress = write), "changed", table_name(table))
    }
  })

  test_that(paste(engine, "names the table when the connection is lost"), {
    skip_if(engine == "Spark", "all tests share one connection")
    con <- engines[[engine]](environment())
    table <- in_table(data, con)
    close <- function(message) {
      if (grepl("Pass 3", conditionMessage(message))) DBI::dbDisconnect(con)
      invokeRestart("muffleMessage")
    }
    fit <- function() crq_fit(y ~ x, 0.5, table, right = 2, control = crq_control(progress = TRUE))
    expect_refusal(withCallingHandlers(fit(), cqrrs_message_progress = close), "database", table_name(table))
  })
}

test_that("a user who may only read can fit, and is told when the server drops the connection", {
  owner <- connect_postgres()
  name <- table_name(in_table(transform(data, flag = x > 0), owner))
  DBI::dbExecute(owner, paste(
    "DROP ROLE IF EXISTS reader; CREATE ROLE reader LOGIN; ALTER ROLE reader SET default_transaction_read_only = on;",
    "GRANT SELECT ON", name, "TO reader; UPDATE", name, "SET z = 'NaN' WHERE firm = 7"
  ))
  withr::defer(DBI::dbExecute(owner, "DROP OWNED BY reader"))
  table <- suppressWarnings(dplyr::tbl(connect_postgres(user = "reader"), as.character(name)))
  expect_exact(y ~ z + flag, 0.5, table, transform(data, flag = x > 0)[data$firm != 7, ], right = 2, cluster = ~firm)
  DBI::dbGetQuery(owner, "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = 'reader'")
  capture.output(expect_refusal(crq_fit(y ~ z, 0.5, table, right = 2), "database", name), type = "message")
})

test_that("single precision means in PostgreSQL what it means once collected, and a failure there gives its cause", {
  con <- connect_postgres()
  table <- in_table(transform(data, h = round(z, 1)), con)
  DBI::dbExecute(con, paste("ALTER TABLE", table_name(table), "ALTER COLUMN h TYPE real"))
  expect_exact(y ~ factor(h), 0.3, table, dplyr::collect(table), right = 2, subset = h <= 0.3, within = 0.03)
  capture.output(expect_refusal(crq_fit(y ~ exp(-9000 * z), 0.5, table), "database", "underflow"), type = "message")
})

test_that("identifiers that SQLite holds as numbers and as text stay apart, and a driver may not change a value", {
  con <- connect_sqlite()
  mixed <- transform(data, id = ifelse(firm %% 2 == 0, firm, paste0("F", firm)))
  table <- in_table(mixed[order(mixed$firm %% 2 == 0), ], con, field.types = c(id = "STRING"))
  expect_equal(expect_exact(y ~ x, 0.5, table, mixed, right = 2, cluster = ~id)$stored$clustered$count, 300)
  expect_warning(crq_fit(y ~ x, 0.5, in_table(mixed[c(which(mixed$firm %% 2 == 1)[1], 1:2000), ], con,
                                              field.types = c(id = "STRING")), right = 2, cluster = ~id),
                 "mixed type", class = "cqrrs_warning_driver")
  table <- in_table(mixed[order(mixed$firm %% 2), ], con, field.types = c(id = "STRING"))
  expect_refusal(crq_fit(y ~ x, 0.5, table, cluster = ~id), "type", "holds numbers, but text", "as.character()")
  expect_refusal(fetch_result(open_source(table, crq_control()), "SELECT 1 UNION ALL SELECT 'a'"), "type", "mixed type")
})

test_that("an engine without md5() is used if it heeds case, and is otherwise refused", {
  local({
    table <- in_table(data, connect_altered(environment(), functions = c(spelling = "md5(#1)")))
    expect_exact(y ~ x + g, 0.4, table, data, right = 2, cluster = ~firm)
  })
  ignoring <- c(spelling = "md5(#1)", as.character = "CAST(#1 AS TEXT) COLLATE NOCASE")
  table <- in_table(data, connect_altered(environment(), functions = ignoring))
  expect_refusal(crq_fit(y ~ x + g, 0.4, table), "database", "does not tell spellings apart")
})
