# Sixty units in six strata, which differ in their weights and in their mean. The top code is 2.
survey_data <- function(units = 60, size = 8, seed = 1) {
  withr::local_seed(seed)
  psu <- rep(seq_len(units), size)
  n <- length(psu)
  data <- data.frame(psu, row = seq_len(n), stratum = psu %% 6, pair = (psu - 1) %/% 2, z = stats::rnorm(n),
                     g = factor(sample(letters[1:6], n, TRUE)), units = 25, rows = 20)
  data$x <- data$z + stats::rnorm(units)[psu]
  data$w <- (1 + data$stratum) * stats::runif(n, 1, 2)
  data$latent <- 0.4 * data$stratum + 0.5 * data$x + stats::rnorm(units, sd = 0.5)[psu] + stats::rnorm(n)
  data$y <- pmin(data$latent, 2)
  data$event <- data$latent < 2
  data
}

# The coefficients of `formula` under each replicate of a `design`, with their variance, from survey.
refitted_by_survey <- function(design, formula, ...) {
  survey::withReplicates(design, function(weights, data) {
    c(stats::coef(quietly(do.call(crq_fit, list(formula, 0.4, data, weights = weights, ...)))))
  })
}
