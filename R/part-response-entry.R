# Durations with late entry: a response Surv(entry, exit, event), whose rows are at risk only from their entry on.

# NULL for any other response.
late_entry_part <- function(object) {
  if (is.null(object[["entry"]])) {
    return(NULL)
  }
  new_part(
    label = "a Surv() response with late entry", feature = "late entry", kind = "delayed",
    title = "Quantile regression under random censoring and late entry",
    refuses = refusing(c("crq_compare()", "crq_check()", "crq_impute()", "crq_decompose()"),
                       "Only the quantiles of this one method allow for the entries. Read them from predict()."),
    subset = function(object, kept) subset_fields(object, "entry", kept),
    identity = function(object) object$entry,
    describe = describe_entries, caution = risk_caution,
    prepare = function(fit, x) {
      warn_about_chains(fit)
      warn_about_risk(fit, x)
      fit
    }
  )
}

describe_entries <- function(object) {
  entries <- object$entry[used_rows(object)]
  paste0(counted(count_marked(entries > min(entries), copies_at(object)), "row"), " entered late",
         if (is.finite(min(entries))) paste("; the quantiles hold for those who last until", signif(min(entries), 4)))
}

# Expressions for the `entry`, the exit `time` and the `event` of a fit.
entry_parts <- function(fit) {
  response <- written_response(fit)
  parts <- survival_arguments(response)
  is_plain <- !is.null(parts$entry) && is.null(parts$origin)
  if (is_plain) parts else lapply(c(entry = 1, time = 2, event = 3), function(j) bquote(.(response)[, .(j)]))
}

# The rows of one subject follow each other without overlap, which those of a school or a clinic do not.
warn_about_chains <- function(fit) {
  used <- which(used_rows(fit))
  is_chained <- function(codes) {
    rows <- used[order(codes[used], fit$entry[used])]
    follows <- which(diff(as.integer(codes[rows])) == 0)
    gaps <- fit$entry[rows[follows + 1]] - fit$y[rows[follows]]
    length(gaps) > 0 && mean(abs(gaps) <= 1e-9 * diff(range(fit$y))) > 0.5
  }
  chained <- names(Filter(is_chained, fit[["clusters"]]))
  if (length(chained) > 0) {
    warn("chained", "Within ", code(chained[1]), ", most rows enter where another exits, as when regressors change ",
         "over time. This model has one row per subject, and its quantiles mean nothing for regressors that change. ",
         "Use each subject's first entry and regressors, with the last exit and status.")
  }
}
