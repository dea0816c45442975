# The result of crq_describe() as a table with a row for each group, and as a plot.

#' @export
`[.crq_description` <- function(x, ...) {
  with_attributes_of(NextMethod(), x, c(attr(x, "groups"), "statistic", "prob", description_columns))
}

# How a value that its `limit` hides on a `side` is shown.
beyond_limit <- function(limit, side, digits = 7) {
  paste0(ifelse(side < 0, "<", ">"), vapply(limit, format, "", digits = digits, big.mark = ","))
}

# The cells of one result in its `rows` of a description: each estimate with its interval.
result_cells <- function(rows, details, digits) {
  # Each cell has its own decimals, since groups can differ by orders of magnitude.
  size_of <- function(...) c(Filter(function(size) is.finite(size) && size > 0, abs(c(...))), 1)[1]
  sizes <- mapply(size_of, rows$estimate, rows$conf.high, rows$conf.low)
  decimals <- clamp(digits - 1 - floor(log10(sizes)), 0, 15)
  shown <- function(values) trimws(mapply(formatC, values, digits = decimals, format = "f", big.mark = ","))
  is_hidden <- details$side != 0
  cells <- ifelse(is_hidden, beyond_limit(details$limit, details$side, digits + 1), shown(rows$estimate))
  # An interval that lies wholly beyond the limit adds nothing.
  is_beyond <- is_hidden & ifelse(details$side < 0, rows$conf.high, rows$conf.low) == details$limit
  end <- function(values, limit, side) {
    ifelse(is.infinite(values) & !is.na(limit), beyond_limit(limit, side, digits + 1), shown(values))
  }
  intervals <- paste0(" (", end(rows$conf.low, details$left, -1), ", ", end(rows$conf.high, details$right, 1), ")")
  paste0(cells, ifelse(is.na(rows$conf.low) | is_beyond, "", intervals))
}

# A matrix of text, with a row for each group.
description_cells <- function(x, digits) {
  groups <- as_codes(group_labels(x))
  labels <- result_labels(x)
  details <- description_details(x)
  column <- function(label) {
    own <- labels == label
    replace(character(max(groups)), groups[own], result_cells(as.data.frame(x)[own, ], details[own, ], digits))
  }
  first <- as.data.frame(x)[!duplicated(groups), , drop = FALSE]
  shares <- ifelse(first$n > 0, paste0(round(100 * first$censored / first$n), "%"), "")
  do.call(cbind, c(lapply(first[attr(x, "groups")], as.character), list(n = big(first$n), censored = shares),
                   sapply(unique(labels), column, simplify = FALSE)))
}

description_notes <- function(x) {
  details <- description_details(x)
  labels <- result_labels(x)
  largest <- tapply(replace(details$allowance, is.na(x$estimate), 0), factor(labels, unique(labels)),
                    function(own) max(0, own, na.rm = TRUE))
  shares <- paste0(pmax(1, round(100 * largest)), "% for ", names(largest))[largest > 0]
  is_open <- is.infinite(c(x$conf.low, x$conf.high))
  limits <- c(details$left, details$right)
  c(
    paste0("In parentheses: ", number(100 * attr(x, "level")), "% intervals."),
    if (any(is_open & is.na(limits))) "Inf marks an end that the sample is too small to give.",
    if (any(is.na(x$conf.low) & !is.na(x$estimate))) "A group that is a single row or cluster has no interval.",
    if (any(is_open & !is.na(limits))) "< and > mark a value that lies beyond the limit.",
    if (length(shares) > 0) {
      paste0("A working model stands in for the hidden values. The allowance for its error is part of the variance: ",
             "at most ", enumerate(shares, most = Inf), ".")
    },
    attr(x, "notes"), caution_on_hidden(x, details), explain_missing(x)
  )
}

# NULL, or a sentence on the groups whose statistics rest more on the working model than on their own values.
caution_on_hidden <- function(x, details) {
  groups <- unique(group_labels(x)[x$statistic != "quantile" & !is.na(x$estimate) & 2 * details$hidden > x$n])
  if (length(groups) > 0) {
    paste0("Caution: over half of the values are hidden (", enumerate(groups, most = 4), "), so the statistics rest ",
           "mostly on that model. Report the quantiles beside them.")
  }
}

#' @rdname crq_describe
#' @export
print.crq_description <- function(x, digits = 3, ...) {
  if (!is_intact(x)) {
    return(NextMethod())
  }
  cells <- description_cells(x, check_count(digits, "digits", most = 15))
  groups <- attr(x, "groups")
  writeLines(c(paste0("Distribution of ", attr(x, "response"), if (length(groups) > 0) paste(" by", enumerate(groups))),
               attr(x, "lines"), ""))
  # The groups are the names of the rows, so that a wide table repeats them.
  names <- lapply(seq_along(groups), function(j) format(cells[, j]))
  shown <- cells[, setdiff(seq_len(ncol(cells)), seq_along(groups)), drop = FALSE]
  print(`rownames<-`(shown, rep_len(trimws(do.call(paste, c(names, ""))), nrow(cells))), quote = FALSE, right = TRUE)
  print_key(description_notes(x))
  invisible(x)
}

#' @rdname crq_describe
#' @export
plot.crq_description <- function(x, ...) {
  if (!is_intact(x)) {
    abort("argument", "`x` must be one description or some of its rows, not empty, stacked or edited.")
  }
  graphical <- list(...)
  groups <- attr(x, "groups")
  details <- description_details(x)
  table <- data.frame(x[c("estimate", "conf.low", "conf.high")], weak = details$side != 0)
  table$is_bound <- table$weak
  table$estimate[table$weak] <- details$limit[table$weak]
  check_plottable(table$estimate)
  along <- if (length(groups) > 0) as_levels(x[[groups[1]]]) else factor(result_labels(x), unique(result_labels(x)))
  others <- if (length(groups) > 1) paste0(", ", group_labels(structure(x, groups = groups[-1])))
  # Without groups, the quantiles share a panel.
  titles <- if (length(groups) > 0) paste0(result_labels(x), others) else x$statistic
  panels <- split(cbind(table, along), factor(titles, unique(titles)))
  panels <- Filter(function(panel) !all(is.na(panel$estimate)), panels)
  panels <- if (length(groups) > 0) panels else lapply(panels, droplevels)
  label <- function(name) relabel(name, graphical$labels)
  defaults <- list(xlab = label(c(groups, "")[1]), ylab = label(attr(x, "response")))
  key <- if (any(table$weak)) {
    list(legend = "beyond this limit", col = plot_style(graphical)$accent, pch = 4, lty = 0, lwd = 1.5)
  }
  draw_panels(panels, key, utils::modifyList(defaults, graphical),
              across = if (length(groups) > 1) length(unique(result_labels(x))))
  invisible(as.data.frame(x))
}
