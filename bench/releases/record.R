# Records the results of the calls in calls.R, with the cqrrs that is first on
# the library path. Run it from the package root:
#
#   Rscript bench/releases/record.R OUT.rds [pattern]
#
# A call is named "model/verb", and `pattern` selects among those names.

arguments <- commandArgs(trailingOnly = TRUE)
if (!length(arguments) %in% 1:2) {
  stop("Usage: Rscript bench/releases/record.R OUT.rds [pattern]")
}
pattern <- c(arguments, "")[2]

library(cqrrs)
options(cqrrs.threads = 1, width = 80)
pdf(NULL)

# Loaded now, so that no call records what they say as they load.
packages <- c(
  "survival", "generics", "ggplot2", "lmtest", "car", "sandwich", "emmeans",
  "multcomp", "insight", "parameters", "performance", "effects", "nlme", "dbplyr"
)
invisible(suppressMessages(lapply(packages, loadNamespace)))

source("bench/releases/calls.R")

without_paths <- function(text) {
  gsub(tempdir(), "<tempdir>", text, fixed = TRUE)
}

# Fields that differ from run to run.
volatile <- c("seconds", "modified")

# An object as vectors without attributes, in nested lists. Each attribute
# becomes an element whose name starts with "@".
as_plain <- function(value) {
  if (is.environment(value) || typeof(value) == "externalptr") {
    return("<reference>")
  }
  if (inherits(value, "stepfun")) {
    return(list(knots = knots(value), heights = value(knots(value))))
  }
  if (is.function(value)) {
    return("<function>")
  }
  extras <- attributes(value)
  extras$.Environment <- NULL
  if (is.language(value)) {
    content <- without_paths(deparse1(value))
  } else if (is.list(value)) {
    content <- lapply(unclass(value), as_plain)
    content[names(content) %in% volatile] <- NULL
    extras$names <- NULL
  } else {
    content <- if (!isS4(value)) as.vector(unclass(value))
    content <- if (is.character(content)) without_paths(content) else content
  }
  if (length(extras) == 0) {
    return(content)
  }
  names(extras) <- paste0("@", names(extras))
  content <- if (is.list(content)) content else list(values = content)
  c(content, lapply(extras, as_plain))
}

# Evaluates `call`, and returns its `value` or whether it `failed`, the text
# that it `printed`, and the `classes` and `texts` of its conditions.
observe <- function(call, scope) {
  seen <- list(failed = FALSE, classes = character(), texts = character())
  note <- function(condition) {
    classes <- paste(setdiff(class(condition), "condition"), collapse = " ")
    seen$classes <<- c(seen$classes, classes)
    seen$texts <<- c(seen$texts, without_paths(conditionMessage(condition)))
  }
  muffle <- function(condition) {
    note(condition)
    is_warning <- inherits(condition, "warning")
    tryInvokeRestart(if (is_warning) "muffleWarning" else "muffleMessage")
  }
  fail <- function(condition) {
    note(condition)
    seen$failed <<- TRUE
    NULL
  }
  run <- function() {
    withCallingHandlers(eval(call, scope), warning = muffle, message = muffle)
  }
  set.seed(1)
  printed <- capture.output(value <- tryCatch(run(), error = fail))
  c(seen, list(value = value, printed = without_paths(printed)))
}

as_entry <- function(seen, call) {
  is_print <- identical(call[[1]], quote(print))
  seen["value"] <- list(if (!is_print) as_plain(seen$value))
  seen
}

# The entries of one model: its fit, and those of the `verbs` if there is one.
record_model <- function(model, verbs) {
  fitting <- observe(model$call, globalenv())
  entries <- list(fit = as_entry(fitting, model$call))
  if (fitting$failed) {
    return(entries)
  }
  scope <- c(model, list(fit = fitting$value))
  scope$first <- observe(quote(crq_select(fit, fit$tau[1])), scope)$value
  record_verb <- function(verb) {
    as_entry(observe(verb, list2env(scope, parent = globalenv())), verb)
  }
  c(entries, lapply(verbs, record_verb))
}

record <- list()
for (name in names(models)) {
  own <- if (models[[name]]$brief) brief_verbs else verbs
  is_wanted <- grepl(pattern, paste0(name, "/", c("fit", names(own))))
  if (any(is_wanted)) {
    entries <- record_model(models[[name]], own[is_wanted[-1]])
    record[paste0(name, "/", names(entries))] <- entries
  }
}
DBI::dbDisconnect(connection)

saveRDS(record, arguments[1])
failures <- sum(vapply(record, `[[`, TRUE, "failed"))
cat("Recorded", length(record), "calls, of which", failures, "end in an error,",
    "with cqrrs from", find.package("cqrrs"), "\n")
