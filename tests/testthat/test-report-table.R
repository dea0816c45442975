data <- transform(example_data(), x_1_a = x)
fit <- crq_fit(y ~ x_1_a + I(x_1_a^2):I(z^2) + I(z * w):I(w * z), c(0.5, 0.75), data, left = 0)

test_that("the table holds estimates, standard errors, informative rows and objectives", {
  table <- crq_table(fit, digits = 3)
  expect_named(table, c("term", "tau = 0.50", "tau = 0.75"))
  numbers <- as.numeric(gsub("[(),]", "", table[[3]]))
  expect_values(numbers,
                c(rbind(coef(fit)[, 2], errors_of(fit)[5:8]), fit$informative[2], fit$objective[2]), tolerance = 1e-4)
})

test_that("names stay text in HTML, LaTeX and Word reports", {
  skip_on_cran()
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  source <- file.path(withr::local_tempdir(), "report.Rmd")
  writeLines(c("---", "title: t", "---", "```{r, echo = FALSE}", "knitr::kable(crq_table(fit))",
               "crq_table(fit)", "```"), source)
  for (format in c("html_document", "latex_document", "word_document")) {
    report <- rmarkdown::render(source, format, quiet = TRUE)
    text <- system2(rmarkdown::pandoc_exec(), c(shQuote(report), "-t plain --columns=300"), stdout = TRUE)
    for (term in rownames(coef(fit))) {
      expect_length(grep(paste0(" ", term, " "), text, fixed = TRUE), 2)
    }
  }
})
