cps_model <- log(wage) ~ education + I(education^2) + experience + I(experience^2) + education:experience +
  region * smsa + parttime + ethnicity + ethnicity:(education + experience + parttime)

# The four real models, with their reference objectives and informative rows.
real_models <- function() {
  aer <- new.env()
  utils::data("PSID1976", "Affairs", package = "AER", envir = aer)
  mroz <- aer$PSID1976
  mroz$nwinc <- (mroz$fincome - mroz$hours * mroz$wage) / 1000
  list(
    cps = list(
      arguments = list(cps_model, c(0.1, 0.25, 0.5, 0.75, 0.9), cqrrs::cps1988, right = log(800)),
      objective = c(2559.5507, 4137.0239, 4518.5856, 3070.1197, 1443.6711),
      informative = c(28155, 27715, 24299, 15913, 9139), quantreg = c(2559.5507, NA, NA, NA, NA),
      lowest = c(2559.5507, 4137.0239, 4518.5856, 3070.1197, 1443.6711)
    ),
    redbook = list(
      arguments = list(affairs ~ ., 4:9 / 10, cqrrs::redbook, left = 0),
      objective = c(1784.2278, 2205.4372, 2582.5184, 2868.0784, 2967.0279, 2566.8802),
      informative = c(460, 1495, 2442, 3325, 4628, 5834), quantreg = c(1796.1641, 2245.2051, NA, NA, NA, 2566.8834),
      lowest = c(1759.1961, 2198.9951, 2582.5184, 2868.0784, 2967.0279, 2566.8802)
    ),
    mroz = list(
      arguments = list(
        hours ~ nwinc + education + experience + I(experience^2) + age + youngkids + oldkids, 1:3 / 4, mroz, left = 0
      ),
      objective = c(126619.1985, 196122.9363, 179520.4684),
      informative = c(225, 490, 684), quantreg = c(137148.2881, 196206.8559, 184317.0848),
      lowest = c(126619.1985, 196122.9363, 179520.4684)
    ),
    affairs = list(
      arguments = list(
        affairs ~ age + yearsmarried + religiousness + occupation + rating, c(0.5, 0.75, 0.9), aer$Affairs, left = 0
      ),
      objective = c(423.2140, 513.0417, 395.3485), informative = c(93, 230, 523), quantreg = c(437.5, NA, 395.3641),
      lowest = c(413.5, 513.0359, 395.3485)
    )
  )
}

quietly <- function(expression) {
  suppressMessages(suppressWarnings(expression, classes = "cqrrs_warning"), classes = "cqrrs_message")
}

# A well-behaved sample, about 30% censored at zero.
example_data <- function(n = 400, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(x = rnorm(n), z = runif(n), g = factor(sample(c("a", "b", "c"), n, TRUE)), w = rexp(n) + 0.2)
  data$latent <- 0.3 + data$x + 0.5 * data$z + 0.3 * (data$g == "b") + rnorm(n)
  data$y <- pmax(data$latent, 0)
  data$firm <- sample(40, n, TRUE)
  data
}

# A random problem as arguments of crq_fit_matrix(). Even seeds are heavily tied.
random_problem <- function(seed, n = NULL, k = NULL) {
  withr::local_seed(seed)
  n <- if (is.null(n)) sample(c(15, 40, 150, 600), 1) else n
  k <- if (is.null(k)) sample(4, 1) else k
  grain <- if (seed %% 2 == 0) round else identity
  x <- cbind(1, matrix(grain(rnorm(n * (k - 1))), n))
  y <- grain(drop(x %*% rnorm(k)) + rt(n, 4))
  limit <- function(share) grain(quantile(y, share, names = FALSE) + if (seed %% 3 == 0) runif(n, -1, 1) else 0)
  side <- sample(c("left", "right", "both"), 1)
  left <- if (side == "right") -Inf else limit(runif(1, 0.1, 0.45))
  right <- if (side == "left") Inf else pmax(limit(runif(1, 0.55, 0.9)), left + 1)
  list(
    x = x, y = pmin(pmax(y, left), right), tau = sample(c(0.2, 0.35, 0.5, 0.75), 1), left = left, right = right,
    weights = if (seed %% 5 < 2) sample(3, n, TRUE) else rep(1, n)
  )
}

fit_problem <- function(problem, ...) {
  quietly(do.call(crq_fit_matrix, c(problem, list(...))))
}

all_methods <- c(
  "powell", "global", "ipol", "brcens", "mbrcens", "ilpa", "milpa", "nlrq", "mnlrq", "critical", "vns", "ta",
  "threestep", "twostep", "efficient"
)

# Settings under which the searches are short and repeat.
brief_control <- function(method, threads = 1) {
  crq_control(threads, max_iterations = switch(method, global = 16, vns = 4, ta = 300))
}

# Men aged 35 to 49, the sample of Buchinsky's Table 9.
prime_age <- function() {
  age <- cqrrs::cps1988$education + cqrrs::cps1988$experience + 6
  cqrrs::cps1988[age >= 35 & age <= 49, ]
}

take_rows <- function(problem, rows) {
  for (name in c("y", "left", "right", "weights")) {
    problem[[name]] <- rep_len(problem[[name]], nrow(problem$x))[rows]
  }
  modifyList(problem, list(x = problem$x[rows, , drop = FALSE]))
}

# The example data with an endogenous regressor `d`, whose first stage has a skewed error of changing spread.
endogenous_data <- function() {
  data <- example_data()
  withr::local_seed(2)
  error <- rexp(400) - 1
  data$instrument <- rnorm(400)
  data$d <- data$instrument + error * exp(0.3 * data$instrument)
  data$y <- pmax(0, 0.5 + data$d + 0.5 * data$x + error + rnorm(400))
  data
}

# A Surv() fit that has lost the group of `extent` 1, which is the first of the `levels` by default.
lost_group_fit <- function(levels = 1:4, tau = 0.3) {
  data <- survival::colon[survival::colon$etype == 2, ]
  data$extent <- factor(data$extent, levels)
  withr::local_seed(1)
  fit <- quietly(do.call("crq_fit", list(survival::Surv(log(time), status) ~ extent + age, tau, data)))
  quietly(crq_boot(fit, R = 40))
}
