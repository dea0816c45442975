# The kinds of model. Shared code asks kind_of() for what differs between them, and never for their name.

# Powell's model without extras, and the default of every entry.
plain_kind <- function() {
  list(
    # Its name in messages, the first words of its print, and further lines of that.
    label = "this model", title = "Censored quantile regression", notes = function(object) NULL,
    # A doubt about all its estimates, which every printout and table of them repeats.
    caution = function(object) NULL,
    # What each quantile rests on: as rows of a table, as a phrase, and in words for when that is too little.
    statistics = powell_statistics, support = powell_support, weakness = "Too few informative rows",
    # Why bootstrap replicates lack a coefficient, and the remedy.
    failure = c("failed or lost rank", paste("Any bootstrap understates the error of a rare or mostly censored group.",
                                             "Merge it with a similar one.")),
    # Whether intervals must allow for the noise in its bootstrap standard errors.
    noisy_draws = TRUE,
    # What crq_effects() must add to its heading, and the sets of coefficients whose tests a summary spells out.
    effects_note = NULL, named_tests = list(),
    # Whether its coefficients are those of a quantile, so that printouts should name one.
    has_quantiles = TRUE,
    # Its default quantiles, and what it accepts. The first of each of those is its default.
    tau = 0.5,
    methods = fit_methods, bsmethods = c("xy", "bcy", "wxy", "pwy", "error", "block"),
    se = c("robust", "ker", "iid", "order", "nid", "hac", "sigma", "boot", "percentile"),
    # The model as the kind that a `method` makes of it, and what crq_compare() adds to its default methods.
    for_method = refuse_steps, compared = NULL,
    # Whether Portnoy's method can give a second opinion on it.
    has_rival = FALSE,
    # The methods that end where a replicate's refit would. The draws of the others must be centred on their estimate.
    refitted = c("powell", "global", "ipol", "brcens", "mbrcens", "efficient"),
    # Tools that it refuses, each with what to use in its place.
    refuses = character(),
    # Adds the coefficients of the columns `x`, and the fields that go with them, to a fit in the making.
    estimate = function(fit, x, start) solve_powell(fit, x, start), warn = warn_about_fit,
    # Adds any fields that need the `latent` quantiles of its rows.
    measure = function(fit, latent) fit,
    # Whether `estimate` takes columns that hold factors as codes; see coded_columns().
    coded = TRUE,
    # Whether something else than a column of the design holds the intercept.
    absorbs_intercept = FALSE,
    # For `newdata`, or for the rows of the fit if that is NULL: the design, given the columns `x` of the formula,
    # and a matrix with a column per quantile that is added to x'b.
    columns = function(object, x, newdata) x, shift = function(object, newdata) NULL,
    # The variables that those need beside the formula's, as a data frame with the rows of the fit.
    covariates = function(object) NULL,
    # `newdata` from another package, with the means of any columns of the design that it cannot give.
    averaged = function(object, newdata) newdata,
    # What the core needs beside the design and coefficients, and its name for what a replicate refits.
    core = function(object) NULL,
    task = function(object) {
      list(statistic = "coefficients", data = c(core_estimates(object), list(first_stage = core_first_stage(object))))
    },
    # The fit with its own diagnostics judged under the clusters with these `codes`, at its rows of positive weight.
    under_clusters = function(object, codes) object,
    # NULL, or in a named list the codes of the units whose rows always count as one cluster.
    units = function(object) NULL,
    # Factors within whose levels the rows may well depend on each other.
    groups = function(object) list(),
    # What two fits must share, beside their data, for one to be tested against the other.
    setting = function(object) NULL,
    # The fit at quantiles `tau` that it lacks, and the `tau` and `coefficients` of all quantiles that it holds.
    at = function(object, tau) refit(object, tau),
    process = function(object) list(tau = object$tau, coefficients = solved_coefficients(object)),
    # NULL, or per quantile the directions of the coefficients that it leaves open, if no sandwich can find them.
    open = function(object) NULL,
    # The fit with only its own results for the quantiles at the positions `kept`.
    select = function(object, kept) object
  )
}

# For each kind, the function that gives its own entries.
model_kinds <- function() {
  list(plain = function() list(for_method = with_limit_kind, has_rival = TRUE), stepped = stepped_kind,
       absorbed = absorbed_kind, paired = paired_kind, survival = survival_kind, delayed = delayed_kind,
       instrumented = instrumented_kind, streamed = streamed_kind)
}

refuse_steps <- function(object, method) {
  kind <- kind_of(object)
  if (method %in% setdiff(survival_methods, kind$methods)) {
    abort("unsupported", "method = ", quoted(method), " cannot be combined with ", kind$label, ". Leave out `method`",
          if (kind$absorbs_intercept) ", or write the factors before the bar if they have few levels", ".")
  }
  object
}

kind_of <- function(object) {
  own <- model_kinds()[[c(object[["kind"]], "plain")[1]]]()
  replace(plain_kind(), names(own), own)
}

is_supported <- function(object, tool) {
  !tool %in% names(kind_of(object)$refuses)
}

check_supported <- function(object, tool) {
  if (!is_supported(object, tool)) {
    kind <- kind_of(object)
    abort("unsupported", tool, " is not available for ", kind$label, ". ", kind$refuses[[tool]])
  }
}

# Stops unless this kind of model accepts `value` for the argument `name`, whose choices are its `entry`.
check_accepted <- function(object, value, name, entry = name) {
  kind <- kind_of(object)
  if (!value %in% kind[[entry]]) {
    abort("unsupported", name, " = ", quoted(value), " is not available for ", kind$label, ". Use ",
          enumerate(quoted(kind[[entry]]), "or"), ".")
  }
  value
}

check_has_own_rows <- function(object) {
  check_supported(object, "What needs the rows")
}
