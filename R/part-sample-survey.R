# A sample that a survey has drawn. The fit's `weights` are the design's, and its `clusters` the sampling units.
#
# Its field `survey` holds the `design` without variables, cut to the domain of the fit, the `rows` of the data that
# this has, and for each the share of its stratum with which its unit is `compared`. A printout needs only the degrees
# of freedom `df`, and the `label`.

survey_feature <- "a survey design"

# NULL for any other sample.
survey_part <- function(object) {
  if (has_survey(object)) {
    new_part(
      label = survey_feature, feature = survey_feature,
      remedy = "Give the design's variables as `data`, with `weights` and `cluster`.",
      refuses = c(`The GMM test` = "Use type = \"md\".", sandwich = "Use vcov(), which allows for the design."),
      identity = survey_identity, describe = describe_survey
    )
  }
}

has_survey <- function(object) {
  !is.null(object[["survey"]])
}

# Whether a result with these cluster `codes` allows for a design. Only cluster = FALSE leaves it out.
follows_survey <- function(object, codes) {
  has_survey(object) && length(codes) > 0
}

# The position in the design of each row of the fit.
survey_rows <- function(object) {
  match(original_rows(object), object$survey$rows)
}

survey_identity <- function(object) {
  design <- object$survey$design
  rows <- survey_rows(object)
  strata <- lapply(design[["strata"]][1], `[`, rows)
  sizes <- if (has_replicate_weights(design)) replicate_factors(design) else design$fpc$popsize
  mixed <- if (!is.null(sizes)) c(irregular(length(rows)) %*% sizes[rows, , drop = FALSE])
  c(object$survey[c("label", "df")], lapply(c(object$clusters, unname(strata)), as_codes),
    list(design[["scale"]], design[["rscales"]], mixed))
}

describe_survey <- function(object) {
  paste0("Survey design: ", object$survey$label, "; ", describe_df(object$survey$df))
}

describe_df <- function(df) {
  paste(counted(df, "degree"), "of freedom")
}
