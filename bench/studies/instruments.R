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

report(over(grid(design = c("homoskedastic", "heteroskedastic"), stage = c("none", "ols", "quantile", "scaled")),
            cell), "instruments")

# An endogenous regressor that is seen, and acts, only in steps: of equal width, of equal share, or those of real years
# of schooling. Its error is that of the continuous variable behind it. There are 3,000 rows.
ordered_cell <- function(steps, values) {
  run <- simulate(samples(100), function() {
    data <- data.frame(z = rnorm(3000), w = runif(3000, -1, 1), v = rnorm(3000))
    behind <- 0.5 * data$z + 0.3 * data$w + data$v
    shares <- rank(behind) / 3001
    d <- switch(steps, width = findInterval(behind, seq(-2.5, 2.5, length.out = values + 1)[-c(1, values + 1)]),
                share = floor(values * shares), schooling = quantile(cps1988$education, shares, type = 1))
    data$d <- unname(d / sd(d))
    data$y <- data$d + data$w + 0.8 * data$v + 0.6 * rnorm(3000)
    slope <- function(instruments) {
      coef(crq_fit(y ~ d + w, 0.5, data, left = quantile(data$y, 0.3, names = FALSE), instruments = instruments,
                   control = one_thread))[["d"]]
    }
    c(bias = slope(d ~ z), ignoring = slope(NULL)) - 1
  })
  as.list(round(colMeans(run), 3))
}

report(over(rbind(grid(steps = c("width", "share"), values = c(4, 5, 7, 10)), list("schooling", 19)), ordered_cell),
       "instruments-ordered")
