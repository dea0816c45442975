# The time that the checks of the response and its limits take, over that of the whole fit: a million rows and 20
# coefficients, with the censoring coded in several ways.

source("bench/common.R")
source("bench/timing.R")

n <- 1e6
data <- speed_data(n, 20, shift = 100)
latent <- data$y
years <- 99.5 + sample(10, n, TRUE) / 50
own <- 99 + runif(n)

codings <- list(
  `stored at the limit` = list(pmax(latent, 99.5), 99.5), `stored as they are` = list(latent, 99.5),
  rounded = list(round(pmax(latent, 99.5), 1), 99.5), `ten limits` = list(pmax(latent, years), years),
  `a limit for each row` = list(pmax(latent, own), own)
)

cell <- function(coding) {
  data$y <- codings[[coding]][[1]]
  limit <- codings[[coding]][[2]]
  labels <- list(response = "y", left = "left", right = "right")
  seconds <- race(function() cqrrs:::check_data(data, list(y = data$y, left = limit), labels),
                  function() crq_fit(y ~ ., data = data, left = limit), times = 15)
  list(checks = signif(seconds[1], 2), fit = signif(seconds[2], 2), percent = round(100 * seconds[1] / seconds[2], 1))
}

report(over(grid(coding = names(codings)), cell), "speed-checks")
