data <- example_data()
plain_fit <- coef(crq_fit(y ~ x, 0.6, data, left = 0))

test_that("text becomes the numbers that it holds", {
  fit <- function(values) crq_fit(values ~ x, 0.6, data, left = 0)
  text <- format(data$y, digits = 15)
  commas <- chartr(".", ",", text)
  expect_remedy("If that is a decimal comma", fit(commas), fit(read.table(text = commas, dec = ",")[[1]]), plain_fit)
  expect_remedy("Correct any entries that are no numbers", fit(factor(text)),
                fit(as.numeric(as.character(factor(text)))),
                plain_fit)
})

test_that("the labels of brackets become their ends", {
  edges <- c(-Inf, -6:8 / 2, Inf)
  labels <- c("<-3", paste0(-6:7 / 2, "-", -5:8 / 2), "4 or more")
  data$answer <- cut(data$latent, edges, labels)
  place <- match(data$answer, labels)
  slope <- function(formula) coef(crq_fit(formula, 0.5, data))[["x"]]
  expect_remedy("For brackets, give the two ends", slope(answer ~ x),
                slope(crq_censored(low = edges[place], high = edges[place + 1]) ~ x), slope(latent ~ x), 0.1)
  data$result <- c("0.5-1", "<0.5", "<0.5", data$latent[-(1:3)])
  expect_error(slope(result ~ x), "around the column")
})

test_that("dates that are text become a trend, or dummies on purpose", {
  data$day <- data$firm %% 13
  data$date <- format(as.Date("2020-01-01") + data$day)
  fit <- function(formula) crq_fit(formula, data = data)$objective
  expect_remedy("For a trend, convert it with as.Date()", fit(latent ~ date),
                list(fit(latent ~ as.Date(date)), fit(latent ~ factor(date))),
                c(fit(latent ~ day), fit(latent ~ factor(day))))
  data$local <- format(as.Date(data$date), "%d.%m.%Y")
  expect_remedy("as.Date() and its format", fit(latent ~ local), fit(latent ~ as.Date(local, "%d.%m.%Y")),
                fit(latent ~ day))
  expect_silent(crq_fit(latent ~ date, data = data, subset = day > 0))
})

test_that("a regressor with a code for missing is read as numbers, or asked for as dummies", {
  years <- replace(8 + data$firm %% 9, 1:30, NA)
  written <- ifelse(is.na(years), ".", years)
  fit <- function(formula) crq_fit(formula, data = data)
  read <- read.table(text = written, na.strings = ".")[[1]]
  expect_remedy("read the file with na.strings", fit(latent ~ written), fit(latent ~ read)$objective,
                quietly(fit(latent ~ years))$objective)
  expect_remedy("If you do want dummies", fit(latent ~ written), fitted(fit(latent ~ factor(written)))[written == "."],
                median(data$latent[1:30]), diff(sort(data$latent[1:30])[15:16]))
})

test_that("negative weights become NA, and a regressor without variation is removed", {
  skip_if_not_installed("quantreg")
  coded <- replace(data$w, 1:5, -9)
  expect_remedy("set codes for missing values to NA", crq_fit(latent ~ x, data = data, weights = coded),
                crq_fit(latent ~ x, data = data, weights = replace(coded, coded < 0, NA)),
                by_rq(latent ~ x, 0.5, data[-(1:5), ], weights = data$w[-(1:5)]))
  expect_remedy("in the rows used. Remove it from the formula", crq_fit(latent ~ x + g, data = data, subset = g == "a"),
                crq_fit(latent ~ x, data = data, subset = g == "a"), by_rq(latent ~ x, 0.5, data[data$g == "a", ]))
})

test_that("blank identifiers are set to NA", {
  data$id <- replace(paste0("f", data$firm %% 12), 1:80, "")
  data$known <- replace(data$id, 1:80, NA)
  both <- function(data, id) {
    data$id <- id
    fit <- crq_fit(y ~ x | id, 0.7, data, left = 0, cluster = ~id)
    c(coef(fit), vcov(fit))
  }
  expect_remedy("If a blank means that it is unknown", both(data, data$id), both(data, data$known),
                both(data[-(1:80), ], data$id[-(1:80)]))
})

test_that("ivreg's formula becomes the call that the message shows, or one with fixed effects", {
  data <- instrumented_data()
  shown <- function(formula) {
    text <- expect_said("looks like ivreg's", crq_fit(formula, data = data, left = 0))
    call <- str2lang(sub(".*here: (.*)[.] F.*", "\\1", text))
    coef(eval(as.call(c(as.list(call), data = quote(data), left = 0))))[["d"]]
  }
  forms <- c(y ~ d + x | z + x, y ~ d + x | . - d + z, y ~ x | d | z, y ~ d + x * other | other * x + z + I(z^2))
  expect_remedy(c("looks like ivreg's", "They are an argument here"), crq_fit(forms[[1]], data = data),
                sapply(forms, shown), 1, 0.1)
  data$year <- rep_len(1:4, 2000)
  data$id <- rep(1:20, each = 100)
  effects <- function(formula) coef(crq_fit(formula, data = data, left = 0))[["x"]]
  expect_remedy("For fixed effects, drop ", effects(y ~ x + year | id + year), effects(y ~ x | id + year),
                quietly(effects(y ~ x + year | id + year)))
  expect_remedy("Fixed effects take no second bar or dot", effects(y ~ x | id | year), effects(y ~ x | id + year), 0.5,
                0.15)
})

test_that("labels that differ only by their spaces are announced, and merged by trimws()", {
  data <- example_data()
  data$id <- paste0(replace(character(400), 1:30, " "), data$g, data$firm %% 4)
  expected <- function(formula, ...) coef(crq_fit(formula, 0.7, transform(data, id = trimws(id)), left = 0, ...))
  fit <- function(formula, ...) crq_fit(formula, 0.7, data, left = 0, ...)
  expect_remedy("To merge them, use trimws()", fit(y ~ x | id), fit(y ~ x | trimws(id)), expected(y ~ x | id))
  expect_true("padded" %in% cautions_of(fit(y ~ x + id)))
  expect_caution(fit(y ~ x, cluster = ~id), "padded", "such as \" ")
  expect_silent(fit(y ~ x, cluster = ~format(firm)))
})
