# So many subjects enter `early`, at 0. One has its event at 1, two at 2, and
# the rest stay beyond 3, when 300 others enter.
early_entrants <- function(early) {
  withr::local_seed(1)
  entry <- rep(c(0, 3), c(early, 300))
  exit <- c(1, 2, 2, 3 + rexp(early + 297))
  data.frame(entry, exit, event = TRUE, x = rnorm(early + 300))
}

fit_entrants <- function(data) {
  crq_fit(Surv(entry, exit, event) ~ x, 0.5, data)
}

test_that("the warning on late entry counts a row as at risk at its own exit", {
  skip_if_not_installed("survival")
  data <- early_entrants(8)
  curve <- survival::survfit(survival::Surv(entry, exit, event) ~ 1, data)
  expect_equal(curve$n.risk[1:2], c(8, 7))
  expect_caution(fit_entrants(data), "early", "at worst 7.")
})

test_that("29 rows at risk just before an event are too few, and 30 are enough", {
  skip_if_not_installed("survival")
  expect_threshold(
    fit_entrants(early_entrants(30)),
    fit_entrants(early_entrants(31)),
    "early"
  )
})
