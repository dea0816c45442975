# crq_describe() of a million rows in 50 groups, with a tenth top-coded, over the quantiles of tapply().

source("bench/common.R")
source("bench/timing.R")

set.seed(1)
n <- 1e6
data <- data.frame(y = pmin(stats::rlnorm(n), 3.6), group = factor(sample(50, n, TRUE)), w = stats::runif(n, 1, 3))
all <- c("mean", "geometric mean", "gini", "p90/p10", "top10")
seconds <- race(function() crq_describe(y ~ group, data, statistics = all, right = 3.6),
                function() crq_describe(y ~ group, data, statistics = all, right = 3.6, weights = w),
                function() crq_describe(y ~ group, data, right = 3.6),
                function() tapply(data$y, data$group, stats::quantile))
cases <- c("five quantiles and all statistics", "the same with weights", "the quantiles alone")
report(ratio_table(paste("seconds over tapply():", cases), seconds[1:3], seconds[4], 10), "speed-describe")
