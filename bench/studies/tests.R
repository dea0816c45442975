# Size and power of crq_tests() at the 5% level: n = 2,000, 30% censored from below.

source("bench/common.R")

# Each design gives the latent response for regressors x1 (uniform) and x2 (normal).
designs <- list(
  location = function(x1, x2) x1 + x2 + rnorm(2000),
  scale = function(x1, x2) x1 + x2 + (0.4 + 1.5 * x1) * rnorm(2000),
  skewed = function(x1, x2) x1 + x2 + rexp(2000),
  # x1 stretches the upper half of the errors and shrinks the lower half.
  twisted = function(x1, x2) {
    error <- rnorm(2000)
    x1 + x2 + error * ifelse(error > 0, 0.3 + 1.5 * x1, 1.8 - 1.5 * x1)
  }
)
cases <- data.frame(
  test = rep(c("slopes", "symmetry", "multiplicative"), each = 2), null = c(TRUE, FALSE),
  design = c("location", "scale", "scale", "skewed", "scale", "twisted")
)
forms <- list(
  default = list(), ker = list(se = "ker"), nid = list(se = "nid"), bootstrap = list(se = "boot", R = 300),
  gmm = list(type = "gmm")
)

cell <- function(test, null, design) {
  rejections <- simulate(samples(if (null) 1000 else 200), function() {
    x <- cbind(one = 1, x1 = runif(2000), x2 = rnorm(2000))
    latent <- designs[[design]](x[, "x1"], x[, "x2"])
    limit <- quantile(designs[[design]](runif(2000), rnorm(2000)), 0.3, names = FALSE)
    fit <- crq_fit_matrix(x, pmax(latent, limit), 1:3 / 4, left = limit, control = one_thread)
    vapply(forms, function(form) {
      exists <- test != "multiplicative" || is.null(form$type)
      if (exists) do.call(crq_tests, c(list(fit, test), form))$p.value < 0.05 else NA
    }, TRUE)
  })
  as.list(round(100 * colMeans(rejections), 1))
}

report(over(cases, cell), "tests")
