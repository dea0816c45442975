data <- transform(example_data(), id = replace(paste0("f", firm %% 12), 1:60, c("", "  ")))

test_that("blank identifiers are announced wherever clusters or fixed effects are read", {
  fit <- crq_fit(y ~ x, 0.7, data, left = 0)
  pooled <- function(code, noun) {
    expect_caution(code, "pooled", paste("blank in 60 rows, which are pooled into one", noun))
  }
  clustered <- pooled(update(fit, cluster = ~id), "cluster")
  expect_equal(expect_silent(vcov(clustered)), pooled(vcov(fit, cluster = ~id), "cluster"))
  expect_null(attributes(clustered$clusters$id))
  pooled(crq_boot(fit, 20, cluster = factor(data$id)), "cluster")
  pooled(crq_fit_matrix(cbind(1, data$x), data$y, left = 0, cluster = data$id), "cluster")
  pooled(update(fit, . ~ . | id), "fixed effect")
  pooled(update(fit, . ~ . | g:factor(id)), "fixed effect")
})

test_that("only the rows in use count", {
  fit <- expect_silent(crq_fit(y ~ x | id, 0.7, data, subset = trimws(id) != "", left = 0, cluster = ~id))
  expect_silent(vcov(fit, cluster = ~id))
  expect_caution(crq_fit(y ~ x, data = data, subset = -(1:50), left = 0, cluster = ~id), "pooled", "in 10 rows")
})

test_that("values that SPSS declares missing are dropped, with or without as_factor() and haven", {
  declared <- function(values, ...) structure(values, ..., class = c("haven_labelled_spss", "haven_labelled", "double"))
  data$pay <- declared(replace(exp(data$latent), 1:40, 9998), na_values = 9998)
  data$size <- declared(replace(data$w, 31:50, -c(1, 9)), na_range = c(-9, -1))
  expected <- coef(crq_fit(latent ~ x + I(z > 0.5), data = data[-(1:50), ], weights = w))
  expect_values(coef(crq_fit(log(pay) ~ x + I(z > 0.5), data = data, weights = size)), expected)
  skip_if_not_installed("haven")
  data$pay <- haven::labelled_spss(unclass(data$pay), c(refused = 9998), na_values = 9998)
  data$b <- haven::labelled(as.integer(data$z > 0.5), c(no = 0L, yes = 1L))
  fit <- crq_fit(log(pay) ~ x + haven::as_factor(b), data = data, weights = size)
  expect_values(coef(fit), expected)
  expect_named(coef(fit)[3], "haven::as_factor(b)yes")
  expect_values(coef(crq_fit(log(data$pay) ~ data$x + haven::as_factor(data$b), weights = data$size)), expected)
  expect_identical(unname(is.na(predict(crq_fit(x ~ log(pay) + haven::as_factor(b), data = data), data))), 1:400 <= 40)
})

test_that("text in a Windows code page is a level, however it is marked", {
  for (mark in c("unknown", "UTF-8", "latin1", "bytes")) {
    data$town <- `Encoding<-`(c("K\xf6ln", "Bonn", "M\xfcnster")[data$g], mark)
    expected <- fitted(crq_fit(latent ~ x + relevel(g, "b"), data = data))
    fit <- expect_silent(crq_fit(latent ~ x + town, data = data))
    expect_equal(predict(fit, data), expected)
    expect_output(print(summary(fit)), "townK")
    expect_equal(predict(crq_fit(latent ~ x | town, data = data), data), fitted(crq_fit(latent ~ x | g, data = data)))
  }
})
