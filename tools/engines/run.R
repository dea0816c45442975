# The part of run.sh that runs in R: it connects to each engine, and runs the tests on it.

home <- Sys.getenv("CQRRS_ENGINES_HOME")

closed_with <- function(con, frame) {
  withr::defer(if (DBI::dbIsValid(con)) DBI::dbDisconnect(con), frame)
  con
}

is_free <- function(port) {
  !inherits(try(close(serverSocket(port)), silent = TRUE), "try-error")
}

# Spark takes long to start, so all tests share one. On the usual port, sparklyr would join any that already runs.
start_spark <- function() {
  config <- c(sparklyr::spark_config(), list(
    sparklyr.gateway.port = Find(is_free, sample(20000:29999)), spark.ui.enabled = FALSE,
    spark.driver.host = "127.0.0.1", spark.driver.bindAddress = "127.0.0.1",
    spark.sql.catalogImplementation = "in-memory",
    spark.sql.warehouse.dir = file.path(home, "warehouse"), spark.local.dir = file.path(home, "spark"),
    `sparklyr.shell.driver-memory` = "4G", sparklyr.connect.enablehivesupport = FALSE
  ))
  config <- config[!duplicated(names(config), fromLast = TRUE)]
  withr::with_dir(home, sparklyr::spark_connect("local[2]", config = config))
}

run_tests <- function(names) {
  spark <- if ("Spark" %in% names) start_spark()
  on.exit(if (!is.null(spark)) sparklyr::spark_disconnect(spark))
  engines <- list(
    DuckDB = function(frame) closed_with(DBI::dbConnect(duckdb::duckdb()), frame),
    MariaDB = function(frame) {
      socket <- file.path(home, "socket")
      closed_with(DBI::dbConnect(RMariaDB::MariaDB(), unix.socket = socket, username = "root", dbname = "test"), frame)
    },
    Spark = function(frame) spark
  )
  options(cqrrs.test_engines = engines[names])
  for (folder in c("tests/testthat", "tools/engines")) {
    testthat::test_dir(folder, "stored-database|engines", "summary", package = "cqrrs", load_package = "installed")
  }
}

run_tests(strsplit(Sys.getenv("ENGINES", "DuckDB MariaDB Spark"), " ")[[1]])
