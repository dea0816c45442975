# Approximate replicates against full refits under the same resamples, in samples of 12,000 rows from real data. `used`
# is the share of the samples in which the shortcut passed its trial. The ratios of the standard errors are those of
# these samples, over all parts or coefficients; in the others they are one.

source("bench/common.R")
source("bench/populations.R")

wages <- log(wage) ~ education + experience + I(experience^2) + region + smsa + parttime
mothers <- from_package("Fertility", "AER")
liver <- stats::na.omit(survival::nafld1[c("futime", "status", "age", "male", "bmi")])
surv <- survival::Surv

decomposed <- function(formula, data, group, ...) {
  function() {
    fit <- crq_fit(formula, data = draw_rows(data, 12000), control = one_thread, ...)
    seed <- sample(1e6, 1)
    both <- lapply(c(TRUE, FALSE), function(shortcut) {
      set.seed(seed)
      crq_decompose(fit, group, shortcut = shortcut)
    })
    list(label = attr(both[[1]], "label"), ratios = both[[1]]$std.error / both[[2]]$std.error)
  }
}

summarised <- function(formula, data, tau = 1:4 / 5, ...) {
  function() {
    fit <- crq_fit(formula, tau, draw_rows(data, 12000), method = "portnoy", control = one_thread, ...)
    draw <- function(shortcut) cqrrs:::bootstrap(fit, list(R = 200), seed = 1, shortcut = shortcut)
    both <- lapply(c(TRUE, FALSE), draw)
    list(label = cqrrs:::boot_label(both[[1]]), ratios = sqrt(diag(vcov(both[[1]])) / diag(vcov(both[[2]]))))
  }
}

cases <- list(
  `decomposition: wages, 14% capped` = decomposed(wages, cps1988, ~ethnicity, right = log(985)),
  `decomposition: wages by city` = decomposed(update(wages, . ~ . - smsa), cps1988, ~smsa, right = log(985)),
  `decomposition: wages by city, 52% capped` =
    decomposed(update(wages, . ~ . - smsa), cps1988, ~smsa, right = log(500)),
  `decomposition: wages rounded to 20` =
    decomposed(update(wages, 20 * round(wage / 20) ~ . - smsa), cps1988, ~smsa, right = 1000),
  `decomposition: wages, 52% capped` = decomposed(wages, cps1988, ~ethnicity, right = log(500)),
  `decomposition: wages, tail method` = decomposed(wages, cps1988, ~ethnicity, right = log(985), method = "tail"),
  `decomposition: wages rounded to 100` =
    decomposed(update(wages, round(wage, -2) ~ .), cps1988, ~ethnicity, right = 1000),
  `decomposition: wages on one dummy` = decomposed(log(wage) ~ parttime, cps1988, ~smsa, right = log(985)),
  `decomposition: diamond prices` =
    decomposed(log(price) ~ log(carat) + depth + table, ggplot2::diamonds, ~ cut == "Ideal", right = log(8000)),
  `decomposition: weeks of work, 47% at zero` =
    decomposed(work ~ age + afam + hispanic, mothers, ~morekids, left = 0, right = 52),
  `Portnoy: wages, 14% capped` = summarised(wages, cps1988, right = log(985)),
  `Portnoy: wages, 52% capped` = summarised(wages, cps1988, 1:4 / 10, right = log(500)),
  `Portnoy: wages rounded to 100` = summarised(update(wages, round(wage, -2) ~ .), cps1988, right = 1000),
  `Portnoy: relapse, 49% censored` =
    summarised(surv(log(rtime), recur) ~ age + nodes + grade + hormon, survival::rotterdam, 1:4 / 10),
  `Portnoy: relapse in whole years` =
    summarised(surv(ceiling(rtime / 365), recur) ~ age + nodes + grade + hormon, survival::rotterdam, 1:4 / 10),
  `Portnoy: deaths, 72% censored` = summarised(surv(futime, death) ~ age + sex + kappa, survival::flchain, 1:3 / 10),
  `Portnoy: deaths, 92% censored` = summarised(surv(futime, status) ~ age + male + bmi, liver, c(0.05, 0.1))
)

cell <- function(case) {
  runs <- simulate(samples(6), function() {
    found <- cases[[case]]()
    c(grepl("approximate", found$label), stats::quantile(found$ratios, c(0, 0.5, 1), na.rm = TRUE))
  })
  used <- runs[runs[, 1] == 1, , drop = FALSE]
  over_used <- function(summary, column) if (nrow(used) > 0) round(summary(used[, column]), 3) else NA
  list(used = round(mean(runs[, 1]), 2), lowest = over_used(min, 2), median = over_used(stats::median, 3),
       highest = over_used(max, 4))
}

report(over(grid(case = names(cases)), cell), "shortcuts")
