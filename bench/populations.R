# Real data sets as populations. A sample draws rows, or whole clusters, with replacement, and the
# truth is the fit to all rows. No linear model is exactly true here.

from_package <- function(name, package) {
  get(utils::data(list = name, package = package, envir = environment()))
}

# `draw` makes a sample from `data`; `...` holds the other arguments of crq_fit().
population <- function(formula, data, draw, ..., cluster = NULL, weighted = FALSE) {
  fit <- function(data, tau, ...) crq_fit(formula, tau, data, control = one_thread, ...)
  limits <- list(...)
  list(
    truth = function(tau) stats::coef(suppressWarnings(do.call(fit, c(list(data, tau), limits)))),
    sample = function(n, tau) {
      weights <- if (weighted) stats::rlnorm(n, sdlog = 1.5)
      do.call(fit, c(list(draw(data, n), tau), limits, list(weights = weights, cluster = cluster)))
    }
  )
}

draw_rows <- function(data, n) {
  data[sample(nrow(data), n, TRUE), ]
}

# As many schools as there are `sizes`, with that many pupils each; all pupils for a size of NA. A sample from
# one sector alone cannot be fitted, and is drawn again.
draw_schools <- function(sizes) {
  function(data, n) {
    schools <- sample(split(seq_len(nrow(data)), data$School), length(sizes), TRUE)
    rows <- Map(function(own, size) if (is.na(size)) own else sample(own, size, TRUE), schools, sizes)
    sample <- cbind(data[unlist(rows), ], drawn = rep(seq_along(rows), lengths(rows)))
    if (all(sample$Sector == sample$Sector[1])) Recall(data, n) else sample
  }
}

wage_model <- log(wage) ~ education + experience + I(experience^2) + ethnicity

populations <- function() {
  pupils <- merge(as.data.frame(nlme::MathAchieve), nlme::MathAchSchool[c("School", "Sector")])
  schools <- function(sizes) {
    population(MathAch ~ SES + Minority + Sector, pupils, draw_schools(sizes), right = 20, cluster = ~drawn)
  }
  wages <- function(formula = wage_model, data = cqrrs::cps1988, ...) {
    population(formula, data, draw_rows, right = log(985), ...)
  }
  with_dummy <- cbind(cqrrs::cps1988, rare = seq_len(nrow(cqrrs::cps1988)) %% 25 == 0)
  list(
    wages = wages(),
    `wages with a dummy of 4%` = wages(update(wage_model, . ~ . + rare), with_dummy),
    `wages with lognormal weights` = wages(weighted = TRUE),
    `10 schools` = schools(rep(NA, 10)),
    `20 schools of 3 to 231 pupils` = schools(round(3 * 77^(0:19 / 19))),
    affairs = population(affairs ~ ., cqrrs::redbook, draw_rows, left = 0),
    # These two played no part in the choice of the defaults.
    `card spending` = population(
      expenditure ~ income + age + owner + selfemp + dependents, from_package("CreditCard", "AER"), draw_rows, left = 0
    ),
    `serum light chains` = population(
      log(lambda) ~ age + sex + log(creatinine), stats::na.omit(survival::flchain[-11]), draw_rows, left = log(1.3)
    )
  )
}
