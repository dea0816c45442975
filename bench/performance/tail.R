# The time and memory of the tail method on a million rows with 20 columns, of
# which a quarter are censored. A positive response has two scales to try.

source("bench/common.R")
source("bench/timing.R")

make_data <- function(response) {
  bquote({
    set.seed(1)
    data <- as.data.frame(replicate(19, rnorm(1e6), simplify = FALSE), col.names = 1:19)
    latent <- Reduce(`+`, data) / sqrt(19) + rt(1e6, 5)
    data$y <- if (.(response) == "positive") exp(latent / 4) else latent
    cap <- quantile(data$y, 0.75, names = FALSE)
    data$y <- pmin(data$y, cap)
  })
}

cell <- function(response) {
  eval(make_data(response))
  cap <- max(data$y)
  fit <- function(method, threads = 2) {
    crq_fit(y ~ ., data = data, right = cap, method = method, control = crq_control(threads))
  }
  stopifnot(identical(coef(fit("tail")), coef(fit("tail", 1))))
  fitted <- fit("tail")
  seconds <- race(function() lm(y ~ ., data), function() fit("tail"), function() fit("tail", 1),
                  function() summary(fitted), function() fit("powell"))
  megabytes <- function(method) {
    call <- bquote(crq_fit(y ~ ., data = data, right = cap, method = .(method)))
    time_and_memory(call, make_data(response))[2]
  }
  ratio_table(
    c("seconds over lm()", "on one thread", "summary over lm()",
      "seconds over the default", "peak MB over the default"),
    value = c(seconds[c(2:4, 2)], megabytes("tail")),
    base = c(seconds[c(1, 1, 1, 5)], megabytes("powell")), target = c(1.5, NA, NA, NA, 2)
  )
}

report(over(grid(response = c("either sign", "positive")), cell), "speed-tail")
