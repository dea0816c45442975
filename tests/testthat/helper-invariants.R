# The table of invariants: a row for each kind of model, a column for each verb. test-invariants.R runs it.

# Firms share their regressor `v`, their group and part of their error. Rows of a hidden type weigh more, respond
# more to `x` and spread further, so that a result which forgets the clusters or the weights is far off.
invariant_data <- function(seed = 1, firms = 40, size = 10) {
  withr::local_seed(seed)
  n <- firms * size
  firm <- rep(seq_len(firms), size)
  heavy <- runif(n) < 0.3
  shared <- rnorm(n)
  data <- data.frame(
    firm, site = sample(letters[1:5], n, TRUE), group = c("old", "young")[1 + firm %% 2], v = rnorm(firms)[firm],
    z = rnorm(n), w = ifelse(heavy, 5, sample(2, n, TRUE))
  )
  data$x <- data$z + 0.5 * shared
  error <- rnorm(firms, sd = 1.2)[firm] + 0.3 * shared + rnorm(n, sd = 0.4 + 0.8 * heavy)
  data$latent <- (0.5 + 0.5 * heavy) * data$x + 0.4 * data$v + 0.3 * (data$site == "b") + error
  data$limit <- 2
  data$exit <- runif(n, 0, 8)
  # Persons lie within firms, and have one weight and up to four rows.
  data$person <- paste(firm, data$w, (ave(firm, firm, data$w, FUN = seq_along) - 1) %/% 4)
  data$wait <- runif(n, 0.5, 6)
  data$count <- 1 + 2 * (data$z > 1)
  data
}

# The response of `data` as it is seen from above, or from below if `data` is mirrored.
with_known_limit <- function(formula, data, ..., tau = 1:3 / 4) {
  side <- if (isTRUE(attr(data, "mirrored"))) "left" else "right"
  data$y <- if (side == "left") pmax(data$latent, data$limit) else pmin(data$latent, data$limit)
  do.call(crq_fit, c(list(formula, tau, data, ...), stats::setNames(list(data$limit[1]), side)), quote = TRUE)
}

with_random_limit <- function(formula, data, ...) {
  side <- if (isTRUE(attr(data, "mirrored"))) "left" else "right"
  data$event <- (data$latent < data$exit) == (side == "right")
  data$y <- ifelse(data$event, data$latent, data$exit)
  formula[[2]] <- call("Surv", quote(y), quote(event), type = side)
  do.call(crq_fit, list(formula, 1:3 / 4, data, ..., grid = 1:19 / 20), quote = TRUE)
}

# Rows of positive `z` lie in brackets of half the limit's width, and all rows are open beyond it on both sides.
with_brackets <- function(data, ...) {
  step <- abs(data$limit[1]) / 2
  low <- ifelse(data$z > 0, step * floor(data$latent / step), data$latent)
  high <- ifelse(data$z > 0, low + step, low)
  data$low <- ifelse(data$latent < -2 * step, NA, pmin(low, 2 * step))
  data$high <- ifelse(data$latent > 2 * step, NA, pmax(high, -2 * step))
  do.call(crq_fit, list(crq_censored(low = low, high = high) ~ x + v + site, 1:3 / 4, data, ...), quote = TRUE)
}

# Signs that flip from row to row make the firm's regressor and error vary within a person.
with_pairs <- function(data, ...) {
  data[c("x", "v", "latent")] <- sign(data$z) * data[c("x", "v", "latent")]
  with_known_limit(y ~ x + v | person + site, data, ..., method = "honore", tau = 0.5)
}

with_late_entry <- function(data, ...) {
  data[c("event", "y")] <- list(data$latent < data$exit, pmin(data$latent, data$exit))
  do.call(crq_fit, list(Surv(y - wait, y, event) ~ x + v + site, 1:3 / 4, data, ..., grid = 1:19 / 20), quote = TRUE)
}

# The data go through the passes that large data take.
from_files <- function(data, weights, ...) {
  withr::local_options(cqrrs.collected_rows = 0)
  side <- if (isTRUE(attr(data, "mirrored"))) "left" else "right"
  data$y <- if (side == "left") pmax(data$latent, data$limit) else pmin(data$latent, data$limit)
  arguments <- list(y ~ x + v + site, 1:3 / 4, in_parts(data), weights = quote(w), ...)
  do.call(crq_fit, c(arguments, stats::setNames(list(quote(limit)), side)))
}

# Firms are drawn from two strata. Without them, there is no design.
from_survey <- function(data, weights, cluster, ...) {
  side <- if (isTRUE(attr(data, "mirrored"))) "left" else "right"
  if (is.null(cluster)) {
    return(with_known_limit(y ~ x + v + site, data, weights = weights, ...))
  }
  design <- survey::svydesign(cluster, strata = ~group, weights = weights, data = data)
  arguments <- list(latent ~ x + v + site, 1:3 / 4, design, ...)
  do.call(crq_fit, c(arguments, stats::setNames(list(data$limit[1]), side)), quote = TRUE)
}

from_counts <- function(data, ...) with_known_limit(y ~ x + v + site, data, frequency = data$count, ...)

# For each kind: how to `fit` it, whether it `resamples` by default, the verbs that it `refuses`, and the changes to the
# data for which it `lacks` a syntax. A verb that a release has answered stays answered. A kind that is `sealed` takes
# its clusters from the fit alone, as does one that is `surveyed`. One whose draws are noisy has more `replicates`.
invariant_kinds <- list(
  plain = list(fit = function(...) with_known_limit(y ~ x + v + site, ...)),
  portnoy = list(
    fit = function(...) with_known_limit(y ~ x + v + site, ..., method = "portnoy", grid = 1:19 / 20),
    resamples = TRUE, refuses = "crq_check"
  ),
  tail = list(fit = function(...) with_known_limit(y ~ x + v + site, ..., method = "tail"), refuses = "crq_check"),
  `tail with random limits` = list(
    fit = function(...) with_random_limit(y ~ x + v + site, ..., method = "tail"),
    refuses = c("crq_check", "crq_decompose")
  ),
  brackets = list(fit = with_brackets, refuses = c("crq_check", "crq_decompose")),
  `tail with instruments` = list(
    fit = function(...) {
      with_known_limit(y ~ x + v + site, ..., method = "tail", instruments = x ~ z,
                       control = crq_control(control_stage = "ols"))
    },
    resamples = TRUE, refuses = c("crq_check", "crq_impute", "crq_decompose")
  ),
  effects = list(fit = function(...) with_known_limit(y ~ x + v | site, ...), refuses = "crq_decompose"),
  honore = list(
    fit = with_pairs, refuses = c("crq_tests", "crq_check", "predict", "crq_impute", "crq_decompose"),
    # Smaller firms leave too few pairs for six coefficients.
    least_size = 10
  ),
  entry = list(
    fit = with_late_entry, resamples = TRUE, refuses = c("crq_check", "crq_impute", "crq_decompose"),
    lacks = "mirroring the response"
  ),
  survival = list(
    fit = function(...) with_random_limit(y ~ x + v + site, ...),
    resamples = TRUE, refuses = c("crq_check", "crq_impute", "crq_decompose")
  ),
  instruments = list(
    fit = function(...) {
      with_known_limit(y ~ x + v + site, ..., instruments = x ~ z, control = crq_control(control_stage = "ols"))
    },
    resamples = TRUE, refuses = c("crq_check", "crq_impute", "crq_decompose")
  ),
  `effects and instruments` = list(
    fit = function(...) {
      with_known_limit(y ~ x + v | site, ..., instruments = x ~ z, control = crq_control(control_stage = "ols"))
    },
    resamples = TRUE, refuses = c("crq_check", "crq_impute", "crq_decompose")
  ),
  survey = list(fit = from_survey, surveyed = TRUE, replicates = 300),
  `survey by portnoy` = list(
    fit = function(...) from_survey(..., method = "portnoy", grid = 1:19 / 20),
    surveyed = TRUE, resamples = TRUE, refuses = "crq_check"
  ),
  `survey by tail` = list(
    fit = function(...) from_survey(..., method = "tail"), surveyed = TRUE, refuses = "crq_check"
  ),
  counts = list(fit = from_counts, refuses = "crq_impute", replicates = 300),
  `counts by portnoy` = list(
    fit = function(...) from_counts(..., method = "portnoy", grid = 1:19 / 20),
    resamples = TRUE, refuses = c("crq_check", "crq_impute")
  ),
  `counts by tail` = list(
    fit = function(...) from_counts(..., method = "tail"), refuses = c("crq_check", "crq_impute")
  ),
  stored = list(
    fit = from_files, refuses = c("crq_boot", "crq_check", "crq_effects", "crq_impute", "crq_decompose"), sealed = TRUE
  )
)

invariant_replicates <- 60

# The rows of the slopes of `x` and `v`, from values for each term at each quantile in turn.
of_slopes <- function(values, fit) {
  terms <- rownames(as.matrix(coef(fit)))
  matrix(values, length(terms))[match(c("x", "v"), terms), , drop = FALSE]
}

# Each verb gives any of these, as matrices with a column per quantile:
# - `estimate`, in the units and with the sign of the response;
# - `spread`, a standard error in those units, whose last row clusters must widen;
# - `statistic`, of a test, which has no units;
# - `drawn`, an estimate that is itself random.
invariant_verbs <- list(
  vcov = function(fit, ...) list(spread = of_slopes(errors_of(fit, ...), fit)),
  summary = function(fit, ...) {
    summaries <- summary(fit, ...)
    summaries <- if (length(fit$tau) == 1) list(summaries) else summaries
    column <- function(name) of_slopes(sapply(summaries, function(one) coef(one)[, name]), fit)
    means <- if (is_supported(fit, "A prediction")) sapply(summaries, `[[`, "mean_quantile")
    list(estimate = rbind(column("Value"), means), spread = column("Std. Error"))
  },
  confint = function(fit, ...) {
    ends <- confint(fit, level = 0.9, ...)
    list(estimate = of_slopes(rowMeans(ends), fit), spread = of_slopes(ends[, 2] - ends[, 1], fit))
  },
  crq_boot = function(fit, ...) {
    draws <- crq_boot(fit, invariant_replicates, ...)$draws
    list(spread = of_slopes(apply(draws, 2, sd, na.rm = TRUE), fit))
  },
  crq_tests = function(fit, ...) {
    list(statistic = matrix(crq_tests(fit, "slopes", terms = c("x", "v"), ...)$statistic))
  },
  crq_check = function(fit, ...) {
    check <- crq_check(fit, ...)
    path <- attr(check, "path")
    path <- path[path$term %in% c("x", "v") & path$keep == 0.7, ]
    list(estimate = matrix(path$estimate, 2), spread = matrix(path$std.error, 2), statistic = rbind(check$statistic))
  },
  crq_effects = function(fit, ...) {
    scale <- if (is_supported(fit, "The observed scale")) "observed" else "latent"
    effects <- crq_effects(fit, c("x", "v"), scale = scale, ...)
    list(estimate = t(matrix(effects$estimate, ncol = 2)), spread = t(matrix(effects$std.error, ncol = 2)))
  },
  predict = function(fit, ...) {
    site <- c(as.character(fit$data$site[which.max(fit$data$z)]), fit$xlevels$site)[1]
    rows <- data.frame(x = c(4, 0), v = 2, site)
    # Fixed effects have no standard errors, and so neither have their predictions.
    errors <- tryCatch(predict(fit, rows, se.fit = TRUE, ...)$se.fit, cqrrs_error_unsupported = function(error) NULL)
    Filter(length, list(estimate = rbind(predict(fit, rows), predict(fit, rows, "latent")), spread = errors))
  },
  crq_impute = function(fit, ...) {
    imputed <- crq_impute(fit, 20, ...)
    weights <- attr(imputed, "weights") * attr(imputed, "censored")
    # Each row counts in the direction of its `x`, so that two open ends do not cancel.
    excess <- (imputed - fit$y) * if (has_bounds(fit)) sign(fit$model$x + fit$model$v) else 1
    list(drawn = matrix(mean(crossprod(weights, excess)) / sum(weights)))
  },
  crq_decompose = function(fit, ...) {
    gap <- crq_decompose(fit, ~group, c(0.3, 0.5, 0.7), R = 20, ...)
    list(estimate = t(matrix(gap$estimate, 3)), spread = t(matrix(gap$std.error, 3)))
  }
)

# Changes to the data, and the `unit` of the response that each brings.
invariant_changes <- list(
  `the scale of the weights` = list(change = function(data) transform(data, w = 0.37 * w)),
  `the units of the response` = list(unit = 7.3, change = function(data) {
    data[c("latent", "limit", "exit", "wait")] <- 7.3 * data[c("latent", "limit", "exit", "wait")]
    data
  }),
  `mirroring the response` = list(unit = -1, change = function(data) {
    data[c("latent", "limit", "exit")] <- -data[c("latent", "limit", "exit")]
    structure(data, mirrored = TRUE)
  }),
  `the labels of levels and clusters` = list(change = function(data) {
    withr::local_seed(1)
    transform(data, firm = sample(1e6, max(firm))[firm] / 7, site = paste0("\u00e9", site), group = toupper(group),
              person = chartr("0123456789", "7384950162", person))
  }),
  `the order of the rows` = list(moves_rows = TRUE, change = function(data) {
    data[withr::with_seed(1, sample(nrow(data))), ]
  }),
  `repeated rows in place of weights` = list(adds_rows = TRUE, change = function(data) {
    transform(data[rep(seq_len(nrow(data)), data$w), ], w = 1)
  }),
  `copies of each row within its cluster` = list(adds_rows = TRUE, change = function(data) {
    data[rep(seq_len(nrow(data)), 2), ]
  })
)

# The fit of one `kind`, with or without draws. `to_fit` and `to_boot` are the clusters that each is given.
invariant_fit <- function(kind, bootstrapped, data, to_fit = ~firm, to_boot = NULL) {
  fit <- quietly(kind$fit(data, weights = data$w, cluster = to_fit))
  count <- c(kind$replicates, invariant_replicates)[1]
  if (bootstrapped) withr::with_seed(1, quietly(crq_boot(fit, count, cluster = to_boot))) else fit
}

run_verb <- function(verb, fit, ...) {
  withr::with_seed(1, quietly(invariant_verbs[[verb]](fit, ...)))
}

# The `result` of a verb in the units of the original response, of which the changed one has `unit`.
in_original_units <- function(result, unit) {
  scales <- c(estimate = unit, drawn = unit, spread = abs(unit), statistic = 1)
  restore <- function(values, scale) {
    columns <- if (unit < 0) rev(seq_len(ncol(values))) else seq_len(ncol(values))
    unname(values)[, columns, drop = FALSE] / scale
  }
  Map(restore, result, scales[names(result)])
}
