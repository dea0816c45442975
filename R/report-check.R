#' @export
print.crq_check <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  heading <- paste0("Test of whether the estimates move under a tighter limit", attr(x, "label"))
  null <- paste("Null hypothesis: the coefficients stay the same when the limit is tightened until only the share",
                "`keep` is left of the rows that were fitted inside it.")
  notes <- attr(x, "disagreements")
  notes <- notes[!is.na(notes) & names(notes) %in% x$tau]
  shown <- structure(x, heading = c(heading, strwrap(null, getOption("width"), exdent = 2)))
  shown$gap <- if (length(notes) > 0 && !is.null(x[["gap"]])) round(x$gap, 1)
  print.crq_tests(shown, digits)
  rejected <- unique(x$tau[which(x$p.value < 0.05)])
  harmless <- intersect(rejected, attr(x, "unreached"))
  rejected <- setdiff(rejected, harmless)
  verdict <- c(
    if (length(rejected) > 0) {
      paste0(
        "At ", at_tau(rejected), " the estimates depend on where the limit is (p < 0.05). The model does not fit ",
        "the rows near the limit as it fits the others, so the estimates may differ from those of uncensored data, ",
        "however narrow their intervals. Try a more flexible model: splines, interactions or further regressors. ",
        "Or use a quantile further from the limit. plot() shows which coefficients move, and how far."
      )
    },
    if (length(harmless) > 0) {
      paste0("At ", at_tau(harmless), " the actual limit does no harm, since no fitted quantile reaches it. A tighter ",
             "one would, which shows that the model is only an approximation.")
    }
  )
  if (is.null(verdict) && !all(is.na(x$p.value))) {
    verdict <- paste("No sign that the estimates depend on where the limit is. The check cannot see what lies beyond",
                     "the limit.")
  }
  writeLines(c("", strwrap(verdict)))
  if (!is.null(shown[["gap"]])) {
    writeLines(c("", "`gap` is the largest distance to the tail method's estimate, in standard errors.",
                 strwrap(utils::head(sprintf("At tau = %s: %s", names(notes), notes), 1)),
                 if (length(notes) > 1) paste0("They also disagree at ", at_tau(as.numeric(names(notes)[-1])), ".")))
  }
  invisible(x)
}

#' Plot the check of the limit
#'
#' Draws each coefficient against the limit under which it was estimated, with a panel per term and quantile.
#' The dashed line is the estimate under the actual limit. If the model is right, the path stays near it.
#' Two further lines are the paths of the [tail method][crq_tail] and of [Portnoy's][crq_portnoy], where they apply.
#' In large data those come from a sample, as the key then says, and can lie outside the interval by chance alone.
#'
#' With two limits, or limits that differ by row, the horizontal axis is the distance by which they have moved.
#'
#' @param x The result of [crq_check()].
#' @param terms Names or numbers of the coefficients to show; by default all.
#' @param level Number: the level of the pointwise intervals, which assume that the model is right.
#' @param ... Graphical arguments, as in [plot.crq_fit()].
#' @return The plotted data as a data frame, invisibly.
#' @examples
#' fit <- crq_fit(log(wage) ~ education + experience, tau = 0.75, data = cps1988, right = log(985))
#' plot(crq_check(fit))
#' @export
plot.crq_check <- function(x, terms = NULL, level = 0.95, ...) {
  table <- attr(x, "path")
  names <- unique(table$term)
  chosen <- names[match_names(names, names, terms, "terms")]
  table <- table[table$term %in% chosen & table$tau %in% x$tau & !is.na(table$estimate), ]
  if (nrow(table) == 0) {
    abort("argument", "The data determine none of these coefficients, so there is nothing to plot.")
  }
  table <- table[order(match(table$term, chosen), table$tau), ]
  table <- with_intervals(table, check_level(level), table$df)
  common <- !anyNA(table$limit)
  titles <- relabel(table$term, list(...)$labels)
  titles <- if (length(unique(table$tau)) > 1) paste0(titles, ", tau = ", number(table$tau)) else titles
  drawn <- cbind(table, along = if (common) table$limit else table$distance, weak = FALSE,
                 naive = stats::ave(table$estimate, titles, FUN = function(path) path[1]))
  defaults <- list(xlab = if (common) "Limit" else "Distance by which the limits were moved in")
  key <- path_key(list(...), paste0(100 * level, "% interval"), "under the actual limit",
                  rivals = Filter(function(method) !all(is.na(table[[method]])), names(rival_styles)))
  if (!is.null(attr(x, "path_rows"))) {
    is_rival <- key$legend %in% lapply(rival_styles, `[[`, "legend")
    key$legend[is_rival] <- paste0(key$legend[is_rival], ", ", big(attr(x, "path_rows")), " rows")
  }
  draw_panels(split(drawn, factor(titles, unique(titles))), key, utils::modifyList(defaults, list(...)),
              across = length(unique(table$tau)))
  invisible(table)
}
