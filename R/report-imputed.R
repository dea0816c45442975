# Printing, analysing and plotting imputed responses.

#' @export
print.crq_imputed <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  censored <- attr(x, "censored")
  source <- attr(x, "source")
  if (is.null(source)) {
    trusted <- number(range(attr(x, "trusted")))
    source <- paste0("Trusted quantiles: ", trusted[1], " to ", trusted[2],
                     ", at which at least half of the rows are fitted inside the limits")
  }
  cat(counted(ncol(x), "imputation"), " of ", attr(x, "response"), " for ", big(sum(censored)), " censored of ",
      counted(sum(!is.na(x[, 1])), "row"), paste0("\n", source), "\nTail: ", attr(x, "tail"),
      ", the shape that is assumed beyond the limit\n\nThe first censored rows:\n", sep = "")
  rows <- utils::head(which(censored))
  print(`rownames<-`(x[rows, seq_len(min(ncol(x), 8)), drop = FALSE], rows), digits = digits)
  invisible(x)
}

#' @export
t.crq_imputed <- function(x) {
  t(x[, , drop = FALSE])
}

#' @rdname crq_impute
#' @export
with.crq_imputed <- function(data, expr, ...) {
  check_unused(...length(), ...names())
  expression <- substitute(expr)
  caller <- parent.frame()
  if (!".y" %in% all.vars(expression)) {
    warn("argument", "The analysis does not use `.y`, the completed response, so it sees none of the imputed values. ",
         "Write `.y` in place of ", code(attr(data, "response")), ".")
  }
  used <- which(attr(data, "weights") > 0)
  source <- list(data = attr(data, "data"), n_data = nrow(data), rows = used)
  variables <- c(stored_variables(source, names(source$data)), stored_variables(source, names(source$data), TRUE))
  analyse <- function(j) {
    design <- if (".design" %in% all.vars(expression)) list(.design = completed_design(data, j))
    eval(expression, c(replace(variables, ".y", list(data[used, j])), design), caller)
  }
  structure(list(call = match.call(), analyses = lapply(seq_len(ncol(data)), analyse)),
            class = c("crq_analyses", "mira"))
}

# The survey design behind the `imputed` responses, with its variables and imputation `j` as `.y`.
completed_design <- function(imputed, j) {
  survey <- attr(imputed, "survey")
  if (is.null(survey)) {
    abort("argument", "There is no `.design`, since the fit has no survey design. Give one as `data` to crq_fit().")
  }
  # Rows outside the domain have no weight, but survey's functions need them to have values.
  rows <- replace(survey$rows, is.na(imputed[survey$rows, j]), which(!is.na(imputed[, j]))[1])
  source <- list(data = attr(imputed, "data"), n_data = nrow(imputed), rows = rows)
  variables <- replace(stored_variables(source, names(source$data)), ".y", list(imputed[rows, j]))
  `$<-`(survey$design, "variables", as_stored(variables, length(rows)))
}

#' @export
print.crq_analyses <- function(x, ...) {
  pooler <- if (are_numbers(x$analyses)) "summary()" else "mice::pool()"
  cat("An analysis of each of ", counted(length(x$analyses), "imputation"), ", in `$analyses`. ", pooler, " combines ",
      "them. The first:\n", sep = "")
  print(x$analyses[[1]], ...)
  invisible(x)
}

# Whether the `analyses` are as many numbers each, as those of mean(), tapply() or survey's svymean() are.
are_numbers <- function(analyses) {
  all(vapply(analyses, is.numeric, TRUE)) && all(lengths(analyses) == length(analyses[[1]]))
}

# A name for each of the `values` of a vector or a table.
cell_names <- function(values) {
  if (length(dim(values)) > 1) {
    labels <- dimnames(provideDimnames(values, base = list(as.character(seq_along(values)))))
    return(do.call(paste, c(unname(expand.grid(labels)), sep = ":")))
  }
  c(names(values), seq_along(values))[seq_along(values)]
}

#' @rdname crq_impute
#' @export
summary.crq_analyses <- function(object, ...) {
  analyses <- object$analyses
  if (!are_numbers(analyses)) {
    return(NextMethod())
  }
  check_unused(...length(), ...names())
  values <- do.call(cbind, lapply(analyses, as.double))
  between <- apply(values, 1, stats::var)
  has_variance <- inherits(analyses[[1]], c("svystat", "svrepstat"))
  variances <- function(own) diag(as.matrix(stats::vcov(own)))
  within <- if (has_variance) rowMeans(do.call(cbind, lapply(analyses, variances)))
  pooled <- data.frame(term = cell_names(analyses[[1]]), estimate = rowMeans(values), imputation.sd = sqrt(between))
  pooled$std.error <- if (has_variance) unname(sqrt(within + (1 + 1 / ncol(values)) * between))
  pooled
}

#' @rdname crq_impute
#' @export
plot.crq_imputed <- function(x, ...) {
  graphical <- list(...)
  style <- plot_style(graphical)
  used <- attr(x, "weights") > 0
  values <- x[used, , drop = FALSE]
  limits <- attr(x, "limits")
  ends <- range(stats::quantile(values, c(0.001, 0.999)), limits)
  width <- diff(ends) / min(50, max(12, sqrt(sum(used)) / 2))
  # A limit lies between two bars, so that a jump there shows.
  origin <- c(limits, ends)[1]
  breaks <- origin + width * seq(floor((ends[1] - origin) / width), ceiling((ends[2] - origin) / width))
  bins <- factor(findInterval(values, breaks), seq_along(breaks[-1]))
  shares <- rep(attr(x, "weights")[used], ncol(x)) / sum(attr(x, "weights")) / ncol(x)
  height <- function(kept) as.vector(tapply(shares * kept, bins, sum, default = 0)) / width
  table <- data.frame(from = breaks[-length(breaks)], to = breaks[-1], observed = height(!attr(x, "censored")[used]),
                      imputed = height(attr(x, "censored")[used]))
  total <- table$observed + table$imputed
  open_panel(breaks, total, list(xlab = attr(x, "response"), ylab = "Density", ylim = c(0, 1.1 * max(total))),
             graphical)
  graphics::rect(table$from, 0, table$to, table$observed, col = style$shade, border = "white")
  graphics::rect(table$from, table$observed, table$to, total, col = style$accent, border = "white")
  graphics::abline(v = limits, lty = 2, col = style$ink)
  graphics::legend("topleft", c("observed", "imputed"), fill = c(style$shade, style$accent), border = NA, bty = "n")
  invisible(table)
}
