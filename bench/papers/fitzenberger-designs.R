# The simulation designs that both of Fitzenberger's papers use.

# Design `dgp` ("A" to "L") of the 1994 or 1997 paper: a median regression on one
# regressor, with 100 rows censored from above.
fitzenberger_sample <- function(dgp, const, year = 1997) {
  index <- match(dgp, LETTERS) - 1
  sloped <- index %% 4 >= 2
  x <- if (index %% 2 == 0) stats::rnorm(100) else 0.2 * (1:100) - if (year == 1997) 9.9 else 10
  limit <- const + 0.5 * (sloped && year == 1997) +
    switch(index %/% 4 + 1, numeric(100), stats::rnorm(100), rep(c(-0.5, -0.25, 0, 0.25, 0.5), each = 20))
  list(x = cbind(1, x), y = pmin(limit, sloped * (0.5 + 0.5 * x) + stats::rnorm(100)), right = limit)
}
