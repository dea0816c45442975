# For the test-remedies-*.R files, which do what each message says. tools/messages.R reads their fragments.

# Runs `code`, and returns its `value`, the `texts` of its conditions and output, and the package's own `conditions`.
overheard <- function(code) {
  texts <- conditions <- character()
  value <- NULL
  note <- function(condition) {
    text <- conditionMessage(condition)
    texts <<- c(texts, text)
    if (inherits(condition, c("error", "cqrrs_warning", "cqrrs_message"))) conditions <<- c(conditions, text)
    if (inherits(condition, "warning")) invokeRestart("muffleWarning")
    if (inherits(condition, "message")) invokeRestart("muffleMessage")
  }
  output <- utils::capture.output(
    value <- tryCatch(withCallingHandlers(code, warning = note, message = note), error = note)
  )
  list(value = value, texts = c(texts, gsub("\\s+", " ", paste(output, collapse = " "))), conditions = conditions)
}

# The first of `texts` that holds every piece of `fragment`; NA if there is none.
message_with <- function(fragment, texts) {
  holds <- function(text) all(vapply(fragment, grepl, TRUE, text, fixed = TRUE))
  c(Filter(holds, texts), NA)[[1]]
}

expect_said <- function(fragment, code) {
  texts <- overheard(code)$texts
  text <- message_with(fragment, texts)
  testthat::expect(!is.na(text), paste0("No message holds: ", toString(fragment), "\nThere were: ", toString(texts)))
  text
}

# A fit stands for its coefficients.
numbers_in <- function(value) {
  if (inherits(value, "crq_fit")) {
    return(as.vector(stats::coef(value)))
  }
  if (is.list(value)) unlist(lapply(value, numbers_in), use.names = FALSE) else as.numeric(value)
}

# Expects that `wrong` raises or prints a message with every piece of `fragment`, and that `remedied` raises none of
# the package's conditions and comes `within` that distance of `expected`. For several remedies, `remedied` is a list,
# over which `expected` is repeated.
expect_remedy <- function(fragment, wrong, remedied, expected, within = 1e-6) {
  expect_said(fragment, wrong)
  result <- overheard(remedied)
  left <- c(result$conditions, stats::na.omit(message_with(fragment, result$texts)))
  testthat::expect(length(left) == 0, paste0("After the remedy for: ", fragment[1], "\nThere is: ", toString(left)))
  if (length(left) == 0) {
    expect_near(result$value, expected, within, fragment[1])
  }
}

expect_near <- function(actual, expected, within = 1e-6, label = "The answer") {
  actual <- numbers_in(actual)
  expected <- numbers_in(expected)
  is_near <- length(actual) > 0 && isTRUE(length(actual) %% length(expected) == 0) &&
    isTRUE(all(abs(actual - expected) <= within | is.na(actual) & is.na(expected)))
  shown <- function(values) toString(signif(utils::head(values, 12), 4))
  testthat::expect(is_near, paste0(label, "\nGot: ", shown(actual), "\nExpected: ", shown(expected)))
}

# The pieces of code that the message with `fragment` shows between backticks, as a user would copy them.
advised_code <- function(fragment, wrong) {
  text <- expect_said(fragment, wrong)
  lapply(gsub("`", "", regmatches(text, gregexpr("`[^`]+`", text))[[1]]), str2lang)
}

# The coefficients of an uncensored model, from quantreg.
by_rq <- function(formula, tau, data, ...) {
  fit <- function(one) stats::coef(do.call(quantreg::rq, list(formula, one, data, ...)))
  suppressWarnings(c(sapply(tau, fit)))
}

# The Wald statistic for the hypothesis that `contrasts` of the coefficients are zero, or the named ones themselves.
wald_by_hand <- function(fit, contrasts, covariance = stats::vcov(fit)) {
  estimate <- c(stats::coef(fit))
  if (is.character(contrasts)) {
    contrasts <- diag(length(estimate))[match(contrasts, rownames(covariance)), ]
  }
  contrasts <- rbind(contrasts)
  distance <- contrasts %*% estimate
  c(crossprod(distance, solve(contrasts %*% covariance %*% t(contrasts), distance)))
}

# The standard errors of an uncensored `fit` with standard normal errors, as multiples of their asymptotic values.
relative_errors <- function(fit, ...) {
  scale <- sqrt(fit$tau * (1 - fit$tau)) / stats::dnorm(stats::qnorm(fit$tau))
  sqrt(diag(stats::vcov(fit, ...))) / scale / sqrt(diag(solve(crossprod(stats::model.matrix(fit)))))
}

# Log durations of 1 + x and a standard normal error, of which a third are censored at a `limit` of their own.
duration_data <- function(n = 1500) {
  withr::local_seed(1)
  data <- data.frame(x = stats::runif(n, -1, 1), z = stats::rnorm(n), limit = stats::runif(n, 0, 3.5))
  data$g <- factor(sample(c("a", "b", "c"), n, TRUE))
  data$latent <- 1 + data$x + stats::rnorm(n)
  data$y <- pmin(data$latent, data$limit)
  data$event <- data$latent < data$limit
  data
}

# A regressor `d` with the effect 1, which shares the error `v` with the response. `z` is its instrument.
instrumented_data <- function(n = 2000) {
  withr::local_seed(1)
  data <- data.frame(x = stats::rnorm(n), z = stats::rnorm(n), other = stats::rnorm(n), v = stats::rnorm(n))
  data$d <- data$z + data$v
  data$error <- 0.8 * data$v + 0.6 * stats::rnorm(n)
  data$latent <- 1 + data$d + 0.5 * data$x + data$error
  data$y <- pmax(0, data$latent)
  data
}

# Log durations of 1 + x and a normal error, seen only if they outlast their `entry`. A fifth enter at time zero.
cohort_data <- function(n = 4000) {
  withr::local_seed(1)
  x <- stats::runif(n, -1, 1)
  time <- exp(1 + x + stats::rnorm(n, sd = 0.7))
  entry <- stats::runif(n, 0, 5) * (stats::runif(n) > 0.2)
  exit <- pmin(time, entry + stats::runif(n, 0, 15))
  data.frame(x, entry = log(entry), exit = log(exit), event = time == exit)[time > entry, ]
}
