# Table 2 of Fitzenberger (1994): how often, in 200 samples, each algorithm converges
# and reaches the optimum. The paper finds the optimum on a grid over [-2, 2]^2 and
# redraws a sample whose optimum is on the boundary. Here it is exact, which is the
# harder mark, and a sample whose optimum lies outside that square is redrawn.

source("bench/common.R")
source("bench/solvers.R")
source("bench/papers/fitzenberger-designs.R")

methods <- c("ilpa", "milpa", "brcens", "quantreg")

cell <- function(const, dgp) {
  run <- simulate(samples(200), function() {
    repeat {
      data <- fitzenberger_sample(dgp, const, 1994)
      exact <- fit_sample(data, "ipol")
      if (all(abs(coef(exact)) < 2)) break
    }
    fits <- compare_on(data, methods)
    hit <- reaches(fits["objective", ], exact$objective)
    c(converged = fits["converged", ], hit = c(hit, ilpa_converged = hit[["ilpa"]] && fits["converged", "ilpa"]))
  })
  as.list(setNames(round(200 * colMeans(run)), sub(".", "_", colnames(run), fixed = TRUE)))
}

table <- over(grid(const = c(1, 0.5, 0), dgp = LETTERS[1:12]), cell)
report(table, "fitzenberger-1994")
