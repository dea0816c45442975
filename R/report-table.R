#' A table of coefficients for a report
#'
#' Lays out one fit or several, with a column per model and quantile: each estimate above its standard error, then what
#' the estimates rest on. In R Markdown it prints as a table by itself, with its note on the standard errors, in HTML,
#' PDF and Word. `knitr::kable()` takes it too, for a caption or other options; the note is then `attr(table, "note")`.
#'
#' @inheritParams vcov.crq_fit
#' @param object A fit from [crq_fit()] or [crq_boot()], or a list of those, whose names head the columns.
#' @param ... Options of the standard errors, for all models; see [vcov.crq_fit()]. Without any, each model has its own
#'   clusters and draws.
#' @param terms Names or numbers of the coefficients to show; by default all.
#' @param digits Whole number. Each term gets the decimals that show its smallest standard error to
#'   this many significant digits.
#' @param escape `TRUE` escapes the characters in names that Markdown would read as markup, as in
#'   `I(x^2):I(z^2)`. The default is to do so while knitting; use `FALSE` with
#'   `kable(format = "latex")`, which escapes them itself.
#' @param keep,drop Character vectors that choose coefficients: by name, by term of the formula, or else as regular
#'   expressions. `keep` also sets their order.
#' @param labels A named character vector, such as `c(education = "Years of school")`, for coefficients and fixed
#'   effects.
#' @param stars `TRUE` marks p-values below 0.1, 0.05 and 0.01. A numeric vector gives other levels.
#' @param exponentiate `TRUE` shows each coefficient as the factor by which it multiplies the quantile of a logged
#'   response, in the base of the formula's logarithm or else with `exp()`. Its standard error is by the delta method,
#'   and the stars test a factor of one.
#' @return A data frame of strings, of class `crq_table`. For a list of fits, or a fit with fixed effects, it has rows
#'   for the sample size and the fixed effects. Otherwise the sample size is in the note.
#' @examples
#' short <- crq_fit(log(wage) ~ education + experience, data = cps1988, right = log(985))
#' long <- update(short, . ~ . + parttime | region)
#' crq_table(list(Short = short, Long = long),
#'   drop = "(Intercept)", labels = c(parttimeyes = "part time"), stars = TRUE
#' )
#' @export
crq_table <- function(object, se = NULL, ..., terms = NULL, digits = 2,
                      escape = isTRUE(getOption("knitr.in.progress")) &&
                        !identical(getOption("knitr.table.format"), "latex"),
                      keep = NULL, drop = NULL, labels = NULL, stars = FALSE, exponentiate = FALSE) {
  if (inherits(se, "crq_fit")) {
    abort("argument", "Give several models as a list, as in crq_table(list(A = first, B = second)).")
  }
  check_unused(...length(), ...names(), "See ?crq_table; for a caption, pass the table to knitr::kable().", se_options)
  single <- !is.list(object) || is.object(object) || length(object) == 0
  fits <- lapply(if (single) list(object) else object, as_fit)
  digits <- check_count(digits, "digits", most = 15)
  levels <- star_levels(stars)
  shown <- shown_terms(fits, terms, keep, drop)
  inferences <- lapply(fits, infer, se, ...)
  fits <- lapply(inferences, `[[`, "object")
  results <- lapply(inferences, coefficient_table)
  if (check_flag(exponentiate, "exponentiate")) {
    results <- Map(as_factors, results, fits)
  }
  sized <- !single || has_effects(object)
  cells <- rbind(
    do.call(rbind, Map(term_cells, shown, relabel(shown, labels), list(results), digits, list(levels))),
    model_cells(fits, labels, sized)
  )
  models <- model_names(fits)
  table <- stats::setNames(as.data.frame(unname(cells)), c("term", column_titles(fits, if (!single) models)))
  if (check_flag(escape, "escape")) {
    # kable() escapes the characters of HTML itself, and a backslash would then show.
    table$term <- escape_markdown(table$term, "")
  }
  key <- unique(unlist(lapply(fits, fit_key, shown)))
  key <- c(if (exponentiate) key_for("Exponentiated"), key)
  errors <- vapply(inferences, `[[`, "", "label", USE.NAMES = FALSE)
  structure(table, class = c("crq_table", "data.frame"), label = unique(errors), escaped = escape,
            models = if (length(fits) > 1) rep(models, lengths(lapply(fits, `[[`, "tau"))), rule = 2 * length(shown),
            note = paste(c(table_note(errors, models, levels, if (!sized) fits[[1]]$n), key), collapse = " "))
}

# The `result` of coefficient_table() for a `fit`, with the logarithm of its response undone.
as_factors <- function(result, fit) {
  base <- if (!is.null(fit$terms)) log_base(plain_formula(fit)[[2]])
  base <- c(stats::na.omit(base), exp(1))[1]
  factors <- base^result$estimate
  add_fields(result, estimate = factors, std.error = factors * abs(log(base)) * result$std.error)
}

escape_markdown <- function(text, also = "<>&\"") {
  gsub(paste0("([][\\\\*_^~$@#'", also, "])"), "\\\\\\1", text)
}

plain_terms <- function(table) {
  if (isTRUE(attr(table, "escaped"))) gsub("\\\\(.)", "\\1", table[[1]]) else table[[1]]
}

star_levels <- function(stars) {
  if (is.logical(stars)) {
    return(if (check_flag(stars, "stars")) c(0.1, 0.05, 0.01))
  }
  valid <- function(x) x > 0 & x < 1
  sort(check_number(stars, "stars", "TRUE, FALSE or levels such as c(0.05, 0.01)", valid, max(1, length(stars))), TRUE)
}

shown_terms <- function(fits, terms, keep, drop) {
  all <- unlist(lapply(fits, function(fit) names(is_estimated(fit))), use.names = FALSE)
  owners <- unlist(lapply(fits, formula_labels))[!duplicated(all)]
  all <- unique(all)
  chosen <- match_names(all, owners, terms, "terms")
  all[chosen][kept_terms(all[chosen], owners[chosen], keep, drop)]
}

model_names <- function(fits) {
  names <- c(names(fits), character(length(fits)))[seq_along(fits)]
  names[is.na(names)] <- ""
  is_unclear <- names == "" | names %in% names[duplicated(names)]
  ifelse(is_unclear, trimws(paste0(names, " (", seq_along(fits), ")")), names)
}

column_titles <- function(fits, models) {
  quantiles <- lapply(fits, function(fit) {
    if (has_quantiles(fit)) sub("=", " =", tau_labels(fit$tau)) else "Estimate"
  })
  if (is.null(models)) {
    return(quantiles[[1]])
  }
  titles <- function(model, own) if (length(own) == 1) model else paste0(model, ", ", own)
  unlist(Map(titles, models, quantiles), use.names = FALSE)
}

# The two rows of one term. `results` holds the coefficient_table() of each model.
term_cells <- function(term, label, results, digits, levels) {
  own <- function(result) result[match(paste(term, unique(result$tau)), paste(result$term, result$tau)), ]
  values <- do.call(rbind, lapply(results, own))
  sizes <- c(values$std.error, if (all(is.na(values$std.error))) abs(values$estimate) / 10)
  smallest <- min(sizes[is.finite(sizes) & sizes > 0], 10^(digits - 1))
  fixed <- function(values) trimws(formatC(values, format = "f", digits = min(15, digits - 1 - floor(log10(smallest)))))
  marks <- strrep("*", rowSums(outer(values$p.value, c(levels, 0), "<"), na.rm = TRUE))
  cells <- rbind(paste0(fixed(values$estimate), marks), paste0("(", fixed(values$std.error), ")"))
  cells[, is.na(values$term)] <- ""
  cbind(c(label, ""), cells)
}

# The rows under the coefficients. With `sized`, they include the fixed effects and the sample size.
model_cells <- function(fits, labels, sized) {
  parts <- lapply(fits, function(fit) {
    counts <- fit[["effect_counts"]]
    statistics <- support_of(fit)$statistics
    list(
      tau = if (sized && length(fits) > 1 && has_quantiles(fit)) list(Quantile = number(fit$tau)),
      effects = if (!is.null(counts)) {
        stats::setNames(counted(counts$levels, "level"), paste("Fixed effects:", relabel(rownames(counts), labels)))
      },
      size = if (sized) list(Observations = big(fit$n)),
      statistics = lapply(statistics, format, digits = 5, big.mark = ",", trim = TRUE, justify = "none")
    )
  })
  rows <- function(part) {
    names <- unique(unlist(lapply(parts, function(own) names(own[[part]]))))
    cells <- function(own, fit, name) {
      rep_len(if (name %in% names(own[[part]])) own[[part]][[name]] else "", length(fit$tau))
    }
    do.call(rbind, lapply(names, function(name) c(name, unlist(Map(cells, parts, fits, name)))))
  }
  do.call(rbind, lapply(names(parts[[1]]), rows))
}

table_note <- function(errors, models, levels, size) {
  if (length(unique(errors)) > 1) {
    owners <- vapply(split(models, factor(errors, unique(errors))), enumerate, "", most = Inf)
    errors <- paste(names(owners), "in", owners, collapse = "; ")
  }
  sentences <- c(
    paste("Standard errors in parentheses:", errors[1]), if (!is.null(size)) counted(size, "observation"),
    if (!is.null(levels)) paste(strrep("*", seq_along(levels)), "p <", levels, collapse = ", ")
  )
  paste0(sentences, ".", collapse = " ")
}

# The cells of a `table` that a reader sees. A term of the objective's name has a row without a name under it.
shown_cells <- function(table, details) {
  terms <- plain_terms(table)
  is_objective <- terms == "Objective" & c(terms[-1] != "", TRUE)
  cells <- as.matrix(table[-1])
  dimnames(cells) <- list(terms, names(table)[-1])
  cells[check_flag(details, "details") | !is_objective, , drop = FALSE]
}

#' @rdname crq_table
#' @param x A table.
#' @param details `TRUE` also shows the row `Objective`. In R Markdown, call `knitr::knit_print(x, details = TRUE)`.
#' @export
print.crq_table <- function(x, ..., details = FALSE) {
  cells <- shown_cells(x, details)
  print(cells, quote = FALSE, right = TRUE)
  writeLines(strwrap(attr(x, "note"), getOption("width")))
  invisible(x)
}
