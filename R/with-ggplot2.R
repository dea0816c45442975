#' @rdname crq_tidiers
#' @exportS3Method ggplot2::autoplot
autoplot.crq_fit <- function(object, ..., labels = NULL, taus = NULL) {
  object <- as_fit(object)
  table <- coefficient_paths(at_quantiles(object, if (is.null(taus)) default_path(object) else taus), ...)
  table$term <- factor(table$term, unique(table$term), relabel(unique(table$term), labels))
  if (!has_quantiles(object)) {
    table$tau <- ""
  }
  mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))
  firm <- table[!table$weak, ]
  several <- length(unique(firm$tau)) > 1
  band <- mapping(ymin = "conf.low", ymax = "conf.high")
  layers <- list(
    if (several) ggplot2::geom_ribbon(band, firm, fill = shade) else ggplot2::geom_linerange(band, firm, colour = ink),
    if (several) ggplot2::geom_line(data = firm, colour = ink),
    if (!is.null(table$naive)) ggplot2::geom_line(mapping(y = "naive"), colour = accent, linetype = 2),
    ggplot2::geom_point(data = firm, colour = ink),
    if (any(table$weak)) ggplot2::geom_point(data = table[table$weak, ], colour = accent, shape = 4)
  )
  ggplot2::ggplot(table, mapping(x = "tau", y = "estimate")) + layers +
    ggplot2::facet_wrap("term", scales = "free_y") +
    ggplot2::labs(x = if (has_quantiles(object)) expression(Quantile ~ tau), y = "Coefficient",
                  caption = if (!is.null(table$naive)) "The dashed line ignores the censoring.")
}
