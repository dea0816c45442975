data <- transform(example_data(), d = z + x, flag = as.integer(z > 0.5), year = firm %% 4, few = firm %% 3)
fit <- function(formula) crq_fit(formula, 0.7, data, left = 0)

test_that("ivreg's formula is refused where it cannot well be fixed effects", {
  expect_refusal(fit(y ~ log(w) + x | z + x), "formula", "crq_fit(y ~ log(w) + x, instruments = log(w) ~ z)")
  expect_refusal(fit(y ~ d + flag | few + flag), "formula", "instruments = d ~ few", "drop `flag`")
  expect_refusal(fit(y ~ d + x | firm + x), "formula", "instruments = d ~ firm")
  expect_refusal(fit(y ~ d + x + offset(w) - 1 | z + x - 1), "formula", "crq_fit(y ~ d + x + offset(w) - 1, instr")
  expect_refusal(fit(y ~ d * x | z * x), "formula", "instruments = d ~ z + z:x")
  expect_refusal(fit(y ~ d + w + x | z + few + x), "formula", "only one endogenous regressor, not `d` and `w`")
})

test_that("among factors or beside an identifier it means fixed effects, with a warning if it could be ivreg's", {
  suppressMessages(expect_caution(fit(y ~ x + year | firm + year), "ivreg", "instruments = x ~ firm"))
  for (formula in c(y ~ x * g | g + few, y ~ x + firm | firm + year, y ~ x + year | year + factor(few))) {
    expect_true("ivreg" %in% cautions_of(fit(formula)))
  }
  for (formula in c(y ~ x + z + year | few + year, y ~ x + year | year, y ~ x:g | g, y ~ x | few + year)) {
    expect_false("ivreg" %in% cautions_of(fit(formula)))
  }
})
