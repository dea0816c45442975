# Honore's estimator for short panels: a median regression of the differences between the rows of each person.

honore_estimator <- function() {
  no_effects <- paste("It needs the persons' effects, which the differences remove. Read the slopes from summary() or",
                      "crq_effects().")
  no_quantiles <- "The method has one set of slopes, and no quantiles. Test those with anova() of two fits."
  new_estimator(
    "honore", solve_honore, label = "a fit by Honore's method", title = "Trimmed least absolute deviations",
    kind = "paired", takes = "fixed effects",
    needs = c(`fixed effects` = "Name the persons after a bar, as in y ~ x | person."),
    tools = c("What needs the rows", "crq_boot()", "crq_effects()"),
    refuses = c(
      refusing(c("A prediction", "The standard error of a prediction", "The observed scale", "fixef()", "emmeans()",
                 "The effects package", "crq_check()", "crq_impute()", "crq_decompose()"), no_effects),
      refusing(c("crq_tests()", "logLik()"), no_quantiles), sandwich = "Use vcov(), which takes `cluster`.",
      `crq_compare()` = "Its objective is another one. Put the fits side by side with crq_table()."
    ),
    se = c("robust", "ker", "boot", "percentile"), replicates = pair_task, covariance = infer_from_pairs,
    clusters = whole_persons, support = pair_support,
    identity = function(object) "honore", describe = describe_pairs, admit = check_pair_count, check = warn_about_pairs
  )
}

pair_support <- function(object, usual) {
  pairs <- object$pairs
  list(
    statistics = list(`Informative persons` = big(pairs$persons), `Informative pairs` = big(pairs$informative),
                      Objective = object$objective),
    phrase = paste(counted(pairs$informative, "informative pair"), "of rows"),
    weakness = "Too few informative pairs", advice = "more persons", units = "pairs", tied = pairs$tied
  )
}

# The factor with the most levels, at the rows of the fit, in a list that names it.
person_codes <- function(object) {
  factors <- effect_factors(object)
  lapply(factors[largest_first(factors)[1]], as.integer)
}

# The `dimensions` of clusters at the rows of the fit, each of which must hold whole persons. Without any, the persons.
whole_persons <- function(object, dimensions) {
  used <- used_rows(object)
  persons <- person_codes(object)
  cut <- Filter(function(codes) !is_nested(persons[[1]][used], codes[used]), dimensions)
  if (length(cut) > 0) {
    abort("cluster", "The clusters ", code(names(cut)[1]), " split levels of ", code(names(persons)), ", whose rows ",
          "are paired. Leave out `cluster`, which clusters by those levels, or give groups of whole levels. To pair ",
          "rows within another factor, write ", code(names(persons)), " before the bar as a factor.")
  }
  if (is.null(dimensions)) persons else dimensions
}

check_panel <- function(fit) {
  if (!identical(fit$tau, 0.5)) {
    abort("tau", "method = \"honore\" estimates one set of slopes for the whole distribution, and no quantile. Leave ",
          "out `tau`.")
  }
  used <- used_rows(fit)
  persons <- person_codes(fit)
  if (!is.null(fit[["weights"]]) && !is_nested(persons[[1]][used], signif(fit$weights[used], 12))) {
    abort("weights", "method = \"honore\" weighs whole persons, but `weights` vary within ", code(names(persons)),
          ". Use each one's mean, as in ave(weights, ", names(persons), ").")
  }
  whole_persons(fit, fit[["clusters"]])
}

# The core's `pairs` of a `design`, with the codes of both rows in each `further` factor, and the levels of each that
# get a dummy since they are `changing`.
find_pairs <- function(design, control) {
  pairs <- call_core("pairs", design, control["threads"])
  further <- lapply(design$factors[-1], function(codes) list(codes[pairs$first], codes[pairs$second]))
  changing <- lapply(further, function(codes) sort(unique(unlist(codes)[codes[[1]] != codes[[2]]]))[-1])
  add_fields(pairs, further = further, changing = changing)
}

# The regressors hardly change the number of pairs, so a constant stands for them.
check_pair_count <- function(model, columns) {
  if (has_effects(model)) {
    pairs <- find_pairs(core_design(cbind(rep(1, length(model$y))), model), model$control)
    check_size(length(pairs$first) * (columns + sum(lengths(pairs$changing))), "differences between rows",
               "Merge levels of the further factors after the bar, or drop terms.")
  }
}

# The differences between the rows of each pair, as the fields of a fit to a matrix. Its columns are the dummies of any
# further factors, and then the columns `x`. Pairs that differ in none of them add only the constant `idle` to the
# objective, and are left out. `first` and `second` are the rows of the others, among those of positive weight.
pair_differences <- function(object, x) {
  design <- core_design(if (is.data.frame(x)) x else as.data.frame(x), object)
  pairs <- find_pairs(design, object$control)
  difference <- function(values) values[pairs$first] - values[pairs$second]
  dummies <- function(codes, levels) lapply(levels, function(level) (codes[[1]] == level) - (codes[[2]] == level) + 0)
  # Rounding must not pass for a change, as it could in the columns of poly().
  change <- function(values) {
    changes <- difference(values)
    if (max(0, abs(changes)) > 1e-13 * max(abs(values))) changes else 0 * changes
  }
  columns <- c(unlist(Map(dummies, pairs$further, pairs$changing), recursive = FALSE), lapply(design$x, change))
  names(columns) <- c(sprintf("(level %d)", seq_len(sum(lengths(pairs$changing)))), colnames(x))
  y <- difference(design$y)
  side <- censored_side(object)[used_rows(object)][pairs$first]
  weights <- pairs$share * if (length(design$weights) > 1) design$weights[pairs$first] else design$weights
  moves <- Reduce(`|`, lapply(columns, `!=`, 0))
  idle <- sum((weights * ifelse(side == 0, abs(y), pmax(0, side * y)))[!moves])
  own <- function(values) if (all(moves)) values else values[moves]
  limit <- function(sign) if (any(side == sign)) own(replace(y, side != sign, sign * Inf)) else sign * Inf
  list(
    x = list2DF(lapply(columns, own)), y = own(y), left = limit(-1), right = limit(1), weights = own(weights),
    n = sum(moves), censored = c(left = sum(own(side) < 0), right = sum(own(side) > 0), beyond = 0), tau = 0.5,
    method = "powell", control = object$control, idle = idle, first = own(pairs$first),
    second = own(pairs$second)
  )
}

solve_honore <- function(fit, x, start) {
  check_panel(fit)
  pairs <- pair_differences(fit, x)
  own <- ncol(pairs$x) - ncol(x) + seq_len(ncol(x))
  constant <- colnames(x)[vapply(pairs$x[own], function(changes) all(changes == 0), TRUE)]
  solved <- if (length(constant) < ncol(x)) solve_powell(pairs, pairs$x)
  if (all(is.na(solved$coefficients[own]))) {
    abort("rows", "No term changes within a level of ", code(names(person_codes(fit))), " that has an uncensored row, ",
          "except as further factors do. Add one that does, or leave out the bar and use `cluster`.")
  }
  residuals <- pairs$y - c(latent_quantiles(pairs$x, cbind(solved$coefficients), threads = fit$control$threads))
  margin <- 1e-9 * mean(abs(residuals))
  side <- censored_side(pairs)
  informs <- side == 0 | side * residuals > margin
  persons <- sum(tabulate(person_codes(fit)[[1]][used_rows(fit)][pairs$first[informs]]) > 0)
  with_solution(
    fit, colnames(x), solved$coefficients[own], objective = 2 * solved$objective + pairs$idle,
    thin = persons < enough_rows(sum(!is.na(solved$coefficients[own]))),
    informative = sum(tabulate(c(pairs$first[informs], pairs$second[informs])) > 0), status = solved$status,
    certified = TRUE, iterations = solved$iterations,
    undetermined = list(intersect(solved$undetermined[[1]], colnames(x))),
    absorbed = absorbed_terms(pairs$x, own[is.na(solved$coefficients[own])], own),
    pairs = list(informative = sum(informs), persons = persons, tied = sum(side == 0 & abs(residuals) <= margin),
                 constant = constant,
                 fit = solved[c("coefficients", "rank", "df.residual", "informative", "undetermined", "details")])
  )
}

# The names of those `aliased` columns of the `differences` that the factors alone account for.
absorbed_terms <- function(differences, aliased, own) {
  left_over <- changes <- as.matrix(differences[aliased])
  if (length(own) < ncol(differences) && any(changes != 0)) {
    left_over <- qr.resid(qr(as.matrix(differences[-own])), changes)
  }
  names(differences)[aliased][colSums(left_over^2) <= 1e-14 * colSums(changes^2)]
}

# The median regression of the differences behind a fit, for its standard errors.
fitted_differences <- function(object) {
  c(pair_differences(object, given_columns(object, lean = TRUE)), object$pairs$fit)
}

explain_unchanging <- function(fit) {
  reasons <- list(fit$pairs$constant, setdiff(names(which(!is_estimated(fit))), fit$pairs$constant))
  texts <- c(paste("it does not change within a level of", code(names(person_codes(fit))), "outside censored pairs"),
             "its changes are collinear with those of other terms or factors")
  paste0("The coefficient of ", vapply(reasons, function(terms) enumerate(code(terms)), ""), " is NA: ",
         texts)[lengths(reasons) > 0]
}

describe_pairs <- function(object) {
  c(
    paste0("Rows are paired within ", names(person_codes(object)), ", the \"person\": ", big(object$pairs$persons),
           " of its levels and ", counted(object$pairs$informative, "pair"), " inform the fit."),
    "The errors of a person must be exchangeable: swapping two leaves their joint distribution as it is.",
    explain_unchanging(object)
  )
}

warn_about_pairs <- function(fit) {
  for (text in explain_unchanging(fit)) {
    inform("absorbed", text, ". Drop the term, which changes no other coefficient.")
  }
  longest <- max(tabulate(person_codes(fit)[[1]][used_rows(fit)]))
  if (longest > 21) {
    inform("pairs", "Levels have up to ", big(longest), " rows. Where they have over 21, each row is paired with 20 ",
           "others, chosen by the rows' values.")
  }
  if (fit$thin) {
    warn("thin", "The fit rests on only ", counted(fit$pairs$persons, "person"), " for ",
         counted(fit$rank, "coefficient"), ". With many rows for each, leave out `method`.")
  }
  warn_about_undetermined(fit, fit$undetermined)
}
