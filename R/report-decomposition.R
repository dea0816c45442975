# Subsetting, printing and plotting a decomposition.

band_label <- function(level, uniform) {
  paste0(100 * level, "% ", if (uniform) "uniform band" else "interval")
}

gap_label <- function(x) {
  paste(rev(attr(x, "levels")), collapse = " less ")
}

#' @export
`[.crq_decomposition` <- function(x, ...) {
  with_attributes_of(NextMethod(), x, c("prob", "component", "estimate"))
}

#' @export
print.crq_decomposition <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  if (!is.null(attr(x, "levels"))) {
    cat("Gap by ", attr(x, "group"), ", ", gap_label(x), ", at each quantile of the response\n", sep = "")
    if (!is.null(attr(x, "label"))) {
      cat("Standard errors: ", attr(x, "label"), "; ", band_label(attr(x, "level"), attr(x, "uniform")), "s\n",
          sep = "")
    }
    cat("\n")
  }
  print(as.data.frame(x), digits = digits, row.names = FALSE)
  print_key(c(key_for(x$component), if (anyNA(x$estimate)) "NA: the limit hides that quantile."))
  invisible(x)
}

#' @rdname crq_decompose
#' @export
plot.crq_decomposition <- function(x, level = attr(x, "level"), uniform = attr(x, "uniform"), ...) {
  if (nrow(x) == 0) {
    abort("argument", "The decomposition has no rows, so there is nothing to plot.")
  }
  table <- as.data.frame(with_bands(x, level, uniform))
  drawn <- cbind(table, tau = table$prob, weak = FALSE)[!is.na(table$estimate), ]
  if (nrow(drawn) == 0) {
    abort("argument", "The limit hides all of these quantiles, so there is nothing to plot. Choose other `probs`.")
  }
  graphical <- list(...)
  defaults <- list(xlab = "Quantile of the response", ylab = paste("Gap,", gap_label(x)),
                   ylim = range(0, path_range(drawn)), xlim = range(table$prob))
  panels <- split(drawn, factor(drawn$component, unique(drawn$component)))
  panels <- lapply(panels, function(panel) panel[order(panel$prob), ])
  key <- if (!is.null(attr(x, "draws"))) path_key(graphical, band_label(level, uniform))
  draw_panels(stats::setNames(panels, relabel(names(panels), graphical$labels)), key,
              utils::modifyList(defaults, graphical), across = length(panels))
  invisible(table)
}
