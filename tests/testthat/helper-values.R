# A sample on which a dropped weight, offset or limit shows, and the formulas that its results are compared with.

# Uneven weights with zeros, an offset `o`, limits by row on both sides, missing values, and `twice`, a multiple of `x`.
rough_data <- function(n = 300, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(x = rnorm(n), z = runif(n), o = runif(n, -0.5, 0.5), g = factor(sample(letters[1:3], n, TRUE)))
  data$id <- sample(5, n, TRUE)
  data$firm <- sample(12, n, TRUE)
  data$w <- replace(0.3 + rexp(n) * (1 + (data$x > 0)), seq(5, n, 13), 0)
  data$keep <- seq_len(n) %% 11 != 2
  data$floor <- runif(n, -0.6, -0.2)
  data$cap <- runif(n, 2.2, 2.8)
  data$latent <- data$x + data$z + data$o + data$id / 5 + (0.6 + 0.4 * data$z) * rnorm(n)
  data$y <- pmin(pmax(data$latent, data$floor), data$cap)
  data$x[c(4, 17)] <- NA
  data$twice <- 2 * data$x
  data
}

rough_fit <- function(formula = y ~ x + twice + z + offset(o), tau = c(0.35, 0.6), data = rough_data(), ...) {
  cqrrs::crq_fit(formula, tau, data, subset = data$keep, weights = data$w, na.action = stats::na.exclude,
                 left = data$floor, right = data$cap, ...)
}

# The rows that such a fit holds, with those of weight zero.
rough_rows <- function(data = rough_data()) {
  data[data$keep & !is.na(data$x), ]
}

# The coefficients with a column per quantile, and zero for collinear terms.
known_coefficients <- function(fit) {
  coefficients <- as.matrix(stats::coef(fit))
  replace(coefficients, is.na(coefficients), 0)
}

clamp_to <- function(values, rows) {
  pmin(pmax(values, rows$floor), rows$cap)
}

check_loss <- function(residuals, tau, weights = 1) {
  sum(weights * residuals * (tau - (residuals < 0)))
}

wald_statistic <- function(contrasts, estimate, covariance) {
  gaps <- contrasts %*% estimate
  drop(crossprod(gaps, solve(contrasts %*% covariance %*% t(contrasts), gaps)))
}

hotelling_p_value <- function(statistic, count, clusters) {
  rest <- clusters - count
  stats::pf(statistic / count * rest / (clusters - 1), count, rest, lower.tail = FALSE)
}

t_interval <- function(estimate, errors, level, df) {
  margin <- stats::qt((1 + level) / 2, df) * errors
  cbind(estimate - margin, estimate + margin)
}

# The kinds of the package's warnings and messages that `code` signals.
cautions_of <- function(code) {
  kinds <- character()
  note <- function(condition) {
    kinds <<- c(kinds, sub("^cqrrs_[a-z]+_", "", class(condition)[1]))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  withCallingHandlers(code, cqrrs_warning = note, cqrrs_message = note)
  kinds
}

# Expects the caution `kind` from `crossed`, and not from `short`, which lies on the other side of its threshold.
expect_threshold <- function(crossed, short, kind) {
  testthat::expect_true(kind %in% cautions_of(crossed))
  testthat::expect_false(kind %in% cautions_of(short))
}

# The numbers that follow `label` in the first printed line that begins with it.
printed_numbers <- function(object, label, ...) {
  lines <- utils::capture.output(print(object, ...))
  line <- substring(lines[startsWith(lines, label)][1], nchar(label) + 1)
  numbers <- regmatches(line, gregexpr("-?[0-9][0-9,]*([.][0-9]+)?(e[-+][0-9]+)?", line))[[1]]
  as.numeric(gsub(",", "", numbers))
}

# The arguments of each call to the graphics `routine`, such as "polygon", on the last page that `code` draws.
shapes_drawn <- function(code, routine) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(entry) as.list(entry[[2]]))
  is_wanted <- function(call) is.list(call[[1]]) && identical(call[[1]]$name, paste0("C_", routine))
  lapply(Filter(is_wanted, calls), `[`, -1)
}

# Expects that one of the lines or sets of points among `shapes`, from the routine "plotXY", runs through `x` and `y`.
expect_path <- function(shapes, x, y) {
  matches <- function(shape) isTRUE(all.equal(c(shape[[1]]$x, shape[[1]]$y), c(x, y), check.attributes = FALSE))
  testthat::expect_true(any(vapply(shapes, matches, TRUE)))
}

# The text that `code` writes inside its last page, such as that of a legend.
text_drawn <- function(code) {
  unlist(lapply(shapes_drawn(code, "text"), `[[`, 2))
}
