# Each remedy for data in files or a database leads to the fit of the same rows in memory.

local_passes()
data <- register_data(6000)
files <- in_parts(data)
fit_to <- function(source, formula = latent ~ x, tau = 0.5, ...) crq_fit(formula, tau, source, ...)
line <- coef(fit_to(data))
fit <- fit_to(files)

test_that("the remedies for bad files are followed", {
  paths <- as_files(split(data, data$year), write = function(part, file) write.csv(part, file, row.names = FALSE))
  from <- function(paths, read = read.csv) coef(fit_to(crq_chunks(paths, read)))
  folder <- dirname(paths[1])
  expect_remedy("check the folder and use full.names", from(list.files(file.path(folder, "other"))),
                from(list.files(folder, full.names = TRUE)), line)
  expect_remedy("For files, use data = crq_chunks", fit_to(paths), from(paths), line)
  expect_remedy("twice. Use unique(files)", from(paths[c(1:4, 2)]), from(unique(paths[c(1:4, 2)])), line)
  expect_remedy("that `read` can read it", from(paths, readRDS), from(paths), line)
  expect_remedy("must return a data frame", from(paths, function(path) as.list(read.csv(path))), from(paths), line)
  expect_remedy(c("The columns that were found", "`x.z.g"), from(paths, read.csv2), from(paths), line)
  renamed <- function(path) stats::setNames(read.csv(path), if (path == paths[3]) toupper(names(data)) else names(data))
  lowered <- function(path) stats::setNames(renamed(path), tolower(names(renamed(path))))
  expect_remedy("the same columns for every file", from(paths, renamed), from(paths, lowered), line)
  shuffled <- function(path) read.csv(path)[sample(1000, replace = TRUE), ]
  expect_remedy("Fit a copy that nothing writes to", from(paths, shuffled), from(paths), line)

  write.csv(transform(data, g = ifelse(g == "a", "1", g))[data$g == "a", ], paths[1], row.names = FALSE)
  write.csv(data[data$g != "a", ], paths[2], row.names = FALSE)
  grouped <- function(...) coef(fit_to(crq_chunks(paths[1:2], function(path) read.csv(path, ...)), latent ~ x + g))
  expect_remedy("the same types for every file", grouped(), grouped(colClasses = c(g = "character")),
                coef(fit_to(data, latent ~ x + g)), 0.003)
})

test_that("an ordered factor whose files leave its order open can be given one", {
  data$rank <- ordered(data$g, c("d", "a", "c", "b"))
  files <- crq_chunks(lapply(split(data, data$g), droplevels), identity)
  expect_remedy("do not settle the order", fit_to(files, latent ~ rank),
                coef(fit_to(files, latent ~ ordered(rank, levels = c("d", "a", "c", "b")))),
                coef(fit_to(data, latent ~ rank)), 0.005)
})

test_that("identifiers that are too long in a later file can be read as text", {
  skip_if_not_installed("bit64")
  data$id <- bit64::as.integer64(data$firm) + bit64::as.integer64(2)^60 * (data$year == 2004)
  as_stored <- function(part) if (part$year[1] < 2004) transform(part, id = as.double(id)) else part
  errors_from <- function(read) errors_of(fit_to(crq_chunks(split(data, data$year), read), cluster = ~id))
  as_text <- function(part) transform(part, id = as.character(id))
  expect_remedy("too long to be numbers", errors_from(as_stored), errors_from(as_text),
                errors_of(fit_to(data, cluster = ~id)), 1e-4)
})

test_that("the remedies for terms and arguments are followed", {
  centre <- mean(data$x)
  expect_remedy("Write its constants as numbers", fit_to(files, latent ~ I(x - mean(x))),
                list(coef(fit_to(files, latent ~ I(x - centre))),
                     coef(fit_to(in_parts(within(data, x <- x - centre))))),
                coef(fit_to(data, latent ~ I(x - mean(x)))))
  outside <- data$x
  expect_remedy("must hold every variable", fit_to(files, latent ~ outside),
                coef(fit_to(in_parts(cbind(data, outside)), latent ~ outside)), line)
  expect_remedy("these rows have no numbers", fit_to(files, subset = firm), coef(fit_to(files, subset = firm > 0)),
                line)
  expect_remedy("Keep the wider one", fit_to(files, cluster = ~ firm + interaction(firm, year)),
                errors_of(fit_to(files, cluster = ~firm)), errors_of(fit_to(data, cluster = ~firm)), 1e-4)
  expect_remedy("Write the factors before it if", fit_to(files, latent ~ x | g), coef(fit_to(files, latent ~ x + g))[2],
                coef(fit_to(data, latent ~ x | g)))
  expect_remedy("or of the clusters, as a data frame", fit_to(files, y ~ x, right = 2, method = "portnoy"),
                coef(fit_to(data[data$firm <= 200, ], y ~ x, right = 2, method = "portnoy")), line, 0.05)
  expect_remedy("is not the polynomial that", fit_to(files, latent ~ poly(x, 25)),
                predict(fit_to(files, latent ~ poly(x, 2)), data[1:3, ]),
                predict(fit_to(data, latent ~ x + I(x^2)), data[1:3, ]))
})

test_that("the remedies for sizes are followed", {
  expect_remedy("Merge levels, or drop terms", fit_to(files, latent ~ x + factor(firm) * g * factor(year)), coef(fit),
                line)
  text <- transform(data, x = paste(x))
  with_replaced("most_cells", 1000, {
    expect_remedy("If it holds numbers, convert it", fit_to(in_parts(text)),
                  coef(fit_to(in_parts(text), latent ~ as.numeric(x))), line)
  })
  within <- function(memory) fit_to(files, tau = 1:9 / 10, control = crq_control(memory = memory))
  said <- expect_said("too many for the budget", within(0.3))
  needed <- as.numeric(sub(".*memory = ([0-9]+).*", "\\1", said))
  expect_remedy("too many for the budget", within(0.3), coef(within(needed))[, 5], line)
})

test_that("the remedies for what needs rows are followed", {
  rows <- data.frame(x = 0:1)
  expect_remedy("Use it on a sample of the rows", crq_boot(fit), errors_of(crq_boot(fit_to(data[1:3000, ]), 200)),
                sqrt(2) * errors_of(fit), 0.01)
  expect_remedy("at the values that you want to compare", crq_effects(fit, "x"), diff(predict(fit, rows)), line[2])
  direct <- crq_fit(latent ~ x, 0.5, files)
  expect_remedy("The fit holds none", fitted(direct), predict(direct, data[1:9, ]), fitted(fit_to(data))[1:9])
  expect_remedy("For other quantiles or clusters", coef(direct, 0.2), coef(update(direct, tau = 0.2)),
                coef(fit_to(data, tau = 0.2)))
  expect_remedy("cannot be chosen for", vcov(fit, kernel = "uniform"), errors_of(fit), errors_of(fit_to(data)), 1e-4)
  straight <- latent ~ x + splines::ns(z, knots = 0.5, Boundary.knots = 0:1)
  tested <- function(source, smaller) anova(fit_to(source, smaller), fit_to(source, straight))$statistic
  expect_remedy("must have the very columns", tested(files, latent ~ x + z), tested(files, update(straight, . ~ . - x)),
                tested(data, update(straight, . ~ . - x)), 5)
  rounded <- transform(data, y = round(latent))
  spread <- withr::with_seed(1, transform(rounded, y = y + runif(6000, -0.5, 0.5)))
  expect_remedy("Store the result in the data", summary(fit_to(in_parts(rounded), y ~ g)),
                coef(summary(fit_to(in_parts(spread), y ~ g)))[, 1], coef(fit_to(data, latent ~ g)), 0.06)
})

test_that("an engine that computes otherwise is refused by name, and its rows can be fitted as files", {
  table <- in_table(data, connect_altered(environment(), functions = c(log = "log10(#1)")))
  expect_remedy(c("Export the table in parts", "SQLiteConnection", "does not take natural logarithms"), fit_to(table),
                coef(fit_to(in_parts(dplyr::collect(table)))), line)
  with_replaced("sql_double", function(dialect, sql) "NO SUCH SYNTAX", {
    expect_refusal(fit_to(table), "database", "needs only WITH, LIMIT", "syntax error")
  })
  with_replaced("sql_numbers", function(dialect, values) sql_numbers(dialect, signif(values, 15)), {
    expect_refusal(fit_to(table), "database", "keep all digits")
  })
  dataset <- structure(list2env(data), class = c("Dataset", "ArrowObject", "R6"))
  expect_remedy("an object of the arrow package", fit_to(dataset), coef(fit_to(list2DF(as.list.environment(dataset)))),
                line)
})

test_that("labels that a driver does not return as they are stored can be made plain", {
  rounding <- "CASE typeof(#1) WHEN 'text' THEN #1 ELSE CAST(#1 / 10 AS TEXT) END"
  con <- connect_altered(environment(), functions = c(digits = rounding))
  table <- in_table(data, con)
  errors <- function(rows) errors_of(fit_to(rows, cluster = ~firm))
  expect_remedy(c("Give each column one type", "gives different values the same label"), errors(table),
                errors(dplyr::mutate(table, firm = as.character(firm))), errors(data), 1e-4)
  DBI::dbExecute(con, paste("UPDATE", table_name(table), "SET g = CAST(X'FC' AS TEXT) WHERE g = 'd'"))
  numbered <- dplyr::mutate(table, g = 1 + (g > "a") + (g > "b") + (g > "c"))
  expect_remedy("are as they were, but two queries disagree", fit_to(table, latent ~ g),
                coef(fit_to(numbered, latent ~ factor(g))), coef(fit_to(data, latent ~ g)), 0.01)
})

test_that("quantiles whose joint covariance exceeds the budget have their own, and can be compared a few at a time", {
  rows <- data[1:400, ]
  fit <- with_replaced("joint_copies", 1e7, crq_fit(latent ~ x, 1:3 / 4, in_parts(rows)))
  expect_remedy("too large for its budget", vcov(fit),
                list(vcov(update(fit, tau = 1:2 / 4))[3:4, 3:4], vcov(crq_select(fit, 0.5))), vcov(fit_to(rows)))
})

test_that("the remedies for a database are followed", {
  con <- connect_sqlite()
  table <- in_table(data, con)
  expect_remedy("Make it a column first", fit_to(table, latent ~ round(x)),
                coef(fit_to(dplyr::mutate(table, x = round(x)))), coef(fit_to(data, latent ~ round(x))), 0.003)
  DBI::dbExecute(con, paste("UPDATE", table_name(table), "SET x = '' WHERE rowid > 5990"))
  expect_remedy("Set those to NULL", fit_to(table), coef(fit_to(dplyr::mutate(table, x = dplyr::na_if(x, "")))),
                coef(fit_to(data[1:5990, ])))
  DBI::dbDisconnect(con)
  expect_remedy("connect again and make the table anew", fit_to(table),
                coef(fit_to(in_table(data, connect_sqlite(environment())))), line)
})
