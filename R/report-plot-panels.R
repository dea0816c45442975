# Drawing: paths across quantiles, and their layout on pages.

# These differ in lightness too, so that they survive printing in grey.
ink <- "#1B4F72"
shade <- "#C9DCEA"
accent <- "#C8551B"
rival <- "#5B8C2A"

# The other methods whose path a panel can show, by their column, and the part of the style that colours each.
rival_styles <- list(
  tail = list(legend = "tail method", col = "rival", lty = 4, pch = 2),
  portnoy = list(legend = "Portnoy", col = "faint", lty = 3, pch = 0)
)

# The smallest legible panel, in inches.
panel_size <- c(width = 1.55, height = 1.2)

# The colours and the line width that `graphical` asks for. A second `col` is for what the estimate is compared with.
plot_style <- function(graphical) {
  colours <- graphical[["col"]]
  style <- list(ink = ink, shade = shade, accent = accent, rival = rival, faint = "grey45",
                lwd = c(graphical[["lwd"]], 1.5)[1])
  if (!is.null(colours)) {
    tint <- grDevices::rgb(t(0.22 * grDevices::col2rgb(colours[1]) + 0.78 * 255), maxColorValue = 255)
    style[c("ink", "shade", "accent", "rival")] <- c(colours[1], tint, rep_len(colours, 3)[2:3])
  }
  style
}

open_panel <- function(x, y, defaults, graphical) {
  graphical[c("col", "lwd", "labels", "reference")] <- NULL
  arguments <- utils::modifyList(c(list(type = "n", bty = "l"), defaults), graphical)
  arguments$las <- c(arguments$las, as.numeric(labels_fit_across(arguments$ylim, arguments$ylab)))[1]
  do.call(graphics::plot.default, c(list(range(x), range(y, finite = TRUE)), arguments))
}

# Whether the left margin has room for horizontal tick labels.
labels_fit_across <- function(ylim, ylab) {
  places <- graphics::par("mgp")
  lines <- if (identical(ylab, "")) graphics::par("mar")[2] else places[1] + 0.1
  ticks <- format(pretty(ylim, graphics::par("lab")[2]), trim = TRUE)
  max(graphics::strwidth(ticks, "inches")) <= (lines - places[2]) * graphics::par("csi")
}

draw_path <- function(along, estimate, weak, style) {
  graphics::lines(along, replace(estimate, weak, NA), col = style$ink, lwd = style$lwd)
  draw_points(along, replace(estimate, length(along) > 25 & !weak, NA), weak, style)
}

draw_points <- function(along, estimate, weak, style) {
  graphics::points(along[!weak], estimate[!weak], pch = 16, col = style$ink)
  # A weak estimate off the scale is marked at its edge.
  region <- graphics::par("usr")[3:4]
  graphics::points(along[weak], clamp(estimate[weak], region[1], region[2]), pch = 4, lwd = 1.5, col = style$accent,
                   xpd = NA)
}

path_range <- function(table) {
  columns <- intersect(c("estimate", "conf.low", "conf.high", "naive", names(rival_styles)), names(table))
  range(table[!table$weak | all(table$weak), columns], finite = TRUE)
}

# The arguments of legend() for a path, its `band`, and perhaps a `dashed` line, `weak` points and those of `rivals`.
path_key <- function(graphical, band, dashed = NULL, weak = FALSE, rivals = NULL) {
  style <- plot_style(graphical)
  key <- list(
    list(legend = "estimate", col = style$ink, lty = 1, pch = 16, lwd = style$lwd),
    list(legend = band, col = style$shade, lty = 1, pch = NA, lwd = 8),
    if (!is.null(dashed)) list(legend = dashed, col = style$accent, lty = 2, pch = NA, lwd = style$lwd),
    if (weak) list(legend = "poorly supported", col = style$accent, lty = 0, pch = 4, lwd = 1.5)
  )
  do.call(Map, c(c, Filter(length, key), lapply(rivals, rival_style, style)))
}

rival_style <- function(method, style) {
  own <- rival_styles[[method]]
  add_fields(own, col = style[[own$col]], lwd = style$lwd)
}

# What the estimates of a `table` are drawn against: its column `along`, or else tau.
places_of <- function(table) {
  if (is.null(table$along)) table$tau else table$along
}

draw_panel <- function(table, title, graphical) {
  table$along <- places_of(table)
  table <- table[order(table$along), ]
  if (is.factor(table$along)) {
    return(draw_levels(table, title, graphical))
  }
  along <- table$along
  style <- plot_style(graphical)
  xlim <- range(along, if (identical(along, table$tau[1])) 0:1)
  defaults <- list(xlab = "", ylab = "", ylim = path_range(table), xlim = xlim)
  open_panel(along, table$estimate, defaults, graphical)
  banded <- !table$weak & is.finite(table$conf.low)
  for (run in split(table[banded, ], cumsum(!banded)[banded])) {
    graphics::polygon(c(run$along, rev(run$along)), c(run$conf.low, rev(run$conf.high)), col = style$shade,
                      border = style$shade, lwd = if (nrow(run) == 1) 8 else 1)
  }
  draw_references(graphical[["reference"]])
  if (!is.null(table$naive)) {
    graphics::lines(along, table$naive, type = if (nrow(table) == 1) "p" else "l", col = style$accent, lty = 2,
                    lwd = style$lwd)
  }
  for (method in intersect(names(rival_styles), names(table))) {
    do.call(graphics::lines, c(list(along, table[[method]], type = "o"), rival_style(method, style)[-1]))
  }
  draw_path(along, table$estimate, table$weak, style)
  draw_title(title)
}

# The same along a factor. Its levels have nothing between them, so each gets a point and a bar. A weak estimate has
# no bar, unless it only `is_bound` by a limit.
draw_levels <- function(table, title, graphical) {
  style <- plot_style(graphical)
  places <- as.integer(table$along)
  has_bar <- !table$weak | if (is.null(table$is_bound)) FALSE else table$is_bound
  ylim <- path_range(add_fields(table, weak = !has_bar))
  is_open <- c(any(table$conf.low[has_bar] %in% -Inf), any(table$conf.high[has_bar] %in% Inf))
  defaults <- list(xlab = "", ylab = "", ylim = ylim + c(-0.15, 0.15) * is_open * diff(ylim),
                   xlim = c(0.6, nlevels(table$along) + 0.4), xaxt = "n")
  open_panel(places, table$estimate, defaults, graphical)
  label_levels(levels(table$along))
  draw_references(match(as.character(graphical[["reference"]]), levels(table$along)))
  draw_bars(places[has_bar], table$conf.low[has_bar], table$conf.high[has_bar], style)
  draw_points(places, table$estimate, table$weak, style)
  draw_title(title)
}

# Labels that do not fit side by side shrink, and then take turns on two lines.
label_levels <- function(levels) {
  places <- seq_along(levels)
  size <- 0.85 * graphics::par("pin")[1] / length(levels) / max(graphics::strwidth(levels, "inches"))
  for (own in split(places, size < 0.7 & places %% 2 == 0)) {
    graphics::axis(1, own, levels[own], cex.axis = clamp(size, 0.7, 1), gap.axis = 0.25, lwd = 0, lwd.ticks = 1,
                   mgp = graphics::par("mgp") + c(0, 0.7 * (own[1] == 2), 0))
  }
}

# An end beyond the scale, as an infinite one is, gets an arrow.
draw_bars <- function(places, low, high, style) {
  region <- graphics::par("usr")[3:4]
  shown <- function(end) clamp(end, region[1], region[2])
  graphics::segments(places, shown(low), y1 = shown(high), col = style$ink, lwd = style$lwd, lend = "butt")
  for (side in 1:2) {
    own <- places[which(if (side == 1) low < region[1] else high > region[2])]
    edges <- rep(region[side], length(own))
    graphics::arrows(own, 0.98 * edges + 0.02 * region[-side], own, edges, 0.06, col = style$ink, lwd = style$lwd)
  }
}

# The line of no effect, and one at each `reference` on the horizontal axis.
draw_references <- function(reference) {
  graphics::abline(h = 0, col = "grey55", lwd = 0.7)
  graphics::abline(v = reference, col = "grey55", lty = 2)
}

# Breaks a long title after a colon or comma near its middle, and shrinks it to the panel.
draw_title <- function(title) {
  room <- graphics::par("pin")[1] + 2 * graphics::par("mai")[4]
  width <- function(text) graphics::strwidth(text, "inches", font = 2)
  breaks <- gregexpr("[:,]", title)[[1]]
  if (width(title) > room && breaks[1] > 0) {
    middle <- breaks[which.min(abs(breaks - nchar(title) / 2))]
    title <- paste0(substr(title, 1, middle), "\n", trimws(substring(title, middle + 1)))
  }
  size <- graphics::par("cex") * min(1, room / max(width(title), 1e-3))
  graphics::mtext(title, line = 0.3, font = 2, cex = size)
}

# Rows and columns for `count` panels, spread evenly over as few pages as keep them legible. It has
# `across` columns if so many fit.
page_layout <- function(count, across = NULL) {
  device <- grDevices::dev.size() - c(0, 0.5)
  most <- pmax(1, floor(device / panel_size))
  if (isTRUE(across > 1 && across <= most[1])) {
    return(c(min(most[2], ceiling(count / across)), across))
  }
  count <- ceiling(count / ceiling(count / prod(most)))
  columns <- seq(ceiling(count / most[2]), min(most[1], count))
  rows <- ceiling(count / columns)
  best <- which.max(pmin(device[1] / columns / panel_size[1], device[2] / rows / panel_size[2]))
  c(rows[best], columns[best])
}

# Draws a panel for each of the named `tables`. `key` holds arguments of legend().
draw_panels <- function(tables, key, graphical, across = NULL) {
  if (length(tables) > 1 && length(graphical$main) > 1) {
    if (length(graphical$main) != length(tables)) {
      abort("argument", "`main` has ", length(graphical$main), " titles for ", length(tables), " panels. Give one for ",
            "each, or a single one for the page.")
    }
    names(tables) <- graphical$main
    graphical$main <- NULL
  }
  if (all(is.na(places_of(tables[[1]])))) {
    # Without a quantile there is nothing to put on the horizontal axis.
    tables <- lapply(tables, add_fields, along = 0)
    graphical <- utils::modifyList(list(xlab = "", xaxt = "n"), graphical)
  }
  if (length(tables) == 1) {
    # A single panel takes its place in the user's own layout.
    defaults <- list(xlab = expression(Quantile ~ tau))
    draw_panel(tables[[1]], if (is.null(graphical$main)) names(tables) else "", utils::modifyList(defaults, graphical))
    if (is.factor(tables[[1]][["along"]])) {
      # Bars reach every corner of the panel.
      draw_key_below(key, "nfc", 1)
    } else if (length(key$legend) > 2) {
      # The estimate and its band need no key of their own.
      do.call(graphics::legend, c(list("bottomleft", bty = "n", cex = 0.85), key))
    }
    return()
  }
  layout <- page_layout(length(tables), across)
  pages <- split(seq_along(tables), (seq_along(tables) - 1) %/% prod(layout))
  old <- graphics::par(no.readonly = TRUE)
  asked <- grDevices::devAskNewPage(grDevices::devAskNewPage() || length(pages) > 1 && grDevices::dev.interactive())
  on.exit({
    graphics::par(old[setdiff(names(old), c("fig", "fin", "mfg", "pin", "plt", "new"))])
    graphics::par(old[c("cex", "mex", "mar")])
    grDevices::devAskNewPage(asked)
  })
  titles <- graphical[intersect(c("main", "xlab", "ylab"), names(graphical))]
  outer <- utils::modifyList(list(xlab = expression(Quantile ~ tau)), titles)
  for (page in pages) {
    graphics::par(mfrow = layout)
    graphics::par(
      cex = if (prod(layout) > 9) 0.65 else 0.8, mar = c(1.8, 4.2, 2.4, 0.7), mgp = c(2, 0.45, 0), tcl = -0.25,
      lab = c(5, 4, 7),
      oma = c(1.6 + 1.6 * !is.null(key), 1.3 * !is.null(outer$ylab), 1.8 * !is.null(outer$main), 0)
    )
    for (i in page) {
      draw_panel(tables[[i]], names(tables)[i], graphical[setdiff(names(graphical), names(outer))])
    }
    annotate_page(outer, key)
  }
}

annotate_page <- function(outer, key) {
  for (side in which(c("xlab", "ylab", "main") %in% names(outer))) {
    text <- outer[[c("xlab", "ylab", "main")[side]]]
    graphics::mtext(text, side, line = 0.2, outer = TRUE, cex = graphics::par("cex") * 1.1,
                    font = 1 + (side == 3), las = 0)
  }
  draw_key_below(key, "ndc", 0.5)
}

# Draws any `key` at the foot of the figure or of the page, whose coordinates are the `units`, and that far `across`.
# It shrinks to that width.
draw_key_below <- function(key, units, across) {
  if (!is.null(key)) {
    place <- list(graphics::grconvertX(across, units), graphics::grconvertY(0, units), xjust = across, yjust = 0)
    draw <- function(cex, ...) {
      widths <- graphics::strwidth(paste0(key$legend, "   "), cex = cex)
      layout <- list(horiz = TRUE, bty = "n", xpd = NA, text.width = widths, cex = cex, ...)
      do.call(graphics::legend, c(place, layout, key))
    }
    draw(min(1, 0.96 * diff(graphics::grconvertX(0:1, units)) / draw(1, plot = FALSE)$rect$w))
  }
}

# Puts a label on each line, a column of `heights`, where it is inside the `limits` and furthest from the others.
label_lines <- function(x, heights, labels, limits, colour) {
  # In inches, which also hold on a logarithmic axis.
  inches <- function(values) {
    replace(values, is.finite(values), graphics::grconvertY(values[is.finite(values)], to = "inches"))
  }
  back <- function(values) graphics::grconvertY(values, "inches")
  region <- graphics::grconvertY(0:1, "npc", "inches")
  heights <- inches(heights)
  limits <- inches(limits)
  size <- c(max(graphics::strwidth(labels, cex = 0.8)), graphics::strheight("0", "inches", cex = 0.8))
  for (j in seq_along(labels)) {
    own <- heights[, j]
    gaps <- cbind(abs(heights[, -j, drop = FALSE] - own), own - max(region[1], limits[1]),
                  min(region[2], limits[2]) - own)
    # Among places with room enough, the one furthest to the right.
    room <- pmin(apply(gaps, 1, min, na.rm = TRUE), 2.5 * size[2]) + 1e-6 * size[2] * seq_along(x) / length(x)
    i <- which.max(room)
    graphics::rect(x[i] - 0.65 * size[1], back(own[i] - 0.8 * size[2]), x[i] + 0.65 * size[1],
                   back(own[i] + 0.8 * size[2]), col = "white", border = NA)
    graphics::text(x[i], back(own[i]), labels[j], cex = 0.8, col = colour)
  }
}
