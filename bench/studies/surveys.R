# Standard errors under survey designs, in repeated stratified cluster samples from real populations. The truth is the
# same method's fit to the whole population, and the true spread that of the estimates over the samples.
source("bench/common.R")
source("bench/populations.R")

# The clusters `id` of `data` are put into strata in the order of their mean of `by`.
surveyed <- function(formula, data, id, by, right) {
  data <- data[stats::complete.cases(data[all.vars(formula)]), ]
  members <- split(seq_len(nrow(data)), data[[id]], drop = TRUE)
  members <- members[order(vapply(members, function(rows) mean(data[[by]][rows]), 0))]
  list(formula = formula, data = data[all.vars(formula)], members = members, right = right)
}

schools <- local({
  utils::data("api", package = "survey", envir = environment())
  # A district of 552 schools would be drawn with certainty.
  apipop[stats::ave(apipop$snum, apipop$dnum, FUN = length) <= 100, ]
})
pupils <- merge(as.data.frame(nlme::MathAchieve), nlme::MathAchSchool[c("School", "Sector")])
workers <- transform(cqrrs::cps1988, block = seq_along(wage) %/% 25, place = as.integer(interaction(smsa, region)))
# The clusters are school districts, schools, persons, and runs of consecutive rows.
frames <- list(
  `pupils' scores` = surveyed(MathAch ~ SES + Minority + Sector, pupils, "School", "MEANSES", right = 20),
  `wages in a panel` = surveyed(log(wage) ~ education + experience + occupation, from_package("PSID7682", "AER"), "id",
                                "education", right = log(1200)),
  `wages by area` = surveyed(log(wage) ~ education + experience + I(experience^2) + smsa, workers, "block", "place",
                             right = log(985)),
  `wages by area, a poor model` = surveyed(log(wage) ~ education + experience, workers, "block", "place",
                                           right = log(500)),
  `school scores` = surveyed(api00 ~ ell + meals + mobility, schools, "dnum", "api99", right = 800),
  `school sizes, a poor model` = surveyed(enroll ~ meals + api00 + mobility, schools, "dnum", "api99", right = 700)
)

# Later strata are up to three times as large, so that weights differ. Two clusters are drawn with replacement, and
# more without, from a finite population.
draw_design <- function(frame, strata, clusters) {
  ends <- cumsum(seq(1, 3, length.out = strata))
  stratum <- findInterval(seq_along(frame$members), ends / max(ends) * length(frame$members), left.open = TRUE) + 1
  draw <- function(own) own[sample.int(length(own), clusters, replace = clusters == 2)]
  chosen <- unlist(lapply(split(seq_along(stratum), stratum), draw))
  psu <- rep(seq_along(chosen), lengths(frame$members[chosen]))
  data <- cbind(frame$data[unlist(frame$members[chosen]), ], psu, stratum = stratum[chosen][psu])
  data$size <- tabulate(stratum)[data$stratum]
  survey::svydesign(~psu, strata = ~stratum, weights = ~ I(size / clusters), fpc = if (clusters > 2) ~size, data = data)
}

replicated <- function(type, ...) function(design, frame) survey::as.svrepdesign(design, type, ...)

# Each gives the data of a fit. The last is no design, but as many rows drawn one by one.
variants <- list(
  linearised = function(design, frame) design,
  jackknife = replicated("JKn"),
  Fay = replicated("Fay", fay.rho = 0.5),
  bootstrap = replicated("bootstrap", replicates = 100),
  `independent rows` = function(design, frame) draw_rows(frame$data, nrow(design))
)

one_cell <- function(population, strata, clusters, method) {
  frame <- frames[[population]]
  fit <- function(data) crq_fit(frame$formula, 0.5, data, right = frame$right, method = method, control = one_thread)
  truth <- stats::coef(suppressMessages(suppressWarnings(fit(frame$data))))
  # Fay's method has no finite population, and a refit takes no jackknife.
  own <- switch(method, powell = setdiff(names(variants), if (clusters > 2) "Fay"), tail = c("linearised", "jackknife"),
                portnoy = c("linearised", "Fay"))
  results <- simulate(samples(400) / if (method == "portnoy") 2 else 1, function() {
    design <- draw_design(frame, strata, clusters)
    one <- function(name) {
      table <- summary(fit(variants[[name]](design, frame)), alpha = 0.05, second_opinion = FALSE,
                       allowance = if (method == "tail") 0, R = if (method == "portnoy") 100)$coefficients
      data.frame(variance = name, term = rownames(table), estimate = table[, "Value"], error = table[, "Std. Error"],
                 covers = table[, "Lower Bd"] <= truth & truth <= table[, "Upper Bd"])
    }
    do.call(rbind, lapply(own, one))
  })
  describe <- function(name) {
    terms <- split(results[results$variance == name, ], ~term)
    ratios <- vapply(terms, function(own) mean(own$error, na.rm = TRUE) / stats::sd(own$estimate, na.rm = TRUE), 0)
    covered <- vapply(terms, function(own) mean(own$covers %in% TRUE), 0)
    data.frame(variance = name, round(data.frame(
      ratio = mean(ratios), least = min(ratios), most = max(ratios), coverage = mean(covered), worst = min(covered)
    ), 3))
  }
  do.call(rbind, lapply(own, describe))
}

cells <- merge(data.frame(strata = c(30, 6), clusters = c(2, 10)),
               grid(method = c("powell", "tail", "portnoy"), population = names(frames)))
cells <- cells[cells$method == "powell" | cells$strata == 30, c("method", "population", "strata", "clusters")]
report(over(cells, one_cell), "surveys")
