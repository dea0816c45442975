# The core reads exactly the fields that it knows, so a slip in R cannot change a result silently.

fit <- crq_fit(y ~ x, data = example_data(), left = 0)
estimates <- core_estimates(fit)
request <- c(density_request(fit, "robust", list(), NULL), joint = TRUE, scores = FALSE)

test_that("a request with just its fields is answered", {
  expect_values(call_core("covariance", estimates, request)$matrix, vcov(fit))
})

test_that("every field of the data and of the request must be given", {
  for (name in names(request)) {
    expect_refusal(call_core("covariance", estimates, request[names(request) != name]), "argument", name)
  }
  for (name in names(estimates)) {
    expect_refusal(call_core("covariance", estimates[names(estimates) != name], request), "argument", name, "missing")
  }
})

test_that("a field that is unknown or given twice is refused, also within a list", {
  expect_refusal(call_core("covariance", estimates, c(request, jiont = TRUE)), "argument", "`jiont` is unknown")
  expect_refusal(call_core("covariance", c(estimates, piared = TRUE), request), "argument", "`piared` is unknown")
  expect_refusal(call_core("covariance", estimates, c(request, joint = FALSE)), "argument", "`joint`", "twice")
  estimates$limits <- list(list(left = 0, right = Inf, rihgt = 3))
  expect_refusal(call_core("covariance", estimates, request), "argument", "`rihgt` is unknown")
  expect_refusal(call_core("covarinace", estimates, request), "argument", "`routine`")
})

test_that("a flag must be TRUE or FALSE, and clusters a list", {
  for (wrong in list(list(joint = NULL), list(joint = NA), list(joint = "yes"), list(clusters = 1:400))) {
    expect_refusal(call_core("covariance", estimates, replace(request, names(wrong), wrong)), "argument", names(wrong))
  }
})
