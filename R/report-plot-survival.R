# Plots for durations: survival curves, and the quantile effects of a Cox model.

# `extras` holds the `inverse` of the response's scale, the `level` of the bands if any, the `options` of their standard
# errors, whether to add the `km` curves, and any `left` and `right` limits of `newdata`.
plot_survival <- function(object, newdata, taus, extras, graphical) {
  if (is.null(newdata)) {
    abort("argument", "type = \"survival\" draws a curve for each row of `newdata`. Give one or more rows.")
  }
  scale <- axis_scale(object, extras$inverse)
  curves <- stats::predict(object, newdata, "stepfun", rearrange = TRUE, left = extras$left, right = extras$right,
                           taus = taus)
  curves <- if (is.function(curves)) list(curves) else curves
  names(curves) <- curve_names(as.data.frame(newdata))
  tau <- sort(unique(unlist(lapply(curves, stats::knots))))
  values <- vapply(curves, function(curve) curve(tau), tau)
  if (!any(is.finite(values))) {
    abort("argument", "No row of `newdata` has a curve. Fill in its missing values.")
  }
  # An axis in logs would show the rounding error of a zero.
  values[which(abs(values) < 1e-12 * max(abs(values[is.finite(values)])))] <- 0
  table <- data.frame(row = colnames(values)[col(values)], tau, quantile = c(values), survival = 1 - tau,
                      time = scale$inverse(c(values)), conf.low = NA_real_, conf.high = NA_real_)
  if (!is.null(extras$level) && is_supported(object, "The standard error of a prediction")) {
    bands <- curve_bands(object, newdata, tau, extras)
    table[c("conf.low", "conf.high")] <- lapply(bands, function(ends) scale$inverse(c(ends + 0 * values)))
  }
  peers <- if (extras$km && has_peers(object)) peer_curves(object, newdata)
  on_axis <- function(row, curve) {
    if (!is.null(curve)) data.frame(row, time = scale$inverse(curve$response), survival = curve$survival)
  }
  km <- do.call(rbind, unname(Map(on_axis, names(curves)[seq_along(peers)], peers)))
  open_survival_panel(object, values, tau, scale, graphical)
  draw_curves(table, km, line_style(graphical, ncol(values)), extras$level)
  structure(table[c("row", "tau", "quantile", "survival")], axis = table[c("time", "conf.low", "conf.high")], km = km)
}

# The axes for the curves at `tau` in the columns of `values`. Those of durations begin where time does. One in logs
# spans only the positive points of the curves.
open_survival_panel <- function(object, values, tau, scale, graphical) {
  observed <- if (has_rows(object)) range(object$y[used_rows(object)]) else c(-Inf, Inf)
  is_duration <- is_randomly_censored(object) && object$side == "right"
  start <- if (is.null(object[["entry"]])) -Inf else min(object$entry)
  times <- scale$inverse(shown_values(values, observed))
  in_logs <- function(axis) any(grepl(axis, graphical[["log"]]))
  if (in_logs("x") && !any(times > 0)) {
    abort("argument", "The curves have no positive values for an axis in logs. Leave out `log`.")
  }
  origin <- if (is_duration) Filter(is.finite, scale$inverse(start))
  defaults <- list(xlab = scale$label, ylab = if (is_duration) "Share surviving" else "Share above",
                   xlim = range(if (in_logs("x")) times[times > 0] else c(origin, times)),
                   ylim = c(if (in_logs("y")) 1 - max(tau) else 0, 1))
  open_panel(defaults$xlim, defaults$ylim, defaults, graphical)
  # Beyond the observed responses, a curve is extrapolation.
  passed <- observed[c(min(values, na.rm = TRUE) < observed[1], max(values, na.rm = TRUE) > observed[2])]
  graphics::abline(v = scale$inverse(passed), col = "grey60", lty = 3)
}

# The points of the curves in the columns of `values`, held within the `observed` range, and one of each curve that lies
# wholly outside it.
shown_values <- function(values, observed) {
  inside <- clamp(values, observed[1], observed[2])
  nearest <- lapply(seq_len(ncol(values)), function(j) values[which.min(abs(values[, j] - inside[, j])), j])
  Filter(is.finite, c(inside, unlist(nearest)))
}

draw_curves <- function(table, km, style, level) {
  rows <- unique(table$row)
  banded <- !is.na(table$conf.low)
  for (j in seq_along(rows)) {
    own <- table$row == rows[j] & banded
    for (run in split(table[own, ], cumsum(!own)[own])) {
      graphics::polygon(c(run$conf.low, rev(run$conf.high)), c(run$survival, rev(run$survival)), border = NA,
                        col = grDevices::adjustcolor(style$col[j], 0.2))
    }
  }
  for (row in unique(km$row)) {
    graphics::lines(km[km$row == row, c("time", "survival")], type = "s", col = "grey15", lwd = 0.8)
  }
  times <- matrix(table$time, ncol = length(rows))
  # Steps would lie above the Kaplan-Meier curve by up to the distance between two quantiles.
  graphics::matlines(times, table$survival[seq_len(nrow(times))], col = style$col, lwd = style$lwd, lty = style$lty)
  key <- list(
    if (length(rows) > 1 || !is.null(km)) c(list(legend = if (length(rows) > 1) rows else "fitted"), style),
    if (any(banded)) list(legend = band_label(level, FALSE), col = "grey80", lwd = 8, lty = 1),
    if (!is.null(km)) list(legend = "Kaplan-Meier", col = "grey15", lwd = 0.8, lty = 1)
  )
  if (any(lengths(key) > 0)) {
    is_high <- mean(table$time > graphics::grconvertX(0.5, "npc"), na.rm = TRUE) > 0.5
    entries <- do.call(Map, c(c, lapply(Filter(length, key), with_named_lines)))
    do.call(graphics::legend, c(list(if (is_high) "bottomleft" else "topright", bty = "n"), entries))
  }
}

# A legend takes its types of line either all as numbers or all as names.
with_named_lines <- function(entry) {
  types <- c("blank", "solid", "dashed", "dotted", "dotdash", "longdash", "twodash")
  replace(entry, "lty", list(if (is.numeric(entry$lty)) types[entry$lty + 1] else entry$lty))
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
