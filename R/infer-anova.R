#' @rdname crq_tests
#' @export
anova.crq_fit <- function(object, ..., se = NULL) {
  arguments <- list(...)
  is_fit <- vapply(arguments, inherits, TRUE, "crq_fit")
  fits <- lapply(c(list(object), unname(arguments[is_fit])), as_fit)
  options <- c(list(se = se), arguments[!is_fit])
  if (isTRUE(options[["test"]] %in% c("LRT", "LR", "Chisq", "Rao"))) {
    refuse_likelihood_ratio(paste("test =", quoted(options$test)), "Leave out `test` for a Wald test.")
  }
  # The order in which the fits are given must not decide whose settings count.
  ranked <- fits[order(-lengths(lapply(fits, `[[`, "tau")), vapply(fits, function(fit) fit$tau[1], 0))]
  # quantreg's name for the only test here.
  options$test <- if (!identical(options[["test"]], "Wald")) options[["test"]]
  # A fit without clusters or draws gets those of the others.
  options_for <- function(fit) {
    settings <- boot_arguments(Find(function(one) inherits(one, "crq_boot"), ranked))
    if (inherits(fit, "crq_boot") || !is.null(se)) options else utils::modifyList(as.list(settings), options)
  }
  check_comparable(fits)
  if (is_shared(fits, function(fit) names(is_estimated(fit)))) {
    joined <- join_quantiles(ranked)
    return(do.call(crq_tests, c(list(joined, "slopes"), options_for(joined)), quote = TRUE))
  }
  if (!is_shared(fits, function(fit) fit$tau)) {
    abort("test", "Nested fits must have the same `tau`. Refit them, or use crq_select().")
  }
  largest <- which.max(vapply(fits, `[[`, 0, "rank"))
  fits[[largest]] <- with_shared_clusters(fits[[largest]], fits)
  inference <- do.call(infer, c(fits[largest], options_for(fits[[largest]]), joint = TRUE), quote = TRUE)
  table <- do.call(rbind, lapply(fits[-largest], wald_tests, inference))
  nulls <- stats::setNames(nm = unique(table$test))
  nulls[] <- paste0("What the largest model adds to this one has no effect",
                    if (has_quantiles(object)) " at that quantile", ".")
  new_tests(table, "Wald tests against the largest model", inference, hypotheses = nulls)
}

# One fit with the quantiles of all `fits`, and with the settings of the first.
join_quantiles <- function(fits) {
  tau <- unique(unlist(lapply(fits, `[[`, "tau")))
  if (!is_shared(fits, function(fit) list(fit$method, if (has_rows(fit)) c(given_columns(fit))))) {
    abort("test", "To compare their quantiles, the fits must have the same method and the same regressors. Fit all ",
          "quantiles in one call, as with update(fit, tau = c(0.25, 0.5)).")
  }
  with_shared_clusters(if (length(tau) > length(fits[[1]]$tau)) refit(fits[[1]], tau) else fits[[1]], fits)
}

# Whether the function `part` gives the same for all `fits`.
is_shared <- function(fits, part) {
  all(vapply(fits, function(fit) isTRUE(all.equal(part(fit), part(fits[[1]]))), TRUE))
}

check_comparable <- function(fits) {
  identities <- lapply(fits, ask_parts, "identity")
  of_data <- function(own) unname(own[c("storage", "response", "entry", "sample", "survey", "frequency", "columns")])
  moments <- Filter(length, lapply(fits, function(fit) storage_of(fit)$moments(fit)))
  if (!is_shared(identities, of_data) || !is_shared(moments, identity)) {
    abort("test", "The fits must share their rows, response, limits, design, weights and offset. ",
          "If missing values differ between them, drop those rows first.")
  }
  if (!is_shared(identities, identity)) {
    abort("test", "The fits must be of one kind and have the same fixed effects and instruments. To test a factor, ",
          "write it before the bar in the larger model.")
  }
}

# At each quantile, tests the restrictions under which the design of the
# inferred model reduces to that of `smaller`.
wald_tests <- function(smaller, inference) {
  larger <- inference$object
  design <- function(fit) {
    x <- storage_of(fit)$span(fit)[, is_estimated(fit), drop = FALSE]
    if (has_effects(fit)) sweep(x, 2, colMeans(x)) else x
  }
  big_x <- design(larger)
  small_x <- design(smaller)
  added <- storage_of(smaller)$borrowed(smaller, larger)
  small_x <- if (length(added) == ncol(small_x)) big_x[, added, drop = FALSE] else small_x
  small_x[, added] <- big_x[, added]
  decomposition <- qr(big_x, tol = 1e-12)
  outside <- colSums(qr.resid(decomposition, small_x)^2) > 1e-14 * colSums(small_x^2)
  if (any(outside) || ncol(small_x) >= ncol(big_x)) {
    abort("test", "The models are not nested: the larger must hold every term of the smaller, and more.",
          if (any(outside)) paste0(" It lacks ", enumerate(code(colnames(small_x)[outside])), "."))
  }
  # Where the smaller model only drops columns, the others play no part.
  dropped <- !colnames(big_x) %in% colnames(small_x)
  by_name <- sum(!dropped) == ncol(small_x) && isTRUE(all(big_x[, colnames(small_x)] == small_x))
  columns <- which(is_estimated(larger))[dropped | !by_name]
  null <- if (!by_name) list(restriction = qr.coef(decomposition, small_x), parameters = colnames(small_x))
  one <- function(j) {
    positions <- (j - 1) * length(is_estimated(larger)) + columns
    test_hypothesis(c(null, list(positions = positions)), inference)
  }
  terms <- function(fit) if (is.null(fit$terms)) names(is_estimated(fit)) else attr(fit$terms, "term.labels")
  table <- tabulate_tests(lapply(seq_along(larger$tau), one))
  data.frame(test = paste("without", enumerate(setdiff(terms(larger), terms(smaller)), most = 3)),
             tau = shown_tau(larger), add_fields(table, df = as.integer(table$df)))
}
