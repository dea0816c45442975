# How near each method comes to the quantiles of the uncensored population.
# The tail method has a study of its own, tail.R.

source("bench/common.R")
source("bench/populations.R")
source("bench/studies/truth-designs.R")

# Each method gives the `estimate` at one quantile and the `ends` of its 95% intervals.
by_cqrrs <- function(fit) {
  list(estimate = coef(fit), ends = confint(fit))
}

by_tobit <- function(sample, tau, side, limit) {
  x <- sample$x
  fit <- survival::survreg(survival::Surv(sample$y, sample$y != limit, type = side) ~ x - 1, dist = "gaussian",
                           robust = TRUE)
  shift <- (seq_len(ncol(x)) == 1) * fit$scale * qnorm(tau)
  gradient <- cbind(diag(ncol(x)), shift)
  error <- sqrt(diag(gradient %*% tcrossprod(vcov(fit), gradient)))
  list(estimate = coef(fit) + shift, ends = coef(fit) + shift + outer(error, qnorm(c(0.025, 0.975))))
}

# A row for each method and quantile. The error is the root mean square distance of the population's fitted quantiles
# from the true ones, and NA unless every coefficient is known. A fit has `answered` if any is.
judge_sample <- function(population, n, tau, limit, truths) {
  sample <- population$draw(n)
  sample$y <- if (population$side == "right") pmin(sample$y, limit) else pmax(sample$y, limit)
  fit <- function(method, limits = setNames(list(limit), population$side), at = tau) {
    do.call(crq_fit_matrix, c(sample, list(tau = at, method = method, control = one_thread), limits))
  }
  portnoy <- crq_boot(fit("portnoy"), 40)
  one <- function(tau, truth) {
    results <- list(
      default = by_cqrrs(fit("powell", at = tau)), threestep = by_cqrrs(fit("threestep", at = tau)),
      portnoy = by_cqrrs(crq_select(portnoy, tau)), tobit = by_tobit(sample, tau, population$side, limit),
      ignored = by_cqrrs(fit("powell", NULL, tau))
    )
    judge <- function(result) {
      off <- result$estimate - truth
      c(error = sqrt(mean((population$x %*% off)^2)),
        coverage = mean(result$ends[, 1] <= truth & truth <= result$ends[, 2], na.rm = TRUE),
        answered = !all(is.na(off)))
    }
    data.frame(tau, method = names(results), t(sapply(results, judge)))
  }
  do.call(rbind, Map(one, tau, truths))
}

# The fits of `count` samples, at the median and at the quartile near the limit unless that is hidden in most rows.
judge_cell <- function(population, n, censored, count, median_only = FALSE) {
  from_top <- population$side == "right"
  limit <- quantile(population$y, if (from_top) 1 - censored else censored, names = FALSE, type = 1)
  tau <- c(0.5, if (censored <= 0.25 && !median_only) ifelse(from_top, 0.75, 0.25))
  truths <- lapply(tau, population$truth)
  simulate(count, function() cbind(sample = runif(1), judge_sample(population, n, tau, limit, truths)))
}

# Errors are compared on the samples in which every method has every coefficient. Coverage counts all intervals that
# exist.
summarise_cell <- function(fits) {
  complete <- ave(!is.na(fits$error), fits$sample, FUN = all)
  each <- function(values, f) tapply(values, factor(fits$method, unique(fits$method)), f, na.rm = TRUE)
  errors <- sqrt(each(replace(fits$error, !complete, NA)^2, mean))
  own <- fits[fits$method == "default", ]
  portnoy <- fits[fits$method == "portnoy", ]
  figures <- c(
    setNames(errors[-1] / errors[1], paste0("error_", names(errors)[-1])),
    setNames(each(fits$coverage, mean), paste0("coverage_", names(errors))),
    samples = nrow(own), answered = sum(portnoy$answered), answered_whole = sum(!is.na(portnoy$error))
  )
  data.frame(tau = fits$tau[1], t(round(figures, 3)))
}

study <- function(populations, sizes, count, ...) {
  cell <- function(population, n, censored) {
    fits <- judge_cell(populations[[population]], n, censored, count, ...)
    do.call(rbind, lapply(split(fits, fits$tau), summarise_cell))
  }
  over(grid(population = names(populations), n = sizes, censored = c(0.1, 0.25, 0.4)), cell)
}

described <- real_populations()
held_out <- vapply(described, `[[`, TRUE, "held_out")
# A trial run leaves the four that are held out unseen.
is_trial <- length(commandArgs(trailingOnly = TRUE)) > 0
real <- lapply(described[!held_out | !is_trial], as_drawn)
developed <- real[names(which(!held_out))]

table <- rbind(study(real, 1000, samples(30)), study(real, 5000, samples(16)))
report(cbind(table[1], held_out = held_out[table$population], table[-1]), "truth-real")
spreads <- list(constant = function(score) 1, growing = function(score) exp(0.5 * score),
                `U-shaped` = function(score) 0.5 + 0.5 * score^2)
report(over(grid(spread = names(spreads)), function(spread) {
  study(lapply(developed, with_true_model, spreads[[spread]]), 1000, samples(16), median_only = spread != "constant")
}), "truth-linear")
