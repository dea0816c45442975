# Honore's estimator beside the fixed-effects fit, with the persons' effects and errors of real panels and a true slope
# of one. A sample has 500 persons, and the top third of the responses is censored. The errors keep their order in time,
# and so their serial correlation. Where they are not exchangeable, their spread grows with the regressor.

source("bench/common.R")
source("bench/populations.R")

# The `effects` of the persons, and a row of `errors` for each, in units of the errors' standard deviation.
two_way <- function(data, unit, period, response) {
  values <- tapply(eval(response, data), data[c(unit, period)], mean)
  values <- scale(values, scale = FALSE)
  errors <- values - rowMeans(values)
  list(effects = rowMeans(values) / sd(errors), errors = errors / sd(errors))
}

panels <- list(
  PSID7682 = two_way(from_package("PSID7682", "AER"), "id", "year", quote(log(wage))),
  Males = two_way(from_package("Males", "plm"), "nr", "year", quote(wage)),
  LaborSupply = two_way(from_package("LaborSupply", "plm"), "id", "year", quote(lnwg))
)

draw_panel <- function(panel, periods, exchangeable) {
  persons <- sample(length(panel$effects), 500, TRUE)
  kept <- round(seq(1, ncol(panel$errors), length.out = periods))
  data <- data.frame(person = 1:500, year = rep(seq_len(periods), each = 500), shock = rnorm(500 * periods))
  data$x <- data$shock + 0.3 * panel$effects[persons]
  spread <- if (exchangeable) 1 else exp(0.5 * data$shock)
  data$y <- data$x + panel$effects[persons] + 0.2 * data$year + spread * c(panel$errors[persons, kept])
  data
}

cell <- function(data, periods, exchangeable, count) {
  cap <- withr::with_seed(1, quantile(replicate(20, draw_panel(panels[[data]], periods, exchangeable)$y), 2 / 3))
  run <- simulate(samples(count), function() {
    sample <- draw_panel(panels[[data]], periods, exchangeable)
    judge <- function(method) {
      fit <- crq_fit(y ~ x | person + year, data = sample, right = cap, method = method, cluster = ~person,
                     control = one_thread)
      ends <- confint(fit)
      c(coef(fit) - 1, ends[1] <= 1 && 1 <= ends[2])
    }
    c(judge("honore"), judge("powell"))
  })
  means <- round(colMeans(run, na.rm = TRUE), 3)
  as.list(setNames(means, c("bias", "coverage", "effects_bias", "effects_coverage")))
}

cells <- rbind(grid(data = names(panels), periods = c(2, 3, 5), exchangeable = TRUE, count = 400),
               grid(data = names(panels), periods = 3, exchangeable = FALSE, count = 100))
report(over(cells, cell), "honore")
