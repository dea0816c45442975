# Speed and memory of fixed effects, random censoring, imputation and decomposition, as in speed.R.
# Arguments pick parts: effects, survival, verbs, scale. None runs and stores all.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/timed-designs.R")

effects_rows <- function(n, levels, times) {
  data <- panel_data(n, c(a = levels, b = 30))
  fit <- on_threads(function(threads = 2) {
    crq_fit(y ~ X1 + X2 + X3 + X4 | a + b, data = data, left = 0, control = crq_control(threads))
  })
  fitted <- lapply(1:2, fit)
  sparse <- sparse_design(~ X1 + X2 + X3 + X4 + factor(a) + factor(b), data)
  work <- paste0("n = 1e", log10(n), ", ", format(levels, big.mark = ","), " and 30 levels")
  rbind(
    timed(paste("fit,", work), "rq.fit.sfn()", 1 / 3, fit, function() quantreg::rq.fit.sfn(sparse, data$y),
        times = times),
    timed(paste("summary,", work), "its own fit", 1, function(threads) summary(fitted[[threads]]), fit, times = times)
  )
}

survival_rows <- function(method) {
  fit <- function(data) {
    function(threads = 2) {
      crq_fit(survival::Surv(y, event) ~ ., data = data, method = method, control = crq_control(threads))
    }
  }
  sets <- lapply(c(1e4, 1e5, 1e6), duration_data)
  work <- paste0(method, " process, n = ", c("1e4", "1e5", "1e6"))
  peer <- function() quantreg::crq(survival::Surv(y, event) ~ ., data = sets[[1]], method = method)
  rbind(
    timed(work[1], "crq()", 0.01, fit(sets[[1]]), peer, times = 1),
    timed(work[2], "coxph()", 0.5, on_threads(fit(sets[[2]])),
          function() survival::coxph(survival::Surv(exp(y), event) ~ ., sets[[2]])),
    timed(work[3], "its own n = 1e5", 12, fit(sets[[3]]), fit(sets[[2]]), times = 3)
  )
}

verb_rows <- function() {
  model <- log(wage) ~ education + experience + I(experience^2)
  fits <- lapply(1:2,
                 function(threads) crq_fit(model, data = cps1988, right = log(985), control = crq_control(threads)))
  process <- function() crq_fit(model, 1:99 / 100, cps1988, right = log(985))
  rbind(
    timed("10 imputations, CPS", "a fit of 99 quantiles", 3, function(threads) crq_impute(fits[[threads]]), process),
    timed("decomposition with 60 replicates, CPS", "60 fits of 99 quantiles", 1 / 3,
          function(threads) crq_decompose(fits[[threads]], ~ethnicity, R = 60), process, times = 3, per_peer = 60)
  )
}

scale_table <- function() {
  measure <- function(formula, n, levels) {
    time_and_memory(bquote(crq_fit(.(formula), data = data, left = 0)), bquote(data <- .(panel_data)(.(n), .(levels))))
  }
  one <- y ~ X1 + X2 + X3 + X4 | a
  ratio_table(
    c(paste(c("seconds,", "peak MB,"), "n = 1e6 with 50,000 levels over 1e5 with 5,000"),
      "peak MB, n = 1e6 with 5,000 and 30 levels, over 1,500"),
    value = c(measure(one, 1e6, c(a = 5e4)), measure(y ~ X1 + X2 + X3 + X4 | a + b, 1e6, c(a = 5000, b = 30))[2]),
    base = c(measure(one, 1e5, c(a = 5000)), 1500), target = c(20, 12, 1)
  )
}

invisible(loadNamespace("quantreg"))
timings <- rbind(
  if (wanted("effects")) rbind(effects_rows(1e5, 1400, 3), effects_rows(1e6, 5000, 1)),
  if (wanted("survival")) rbind(survival_rows("Portnoy"), survival_rows("PengHuang")),
  if (wanted("verbs")) verb_rows()
)
if (!is.null(timings)) report(timings, "speed-models")
if (wanted("scale")) report(scale_table(), "scale-models")
