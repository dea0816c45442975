# What takes too long, or needs too much, for the package's own tests.

source("../../tests/testthat/helper-expect.R", local = TRUE)
source("../../tests/testthat/helper-data.R", local = TRUE)
source("../../tests/testthat/helper-stored.R", local = TRUE)

for (engine in names(engines)) {
  test_that(paste(engine, "fits a million rows"), {
    data <- register_data(1e6)[c("y", "x", "g", "firm")]
    expect_exact(y ~ x + g, 0.5, in_table(data, engines[[engine]](environment())), data, right = 2, cluster = ~firm)
  })
}

test_that("the calls that the refusal of an arrow object names both work", {
  data <- register_data(120000)
  folder <- withr::local_tempdir()
  arrow::write_dataset(data, folder, partitioning = "year")
  dataset <- arrow::open_dataset(folder)
  for (rows in list(dataset, arrow::arrow_table(data), dplyr::filter(dataset, z < 2))) {
    expect_refusal(crq_fit(y ~ x, 0.5, rows), "argument", "dplyr::collect(data)", "arrow::to_duckdb(data)")
    expect_exact(y ~ x + factor(year), 0.5, arrow::to_duckdb(rows), dplyr::collect(rows), right = 2)
  }
})
