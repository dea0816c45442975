# crq_describe() on real distributions. A sample is drawn with replacement, and the truth is the statistic of all
# values.

source("bench/common.R")
source("bench/populations.R")

aer <- function(name) from_package(name, "AER")
positive <- function(values) as.double(values[which(values > 0)])
pay <- lapply(list(
  cps1988 = cps1988$wage, CPSSW8 = aer("CPSSW8")$earnings, SLID = carData::SLID$wages, PSID7682 = aer("PSID7682")$wage,
  CPS1985 = aer("CPS1985")$wage, PSID1976 = aer("PSID1976")$fincome, GSOEP9402 = aer("GSOEP9402")$income,
  Salaries = carData::Salaries$salary, `CreditCard, income` = aer("CreditCard")$income,
  `CreditCard, spending` = aer("CreditCard")$expenditure, HousePrices = aer("HousePrices")$price,
  diamonds = ggplot2::diamonds$price
), positive)
concentrations <- lapply(list(
  arsenic = carData::Wells$arsenic, ozone = airquality$Ozone, `kappa chains` = survival::flchain$kappa,
  `lambda chains` = survival::flchain$lambda, bilirubin = survival::pbc$bili, copper = survival::pbc$copper,
  phosphatase = survival::pbc$alk.phos, glycosaminoglycans = MASS::GAGurine$GAG
), positive)

measures <- function(y) {
  gini <- sum((2 * seq_along(y) - length(y) - 1) * sort(y, na.last = TRUE)) / length(y) / sum(y)
  c(mean = mean(y), `geometric mean` = exp(mean(log(y))), gini = gini)
}

# Pareto's tail, fitted by maximum likelihood to the same values as the working model. Without a mean, it has no answer.
with_pareto <- function(y, limit) {
  cut <- stats::quantile(y[y < limit], 2 / 3, type = 1)
  shape <- sum(y > cut & y < limit) / sum(log(pmin(y[y > cut], limit) / cut))
  edges <- seq(1, 0, length.out = sum(y >= limit) + 1)^(1 - 1 / shape)
  c(y[y < limit], if (shape > 1) -limit * diff(edges) * (length(edges) - 1) / (1 - 1 / shape) else NA)
}

# Errors in percent on all values, and coverage in samples of each size.
statistics_cell <- function(values, side, share, statistics, rivals) {
  limit <- stats::quantile(values, if (side == "left") share else 1 - share, names = FALSE, type = 1)
  describe <- function(y) {
    arguments <- list(y ~ 1, list(y = y), probs = NULL, statistics = statistics)
    do.call(crq_describe, c(arguments, stats::setNames(list(limit), side)))
  }
  truth <- measures(values)[statistics]
  estimates <- c(list(error = suppressMessages(suppressWarnings(describe(values)))$estimate),
                 lapply(rivals, function(fill) measures(fill(values, limit))[statistics]))
  coverage <- function(n) {
    colMeans(simulate(samples(300), function() {
      found <- describe(sample(values, n, TRUE))
      (found$conf.low <= truth & truth <= found$conf.high) %in% TRUE
    }))
  }
  sizes <- c(50, 200, 1000, 5000)
  data.frame(statistic = statistics, lapply(estimates, function(own) round(100 * (own / truth - 1), 2)),
             stats::setNames(lapply(sizes, function(n) round(coverage(n), 3)), paste0("coverage_", sizes)))
}

top_coded <- function(population) {
  statistics_cell(pay[[population]], "right", 0.1, c("mean", "gini"), list(pareto = with_pareto, ignored = pmin))
}
report(over(grid(population = names(pay)), top_coded), "describe-top")

undetected <- function(population) {
  half <- function(y, limit) replace(y, y <= limit, limit / 2)
  statistics_cell(concentrations[[population]], "left", 0.4, c("mean", "geometric mean"), list(half = half))
}
report(over(grid(population = names(concentrations)), undetected), "describe-nondetects")

# Each way to draw `n` of the sorted `values` gives arguments of crq_describe().
draws <- list(
  `one limit` = function(values, n) list(data = list(y = sample(values, n, TRUE)), left = values[length(values) / 20]),
  `three limits` = function(values, n) {
    list(data = list(y = sample(values, n, TRUE)), left = sample(values[length(values) * c(0.05, 0.2, 0.4)], n, TRUE))
  },
  `mostly a high limit` = function(values, n) {
    limits <- values[length(values) * c(0.01, 0.8, 0.8, 0.8)]
    list(data = list(y = sample(values, n, TRUE)), left = rep_len(limits, n))
  },
  weights = function(values, n) list(data = list(y = sample(values, n, TRUE)), weights = stats::rlnorm(n, sdlog = 0.5)),
  `clusters of two` = function(values, n) {
    scores <- (rep(stats::rnorm(n / 2), 2) + stats::rnorm(n)) / sqrt(2)
    list(data = list(y = values[ceiling(length(values) * stats::pnorm(scores))]), cluster = rep(seq_len(n / 2), 2))
  }
)

quantile_cell <- function(sample, n) {
  probs <- c(0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
  hits <- lapply(c(pay[c("cps1988", "SLID")], concentrations[c("arsenic", "lambda chains")]), function(values) {
    values <- sort(values)
    truth <- stats::quantile(values, probs, type = 1)
    simulate(samples(500), function() {
      found <- do.call(crq_describe, c(list(y ~ 1, probs = probs), draws[[sample]](values, n)))
      ifelse(is.finite(found$conf.high - found$conf.low), found$conf.low <= truth & truth <= found$conf.high, NA)
    })
  })
  hits <- do.call(rbind, hits)
  data.frame(prob = probs, finite = round(colMeans(!is.na(hits)), 3), coverage = round(colMeans(hits, na.rm = TRUE), 3))
}
report(over(grid(sample = names(draws), n = c(20, 50, 200, 1000)), quantile_cell), "describe-quantiles")
