# What to write in place of another package's term, built from the user's own.

# The arguments of `term` by the names in `signature`; NULL if they do not fit it.
term_arguments <- function(term, signature) {
  attempt(as.list(match.call(signature, term))[-1])
}

# fixest's i(f, var, ref, keep) has a column `var * (f == level)` for each level that is kept. Without `var` in the
# model, R has no way to leave out a level of `var:factor(f)`, so those left out get a column of zeros.
rewrite_indicators <- function(term, variables) {
  parts <- term_arguments(term, function(factor_var, var, ref, keep) NULL)
  if (is.atomic(parts[["var"]]) && length(parts[["var"]]) == 1 && is.null(parts$ref)) {
    names(parts)[names(parts) == "var"] <- "ref"
  }
  if (is.null(parts$factor_var) || !has_plain_choices(parts, variables)) {
    return("Put a column in the data for each level that it keeps, leaving out the reference, and use those.")
  }
  levels <- bquote(factor(.(parts$factor_var)))
  kept <- kept_levels(parts)
  if (is.null(kept)) {
    rewritten <- if (is.null(parts[["var"]])) levels else bquote(as.numeric(.(parts[["var"]])):.(levels))
    return(paste0("For a coefficient at each level, write ", code(deparse1(rewritten)), "."))
  }
  size <- if (is.null(parts[["var"]])) 1 else parts[["var"]]
  rewritten <- bquote(I(.(size) * (.(kept))):.(levels))
  paste0("For the same coefficients, write ", code(deparse1(rewritten)), ". The levels left out then show as NA.")
}

# Whether `var` is a number, and `ref` and `keep` name levels outright, not by position or pattern.
has_plain_choices <- function(parts, variables) {
  value <- function(part) attempt(eval(part, variables, baseenv()))
  is_level <- function(part) {
    chosen <- value(part)
    length(chosen) > 0 && !is.logical(chosen) && all(chosen %in% value(parts$factor_var))
  }
  size <- if (is.null(parts[["var"]])) 1 else value(parts[["var"]])
  choices <- parts[names(parts) %in% c("ref", "keep")]
  (is.numeric(size) || is.logical(size)) && all(vapply(choices, is_level, TRUE))
}

kept_levels <- function(parts) {
  conditions <- c(
    if (!is.null(parts$keep)) bquote(.(parts$factor_var) %in% .(parts$keep)),
    if (!is.null(parts$ref)) bquote(!.(parts$factor_var) %in% .(parts$ref))
  )
  Reduce(function(first, second) call("&", first, second), conditions)
}

# Rows are matched by unit and period, since a shift by position would cross units and gaps.
rewrite_lag <- function(term) {
  name <- called_name(term)
  values <- if (length(term) > 1) term[[2]] else quote(x)
  periods <- if (length(term) > 2) term[[3]] else 1
  # Packages disagree on the direction of lag(x, -1).
  is_single <- is.numeric(periods) || name != "lag" && is_call_to(periods, "-") && length(periods) == 2
  periods <- if (is_single) periods else quote(k)
  shifted <- call(if (name == "f") "+" else "-", quote(time), periods)
  column <- bquote(.(values)[match(paste(id, .(shifted)), paste(id, time))])
  column <- if (name == "d") call("-", values, column) else column
  paste0("Put the lagged variable in the data. With your unit as `id` and a whole number as `time`, it is ",
         code(deparse1(column)), if (!is_single) " for each lag `k`", ".")
}
