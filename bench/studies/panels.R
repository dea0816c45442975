# Short panels: the default standard error of a fit with fixed effects against the true spread of its estimate. Real
# panels serve as populations of units, cut to some evenly spaced periods, and a sample draws units with replacement.
# The top 15% are censored.

source("bench/common.R")
source("bench/populations.R")

panel <- function(data, unit, period, response, regressor) {
  data <- stats::na.omit(data.frame(unit = data[[unit]], period = as.integer(factor(data[[period]])),
                                    y = eval(response, data), x = eval(regressor, data)))
  split(data, data$unit, drop = TRUE)
}

panels <- list(
  PSID7682 = panel(from_package("PSID7682", "AER"), "id", "year", quote(log(wage)), quote(weeks)),
  Municipalities = panel(from_package("Municipalities", "AER"), "municipality", "year", quote(log(expenditures)),
                         quote(log(revenues))),
  Males = panel(from_package("Males", "plm"), "nr", "year", quote(wage), quote(1 * (union == "yes"))),
  LaborSupply = panel(from_package("LaborSupply", "plm"), "id", "year", quote(lnwg), quote(lnhr)),
  Snmesp = panel(from_package("Snmesp", "plm"), "firm", "year", quote(n), quote(y))
)

cell <- function(data, periods, tau) {
  last <- max(vapply(panels[[data]], function(unit) max(unit$period), 0))
  kept <- if (periods == "all") seq_len(last) else round(seq(1, last, length.out = as.integer(periods)))
  units <- lapply(panels[[data]], function(unit) as.matrix(unit[unit$period %in% kept, -1]))
  population <- function(units) data.frame(do.call(rbind, units), unit = rep(seq_along(units), vapply(units, nrow, 0)))
  cap <- quantile(population(units)$y, 0.85, names = FALSE)
  fit <- function(rows) crq_fit(y ~ x | unit + period, tau, rows, right = cap, control = one_thread)
  truth <- coef(suppressMessages(suppressWarnings(fit(population(units)))))
  run <- simulate(samples(400), function() {
    one <- fit(population(sample(units, 200, TRUE)))
    tables <- list(summary(one, cluster = ~unit), summary(one))
    errors <- vapply(tables, function(table) coef(table)[, 2], 0)
    margins <- errors * vapply(tables, function(table) qt(0.975, table$df), 0)
    c(coef(one), errors, abs(coef(one) - truth) <= margins, !is.na(tables[[2]]$dependence))
  })
  means <- colMeans(run, na.rm = TRUE)
  spread <- sd(run[, 1], na.rm = TRUE)
  as.list(round(c(ratio = means[[2]] / spread, coverage = means[[4]], unclustered_ratio = means[[3]] / spread,
                  unclustered_coverage = means[[5]], noted = means[[6]]), 2))
}

report(over(grid(data = names(panels), periods = c("2", "3", "4", "all"), tau = c(0.25, 0.5)), cell), "panels")
