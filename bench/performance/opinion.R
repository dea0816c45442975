# The time of a fit and its summary with the second opinion, over that without it.

source("bench/common.R")
source("bench/timing.R")

cell <- function(design, n, k, quantiles) {
  data <- if (design == "cps1988") cqrrs::cps1988[seq_len(n), ] else speed_data(n, k)
  tau <- seq_len(quantiles) / (quantiles + 1)
  fit <- function() {
    if (design == "cps1988") crq_fit(cps_model, tau, data, right = log(800)) else crq_fit(y ~ ., tau, data, left = 0)
  }
  seconds <- race(function() summary(fit()), function() summary(fit(), second_opinion = FALSE), times = 5)
  list(without = signif(seconds[2], 2), added = round(seconds[1] - seconds[2], 2),
       ratio = round(seconds[1] / seconds[2], 2))
}

cells <- utils::read.csv(text = "
design,n,k,quantiles
simulated,1000,5,1
simulated,20000,5,1
simulated,20000,20,1
simulated,20000,20,9
simulated,21000,20,1
simulated,1000000,20,1
simulated,5000,50,1
simulated,20000,50,1
simulated,10000,100,1
cps1988,20000,18,1
cps1988,28155,18,1
cps1988,28155,18,9
")
report(over(cells, cell), "speed-opinion")
