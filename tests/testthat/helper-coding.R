# For the tests of how censoring is coded.

# Pay whose log has the slope 0.3 in `x`, and a concentration whose log has the slope 0.5, with two detection limits.
coding_data <- function(n = 3000) {
  withr::local_seed(1)
  data <- data.frame(x = stats::rnorm(n), b = stats::rbinom(n, 1, 0.4), lod = sample(c(0.8, 1.2), n, TRUE))
  data$pay <- exp(3 + 0.3 * data$x + stats::rnorm(n, sd = 0.5))
  data$level <- exp(0.5 * data$x + stats::rnorm(n))
  data
}

# The cautions of `y` under an upper `limit`, or with an `event` as a Surv() response that is censored from above: a
# list with an entry for each side and scale, alone and with a row added at each of the `strays`.
cautions_by_variant <- function(y, limit = NULL, event = NULL, strays = numeric()) {
  variants <- expand.grid(sign = c(1, -1), scale = c("identity", "log"), stray = seq(0, length(strays)),
                          stringsAsFactors = FALSE)
  one <- function(sign, scale, stray) {
    coded <- function(values) sign * match.fun(scale)(values)
    y <- coded(c(y, strays[stray]))
    side <- if (sign > 0) "right" else "left"
    arguments <- if (is.null(event)) {
      stats::setNames(list(y, coded(if (length(limit) > 1) rep_len(limit, length(y)) else limit)), c("y", side))
    } else {
      list(y = survival::Surv(y, c(event, TRUE)[seq_along(y)], type = side))
    }
    cautions <- cautions_of(do.call(crq_fit_matrix, c(list(cbind(rep(1, NROW(y))), tau = 0.5 - 0.3 * sign), arguments)))
    intersect(cautions, c("code", "heap", "gap", "reversed", "side", "scale", "flag", "unequal", "limit"))
  }
  do.call(Map, c(one, variants))
}

# Expects just the cautions `kinds` from every such variant.
expect_coding <- function(kinds, ...) {
  testthat::expect_identical(unique(cautions_by_variant(...)), list(as.character(kinds)))
}
