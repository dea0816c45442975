# A known limit on one side, fitted by the estimators of random censoring, which step through the quantiles.

stepped_kind <- function() {
  shared <- survival_kind()
  own <- list(
    label = "a fit by Portnoy's or by Peng and Huang's method", for_method = with_limit_kind,
    statistics = function(object) c(powell_statistics(object), shared$statistics(object)["Rows extrapolated"]),
    support = function(object) ifelse(is.na(object$support$events), "no estimate", powell_support(object)),
    weakness = "Too much extrapolation, or too few uncensored rows,", measure = measure_against_limits,
    methods = c(fit_methods, survival_methods), compared = survival_methods,
    refuses = c(shared$refuses[c("logLik()", "The GMM test", "sandwich")],
                `crq_check()` = "Check update(fit, method = \"powell\"), whose result shows both methods.")
  )
  c(own, shared[c("notes", "failure", "noisy_draws", "bsmethods", "se", "refitted", "estimate", "warn",
                  "task", "at", "open", "process", "select")])
}

# The sides on which a row of positive weight has a limit.
limited_sides <- function(object) {
  has_limit <- function(limit) any(is.finite(if (length(limit) == 1) limit else limit[used_rows(object)]))
  names(Filter(has_limit, unclass(object)[c("left", "right")]))
}

# A model with known limits and no extras, as the kind that `method` makes of it.
with_limit_kind <- function(object, method) {
  object[c("kind", "side", "process", "support", "aliased")] <- NULL
  if (method == "honore") {
    abort("unsupported", "method = \"honore\" compares the rows of each person. Name the persons after a bar, as in ",
          "y ~ x | person.")
  }
  if (!method %in% survival_methods) {
    return(object)
  }
  sides <- limited_sides(object)
  if (length(sides) > 1) {
    abort("unsupported", "method = ", quoted(method), " starts from the uncensored end of the response, so it takes a ",
          "limit on one side only. Leave out a limit that no row reaches, or else use the default method.")
  }
  add_fields(object, kind = "stepped", side = c(sides, "right")[1])
}

# The `informative` rows and Powell's `objective`, given the `latent` quantiles. Those of a lost group are censored.
measure_against_limits <- function(fit, latent) {
  used <- used_rows(fit)
  sign <- if (fit$side == "right") 1 else -1
  limit <- rep_len(fit[[fit$side]], length(used))[used]
  y <- fit$y[used]
  margin <- 1e-9 * spread_of(y)
  one <- function(j) {
    room <- sign * (limit - latent[used, j])
    inside <- which(room > margin)
    residuals <- y - replace(limit, inside, latent[used, j][inside])
    c(length(inside), sum(row_weights(fit)[used] * residuals * (fit$tau[j] - (residuals < 0))))
  }
  values <- vapply(seq_along(fit$tau), one, numeric(2))
  known <- !is.na(fit$support$events) & is.finite(values[2, ])
  add_fields(fit, informative = as.integer(values[1, ]), objective = replace(values[2, ], !known, NA))
}
