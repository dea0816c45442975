# Instruments: bias and coverage for the slope of the endogenous regressor, which is one. The design follows
# Chernozhukov, Fernandez-Val and Kowalski (2015), with n = 1,000, the median, and 38% censored from below.

source("bench/common.R")

endogenous_sample <- function(design, n = 1000) {
  data <- data.frame(z = rnorm(n), w = pmin(rlnorm(n), qlnorm(0.95)))
  v <- rnorm(n)
  data$d <- data$z + data$w + v * if (design == "heteroskedastic") 1 + data$w else 1
  latent <- data$d + data$w + 0.9 * v + sqrt(0.19) * rnorm(n)
  data$limit <- quantile(latent, 0.38, names = FALSE)
  transform(data, y = pmax(latent, data$limit))
}

cell <- function(design, stage) {
  run <- simulate(samples(500), function() {
    data <- endogenous_sample(design)
    fit <- crq_fit(y ~ d + w, data = data, left = data$limit[1], instruments = if (stage != "none") d ~ z,
                   control = crq_control(1, control_stage = sub("none", "ols", stage)))
    ends <- confint(fit, "d")
    c(coef(fit)[["d"]] - 1, ends[1] <= 1 && 1 <= ends[2])
  })
  list(bias = round(mean(run[, 1]), 3), coverage = mean(run[, 2]))
}

report(over(grid(design = c("homoskedastic", "heteroskedastic"), stage = c("none", "ols", "quantile")), cell),
       "instruments")
