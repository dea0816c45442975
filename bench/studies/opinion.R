# How often the second opinion raises a note although the model is true, on awkward data.

source("bench/common.R")

with_levels <- function(n, levels, power) {
  data.frame(x = rnorm(n), g = factor(sample(levels, n, TRUE, seq_len(levels)^-power)), error = rnorm(n))
}
serial <- function(n) c(arima.sim(list(ar = 0.95), n))

designs <- list(
  `200 rows` = function() with_levels(200, 2, 0),
  `3,000 rows and 40 levels, many rare` = function() with_levels(3000, 40, 1.5),
  `40,000 rows` = function() with_levels(40000, 4, 0),
  `40,000 rows and 30 levels, many rare` = function() with_levels(40000, 30, 2),
  `a time series, with se = "hac"` = function() data.frame(x = serial(2000), error = serial(2000)),
  `a response rounded to whole numbers` = function() transform(with_levels(1000, 2, 0), error = round(x + error) - x)
)

cell <- function(design) {
  notes <- simulate(samples(if (startsWith(design, "40,000")) 50 else 200), function() {
    data <- designs[[design]]()
    data$y <- round(data$x + data$error, 9)
    fit <- crq_fit(y ~ ., data = data[names(data) != "error"], right = 1, control = one_thread)
    summary(fit, se = if (grepl("hac", design)) "hac")$disagreement
  })
  list(samples = length(notes), noted = sum(!is.na(notes)))
}

report(over(grid(design = names(designs)), cell), "opinion")
