#' Plots of a censored quantile regression
#'
#' Base graphics for a fit or for its effects. Quantiles that rest on too few informative rows are
#' drawn as crosses and do not set the vertical scale.
#'
#' \describe{
#'   \item{`"coefficients"`}{A panel per coefficient across quantiles, with a confidence band. Panels
#'     continue on further pages where they would get too small.}
#'   \item{`"informative"`}{The share of informative rows at each quantile.}
#'   \item{`"data"`}{The data against a number or a date, with the limits and the fitted quantiles, which are dotted
#'     beyond a limit that all rows share. Other regressors are held at their median or their most common level, unless
#'     `newdata` has them. The points are not adjusted for those. With fixed effects there are no bands.}
#'   \item{`"response"`}{A histogram of the response as it was read, with its limits, its largest heaps and its
#'     censored rows. It counts rows, whatever their weights, and spreads a bracket evenly. Look at it first: it shows
#'     slips in the [coding][crq_coding] that no warning does.}
#'   \item{`"survival"`}{For each row of `newdata`, the share of the distribution that lies above each value of the
#'     response, from all quantiles that the fit holds. For durations this is the survival curve. See "Survival
#'     curves".}
#' }
#'
#' @section Survival curves:
#' If the formula takes a logarithm or a square root of the response, the horizontal axis undoes it, unless the base is
#' a variable or below one. The axis ends with the data. Beyond a dotted line, which marks their range, a curve is
#' extrapolation. Limits that vary by row come from `newdata`, or from `left` and `right` as in
#' [predict()][predict.crq_fit].
#'
#' The band holds the interval of each quantile, so read it from left to right. It is never `uniform`, and its ends are
#' sorted across the quantiles, as the curve is. With fixed effects there is none. It is also missing wherever over 1%
#' of the bootstrap replicates lack a coefficient that the curve needs, as they do where a group runs out of events. If
#' that group is the reference level, the other levels get a gap there. To avoid it, [relevel()] to the group with the
#' least censoring.
#'
#' Where ten or more rows have the very regressors of a curve, as in a model of factors, a thin line shows their
#' Kaplan-Meier curve, with their weights and entries. It assumes no model, so a fitted curve should stay near it. It
#' needs the survival package, and is left out with two limits, an offset, fixed effects, instruments or data outside
#' memory.
#'
#' @param x A fit from [crq_fit()] or [crq_boot()], its [summary()], or effects from [crq_effects()].
#' @param type A string; see Details. By default `"data"` for one quantile and one numeric
#'   regressor, else `"coefficients"`.
#' @param terms Names or numbers of the coefficients to show; by default all.
#' @param naive `TRUE` adds the ordinary quantile regression that ignores the censoring.
#' @inheritParams vcov.crq_fit
#' @param taus,tau Numeric vector: the quantiles to show. By default those of the fit, or for `"portnoy"` and
#'   `"penghuang"` without draws, all of 0.05, 0.10, ..., 0.95 that have an estimate, with warnings for doubtful ones.
#' @param newdata A data frame: the rows for `"survival"`, whose row names label the curves, or one row for `"data"`.
#' @param band,km `FALSE` leaves out the bands of `"data"` and `"survival"`, which may need a bootstrap, or the
#'   Kaplan-Meier curves.
#' @param inverse For `"data"` and `"survival"`: an increasing function that takes the response to its axis, such as
#'   `exp` to undo a logarithm. `identity` keeps the scale on which the model was fitted, as `"data"` does by default.
#' @param CoxPHit A fit from `survival::coxph()` with the same terms. As in quantreg, it adds the effects on each
#'   quantile that this model implies for an average row.
#' @param ... Options of the standard errors (see [vcov.crq_fit()]), and arguments of
#'   [plot.default()] such as `xlab`, `ylim` and `lwd`. `main` is one title for the page or one for each panel.
#'   `col` is the colour of the estimates, of which the band is a tint; a second colour is for the dashed line.
#'   `col = "black"` gives a figure in grey. `labels` names the terms, as in [crq_table()].
#' @param along A string. For `"data"`, the regressor on the horizontal axis; by default the first number or date. For
#'   effects, `"tau"`, or `"contrast"` or a variable of `at`, which give a panel per quantile. By default it is a
#'   numeric variable if that has more values than there are quantiles. Along a factor, each level gets a point and a
#'   bar, with an arrow where that leaves the scale.
#' @param reference For effects: a value of `along` at which to draw a vertical line, such as the year of an event.
#' @return The plotted data as a data frame, invisibly. Graphical parameters are left as they were. For `"data"`, the
#'   attribute `"band"` has the ends of the intervals, and `"held"` the other regressors. For `"survival"`, `quantile`
#'   is on the scale of the model. The attribute `"axis"` has the same rows on that of the axis, as `time`, `conf.low`
#'   and `conf.high`, and `"km"` holds any Kaplan-Meier curves.
#' @examples
#' fit <- crq_fit(log(wage) ~ education + experience,
#'   tau = 1:8 / 10, data = cps1988, right = log(985)
#' )
#' plot(fit, naive = TRUE)
#' plot(fit, "response")
#' plot(fit, "informative")
#' plot(crq_effects(fit, "education"))
#' plot(update(fit, tau = c(0.25, 0.5, 0.75)), "data", along = "experience", inverse = exp)
#' by_region <- update(fit, . ~ . + smsa * region, tau = 0.5)
#' plot(crq_effects(by_region, "smsa", at = list(region = levels(cps1988$region))), along = "region")
#' @export
plot.crq_fit <- function(x, type = NULL, terms = NULL, level = 0.95, uniform = FALSE, naive = FALSE, se = NULL, ...,
                         taus = tau, tau = NULL, newdata = NULL, band = TRUE, km = TRUE, inverse = NULL,
                         along = NULL) {
  x <- as_fit(x)
  if (is.null(type)) {
    type <- if (length(x$tau) == 1 && has_rows(x) && has_sole_regressor(x)) "data" else "coefficients"
  }
  type <- check_choice(type, "type", c("coefficients", "informative", "data", "survival", "response"))
  arguments <- list(...)
  if ("parm" %in% names(arguments)) {
    abort("argument", "Choose the coefficients to plot with `terms`, not `parm`.")
  }
  graphical <- arguments[setdiff(names(arguments), se_options)]
  options <- arguments[intersect(names(arguments), se_options)]
  if (type == "response") {
    return(invisible(plot_response(x, graphical)))
  }
  extras <- list(inverse = inverse, level = if (check_flag(band, "band")) check_level(level),
                 options = c(list(se = se), options), km = check_flag(km, "km"), left = arguments[["left"]],
                 right = arguments[["right"]], along = along, newdata = newdata)
  if (type == "survival") {
    graphical[c("left", "right")] <- NULL
    return(invisible(plot_survival(x, newdata, taus, extras, graphical)))
  }
  x <- at_quantiles(x, if (is.null(taus) && type != "data") default_path(x) else taus)
  if (type != "coefficients") {
    return(invisible(if (type == "data") plot_data(x, extras, graphical) else plot_informative(x, graphical)))
  }
  table <- do.call(coefficient_paths, c(list(x, terms, level, uniform, naive, se), options), quote = TRUE)
  plot_paths(table, level, uniform, graphical)
}

# Where a fit holds a whole process, the quantiles at which to draw it.
default_path <- function(object) {
  held <- held_quantiles(object)$tau
  if (!inherits(object, "crq_boot") && length(held) > length(object$tau)) {
    wanted <- c(1:19 / 20, object$tau)
    c(wanted[wanted >= min(held) & wanted <= max(held)], held[1][max(held) < 0.05 || min(held) > 0.95])
  }
}

#' @rdname plot.crq_fit
#' @export
plot.summary.crq_fits <- function(x, terms = NULL, level = 0.95, ..., CoxPHit = NULL) { # nolint: object_name_linter.
  level <- check_level(level)
  chosen <- match_names(rownames(x[[1]]$coefficients), NULL, terms, "terms")
  one <- function(summary) {
    values <- summary$coefficients[chosen, , drop = FALSE]
    tau <- if (isFALSE(summary[["has_quantiles"]])) NA_real_ else summary$tau
    table <- data.frame(term = rownames(values), tau, estimate = values[, 1], std.error = values[, 2])
    cbind(with_intervals(table, level, summary$df[chosen])[-4], weak = summary$thin | is.na(values[, 2]))
  }
  table <- do.call(rbind, c(lapply(x, one), make.row.names = FALSE))
  check_plottable(table$estimate)
  table <- table[!is.na(table$estimate), ]
  options <- intersect(...names(), c("se", se_options))
  check_unused(length(options), options, "Give it to summary().")
  table$naive <- if (!is.null(CoxPHit)) cox_effects(x, CoxPHit, table)
  plot_paths(table, level, FALSE, list(...), "Cox model")
}

#' @export
plot.summary.crq_fit <- function(x, ...) {
  plot.summary.crq_fits(list(x), ...)
}

plot_paths <- function(table, level, uniform, graphical, dashed = "censoring ignored") {
  key <- path_key(graphical, band_label(level, uniform), if (!is.null(table$naive)) dashed, any(table$weak))
  panels <- split(table, factor(table$term, unique(table$term)))
  # Terms that end early, as those of a lost group do, keep the axis of the others.
  shared <- if (length(unique(table$tau)) > 1) list(xlim = range(table$tau)) else list()
  draw_panels(stats::setNames(panels, relabel(names(panels), graphical$labels)), key,
              utils::modifyList(shared, graphical))
  invisible(table)
}

check_plottable <- function(estimates) {
  if (all(is.na(estimates))) {
    abort("tau", "There is no estimate to plot. Choose other quantiles or terms.")
  }
}

# The data of a coefficient plot.
coefficient_paths <- function(object, terms = NULL, level = 0.95, uniform = FALSE, naive = FALSE, se = NULL, ...) {
  level <- check_level(level)
  chosen <- intersect(match_terms(object, terms, "terms"), which(is_estimated(object)))
  inference <- infer(object, se, ..., joint = check_flag(uniform, "uniform"))
  object <- inference$object
  table <- interval_table(inference, level, uniform = uniform)[c("term", "tau", "estimate", "conf.low", "conf.high")]
  table$weak <- c(!is_determined(object)) | rep(object$thin, each = length(is_estimated(object)))
  if (check_flag(naive, "naive")) {
    table$naive <- c(ignore_censoring(object)$coefficients)
  }
  table$tau <- shown_tau(object, table$tau)
  table <- table[stacked_positions(object, chosen), ]
  check_plottable(table$estimate)
  table <- table[!is.na(table$estimate), ]
  rownames(table) <- NULL
  table
}

#' @rdname plot.crq_fit
#' @export
plot.crq_effects <- function(x, ..., along = NULL, reference = NULL) {
  table <- as.data.frame(x)
  check_plottable(table$estimate)
  table$weak <- table$tau %in% attr(x, "weak")
  if (isFALSE(attr(x, "has_quantiles"))) {
    table$tau <- NA_real_
  }
  graphical <- list(...)
  label <- function(names) relabel(names, graphical$labels)
  cases <- table[setdiff(names(x), c("estimate", "std.error", "conf.low", "conf.high", attr(x, "beyond")))]
  counts <- vapply(Filter(is.numeric, cases), function(values) length(unique(values)), 0)
  along <- if (is.null(along)) names(which.max(counts)) else check_choice(along, "along", names(cases))
  places <- if (is.numeric(cases[[along]])) cases[[along]] else in_given_order(cases[[along]])
  check_reference(reference, places, along)
  describe_case <- function(name, values) {
    values <- if (is.numeric(values)) number(values) else values
    switch(name, contrast = values, variable = label(values), paste(label(name), "=", values))
  }
  cases <- cases[setdiff(names(cases), c(along, if (anyNA(table$tau)) "tau"))]
  titles <- do.call(paste, c(unname(Map(describe_case, names(cases), cases)), "", sep = ", "))
  titles <- rep_len(gsub(", (?=,|$)", "", titles, perl = TRUE), nrow(table))
  single <- length(attr(x, "variable")) == 1
  defaults <- list(ylab = if (single) paste("Effect of", label(attr(x, "variable"))) else "Effect")
  defaults$ylim <- if (single) range(path_range(table), if (is.factor(places)) 0)
  defaults$reference <- reference
  defaults$xlab <- if (along != "tau") label(along)
  panels <- split(cbind(table, along = places), factor(titles, unique(titles)))
  panels <- Filter(function(panel) !all(is.na(panel$estimate)), panels)
  draw_panels(panels, NULL, utils::modifyList(defaults, graphical))
  invisible(table)
}

# `values` as a factor, whose levels are those of a factor or a date in order, and text as it first appears.
in_given_order <- function(values) {
  if (is.character(values)) factor(values, unique(values)) else as_levels(values)
}

check_reference <- function(reference, places, along) {
  is_valid <- if (is.factor(places)) all(as.character(reference) %in% levels(places)) else is.numeric(reference)
  if (!is.null(reference) && !is_valid) {
    abort("argument", "`reference` must be a value of ", code(along), ", not ", describe(reference), ".")
  }
}

plot_informative <- function(object, graphical) {
  table <- data.frame(
    tau = shown_tau(object), informative = object$informative, share = object$informative / object$n,
    weak = is_poorly_supported(object)
  )
  axis <- if (has_quantiles(object)) list(xlab = expression(Quantile ~ tau)) else list(xlab = "", xaxt = "n")
  defaults <- c(axis, list(ylim = c(0, 1), ylab = "Share of informative rows"))
  open_panel(object$tau, table$share, defaults, graphical)
  graphics::abline(h = graphics::axTicks(2), col = "grey90")
  draw_path(object$tau, table$share, table$weak, plot_style(graphical))
  table
}
