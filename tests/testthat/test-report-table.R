data <- transform(example_data(), x_1_a = x)
fit <- crq_fit(y ~ x_1_a + I(x_1_a^2):I(z^2) + I(z * w):I(w * z) + I(z > 0.3), c(0.5, 0.75), data, left = 0)

test_that("the table holds estimates, standard errors, informative rows and objectives", {
  table <- crq_table(fit, digits = 3)
  expect_named(table, c("term", "tau = 0.50", "tau = 0.75"))
  numbers <- as.numeric(gsub("[(),]", "", table[[3]]))
  expect_values(numbers,
                c(rbind(coef(fit)[, 2], errors_of(fit)[6:10]), fit$informative[2], fit$objective[2]), tolerance = 1e-4)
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
    expect_length(grep("in parentheses: robust sandwich", text), 1)
  }
  writeLines(c("---", "title: t", "---", "```{r, echo = FALSE}", "knitr::kable(crq_table(fit), 'html')", "```"), source)
  expect_match(readLines(rmarkdown::render(source, quiet = TRUE)), "I(z &gt; 0.3)TRUE", fixed = TRUE, all = FALSE)
})

test_that("several models share their rows, with labels, stars, sample sizes and fixed effects", {
  short <- crq_fit(y ~ x * z, 0.6, data, left = 0, subset = w > 0.3)
  long <- crq_fit(y ~ x + w | g, c(0.5, 0.75), data, left = 0, cluster = ~firm)
  table <- crq_table(list(A = short, long), drop = "(Intercept)", labels = c(x = "Ex", g = "Group"), stars = TRUE)
  expect_named(table, c("term", "A", "(2), tau = 0.50", "(2), tau = 0.75"))
  row <- function(term) unlist(table[table$term == term, -1], use.names = FALSE)
  stars <- c(symnum(coef(summary(short))["x", 4], c(0, 0.01, 0.05, 0.1, 1), c("***", "**", "*", "")), "***", "***")
  expect_identical(row("Ex"), sprintf("%.3f%s", c(coef(short)["x"], coef(long)["x", ]), stars))
  expect_identical(row("Ex:z")[2:3], c("", ""))
  expect_identical(row("Fixed effects: Group"), c("", "3 levels", "3 levels"))
  expect_identical(row("Observations"), as.character(c(nobs(short), 400, 400)))
  expect_output(print(table), "robust sandwich in A; robust sandwich,\\s40\\sclusters in")
  expect_identical(crq_table(list(short, long), keep = c("w", "^x"))$term[c(1, 3, 5)], c("w", "x", "x:z"))
  expect_refusal(crq_table(short, keep = "age"), "argument", "matches no term")
  expect_refusal(crq_table(list(short, lm(y ~ x, data))), "argument", "crq_fit()")
})

test_that("no two columns have the same heading, in print or in a report", {
  one <- crq_select(fit, 0.5)
  expect_named(crq_table(list(A = one, A = one, B = one)), c("term", "A (1)", "A (2)", "B"))
  skip_if_not_installed("knitr")
  lines <- strsplit(knitr::knit_print(crq_table(list(Basic = one, Full = fit))), "\n")[[1]]
  headings <- trimws(strsplit(grep("Basic", lines, value = TRUE), "|", fixed = TRUE)[[1]])
  expect_identical(headings[-(1:2)], c("Basic", "Full, tau = 0.50", "Full, tau = 0.75"))
})
