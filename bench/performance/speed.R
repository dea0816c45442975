# Speed and memory, as ratios to a peer in the same run. Each time is a median.
# Arguments pick parts, as in `Rscript bench/performance/speed.R fit boot`; none runs and stores all.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/timed-designs.R")

# A function of the threads that fits the model, after checking that the
# objective is the one reported and that nothing close by is lower.
checked_fit <- function(data, formula = y ~ ., tau = 0.5, left = 0, right = Inf) {
  fit <- function(threads = 2) crq_fit(formula, tau, data, left = left, right = right, control = crq_control(threads))
  result <- suppressWarnings(fit())
  x <- model.matrix(result)
  for (j in seq_along(tau)) {
    beta <- as.matrix(coef(result))[, j]
    nearby <- cbind(beta, beta * (1 + 1e-7 * matrix(stats::rnorm(4 * length(beta)), length(beta))))
    residual <- result$y - pmin(pmax(x %*% nearby, left), right)
    objectives <- colSums(residual * (tau[j] - (residual < 0))) / result$objective[j]
    stopifnot(abs(objectives[1] - 1) < 1e-10, objectives > 1 - 1e-12)
  }
  stopifnot(identical(result$objective, suppressWarnings(fit(1))$objective))
  fit
}

fit_rows <- function() {
  large <- speed_data(1e6, 20)
  fit <- checked_fit(large)
  fitted <- lapply(1:2, fit)
  x <- model.matrix(fitted[[1]])
  medium <- speed_data(1e5, 20)
  medium_x <- as.matrix(medium[-1])
  small <- speed_data(1e3, 5)
  small_fit <- checked_fit(small)
  small_formula <- quantreg::Curv(y, rep(0, 1e3)) ~ .
  cps <- function(tau) checked_fit(cps1988, cps_model, tau, -Inf, log(800))
  five <- c(0.1, 0.25, 0.5, 0.75, 0.9)
  capped <- replace(cps1988, "wage", pmin(cps1988$wage, 800))
  rbind(
    timed("fit, n = 1e6, k = 20", "lm()", 0.3, fit, function() lm(y ~ ., large)),
    timed("fit, n = 1e6, k = 20", "rq() pfn", 0.5, fit,
          function() quantreg::rq(y ~ ., data = large, method = "pfn"), times = 3),
    timed("fit, n = 1e6, k = 20", "crossprod(), the floor", NA, fit, function() crossprod(x), times = 3),
    timed("summary, n = 1e6", "its own fit", 1, function(threads) summary(fitted[[threads]]), fit),
    timed("fit, n = 1e5, k = 20", "lm()", 0.6, checked_fit(medium), function() lm(y ~ ., medium), times = 15),
    timed("fit, n = 1e5, k = 20", "conquer()", 1.5, checked_fit(medium),
          function() conquer::conquer(medium_x, medium$y)),
    timed("fit, n = 1e3, k = 5", "crq() Powell", 1 / 20, small_fit,
          function() quantreg::crq(small_formula, 0.5, small, method = "Powell")),
    timed("CPS, 5 quantiles", "rq() fn", 1 / 4, cps(five),
          function() quantreg::rq(cps_model, five, capped, method = "fn")),
    timed("CPS, 99 quantiles", "its own median", 25, cps(1:99 / 100), cps(0.5), times = 5)
  )
}

wage_rows <- function(n) {
  data <- wage_data(n)
  fit <- on_threads(function(threads) {
    crq_fit(wage_equation, data = data, weights = data$w, right = log(985), control = crq_control(threads))
  })
  timed(paste0("wage equation, n = 1e", log10(n)), "lm()", if (n == 1e6) 0.3 else NA, fit,
        function() do.call(lm, list(wage_equation, quote(data), weights = quote(w))))
}

dummy_rows <- function() {
  data <- transform(speed_data(1e5, 2), g = factor(sample(201, 1e5, TRUE)))
  timed("fit, n = 1e5, 200 dummies", "rq() fn", 1 / 3, checked_fit(data),
      function() quantreg::rq(y ~ ., data = data, method = "fn"), times = 3)
}

boot_rows <- function(name, fit) {
  fits <- lapply(1:2, fit)
  ours <- function(bsmethod) function(threads = 2) crq_boot(fits[[threads]], 500, bsmethod)
  latent <- fitted(fits[[1]], type = "latent")
  informative <- latent > fits[[1]]$left + 1e-9 & latent < fits[[1]]$right - 1e-9
  x <- model.matrix(fits[[1]])[informative, ]
  counts <- c(xy = 3, pxy = 50, pwxy = 20)
  peers <- lapply(names(counts), function(bsmethod) {
    function() quantreg::boot.rq(x, fits[[1]]$y[informative], 0.5, counts[[bsmethod]], bsmethod, coef = coef(fits[[1]]))
  })
  rbind(
    do.call(timed, c(list(paste("500 bcy replicates,", name), "fastest boot.rq()", 1 / 10, ours("bcy")), peers,
                   list(times = 3, per_peer = 500 / counts))),
    timed(paste("500 xy replicates,", name), "its own bcy", 3, ours("xy"), ours("bcy"), times = 5),
    timed(paste("500 bcy replicates,", name), "one thread", 1 / 1.7, ours("bcy"), function() ours("bcy")(1), times = 11)
  )
}

cliff_rows <- function(n = 5e5, k = 10) {
  plain <- speed_data(n, k)
  set.seed(2)
  group <- sample(5, n, TRUE)
  dummies <- function(values) replace(plain, 2:5, lapply(1:4, function(level) as.numeric(values == level)))
  designs <- list(
    `rows sorted by y` = plain[order(plain$y), ], `rows sorted by group` = dummies(group)[order(group), ],
    `90% censored` = speed_data(n, k, shift = -2), `tied response` = replace(plain, "y", round(plain$y)),
    `tied response and regressors` = round(plain),
    `one heap in the response` = replace(plain, "y", round(plain$y / 8 + 1)),
    `Cauchy regressors` = speed_data(n, k, regressor = stats::rcauchy),
    `rare dummies` = dummies(sample(n / 20, n, TRUE))
  )
  fits <- c(lapply(designs, checked_fit), `tau = 0.02` = checked_fit(plain, tau = 0.02),
            `tau = 0.02, 6% censored` = checked_fit(speed_data(n, k, shift = 2.5), tau = 0.02))
  do.call(rbind, Map(timed, names(fits), "the plain design", 4, fits, list(checked_fit(plain)), times = 3))
}

wide_rows <- function() {
  data <- speed_data(5e4, 201)
  timed("fit, n = 5e4, 200 dense columns", "lm()", 1.5, checked_fit(data), function() lm(y ~ ., data), times = 3)
}

scale_table <- function() {
  fit <- quote(crq_fit(y ~ ., data = data, left = 0))
  measure <- function(n, call, k = 10) {
    time_and_memory(call, bquote({
      data <- as.data.frame(replicate(.(k - 1), rnorm(.(n)), simplify = FALSE), col.names = seq_len(.(k - 1)))
      data$y <- pmax(0, 0.5 + Reduce(`+`, data) / sqrt(.(k - 1)) + rt(.(n), 5))
    }))
  }
  ours <- cbind(measure(1e6, fit), measure(1e7, fit))
  peer <- cbind(measure(1e6, quote(lm(y ~ ., data))), measure(1e7, quote(lm(y ~ ., data))))
  boot <- vapply(c(200, 2000), function(count) measure(1e5, call("crq_boot", fit, count))[2], 0)
  wide <- c(measure(1e6, fit, 20)[2], measure(1e6, quote(lm(y ~ ., data)), 20)[2])
  wages <- function(call) time_and_memory(call, bquote(data <- .(wage_data)(1e7)))[2]
  wages <- c(wages(bquote(crq_fit(.(wage_equation), data = data, weights = w, right = log(985)))),
             wages(bquote(lm(.(wage_equation), data, weights = w))))
  ratio_table(
    c("seconds, n = 1e7 over 1e6, k = 10", "peak MB, n = 1e7 over 1e6, k = 10", "peak MB over lm(), n = 1e6, k = 10",
      "peak MB over lm(), n = 1e7, k = 10", "peak MB over lm(), n = 1e6, k = 20",
      "peak MB over lm(), wage equation, n = 1e7", "bootstrap peak MB, R = 2,000 over 200"),
    value = c(ours[, 2], ours[2, ], wide[1], wages[1], boot[2]),
    base = c(ours[, 1], peer[2, ], wide[2], wages[2], boot[1]), target = c(12, 12, 1, 1, 0.7, 0.5, 1.1)
  )
}

timings <- rbind(
  if (wanted("fit")) fit_rows(),
  if (wanted("wages")) rbind(wage_rows(1e6), wage_rows(1e5)),
  if (wanted("wide")) wide_rows(),
  if (wanted("dummies")) dummy_rows(),
  if (wanted("boot")) boot_rows("CPS", checked_fit(cps1988, cps_model, 0.5, -Inf, log(800))),
  if (wanted("boot")) boot_rows("n = 1e4", checked_fit(speed_data(1e4, 10))),
  if (wanted("cliffs")) cliff_rows()
)
if (!is.null(timings)) report(timings, "speed")
if (wanted("scale")) report(scale_table(), "scale")
