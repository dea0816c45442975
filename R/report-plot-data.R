# The data against one regressor, with the fitted quantiles and their bands.

# Whether these `values` can run along an axis.
is_continuous <- function(values) {
  (is.numeric(values) || inherits(values, c("Date", "POSIXct"))) && !is.matrix(values)
}

# Whether the model has just one regressor, which is a number.
has_sole_regressor <- function(object) {
  covariates <- if (!is.null(object$terms)) all_covariates(object)
  length(covariates) == 1 && is.numeric(covariates[[1]]) && !is.matrix(covariates[[1]])
}

# The name of the regressor to plot `along`; for NULL, the first that can be.
choose_along <- function(object, along) {
  own <- if (!is.null(object$terms)) Filter(is_continuous, raw_covariates(object))
  names <- setdiff(names(own), names(extra_covariates(object)))
  if (length(names) == 0) {
    abort("argument", "type = \"data\" needs a formula with a number or a date among its regressors. For factors, ",
          "plot crq_effects().")
  }
  if (is.null(along)) names[1] else check_choice(along, "along", names)
}

# A row with each of the `covariates` as `newdata` has it, or else at its weighted median or its most common level.
typical_row <- function(object, covariates, newdata) {
  if (!is.null(newdata) && (!is.list(newdata) || any(vapply(newdata, NROW, 0) != 1))) {
    abort("argument", "`newdata` must have one row for type = \"data\", not be ", describe(newdata), ".")
  }
  weights <- averaging_weights(object)
  typical <- function(values) {
    if (!is_continuous(values) && !is.matrix(values)) {
      codes <- as_codes(values)
      return(values[match(which.max(rowsum(weights, codes)), codes)])
    }
    sorted <- order(as.matrix(unclass(values))[, 1])
    rows_of(values, sorted[match(TRUE, cumsum(weights[sorted]) >= 0.5 - 1e-12)])
  }
  given <- intersect(names(newdata), names(covariates))
  warn_ignored(as.list(newdata), names(object$data))
  replace(lapply(covariates, typical), given, as.list(newdata)[given])
}

# The values of the regressor `along` at which to predict. One that enters through steps keeps to its own.
data_grid <- function(object, along, x) {
  if (any(enters_in_steps(object, along))) sort(unique(x)) else min(x) + (max(x) - min(x)) * seq(0, 1, length.out = 201)
}

# NULL if there are to be no bands. The data can be drawn also where the fit's own standard errors are refused.
band_inference <- function(object, extras) {
  if (is.null(extras$level) || !is_supported(object, "The standard error of a prediction")) {
    return(NULL)
  }
  tryCatch(do.call(infer, c(list(object), extras$options), quote = TRUE), cqrrs_error = function(error) {
    if (any(lengths(extras$options) > 0)) stop(error)
    warn("se", "The plot has no bands. ", conditionMessage(error))
    NULL
  })
}

# `extras` holds the regressor to plot `along`, `newdata` for the others, the `inverse` of the response's scale, the
# `level` of the bands if any, and the `options` of their standard errors.
plot_data <- function(object, extras, graphical) {
  check_has_own_rows(object)
  along <- choose_along(object, extras$along)
  covariates <- all_covariates(object)
  x <- covariates[[along]]
  held <- typical_row(object, covariates[names(covariates) != along], extras$newdata)
  grid <- data_grid(object, along, x)
  rows <- c(stats::setNames(list(grid), along), lapply(held, rows_of, rep(1, length(grid))))
  inference <- band_inference(object, extras)
  is_banded <- !is.null(inference)
  lines <- predictions(object, as_stored(rows, length(grid)), list(type = "latent", rearrange = FALSE),
                       inference = inference, level = if (is_banded) extras$level)
  check_plottable(lines$fit)
  common <- function(limit, none) if (all(limit == limit[1])) limit[1] else none
  limits <- c(common(object$left, -Inf), common(object$right, Inf))
  scale <- axis_scale(object, if (is.null(extras$inverse)) identity else extras$inverse)
  lines$fitted <- clamp(lines$fit, limits[1], limits[2])
  heights <- range(object$y, lines$fitted, finite = TRUE)
  lines <- lapply(lines[names(lines) != "se.fit"], function(values) array(scale$inverse(c(values)), dim(values)))

  # Room beyond the limits for the latent lines.
  ylim <- scale$inverse(heights + c(-0.12, 0.12) * is.finite(limits) * diff(heights))
  label <- function(name) relabel(name, graphical$labels)
  defaults <- list(xlab = label(along), ylab = label(scale$label), ylim = ylim, xaxt = "n")
  open_panel(as.double(x), ylim, defaults, graphical)
  if (!identical(graphical[["xaxt"]], "n")) graphics::Axis(x, side = 1)
  shown <- replace(limits, is.finite(limits), scale$inverse(limits[is.finite(limits)]))
  kinds <- draw_data(as.double(x), scale$inverse(object$y), row_kind(object), plot_style(graphical))
  draw_quantiles_along(as.double(grid), lines, shown, number(object$tau), graphical)
  data_key(kinds, if (is_banded) band_label(extras$level, FALSE), held, graphical)
  table <- data.frame(grid, tau = object$tau[col(lines$fit)], latent = c(lines$fit), fitted = c(lines$fitted))
  structure(stats::setNames(table, c(along, names(table)[-1])), held = if (length(held) > 0) held,
            band = if (is_banded) data.frame(conf.low = c(lines$lower), conf.high = c(lines$higher)))
}

# A censored row points to where its value lies.
kind_symbols <- c(exact = 16, left = 25, right = 24, bracket = 3)

# Draws rows of these `kinds`, and returns the arguments of legend() for those that occur.
draw_data <- function(x, y, kinds, style) {
  colours <- c("grey35", style$accent, style$accent, "grey35")
  faded <- grDevices::adjustcolor(colours, max(0.08, min(0.8, 12 / sqrt(length(x)))))[kinds]
  graphics::points(x, y, pch = kind_symbols[kinds], col = faded, bg = faded, cex = 0.6)
  shown <- tabulate(kinds, length(row_kinds)) > 0 & any(kinds != "exact")
  list(legend = row_kinds[shown], pch = kind_symbols[shown], col = colours[shown], lty = rep(0, sum(shown)))
}

# `lines` holds the `fit`, the same within the `limits` as `fitted`, and perhaps the `lower` and `higher` ends of bands.
draw_quantiles_along <- function(grid, lines, limits, labels, graphical) {
  style <- plot_style(graphical)
  for (j in seq_len(NCOL(lines$lower) * !is.null(lines$lower))) {
    known <- is.finite(lines$lower[, j] + lines$higher[, j])
    graphics::polygon(c(grid[known], rev(grid[known])), c(lines$lower[known, j], rev(lines$higher[known, j])),
                      col = grDevices::adjustcolor(style$ink, 0.2), border = NA)
  }
  graphics::segments(min(grid), limits, max(grid), col = style$accent, lty = 2)
  graphics::matlines(grid, lines$fit, col = style$ink, lty = 3)
  graphics::matlines(grid, lines$fitted, col = style$ink, lty = 1, lwd = c(graphical[["lwd"]], 2)[1])
  label_lines(grid, lines$fit, labels, limits, style$ink)
}

# Above the plot: the `kinds` of rows, the name of any `band`, and the values at which other regressors are `held`.
data_key <- function(kinds, band, held, graphical) {
  tint <- grDevices::adjustcolor(plot_style(graphical)$ink, 0.2)
  key <- if (is.null(band)) kinds else Map(c, kinds, list(band, NA, tint, 1))
  if (length(key$legend) > 0) {
    graphics::legend(graphics::grconvertX(0.5, "npc"), graphics::grconvertY(1, "npc"), paste0(key$legend, "  "),
                     pch = key$pch, col = key$col, pt.bg = key$col, lty = key$lty, lwd = 1 + 7 * key$lty, xjust = 0.5,
                     yjust = 0, horiz = TRUE, bty = "n", xpd = NA, cex = 0.85, text.width = NA, x.intersp = 0.6,
                     seg.len = 1)
  }
  held <- held[!startsWith(as.character(names(held)), "(") & lengths(held) == 1]
  if (length(held) > 0) {
    values <- paste(relabel(names(held), graphical$labels), "=", vapply(held, format, "", digits = 4))
    graphics::mtext(paste("Quantiles at", enumerate(values)), 1, graphics::par("mgp")[1] + 1,
                    cex = 0.8 * graphics::par("cex"))
  }
}
