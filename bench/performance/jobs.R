# Speed with two large factors, as in speed.R. Arguments pick parts: firms, ratings, register. None runs and stores all.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/timed-designs.R")

# A function of the threads.
fitter <- function(data, formula = y ~ x | person + firm, left = NULL, right = 0.5) {
  force(data)
  function(threads = 2) {
    suppressWarnings(crq_fit(formula, data = data, left = left, right = right, control = crq_control(threads)))
  }
}

firm_rows <- function() {
  few <- fitter(job_data(350))
  rbind(
    timed("jobs, 1,400 firms", "350 firms", 8, on_threads(fitter(job_data(1400))), few, times = 5),
    timed("jobs with ties, 350 firms", "without ties", 2, on_threads(fitter(job_data(350, TRUE))), few, times = 5)
  )
}

# Ratings from 1 to 5 that 2,972 students gave to 1,128 lecturers.
rating_rows <- function() {
  ratings <- lme4::InstEval
  set.seed(1)
  jittered <- replace(ratings, "y", ratings$y + runif(nrow(ratings), -0.5, 0.5))
  fit <- function(data) fitter(data, y ~ service | s + d, 1, 5)
  timed("lme4::InstEval", "its jittered form", 2, fit(ratings), fit(jittered), times = 3)
}

# quantreg's solver needs full rank, so it gets only the largest connected set, and room for its factor.
register_rows <- function(persons, firms) {
  data <- job_data(firms, persons = persons)
  sets <- cqrrs:::connected_sets(data$person, data$firm)[[1]][data$person]
  data <- data[sets == which.max(tabulate(sets)), ]
  sparse <- sparse_design(~ x + factor(person) + factor(firm), data)
  room <- list(nsubmax = firms^2, tmpmax = firms^2, nnzlmax = firms^2)
  # Its code 17 marks tiny pivots, as the last iterations have them.
  peer <- function() stopifnot(quantreg::rq.fit.sfn(sparse, data$y, control = room)$ierr %in% c(0, 17))
  work <- paste("jobs,", big_number(persons), "persons and", big_number(firms), "firms")
  timed(work, "rq.fit.sfn()", NA, fitter(data), peer, times = 1)
}

big_number <- function(count) format(count, big.mark = ",", scientific = FALSE)

invisible(loadNamespace("quantreg"))
report(rbind(
  if (wanted("firms")) firm_rows(),
  if (wanted("ratings")) rating_rows(),
  if (wanted("register")) register_rows(1e5, 1e4)
), "speed-jobs")
