#' @exportS3Method knitr::knit_print
knit_print.crq_table <- function(x, ..., details = FALSE) {
  cells <- shown_cells(x, details)
  knit_cells(unname(cbind(rownames(cells), cells)), c("", colnames(cells)), attr(x, "note"), attr(x, "rule"))
}

#' @exportS3Method knitr::knit_print
knit_print.crq_description <- function(x, ..., digits = 3) {
  if (!is_intact(x)) {
    return(NextMethod())
  }
  cells <- description_cells(x, digits)
  knit_cells(unname(cells), colnames(cells), paste(description_notes(x), collapse = " "))
}

# A table with its `note`, and in LaTeX with a line under the row `rule`.
knit_cells <- function(cells, titles, note, rule = NULL) {
  lines <- if (knitr::is_latex_output()) latex_table(cells, titles, rule) else markdown_table(cells, titles)
  knitr::asis_output(paste(c("", "", lines, "", escape_markdown(note), "", ""), collapse = "\n"))
}

markdown_table <- function(cells, titles) {
  cells[] <- escape_markdown(cells)
  # A line may break after a hyphen, but not after a minus sign.
  cells[, -1] <- sub("^-", "&minus;", cells[, -1])
  knitr::kable(cells, "pipe", align = c("l", rep("r", ncol(cells) - 1)), col.names = escape_markdown(titles))
}

# Pandoc would squeeze wide columns until their numbers overlap, so a table that is too wide is scaled down instead.
latex_table <- function(cells, titles, rule) {
  table <- knitr::kable(
    cells, "latex", align = c("l", rep("c", ncol(cells) - 1)), col.names = titles, vline = "", toprule = "\\hline",
    bottomrule = "\\hline", linesep = ifelse(seq_len(nrow(cells)) %in% rule, "\\hline", "")
  )
  table <- gsub("(?<=& )-(?=[0-9])", "$-$", trimws(table), perl = TRUE)
  is_wide <- sum(apply(nchar(rbind(titles, cells)), 2, max) + 2) > 80
  c("```{=latex}", "\\begin{center}", if (is_wide) "\\resizebox{\\linewidth}{!}{%", table, if (is_wide) "}",
    "\\end{center}", "```")
}
