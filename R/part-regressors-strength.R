# How strong the instruments are.

# The first-stage F statistic below which instruments are weak (Staiger and Stock 1997).
weak_instruments <- 10

# The F `statistic` of the last `count` columns in a least-squares regression of the core's `data`, and its `df`. It
# allows for heteroskedasticity, for the clusters with these `codes`, and for so many `absorbed` effects.
test_last_columns <- function(data, count, codes, fit, absorbed = 0) {
  request <- list(excluded = utils::tail(seq_len(ncol(data$x)), count), absorbed = absorbed,
                  clusters = lapply(codes, as.integer), threads = fit$control$threads)
  call_core("strength", data, request)
}

# The same for the instruments of a fit whose formula gives the columns `x`.
instrument_strength <- function(fit, x, codes) {
  data <- without_effects(first_stage_data(fit, x), fit)
  if (has_effects(fit) && all(data$y == 0)) {
    abort("instruments", "The fixed effects absorb the endogenous regressor. Drop those within which it is constant.")
  }
  absorbed <- if (has_effects(fit)) sum(fit$effect_counts$levels - 1) + 1 else 0
  strength <- test_last_columns(data, ncol(fit$model[["(instruments)"]]), codes, fit, absorbed)
  if (strength$df == 0) {
    abort("instruments", "There is no excluded instrument: `instruments` needs a variable on its right that is not ",
          "in the formula, nor a combination of its terms.")
  }
  if (strength$exact) {
    abort("instruments", "The instruments determine ", code(deparse1(fit$instruments[[2]])), " exactly, so it is not ",
          "endogenous if they are valid. Fit the model without them.")
  }
  strength[c("statistic", "df")]
}

# The fit with its first stage judged under the clusters with these `codes`, at its rows of positive weight.
judge_first_stage <- function(object, codes) {
  before <- object$first_stage$statistic
  strength <- instrument_strength(object, given_columns(object), codes)
  object$first_stage[names(strength)] <- strength
  if (before >= weak_instruments) {
    warn_if_weak(object)
  }
  object
}

warn_if_weak <- function(fit) {
  if (fit$first_stage$statistic < weak_instruments) {
    warn("weak", "The instruments are weak: their first-stage F statistic is ",
         format(fit$first_stage$statistic, digits = 2), ", below ", weak_instruments,
         ". Estimates can then be badly biased, and intervals too short. Find stronger ones.")
  }
}
