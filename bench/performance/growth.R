# The time and the peak memory of each method and each verb, at a usual number of rows and at ten times that (Linux).
# Arguments are patterns that pick the work. None runs and stores all.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/timed-designs.R")

# Some `work` on so many `rows` of the `data` that a function makes. What is `given` is not measured.
case <- function(work, rows, data = wage_data, given = NULL) {
  list(work = substitute(work), rows = rows, data = data, given = substitute(given))
}

by_method <- function(method, rows, formula = wage_equation) {
  eval(bquote(case(crq_fit(.(formula), data = data, right = log(985), method = .(method)), rows)))
}

on_fit <- function(work, rows, tau = 0.5, method = "powell") {
  formula <- update(wage_equation, . ~ . - ethnicity)
  eval(bquote(case(.(substitute(work)), rows,
                   given = fit <- crq_fit(.(formula), .(tau), data, right = log(985), method = .(method)))))
}

# Persons with five rows each, in firms of so many rows.
of_jobs <- function(size, ties = FALSE) {
  case(crq_fit(y ~ x | person + firm, data = data, right = 0.5), 2e4,
       eval(bquote(function(rows) .(job_data)(round(rows / .(size)), .(ties), rows / 5))))
}

# Left out is "ipol", which tries every plane through as many rows as there are coefficients.
few_terms <- log(wage) ~ education + experience
cases <- c(
  sapply(c("powell", "tail", "portnoy", "penghuang", "threestep", "twostep", "efficient", "ilpa", "milpa"), by_method,
         rows = 2e4, simplify = FALSE),
  sapply(c("global", "brcens", "mbrcens", "nlrq", "mnlrq", "critical", "vns", "ta"), by_method, rows = 1e3,
         formula = few_terms, simplify = FALSE),
  list(
    honore = case(crq_fit(y ~ X1 + X2 + X3 + X4 | person, data = data, right = 0.9, method = "honore"), 2e4,
                  eval(bquote(function(rows) .(short_panel)(rows / 5)))),
    `one large factor` = case(crq_fit(y ~ X1 + X2 + X3 + X4 | a, data = data, left = 0), 2e4,
                              eval(bquote(function(rows) .(panel_data)(rows, c(a = rows / 20))))),
    `two large factors` = of_jobs(50),
    `two large factors, small firms` = of_jobs(15),
    `two large factors, ties` = of_jobs(50, ties = TRUE),
    instruments = case(crq_fit(log(wage) ~ d + experience, data = data, right = log(985), instruments = d ~ z), 2e4,
                       given = data <- within(data, d <- education + (z <- rnorm(length(wage))))),
    brackets = case(crq_fit(crq_censored(low = floor(wage / 200), high = floor(wage / 200) + 1) ~ education +
                              experience, data = data), 2e4),
    crq_describe = case(crq_describe(wage ~ region, data, statistics = "gini", right = 985), 2e4),
    summary = on_fit(summary(fit), 2e4),
    `summary, tail` = on_fit(summary(fit), 2e4, method = "tail"),
    `summary, portnoy` = on_fit(summary(fit), 2e3, method = "portnoy"),
    predict = on_fit(predict(fit, data, interval = "confidence"), 2e4),
    plot = on_fit(plot(fit), 2e4, 1:5 / 6),
    anova = on_fit(anova(fit), 2e4, 1:3 / 4),
    crq_tests = on_fit(crq_tests(fit), 2e4, 1:3 / 4),
    crq_table = on_fit(crq_table(fit), 2e4, 1:3 / 4),
    crq_boot = on_fit(crq_boot(fit, 200), 2e4),
    crq_check = on_fit(crq_check(fit), 2e4),
    crq_effects = on_fit(crq_effects(fit, c("experience", "region")), 2e4),
    crq_compare = on_fit(crq_compare(fit, methods = c("powell", "threestep", "tail")), 2e4),
    crq_impute = on_fit(crq_impute(fit), 2e4),
    crq_decompose = on_fit(crq_decompose(fit, ~ethnicity, R = 30), 1e4)
  )
)

# For the time, a first run on fewer rows loads the code, which would otherwise hide the growth. For the memory there is
# none, since the work would reuse what that run has freed.
measure <- function(case, rows) {
  work <- bquote(suppressMessages(.(case$work)))
  on_rows <- function(rows) {
    bquote({
      data <- .(case$data)(.(rows))
      .(case$given)
    })
  }
  after <- function(...) as.call(c(quote(`{`), quote(pdf(NULL)), quote(options(warn = -1)), ..., on_rows(rows)))
  c(time_and_memory(work, after(on_rows(case$rows / 4), work))[1], time_and_memory(work, after(), times = 1)[2])
}

cell <- function(work) {
  case <- cases[[work]]
  both <- signif(vapply(case$rows * c(1, 10), measure, c(0, 0), case = case), 3)
  growth <- round(both[, 2] / both[, 1], 1)
  list(rows = case$rows, seconds = both[1, 1], seconds_at_ten = both[1, 2], time_growth = growth[1],
       megabytes = both[2, 1], megabytes_at_ten = both[2, 2], memory_growth = growth[2], met = all(growth <= 15))
}

report(over(grid(work = grep(paste(parts, collapse = "|"), names(cases), value = TRUE)), cell), "growth")
