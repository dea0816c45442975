# The calls that record.R runs: each model with each of its verbs. They use
# only the exported interface of version 0.3.0, and many are meant to be refused.

# Data ----

set.seed(1)
size <- 240
people <- data.frame(
  x = rnorm(size),
  z = runif(size),
  g = factor(sample(c("a", "b", "c"), size, TRUE)),
  w = sample(3, size, TRUE),
  firm = rep(1:24, 10),
  year = rep(1:12, each = 20),
  person = rep(1:60, 4),
  sex = sample(c("f", "m"), size, TRUE),
  instrument = rnorm(size),
  cap = sample(c(2, 2.5, 3), size, TRUE),
  exit = runif(size, 0, 6),
  wait = runif(size, 0.5, 6)
)
people <- within(people, {
  shock <- rnorm(size)
  error <- 0.5 * shock + 0.3 * sin(firm) + (0.5 + z) * rnorm(size)
  latent <- 1 + 0.7 * x + 0.5 * z + 0.4 * (g == "b") + error
  y <- pmin(latent, 2.5)
  floored <- pmax(latent, 0)
  boxed <- pmax(y, 0)
  capped <- pmin(latent, cap)
  rounded <- round(y * 2) / 2
  bottom <- rep(0, size)
  w0 <- replace(w, seq(5, size, 12), 0)
  holed <- replace(z, c(2, 30, 77), NA)
  twice <- 2 * x
  heaped <- ifelse(g == "c", 2.5, y)
  event <- latent < exit
  time <- pmin(latent, exit)
  seen <- latent > 2 - exit
  reading <- pmax(latent, 2 - exit)
  d <- instrument + shock * exp(0.2 * instrument)
  spent <- pmax(0, latent + 0.5 * d)
})

parts <- split(people, rep(1:3, each = size / 3))
files <- file.path(tempdir(), paste0("part", 1:3, ".rds"))
invisible(Map(saveRDS, parts, files))

connection <- DBI::dbConnect(RSQLite::SQLite())
DBI::dbWriteTable(connection, "people", people)
database <- suppressWarnings(dplyr::tbl(connection, "people"))

# Models ----

taus <- c(0.25, 0.5, 0.75)
steps <- 1:19 / 20
design <- cbind(one = 1, x = people$x, z = people$z)

# Sends few rows through the passes that many take.
in_passes <- function(code) {
  withr::with_options(list(cqrrs.collected_rows = 0), code)
}

# A model is the `call` that fits it, and what the verbs need to know of it.
# A `brief` one meets only the `brief_verbs`.
model <- function(call, brief = FALSE, variable = "x", cluster = ~firm,
                  halves = ~sex, rows = people[c(1, 3, 8), ]) {
  list(
    call = call, brief = brief, variable = variable, cluster = cluster,
    halves = halves, rows = rows,
    dropped = reformulate(paste(". -", variable), ".")
  )
}

full_calls <- alist(
  right = crq_fit(y ~ x + z + g, taus, people, right = 2.5),
  left = crq_fit(floored ~ x + z + g, 0.5, people, left = 0),
  both = crq_fit(boxed ~ x + z, c(0.4, 0.6), people, left = 0, right = 2.5),
  by_row = crq_fit(capped ~ x * z, c(0.4, 0.6), people, right = cap),
  no_limit = crq_fit(latent ~ x, 0.5, people),
  zero_weights = crq_fit(y ~ x + g, taus, people, weights = w0, right = 2.5),
  offset = crq_fit(y ~ x + g + offset(z), 0.4, people, right = 2.5),
  one_way = crq_fit(y ~ x + z, taus, people, right = 2.5, cluster = ~firm),
  two_way = crq_fit(y ~ x + z, 0.5, people, right = 2.5, cluster = ~ firm + year),
  na_exclude = crq_fit(
    y ~ x + holed, c(0.4, 0.6), people, na.action = na.exclude, right = 2.5
  ),
  lean = crq_fit(y ~ x + g, 0.5, people, right = 2.5, keep_data = FALSE),
  matrix = crq_fit_matrix(design, people$y, c(0.4, 0.6), right = 2.5),
  collinear = crq_fit(y ~ x + twice + g, c(0.4, 0.6), people, right = 2.5),
  censored_group = crq_fit(heaped ~ x + g, c(0.4, 0.6), people, right = 2.5),
  portnoy = crq_fit(
    y ~ x + z, taus, people, right = 2.5, method = "portnoy", grid = steps
  ),
  effects = crq_fit(y ~ x + z | firm, c(0.4, 0.6), people, right = 2.5),
  honore = crq_fit(y ~ x + z | person, 0.5, people, right = 2.5, method = "honore"),
  surv_right = crq_fit(Surv(time, event) ~ x + z, taus, people, grid = steps),
  surv_lost = crq_fit(
    Surv(time, event & g != "c") ~ x + g, 0.3, people, grid = steps
  ),
  late_entry = crq_fit(
    Surv(time - wait, time, event) ~ x + z, 0.5, people, grid = steps
  ),
  iv_ols = crq_fit(
    spent ~ x + d, c(0.4, 0.6), people, left = 0,
    instruments = d ~ instrument, control = crq_control(control_stage = "ols")
  ),
  files = crq_fit(y ~ x + g, c(0.4, 0.6), crq_chunks(files), right = 2.5),
  files_passes = in_passes(crq_fit(
    capped ~ x + g, taus, crq_chunks(files), weights = w, right = cap, cluster = ~firm
  )),
  boot = crq_boot(crq_fit(y ~ x + z + g, taus, people, right = 2.5), 40),
  boot_block = crq_boot(
    crq_fit(y ~ x + z, c(0.4, 0.6), people, right = 2.5), 40, block = 5
  ),
  boot_surv = crq_boot(
    crq_fit(Surv(time, event) ~ x + g, taus, people, grid = steps), 40
  )
)

brief_calls <- alist(
  weights = crq_fit(y ~ x + z, taus, people, weights = w, right = 2.5),
  subset = crq_fit(y ~ x + g, 0.5, people, subset = year > 2, right = 2.5),
  curv = crq_fit(Curv(floored, bottom, "left") ~ x + z, 0.5, people),
  bases = crq_fit(y ~ x + poly(z, 2), 0.5, people, right = 2.5),
  contrasts = crq_fit(
    y ~ x + g, 0.5, people, right = 2.5, contrasts = list(g = "contr.sum")
  ),
  no_intercept = crq_fit(y ~ 0 + x + g, 0.5, people, right = 2.5),
  dummies = crq_fit(y ~ x + factor(firm), 0.5, people, right = 2.5),
  start = crq_fit(y ~ x + z, 0.5, people, right = 2.5, start = c(1, 1, 0)),
  tied = crq_fit(rounded ~ x + g, 0.5, people, right = 2.5),
  thin = crq_fit(y ~ x + z, c(0.5, 0.97), people, right = 2.5),
  beyond = crq_fit(latent ~ x + z, 0.5, people, right = 2.5),
  forgotten_limit = crq_fit(y ~ x + z, 0.5, people),
  penghuang = crq_fit(
    floored ~ x + z, 0.5, people, left = 0, method = "penghuang", grid = steps
  ),
  two_effects = crq_fit(
    y ~ x + z | firm + year, 0.5, people, weights = w, right = 2.5, cluster = ~firm
  ),
  honore_years = crq_fit(
    floored ~ x + z | person + g, 0.5, people, left = 0, method = "honore"
  ),
  surv_left = crq_fit(
    Surv(reading, seen, type = "left") ~ x + z, 0.5, people, grid = steps
  ),
  surv_penghuang = crq_fit(
    Surv(time, event) ~ x + z, 0.5, people, weights = w, method = "penghuang",
    grid = steps, cluster = ~firm
  ),
  files_collected = crq_fit(
    boxed ~ x + z, 0.5, crq_chunks(parts, identity), weights = w0, left = 0,
    right = 2.5, cluster = ~firm
  ),
  files_passes_plain = in_passes(
    crq_fit(floored ~ x + holed, taus, crq_chunks(files), left = 0)
  ),
  sqlite = crq_fit(y ~ x + g, c(0.4, 0.6), database, right = 2.5),
  sqlite_passes = in_passes(crq_fit(
    capped ~ x * z, taus, database, weights = w, right = cap, cluster = ~firm
  )),
  boot_cluster = crq_boot(
    crq_fit(y ~ x + z, taus, people, weights = w, right = 2.5), 40, cluster = ~firm
  ),
  boot_effects = crq_boot(crq_fit(y ~ x + z | firm, 0.5, people, right = 2.5), 40),
  boot_honore = crq_boot(
    crq_fit(y ~ x + z | person, 0.5, people, right = 2.5, method = "honore"), 40
  )
)

methods <- c(
  "global", "ipol", "brcens", "mbrcens", "ilpa", "milpa", "nlrq", "mnlrq",
  "critical", "vns", "ta", "threestep", "twostep", "efficient"
)
for (method in methods) {
  iterations <- switch(method, global = 16, vns = 4, ta = 300)
  brief_calls[[paste0("method_", method)]] <- bquote(crq_fit(
    floored ~ x + z, 0.5, people, left = 0, method = .(method),
    control = crq_control(max_iterations = .(iterations))
  ))
}

for (stage in c("scaled", "quantile")) {
  brief_calls[[paste0("iv_", stage)]] <- bquote(crq_fit(
    spent ~ x + d, 0.5, people, left = 0, instruments = d ~ instrument,
    control = crq_control(control_stage = .(stage), grid = steps)
  ))
}

refused_calls <- alist(
  tau = crq_fit(y ~ x, 1.5, people, right = 2.5),
  crossed_limits = crq_fit(y ~ x, 0.5, people, left = 3, right = 2.5),
  all_censored = crq_fit(y ~ x, 0.5, people, right = -10),
  negative_weights = crq_fit(y ~ x, 0.5, people, weights = -w, right = 2.5),
  unknown_variable = crq_fit(y ~ x + absent, 0.5, people, right = 2.5),
  unknown_method = crq_fit(y ~ x, 0.5, people, right = 2.5, method = "other"),
  factor_response = crq_fit(g ~ x, 0.5, people, right = 2.5),
  na_fail = crq_fit(y ~ holed, 0.5, people, na.action = na.fail, right = 2.5),
  surv_effects = crq_fit(Surv(time, event) ~ x | firm, 0.5, people),
  surv_limit = crq_fit(Surv(time, event) ~ x, 0.5, people, right = 2.5),
  portnoy_both = crq_fit(
    boxed ~ x, 0.5, people, left = 0, right = 2.5, method = "portnoy"
  ),
  honore_pooled = crq_fit(y ~ x, 0.5, people, right = 2.5, method = "honore"),
  files_effects = crq_fit(y ~ x | firm, 0.5, crq_chunks(files), right = 2.5),
  files_surv = crq_fit(Surv(time, event) ~ x, 0.5, crq_chunks(files)),
  matrix_lengths = crq_fit_matrix(design, people$y[-1], right = 2.5),
  threads = crq_control(threads = -1)
)
names(refused_calls) <- paste0("refused_", names(refused_calls))

models <- c(
  lapply(full_calls, model),
  lapply(c(brief_calls, refused_calls), model, brief = TRUE)
)
models$matrix$rows <- design[1:3, ]

saved <- list()
for (version in c("1", "2", "6")) {
  file <- paste0("tests/testthat/fixtures/format-", version, ".rds")
  fixture <- readRDS(file)$objects
  saved[[version]] <- fixture
  for (name in names(fixture)) {
    object <- fixture[[name]]
    data <- switch(name, matrix = object$x, streamed = fixture$fit$data, object$data)
    models[[paste0("format", version, "_", name)]] <- model(
      bquote(saved[[.(version)]][[.(name)]]),
      brief = version == "6" || name %in% c("matrix", "instrumented"),
      variable = c(labels(object$terms), "x")[1],
      cluster = ~group,
      halves = ~ I(age > 30),
      rows = as.data.frame(data)[c(1, 8, 9), ]
    )
  }
}

# The name under which update() looks for the data of the saved fits.
women <- saved[["2"]]$fit$data

# Verbs ----

# These see the `fit`, the same at its `first` quantile, and the fields of its
# model(). Those that call print() last are recorded as text.
brief_verbs <- alist(
  print = print(fit),
  summary = summary(fit),
  summary_print = print(summary(fit)),
  vcov = vcov(fit),
  confint = confint(fit),
  boot = crq_boot(fit, 8)[c("draws", "boot")],
  tests = crq_tests(fit),
  update = coef(update(fit, dropped)),
  call = getCall(fit),
  coef = coef(fit),
  fitted = fitted(fit),
  residuals = residuals(fit),
  predict_new = predict(fit, rows),
  effects = crq_effects(fit, variable),
  loglik = logLik(fit),
  tidy = generics::tidy(fit, conf.int = TRUE),
  glance = generics::glance(fit)
)

own_verbs <- alist(
  summary_ker = print(summary(fit, se = "ker")),
  summary_hac = summary(fit, se = "hac", lag = 3),
  summary_taus = coef(summary(fit, taus = c(0.3, 0.45))),
  se_robust = vcov(fit, se = "robust"),
  se_ker = vcov(fit, se = "ker"),
  se_gaussian = vcov(fit, se = "ker", kernel = "gaussian", bandwidth = "bofinger"),
  se_cv = vcov(fit, se = "ker", bandwidth = "cv"),
  se_iid = vcov(fit, se = "iid"),
  se_order = vcov(fit, se = "order"),
  se_nid = vcov(fit, se = "nid"),
  se_hac = vcov(fit, se = "hac"),
  se_sigma = vcov(fit, se = "sigma", R = 20),
  se_boot = vcov(fit, se = "boot", R = 20),
  se_percentile = vcov(fit, se = "percentile", R = 20),
  se_cluster = vcov(fit, cluster = cluster),
  se_unclustered = vcov(fit, cluster = FALSE, complete = FALSE),
  se_unknown = vcov(fit, se = "other"),
  se_unread_option = vcov(fit, se = "order", lag = 2),
  confint_one = confint(fit, variable, level = 0.9),
  confint_uniform = confint(fit, uniform = TRUE),
  confint_percentile = confint(fit, type = "percentile"),
  boot_print = print(crq_boot(fit, 8)),
  boot_xy = crq_boot(fit, 8, "xy")[c("draws", "boot")],
  boot_wxy = crq_boot(fit, 8, "wxy")[c("draws", "boot")],
  boot_bcy = crq_boot(fit, 8, "bcy")[c("draws", "boot")],
  boot_pwy = crq_boot(fit, 8, "pwy")[c("draws", "boot")],
  boot_error = crq_boot(fit, 8, "error")[c("draws", "boot")],
  boot_block = crq_boot(fit, 8, "block")[c("draws", "boot")],
  boot_mofn = crq_boot(fit, 8, "xy", mofn = 20)[c("draws", "boot")],
  boot_cluster = crq_boot(fit, 8, cluster = cluster)[c("draws", "boot")],
  tests_print = print(crq_tests(fit, "slopes", joint = FALSE)),
  tests_gmm = crq_tests(fit, "slopes", type = "gmm"),
  tests_gmm_symmetry = crq_tests(fit, "symmetry", type = "gmm"),
  anova = anova(fit),
  anova_nested = anova(update(fit, dropped), fit),
  drop1 = drop1(first, test = "Wald"),
  add1 = add1(first, ~ . + w, test = "Wald"),
  update_tau = update(fit, tau = 0.45),
  select = crq_select(fit, fit$tau[1]),
  coef_taus = coef(fit, taus = c(0.3, 0.45)),
  accessors = list(nobs(fit), formula(fit), terms(fit)),
  frame = model.frame(fit),
  design = model.matrix(fit),
  fitted_latent = fitted(fit, "latent"),
  residuals_latent = residuals(fit, "latent"),
  predict = predict(fit),
  predict_latent = predict(fit, rows, "latent", rearrange = TRUE),
  predict_interval = predict(fit, rows, interval = "confidence"),
  predict_errors = predict(fit, rows, se.fit = TRUE),
  predict_long = predict(fit, rows, taus = c(0.3, 0.45), long = TRUE),
  predict_limit = predict(fit, rows, right = 1),
  predict_stepfun = predict(fit, rows, "stepfun"),
  effects_print = print(crq_effects(fit, variable)),
  effects_observed = crq_effects(fit, variable, scale = "observed"),
  effects_at = crq_effects(fit, variable, at = setNames(list(1:2), variable)),
  check = crq_check(fit),
  check_print = print(crq_check(fit, keep = 0.6)),
  impute = crq_impute(fit, 2),
  impute_print = print(crq_impute(fit, 1)),
  decompose = crq_decompose(fit, halves, c(0.3, 0.5), R = 3),
  decompose_print = print(crq_decompose(fit, halves, 0.4, R = 0)),
  compare = crq_compare(fit, methods = c("powell", "brcens", "threestep")),
  table = crq_table(fit),
  table_print = print(crq_table(list(A = fit, B = fit), stars = TRUE)),
  plot = plot(fit),
  plot_naive = plot(fit, "coefficients", naive = TRUE),
  plot_informative = plot(fit, "informative"),
  plot_survival = plot(fit, "survival", newdata = rows, band = FALSE),
  plot_summary = plot(summary(fit)),
  plot_effects = plot(crq_effects(fit, variable)),
  plot_check = plot(crq_check(fit)),
  criteria = list(AIC(fit), BIC(fit), extractAIC(first))
)

foreign_verbs <- alist(
  augment = generics::augment(fit),
  augment_new = generics::augment(fit, newdata = rows, se_fit = TRUE),
  autoplot = ggplot2::autoplot(fit)$data,
  coeftest = lmtest::coeftest(fit),
  coefci = lmtest::coefci(fit),
  waldtest = lmtest::waldtest(first, dropped),
  lrtest = lmtest::lrtest(first, first),
  car_anova = car::Anova(first),
  car_hypothesis = car::linearHypothesis(first, paste(variable, "= 0.5")),
  car_delta = car::deltaMethod(first, paste0(variable, "^2")),
  car_vif = car::vif(first),
  estfun = sandwich::estfun(first),
  bread = sandwich::bread(first),
  vcov_hc = sandwich::vcovHC(first),
  emmeans = as.data.frame(emmeans::emmeans(fit, variable)),
  glht = vcov(multcomp::glht(first, paste(variable, "= 0"))),
  glht_default = vcov(multcomp::glht(first)),
  insight_parameters = insight::get_parameters(fit),
  insight_varcov = insight::get_varcov(fit),
  insight_statistic = insight::get_statistic(fit),
  insight_data = insight::get_data(fit),
  insight_predicted = insight::get_predicted(first),
  insight_model = list(
    insight::find_formula(fit), insight::find_predictors(fit),
    insight::n_obs(fit), insight::model_info(fit)
  ),
  parameters = parameters::model_parameters(fit),
  performance = performance::model_performance(fit),
  r2 = performance::r2(fit),
  effect = as.data.frame(effects::Effect(variable, first)),
  fixef = nlme::fixef(fit)
)

verbs <- c(brief_verbs, own_verbs, foreign_verbs)
