# A design of the survey package as `data`: its variables and weights, and what a fit keeps of it.

is_survey <- function(data) {
  inherits(data, c("survey.design", "svyrep.design", "svyimputationList"))
}

has_replicate_weights <- function(design) {
  inherits(design, "svyrep.design")
}

check_survey_installed <- function() {
  if (!requireNamespace("survey", quietly = TRUE)) {
    abort("survey", "A survey design needs the survey package. Install it.")
  }
}

check_survey <- function(design) {
  if (inherits(design, c("DBIsvydesign", "DBIrepdesign", "ODBCsvydesign", "tbl_lazy_svy"))) {
    abort("survey", "The variables of this design are in a database. Read the columns that you need into a data ",
          "frame, and make the design from that.")
  }
  if (!inherits(design, c("survey.design2", "pps", "svyrep.design")) || is.null(design$variables)) {
    abort("survey", "`data` is a design of class ", quoted(class(design)[1]), ". Give a single design from ",
          "svydesign() or svrepdesign(), made from a data frame.")
  }
  check_survey_installed()
}

# The design without the classes of srvyr, whose methods it then does not need.
plain_survey <- function(design) {
  check_survey(design)
  class(design) <- intersect(class(design), c("survey.design2", "pps", "survey.design", "svyrep.design"))
  design
}

survey_weights <- function(design) {
  as.double(unlist(stats::weights(design, "sampling"), use.names = FALSE))
}

# build_frame() for `data` that may be a design, which marks the rows outside a domain by a weight of zero.
build_sample_frame <- function(formula, data, arguments, na_action, instruments) {
  if (!is_survey(data)) {
    return(build_frame(formula, data, arguments, na_action, instruments))
  }
  design <- plain_survey(data)
  arguments <- with_survey_weights(arguments, design)
  with_survey(build_frame(formula, design$variables, arguments, na_action, instruments, "(weights)"), design)
}

refuse_beside_survey <- function(name) {
  abort("survey", code(name), " cannot be used beside a survey design, which has its own weights and clusters. ",
        "Leave it out, and describe the sample in svydesign() or svrepdesign().")
}

# The deferred `arguments` of crq_fit(), with the weights of a `design`.
with_survey_weights <- function(arguments, design) {
  lapply(names(Filter(is_given, arguments[c("weights", "frequency", "cluster")])), refuse_beside_survey)
  weights <- survey_weights(design)
  if (!all(is.finite(weights) & weights >= 0)) {
    abort("weights", "The design has negative or missing sampling weights. If calibrate() gave them, use its `bounds` ",
          "or calfun = \"raking\".")
  }
  replace(arguments, "weights", list(deferred(NULL, weights, emptyenv())))
}

# The `model` of build_frame() with its field `survey`, and with the sampling units as its clusters. Its rows are a
# domain of the `design`; see R/part-sample-survey.R.
with_survey <- function(model, design) {
  if (anyDuplicated(model$rows) > 0) {
    abort("survey", "`subset` repeats rows, which a domain of a survey cannot. Give it as a condition.")
  }
  domain <- survey_domain(without_variables(design), seq_len(model$size), model$rows)
  design <- domain$design
  rows <- domain$rows
  df <- max(1, survey::degf(design))
  units <- if (has_replicate_weights(design)) replicate_units(design, df) else sampling_units(design)
  model$clusters <- list(`sampling unit` = as_codes(units$unit[match(model$rows, rows)]))
  add_fields(model, survey = list(design = design, rows = rows, compared = 1 - 1 / units$drawn, df = df,
                                  label = survey_label(design)))
}

# A `design` for these `rows` of the data, cut to those that are `kept`, and the rows that it then has.
survey_domain <- function(design, rows, kept) {
  inside <- rows %in% kept
  if (!all(inside)) {
    design <- without_variables(subset(design, inside))
  }
  # A calibrated design keeps the rows outside a domain, and gives them no weight.
  list(design = design, rows = if (length(survey_weights(design)) == length(rows)) rows else rows[inside])
}

# The call, and the terms of its data frames, could each hold all the data again.
without_variables <- function(design) {
  fields <- unclass(design)
  fields[c("variables", "call")] <- NULL
  frames <- vapply(fields, is.data.frame, TRUE)
  fields[frames] <- lapply(fields[frames], `attr<-`, "terms", NULL)
  structure(fields, class = class(design))
}

survey_label <- function(design) {
  if (has_replicate_weights(design)) {
    return(paste0(counted(ncol(design$repweights), "replicate weight"), " of type ", quoted(design$type)))
  }
  inside <- survey_weights(design) > 0
  count <- function(ids) length(unique(ids[inside, 1]))
  strata <- count(design$strata)
  toString(c(
    paste0(counted(count(design$cluster), "sampling unit"), if (strata > 1) paste(" in", big(strata), "strata")),
    if (ncol(design$cluster) > 1) paste(ncol(design$cluster), "stages"),
    if (!is.null(design$fpc$popsize)) "finite population", if (!is.null(design$postStrata)) "calibrated"
  ))
}
