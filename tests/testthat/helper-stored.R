# Data in files and in databases, and what a fit to them must share with the fit in memory.

# Makes all but the smallest data take the passes that large data do.
local_passes <- function(frame = parent.frame()) {
  withr::local_options(cqrrs.collected_rows = 500, .local_envir = frame)
}

# The passes judge each row's spread from their sample, which is tiny here. One bandwidth lets their sums be compared
# with those in memory closely.
local_common_bandwidth <- function(frame = parent.frame()) {
  original <- default_density
  utils::assignInNamespace("default_density", replace(original, "bandwidth", "hall-sheather"), "cqrrs")
  withr::defer(utils::assignInNamespace("default_density", original, "cqrrs"), frame)
}

# The rows of `data` as so many files, which stay in memory.
in_parts <- function(data, count = 4, cl = NULL) {
  crq_chunks(split(data, ceiling(seq_len(nrow(data)) * count / nrow(data))), identity, cl)
}

as_files <- function(parts, frame = parent.frame(), write = saveRDS) {
  files <- file.path(withr::local_tempdir(.local_envir = frame), paste0("part", seq_along(parts)))
  Map(write, parts, files)
  files
}

# Top-coded wages by year, with a group, weights and firms.
register_data <- function(n = 20000, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(x = rnorm(n), z = runif(n), g = sample(letters[1:4], n, TRUE), year = sample(2001:2004, n, TRUE),
                     w = runif(n, 1, 3), firm = sample(300, n, TRUE))
  data$latent <- 1 + 0.5 * data$x + 0.4 * (data$g == "b") + 0.3 * sin(data$firm) + (0.5 + data$z) * rnorm(n)
  data$y <- pmin(data$latent, 2)
  data
}

connect_sqlite <- function(frame = parent.frame()) {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  con <- DBI::dbConnect(RSQLite::SQLite())
  withr::defer(if (DBI::dbIsValid(con)) DBI::dbDisconnect(con), frame)
  con
}

# tools/postgres.sh starts the server.
connect_postgres <- function(frame = parent.frame(), user = "owner") {
  skip_if(Sys.getenv("CQRRS_POSTGRES") == "", "no PostgreSQL server")
  con <- DBI::dbConnect(RPostgreSQL::PostgreSQL(), host = Sys.getenv("CQRRS_POSTGRES"), port = 5432, user = user,
                        dbname = "postgres")
  withr::defer(try(DBI::dbDisconnect(con), silent = TRUE), frame)
  con
}

# SQLite, to which we write SQL with other `functions` or other entries of the dialect until the `frame` ends.
connect_altered <- function(frame, ..., functions = NULL) {
  original <- sql_dialect
  altered <- function(con) add_fields(original(con), ..., functions = c(functions, original(con)$functions))
  utils::assignInNamespace("sql_dialect", altered, "cqrrs")
  withr::defer(utils::assignInNamespace("sql_dialect", original, "cqrrs"), frame)
  connect_sqlite(frame)
}

# `make test-engines` brings others.
engines <- getOption("cqrrs.test_engines", list(
  SQLite = connect_sqlite, PostgreSQL = connect_postgres,
  `SQLite without infinity` = function(frame) connect_altered(frame, infinity = "CAST('Infinity' AS REAL)")
))

# A lazy table with the rows of `data`.
in_table <- function(data, con, ...) {
  name <- tolower(basename(tempfile("rows")))
  if (inherits(con, "spark_connection")) {
    return(dplyr::copy_to(con, data, name))
  }
  DBI::dbWriteTable(con, name, data, row.names = FALSE, ...)
  suppressWarnings(dplyr::tbl(con, name))
}

table_name <- function(table) {
  as.character(dbplyr::remote_name(table))
}

# Fits `source` and expects a local minimum of `data`, with the standard errors and the counts of a fit in memory that
# starts there. Returns the fit.
expect_exact <- function(formula, tau, source, data, ..., within = 0.01) {
  fit_to <- function(rows, ...) quietly(crq_fit(formula, tau, rows, ...))
  fit <- fit_to(source, ...)
  again <- fit_to(data, ..., start = unname(coef(fit)), control = crq_control(shakes = 0))
  expect_identical(names(is_estimated(fit)), names(is_estimated(again)))
  expect_equal(fit$objective, again$objective, tolerance = 1e-10)
  expect_equal(fit[c("n", "censored", "rank")], again[c("n", "censored", "rank")])
  # Where the minimum is not unique, the fit in memory may move along it.
  again$coefficients <- fit$coefficients
  ratios <- quietly(sqrt(diag(vcov(fit)) / diag(vcov(again))))
  expect_identical(is.na(ratios), is.na(quietly(diag(vcov(again)))))
  expect_lt(max(abs(c(1, ratios) - 1), na.rm = TRUE), within)
  invisible(fit)
}

# Evaluates `code` with a `replacement` for an object of the package. A function can still call the original.
with_replaced <- function(name, replacement, code) {
  original <- get(name, asNamespace("cqrrs"))
  if (is.function(replacement)) {
    assign(name, original, environment(replacement))
  }
  utils::assignInNamespace(name, replacement, "cqrrs")
  on.exit(utils::assignInNamespace(name, original, "cqrrs"))
  code
}

# The `texts` of a fit in memory without their pointer to a plot, which needs the rows.
without_plot <- function(texts) {
  sub(" plot(fit, \"response\") shows what was read.", "", texts, fixed = TRUE)
}
