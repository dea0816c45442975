# Above 65,536 distinct rows, the solver neither sorts them nor starts from all of them.

test_that("on both sides of that size, order, repeats and mirroring leave the fit alone", {
  for (case in list(c(1, 6e4), c(1, 7e4), c(3, 1e5), c(2, 1e5), c(6, 4e5), c(5, 4e5))) {
    problem <- random_problem(case[1], n = case[2], k = 4)
    if (case[1] == 6) {
      # Rows that are tied with the plane but distinct.
      problem$x[, 4] <- withr::with_seed(1, sample(20000, case[2], TRUE))
    }
    shuffled <- take_rows(problem, withr::with_seed(1, sample(case[2])))
    repeated <- modifyList(take_rows(problem, rep(seq_len(case[2]), problem$weights)), list(weights = NULL))
    mirrored <- with(problem, list(x = x, y = -y, left = -right, right = -left, tau = 1 - tau, weights = weights))
    fits <- lapply(c("powell", "threestep"), function(method) {
      fit <- fit_problem(problem, method = method)
      for (same in list(shuffled, repeated)) {
        expect_equal(coef(fit_problem(same, method = method)), coef(fit), info = paste(case[1], method))
      }
      expect_equal(coef(fit_problem(mirrored, method = method)), -coef(fit), info = paste(case[1], method))
      fit
    })
    expect_lte(fits[[1]]$objective, fits[[2]]$objective * (1 + 1e-12))
    nearby <- coef(fits[[1]]) + 1e-7 * cbind(diag(4), -diag(4))
    expect_gte(min(powell_objective(problem, nearby)), powell_objective(problem, coef(fits[[1]])) - 1e-9)
  }
})

test_that("the order of a quarter of a million census rows does not matter", {
  skip_if_not_installed("AER")
  mothers <- get(utils::data("Fertility", package = "AER", envir = environment()))
  for (seed in 1:4) {
    fit <- crq_fit(work ~ morekids + age + afam + hispanic + other + gender1, 0.8,
                   mothers[withr::with_seed(seed, sample(nrow(mothers))), ], left = 0, right = 52)
    expect_equal(coef(fit)[["morekidsyes"]], -21.875)
  }
})

test_that("a mostly censored group is not lost in the sample that a large fit starts from", {
  for (seed in 18:23) {
    withr::local_seed(seed)
    g <- factor(sample(10, 1e5, TRUE, prob = c(10, rep(1, 9))))
    x <- rnorm(1e5)
    y <- pmax(0, c(1, seq(-0.7, 0.1, length.out = 9))[g] + 0.3 * x + rnorm(1e5))
    fit <- function(...) quietly(crq_fit(y ~ g + x, left = 0, ...))
    default <- fit()
    # A gap of 0.3 in the objective is what one standard error in one coefficient makes.
    expect_lt(default$objective, fit(start = coef(fit(method = "threestep")))$objective + 0.3)
    expect_gt(sum(fitted(default)[g == 5] > 0), 100)
  }
})
