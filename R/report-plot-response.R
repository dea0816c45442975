# The response as it was read, with its limits, heaps and censored rows.

# So many heaps and limits are labelled.
most_marks <- 6

# How each kind of row is named in the legend.
row_kinds <- c(exact = "exact", left = "at most this", right = "at least this",
               bracket = "in brackets")

# For each row of a fit, a factor with those names.
row_kind <- function(object) {
  kind <- ifelse(in_brackets(object), 4, c(2, 1, 3)[censored_side(object) + 2])
  factor(names(row_kinds)[kind], names(row_kinds))
}

plot_response <- function(object, graphical) {
  check_has_own_rows(object)
  rows <- response_rows(object)
  limits <- lapply(object[c("left", "right")], function(limit) {
    limits <- unique(limit[is.finite(limit)])
    if (length(limits) <= most_marks) limits
  })
  heaps <- response_heaps(rows)
  breaks <- response_breaks(rows, unlist(limits))
  counts <- bar_counts(rows, breaks)
  tops <- t(apply(counts, 1, cumsum))

  style <- plot_style(graphical)
  colours <- c(style$shade, style$ink, style$accent, style$rival)
  defaults <- list(xlab = relabel(response_label(object), graphical$labels),
                   ylab = "Rows", ylim = c(0, 1.35 * max(tops)))
  open_panel(breaks, tops, defaults, graphical)
  for (limit in unlist(limits)) {
    graphics::segments(limit, 0, y1 = max(tops), lty = 2, col = style$faint)
  }
  drawn <- counts > 0
  from <- breaks[row(tops)[drawn]]
  graphics::rect(from, (tops - counts)[drawn], from + 0.92 * diff(breaks[1:2]), tops[drawn],
                 col = colours[col(tops)[drawn]], border = NA)
  label_heaps(heaps, tops[bar_of(heaps$value, breaks), ncol(tops)], style)
  shown <- colSums(counts) > 0
  has_limit <- length(unlist(limits)) > 0
  graphics::legend(
    "top", paste0(c(row_kinds[shown], "limit"[has_limit]), "  "), bty = "n", horiz = TRUE, cex = 0.85,
    col = c(colours[shown], style$faint), pch = c(rep(15, sum(shown)), NA), pt.cex = 1.6,
    lty = c(rep(0, sum(shown)), 2), text.width = NA, x.intersp = 0.5, xpd = NA
  )
  structure(data.frame(from = breaks[-length(breaks)], to = breaks[-1], counts), heaps = heaps)
}

# The `kind` of each row of positive weight, its `copies`, and its `low` and `high` end. Those
# differ only for a bracket. A response beyond its limit is shown as it was given.
response_rows <- function(object) {
  given <- if (is.null(object[["model"]])) object$y else as.double(object$model[[1]])
  y <- ifelse(is.finite(given), given, object$y)
  rows <- data.frame(kind = row_kind(object), low = y, high = y)
  rows[in_brackets(object), c("low", "high")] <- if (has_bounds(object)) object$bounds[in_brackets(object), ] else 0
  rows$copies <- row_copies(object)
  rows[used_rows(object), ]
}

# The largest of the values that hold many more rows than the exact values next to them.
response_heaps <- function(rows) {
  values <- sort(unique(rows$low[rows$kind != "bracket"]))
  count <- function(marked) count_levels(match(rows$low[marked], values), rows$copies[marked], length(values))
  counts <- count(rows$kind != "bracket")
  exact <- count(rows$kind == "exact")
  crowd <- function(j) {
    around <- setdiff(j + -heap_sizes$neighbours:heap_sizes$neighbours, j)
    max(1, exact[around[around > 0]], na.rm = TRUE)
  }
  large <- which(counts >= least_heap(sum(rows$copies)))
  heaps <- large[counts[large] > heap_sizes$ratio * vapply(large, crowd, 0)]
  heaps <- sort(utils::head(heaps[order(-counts[heaps])], most_marks))
  data.frame(value = values[heaps], count = counts[heaps])
}

# Bars of one width. On a grid of values each holds as many of them as the next.
response_breaks <- function(rows, limits) {
  ends <- range(rows$low, rows$high, limits)
  width <- if (diff(ends) > 0) diff(ends) / min(60, max(15, sqrt(sum(rows$copies)))) else 1
  step <- if (!any(rows$kind == "bracket")) rounding_step(rows$low, rows$copies)
  margin <- c(step, width)[1] / 2
  width <- 2 * margin * ceiling(width / 2 / margin)
  seq(ends[1] - margin, ends[2] + width, by = width)
}

bar_of <- function(values, breaks) {
  findInterval(values, breaks, all.inside = TRUE)
}

# A matrix with the rows of each kind in each bar. A bracket is spread evenly.
bar_counts <- function(rows, breaks) {
  count <- function(own) {
    if (all(own$low == own$high)) {
      return(count_levels(bar_of(own$low, breaks), own$copies, length(breaks) - 1))
    }
    under <- function(edge) sum(own$copies * clamp((edge - own$low) / (own$high - own$low), 0, 1))
    diff(vapply(breaks, under, 0))
  }
  do.call(cbind, lapply(split(rows, rows$kind), count))
}

# Labels of heaps that lie close together would overlap, so the larger is kept.
label_heaps <- function(heaps, heights, style) {
  labels <- sprintf("%s at\n%s", big(heaps$count), vapply(heaps$value, format, "", digits = 4))
  room <- max(0, graphics::strwidth(labels, cex = 0.75))
  placed <- numeric()
  for (j in order(-heaps$count)) {
    if (all(abs(heaps$value[j] - placed) > room)) {
      graphics::text(heaps$value[j], heights[j], labels[j], pos = 3, cex = 0.75, col = style$ink, xpd = NA)
      placed <- c(placed, heaps$value[j])
    }
  }
}
