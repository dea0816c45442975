# Plots for durations: survival curves, and the quantile effects of a Cox model.

plot_survival <- function(object, newdata, taus, graphical) {
  if (is.null(newdata)) {
    abort("argument", "type = \"survival\" draws a curve for each row of `newdata`. Give one or more rows.")
  }
  curves <- stats::predict(object, newdata, "stepfun", rearrange = TRUE, taus = taus)
  curves <- if (is.function(curves)) list(curves) else curves
  names(curves) <- curve_names(as.data.frame(newdata))
  tau <- sort(unique(unlist(lapply(curves, stats::knots))))
  values <- vapply(curves, function(curve) curve(tau), tau)
  if (!any(is.finite(values))) {
    abort("argument", "No row of `newdata` has a curve. Fill in its missing values.")
  }
  defaults <- list(xlab = response_label(object), ylab = "Share above", ylim = c(0, 1))
  open_panel(values[is.finite(values)], tau, defaults, graphical)
  style <- line_style(graphical, ncol(values))
  graphics::matlines(values, 1 - tau, type = "s", col = style$col, lwd = style$lwd, lty = style$lty)
  # Beyond the observed responses, a curve is extrapolation.
  graphics::abline(v = range(object$y), col = "grey60", lty = 3)
  if (ncol(values) > 1) {
    do.call(graphics::legend, c(list("topright", colnames(values), bty = "n"), style))
  }
  data.frame(row = colnames(values)[col(values)], tau, quantile = c(values), survival = 1 - tau)
}

# The row names of `data` if it has any, else the values in which its rows differ.
curve_names <- function(data) {
  varying <- Filter(function(values) is.null(dim(values)) && length(unique(values)) > 1, data)
  if (is.character(attr(data, "row.names")) || !length(varying) %in% 1:3) {
    return(rownames(data))
  }
  make.unique(do.call(paste, c(unname(Map(paste, names(varying), "=", varying)), sep = ", ")))
}

# The colours, widths and types of `count` lines that must be told apart, also in grey.
line_style <- function(graphical, count) {
  style <- list(col = c(ink, accent, rival, "grey30"), lwd = 2, lty = c(1, 2, 4, 5, 6, 3))
  lapply(utils::modifyList(style, graphical[intersect(names(graphical), names(style))]), rep_len, count)
}

# Under proportional hazards with coefficient b, a regressor moves the tau-quantile Q by
# b (1 - tau) log(1 - tau) Q'(tau) (Koenker and Geling 2001). Q is here the mean of the fitted quantiles.
cox_effects <- function(summaries, cox, table) {
  if (!inherits(cox, "coxph")) {
    abort("argument", "`CoxPHit` must come from survival::coxph(), not be ", describe(cox), ".")
  }
  known <- Filter(function(summary) is.finite(summary$mean_quantile), summaries)
  if (length(known) < 3) {
    abort("tau", "`CoxPHit` needs a summary of three or more quantiles, as from summary(fit, taus = 1:19 / 20).")
  }
  tau <- vapply(known, `[[`, 0, "tau")
  means <- vapply(known, `[[`, 0, "mean_quantile")
  ahead <- pmin(seq_along(tau) + 1, length(tau))
  behind <- pmax(seq_along(tau) - 1, 1)
  factors <- (1 - tau) * log(1 - tau) * (means[ahead] - means[behind]) / (tau[ahead] - tau[behind])
  unname(stats::coef(cox)[table$term] * factors[match(table$tau, tau)])
}
