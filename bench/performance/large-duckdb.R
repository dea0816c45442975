# A fit in DuckDB against the fit in memory, as in large.R. Debian lacks the duckdb package, and without it the stored
# result stays as it is.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/large-designs.R")

if (requireNamespace("duckdb", quietly = TRUE)) {
  files <- register_files(1e7, Sys.getenv("LARGE_FOLDER", tempdir()))
  database <- tempfile(fileext = ".duckdb")
  con <- DBI::dbConnect(duckdb::duckdb(database))
  for (file in files) {
    DBI::dbWriteTable(con, "wages", readRDS(file), append = TRUE)
  }
  DBI::dbDisconnect(con, shutdown = TRUE)
  table <- bquote(dplyr::tbl(DBI::dbConnect(duckdb::duckdb(.(database), read_only = TRUE)), "wages"))
  one <- function(tau) {
    runs <- race_registers(list(bquote(register_frame(.(files))), table), tau)
    compare_registers("DuckDB", tau, runs, cpu = 1, memory = NA)
  }
  report(do.call(rbind, lapply(register_quantiles, one)), "large-duckdb")
}
