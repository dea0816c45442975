# A fit is made of parts that combine: its response, its sample, its regressors and its estimator, and the storage of
# its rows. Each part alone knows its fields of the fit. Shared code asks all parts in turn.

# Every entry is optional. These say what the part is and what it allows; R/part-support.R has the rule that reads them.
#   label, title     its name in a refusal, and the first words of a printed fit;
#   feature, remedy  the name under which an estimator must take it, and how to do without it;
#   tools, refuses   the only tools that it allows, and a remedy for each that it does not;
#   se, bsmethods    the only standard errors and bootstraps that it allows, the default first;
#   kind             the fit's field of that name, which is kept for users.
# These are functions of the fit:
#   subset(object, kept), select(object, kept)  the fit with only some of its rows, or of its quantiles;
#   identity(object)                            what two fits must share to be compared;
#   describe(object), caution(object)           its lines in a printout, and a doubt that every printout repeats;
#   admit(model, columns)                       its refusal of a size, before so many columns are made;
#   prepare(fit, x), check(fit)                 its work before the estimator's, and its warnings afterwards.
new_part <- function(label = NULL, title = NULL, feature = NULL, remedy = NULL,
                     tools = NULL, refuses = NULL, se = NULL, bsmethods = NULL,
                     kind = NULL, subset = NULL, select = NULL, identity = NULL,
                     describe = NULL, caution = NULL, admit = NULL, prepare = NULL, check = NULL) {
  as.list(environment())
}

# Where several parts give a title or a refusal, the first one counts.
parts_of <- function(object) {
  c(list(storage = storage_of(object)), response_parts(object),
    list(sample = sample_part(), survey = survey_part(object), frequency = frequency_part(object),
         estimator = estimator_of(object)),
    regressor_parts(object))
}

# NULL for a model whose method has not been chosen yet.
estimator_of <- function(object) {
  if (!is.null(object[["method"]])) estimators()[[object$method]]
}

# The `entry` of each part that has one.
part_entries <- function(object, entry) {
  Filter(Negate(is.null), lapply(parts_of(object), `[[`, entry))
}

# What each part answers.
ask_parts <- function(object, entry) {
  lapply(part_entries(object, entry), function(answer) answer(object))
}

# The fit after each part has changed it in turn.
through_parts <- function(object, entry, ...) {
  for (change in part_entries(object, entry)) {
    object <- change(object, ...)
  }
  object
}

# The fit with only the `kept` rows in those `fields` that have a value for each.
subset_fields <- function(object, fields, kept) {
  for (field in fields) {
    if (NROW(object[[field]]) == length(kept)) {
      object[[field]] <- rows_of(object[[field]], which(kept))
    }
  }
  object
}

# The data of a fit at the rows that are `kept`, ready to be estimated again.
subset_model <- function(object, kept) {
  through_parts(without_draws(object), "subset", kept)
}

cautions <- function(object) {
  unlist(ask_parts(object, "caution"), use.names = FALSE)
}
