skip_if_not_installed("modelsummary")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("clustered errors are the package's, and several quantiles keep the sample size", {
  cells <- function(...) modelsummary::modelsummary(..., output = "data.frame", fmt = 8)
  errors <- function(table) as.numeric(gsub("[()]", "", table[table$statistic == "std.error", ncol(table)]))
  expect_values(errors(cells(one, vcov = ~firm)), errors_of(one, cluster = ~firm), tolerance = 1e-6)
  table <- expect_silent(cells(several, vcov = ~firm))
  expect_values(errors(table), errors_of(several, cluster = ~firm), tolerance = 1e-6)
  expect_identical(table[table$term == "Num.Obs.", 4], "400")
  expect_values(errors(cells(several, shape = term ~ model + tau)), errors_of(several)[5:8], tolerance = 1e-6)
})

test_that("a caller's `shape` is not taken for that of modelsummary", {
  expected <- parameters::model_parameters(several)
  checked <- function(shape) {
    expect_identical(parameters::model_parameters(several), expected)
    one
  }
  # The argument is evaluated only once modelsummary runs.
  modelsummary::modelsummary(checked("wide"), output = "data.frame")
})

test_that("a callback of modelsummary gets the ordinary table of parameters", {
  seen <- NULL
  covariance <- function(model) {
    seen <<- parameters::model_parameters(model)
    vcov(model)
  }
  modelsummary::modelsummary(several, vcov = covariance, output = "data.frame")
  expect_identical(seen, parameters::model_parameters(several))
})

errors_in <- function(...) {
  table <- modelsummary::modelsummary(..., output = "data.frame", fmt = 10)
  as.numeric(gsub("[()]", "", table[table$statistic == "std.error", ncol(table)]))
}

test_that("a shortcut gives the standard errors of its label", {
  skip_if_not_installed("sandwich")
  for (name in list("iid", "classical", "Constant", list(NULL, "iid"), c("HC1", "iid"))) {
    expect_values(errors_in(one, vcov = name), errors_of(one, "iid"))
  }
  expect_values(errors_in(several, vcov = "iid", gof_map = NA), errors_of(several, "iid"))
  expect_values(errors_in(one, vcov = list("iid", NULL)), errors_of(one))
  labelled <- modelsummary::modelsummary(one, vcov = list(a = "iid", b = NULL), output = "modelsummary_list")
  expect_values(c(labelled[[1]]$tidy$std.error, labelled[[2]]$tidy$std.error), c(errors_of(one, "iid"), errors_of(one)))
  expect_values(modelsummary::get_estimates(one, vcov = "iid")$std.error, errors_of(one, "iid"))
  expect_values(errors_in(one, vcov = list(a = function(fit) vcov(fit, "iid"))), errors_of(one, "iid"))
  expect_values(errors_in(one, vcov = "stata"), sqrt(diag(sandwich::sandwich(one)) * 400 / 396))
  drawn <- withr::with_seed(1, crq_boot(one, R = 40, cluster = ~firm))
  expect_values(errors_in(drawn, vcov = "bootstrap"), apply(drawn$draws, 2, sd))
  expect_values(withr::with_seed(1, errors_in(one, vcov = "bootstrap", R = 40, cluster = ~firm)), errors_of(drawn))
})

test_that("a shortcut that the model does not have stops", {
  skip_if_not_installed("sandwich")
  for (name in c("robust", "HC3", "HC2")) {
    expect_refusal(errors_in(one, vcov = name), "argument", "Leave out `vcov`")
  }
  expect_values(errors_in(one), errors_of(one, "robust"))
  expect_refusal(errors_in(one, vcov = "outer-product"), "test", "true likelihood")
  expect_refusal(errors_in(one, vcov = "wild"), "argument", "set `se`")
  expect_values(errors_in(one, se = "nid"), errors_of(one, "nid"))
  expect_refusal(errors_in(one, vcov = "iid", se = "nid"), "argument", "only one")
  expect_refusal(errors_in(update(one, . ~ x | g), vcov = "iid"), "unsupported", "fixed effects")
})

test_that("the rows under the estimates show R1 to three digits, and the fixed effects", {
  absorbed <- update(one, . ~ x | g)
  table <- modelsummary::modelsummary(absorbed, output = "data.frame")
  expect_identical(table[table$term == "r1", 4], as.character(round(performance::r2(absorbed)$R1[[1]], 3)))
  expect_identical(table[table$term == "FE: g", 4], "3 levels")
})
