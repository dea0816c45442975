# The data that several benchmarks share.

wage_equation <- log(wage) ~ education + experience + I(experience^2) + region * smsa + parttime + ethnicity

# Rows of cps1988 with weights, jittered so that none repeat.
wage_data <- function(n) {
  set.seed(1)
  data <- list2DF(lapply(cps1988, `[`, sample(nrow(cps1988), n, TRUE)))
  data$wage <- data$wage * exp(stats::rnorm(n, sd = 0.01))
  data$experience <- data$experience + stats::runif(n, -0.5, 0.5)
  data$w <- stats::runif(n, 0.5, 2)
  data
}

# Four regressors, and factors `a` and perhaps `b` whose effects have a standard deviation of 0.3.
panel_data <- function(n, levels) {
  set.seed(1)
  x <- matrix(rnorm(4 * n), n)
  factors <- lapply(levels, sample, n, TRUE)
  effects <- Reduce(`+`, Map(function(count, level) rnorm(count, sd = 0.3)[level], levels, factors))
  data.frame(y = pmax(0, 0.5 + rowSums(x) / 2 + effects + rt(n, 5)), x, factors)
}

# Persons with five rows each, who change firm with probability 0.15 a row. With `ties`, the response is rounded to
# halves and the regressor is binary.
job_data <- function(firms, ties = FALSE, persons = 1e4) {
  set.seed(1)
  person <- rep(seq_len(persons), each = 5)
  n <- length(person)
  spell <- cumsum(runif(n) < 0.15 | !duplicated(person))
  data <- data.frame(person, firm = sample(firms, max(spell), TRUE)[spell])
  data$x <- if (ties) rbinom(n, 1, 0.5) else rnorm(n)
  y <- 0.2 * data$x + rnorm(persons, sd = 0.3)[person] + rnorm(firms, sd = 0.15)[data$firm] + rnorm(n, sd = 0.3)
  cbind(data, y = if (ties) round(2 * y) / 2 else y)
}

# Nine regressors, and 30% censored.
duration_data <- function(n) {
  set.seed(1)
  x <- matrix(rnorm(9 * n), n)
  time <- rowSums(x) / 3 + rnorm(n)
  limit <- rnorm(n, 0.9)
  data.frame(y = pmin(time, limit), event = time <= limit, x)
}

# Five rows for each person, ten regressors, and a third censored.
short_panel <- function(persons) {
  set.seed(1)
  effects <- rep(rnorm(persons), each = 5)
  x <- matrix(rnorm(50 * persons), ncol = 10) + 0.1 * effects
  data.frame(y = pmin(0.9, rowSums(x) / 3 + effects + rt(5 * persons, 5)), x, person = rep(seq_len(persons), each = 5))
}
