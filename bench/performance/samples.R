# A fit with its summary: under replicate weights against svyglm(), and under large counts against counts of one.

source("bench/common.R")
source("bench/timing.R")

n <- 1e5
set.seed(1)
wages <- cps1988[sample(nrow(cps1988), n, TRUE), ]
wages$wage <- wages$wage * exp(stats::rnorm(n, sd = 0.02))
model <- log(wage) ~ education + experience + I(experience^2) + parttime + smsa + ethnicity + region

# Successive differences, as in the CPS. Each replicate is then calibrated a little, so that no two rows are alike.
signs <- 2 * survey::hadamard(159)[, 1:160] - 1
pair <- seq_len(n) %% 780
factors <- 1 + (signs[1 + pair %% 159, ] - signs[1 + (pair + 1 + pair %/% 159) %% 159, ]) / sqrt(8)
weights <- stats::runif(n, 500, 3000)
design <- survey::svrepdesign(data = wages, weights = weights, type = "other", scale = 4 / 160, rscales = 1, mse = TRUE,
                              repweights = weights * factors * exp(stats::rnorm(n * 160, sd = 0.02)))

analysis <- function(data, tau, method, ...) {
  arguments <- list(model, tau, data, right = log(985), method = method, ...)
  function() summary(do.call(crq_fit, arguments))
}
cases <- data.frame(method = c("powell", "tail", "powell"), quantiles = c(1, 1, 9))
runners <- function(data, cases, ...) {
  Map(function(method, count) analysis(data, seq_len(count) / (count + 1), method, ...), cases$method, cases$quantiles)
}
labels <- function(cases) paste0(cases$method, ", ", cases$quantiles, " tau")

seconds <- do.call(race, c(runners(design, cases), function() summary(survey::svyglm(model, design)), times = 3))
surveyed <- ratio_table(paste("160 replicate weights over svyglm():", labels(cases)), seconds[1:3], seconds[4], 1)

cases[3, ] <- list("portnoy", 1)
table <- wages[seq_len(1e4), ]
large <- runners(table, cases, frequency = as.double(stats::rmultinom(1, 1e9, stats::rexp(1e4))))
seconds <- do.call(race, c(large, runners(table, cases, frequency = rep(1, 1e4)), times = 5))
counted <- ratio_table(paste("a billion counts over counts of one:", labels(cases)), seconds[1:3], seconds[4:6], 2)
report(rbind(surveyed, counted), "speed-samples")
