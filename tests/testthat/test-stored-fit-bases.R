data <- transform(register_data(4000), v = replace(exp(2 * x), 1:90, NA), w = w * (firm %% 9 > 0),
                  g = replace(g, z > 0.9, NA))
basis_of <- function(rows, formula) {
  fit <- do.call(crq_fit, list(formula, 0.5, rows, weights = quote(w), subset = quote(x < 1)))
  c(eval(attr(fit$terms, "predvars")[[3]], data.frame(x = -1:1, v = 1:3, firm = 1:3 * 50)))
}
formulas <- c(latent ~ scale(v) + g, latent ~ scale(x, center = FALSE), latent ~ poly(x, 3) + g, latent ~ poly(firm, 2),
              latent ~ splines::ns(v, 4) + g, latent ~ splines::bs(firm, 6), latent ~ splines::ns(x, knots = 0),
              latent ~ splines::ns(v, 3, Boundary.knots = c(0, 2)))

test_that("a basis comes from all rows, as in memory, also from those that are left out", {
  for (collected in c(500, 1e5)) {
    withr::local_options(cqrrs.collected_rows = collected)
    for (formula in formulas) {
      expect_equal(basis_of(in_parts(data), formula), basis_of(data, formula), tolerance = 1e-10)
    }
  }
})

test_that("so it does from bins, whatever the outliers", {
  data$v[100] <- 1e12
  for (formula in formulas[-1]) {
    binned <- with_replaced("most_basis_values", 3000, basis_of(in_parts(data), formula))
    expect_equal(binned, basis_of(data, formula), tolerance = 1e-3)
  }
})

test_that("a basis may be written in any way", {
  local_passes()
  none <- NULL
  poly <- 2
  data$offset <- data$z
  homeless <- `environment<-`(latent ~ scale(x) + log(firm), NULL)
  for (formula in c(latent ~ poly(x, poly, simple = TRUE), latent ~ base::scale(x), latent ~ scale(x, TRUE, FALSE),
                    latent ~ splines::ns(v, 4, knots = none), latent ~ poly(x, 2, coefs = none), homeless,
                    latent ~ scale(x) + offset(offset),
                    latent ~ poly(x, firm, degree = 2, raw = TRUE))) {
    expect_equal(coef(crq_fit(formula, 0.5, in_parts(data), subset = x < 1)),
                 coef(crq_fit(formula, 0.5, data, subset = x < 1)))
  }
})

test_that("only a basis that needs more than a range or moments takes a pass", {
  passes <- function(formula) crq_fit(formula, 0.5, in_parts(data))$passes
  expect_identical(passes(latent ~ scale(x) + splines::ns(z, knots = 0.5) + poly(firm, 2, raw = TRUE)), 2L)
  expect_identical(passes(latent ~ poly(x, 2) + splines::ns(z, 3)), 3L)
})
