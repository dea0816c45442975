# Coverage of 95% intervals with real data as the population; see bench/populations.R.

source("bench/common.R")
source("bench/populations.R")

sets <- populations()
cells <- utils::read.csv(text = "
population,n,tau
wages,1000,0.75
wages,1000,0.9
wages,5000,0.9
wages,28155,0.9
wages,300,0.05
wages with a dummy of 4%,1000,0.1
wages with lognormal weights,1000,0.5
10 schools,450,0.5
20 schools of 3 to 231 pupils,900,0.5
affairs,5000,0.5
affairs,5000,0.75
card spending,1000,0.5
card spending,1000,0.75
serum light chains,1000,0.25
serum light chains,5000,0.25
serum light chains,1000,0.9
")

# A coefficient without an interval, of which the user is warned, is left out of that sample.
cell <- function(population, n, tau) {
  truth <- sets[[population]]$truth(tau)
  hits <- simulate(samples(500), function() {
    fit <- sets[[population]]$sample(n, tau)
    covers <- function(ends) ends[, 1] <= truth & truth <= ends[, 2]
    c(covers(confint(fit, se = "ker")), covers(confint(fit)), covers(confint(crq_boot(fit, 100))))
  })
  shares <- matrix(colMeans(hits, na.rm = TRUE), length(truth))
  figures <- rbind(apply(shares, 2, median), apply(shares, 2, min))
  names <- outer(c("median", "worst"), c("ker", "default", "bootstrap"), function(a, b) paste0(b, "_", a))
  c(as.list(setNames(round(figures, 3), names)), worst_term = names(truth)[which.min(shares[, 2])])
}

report(over(cells, cell), "coverage-real")
