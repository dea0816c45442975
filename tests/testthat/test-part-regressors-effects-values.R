data <- rough_data()
rows <- rough_rows(data)

# The factor with the most levels is neither the first nor the last.
fit <- quietly(rough_fit(y ~ x + twice + z + offset(o) | g + id + I(z > 0.5)))

test_that("a prediction is x'b, the offset and the effect of each of the row's levels", {
  effects <- fit$fixed_effects
  by_hand <- function(rows) {
    slopes <- cbind(rows$x, 0, rows$z) %*% known_coefficients(fit)
    slopes + rows$o + effects[[1]][as.character(rows$g), ] + effects[[2]][as.character(rows$id), ] +
      effects[[3]][as.character(rows$z > 0.5), ]
  }
  expect_values(fit$fitted.values, clamp_to(by_hand(rows), rows))
  residuals <- rows$y - clamp_to(by_hand(rows), rows)
  expect_values(fit$objective, c(check_loss(residuals[, 1], 0.35, rows$w), check_loss(residuals[, 2], 0.6, rows$w)))
  new <- transform(rows[rows$id > 2 & rows$g != "a", ], o = 3 * o)
  expect_values(predict(fit, new, "latent"), by_hand(new))
  expect_values(c(effects[[2]][1, ], effects[[3]][1, ]), numeric(4))
})

test_that("levels and degrees of freedom are those of lm() with dummies", {
  expect_identical(df.residual(fit), df.residual(lm(y ~ x + z + g + factor(id) + I(z > 0.5), rows, weights = w)))
  expect_equal(fit$effect_counts$levels, c(3, 5, 2))
  expect_equal(fit$effect_counts$redundant, c(1, 0, 1))
  expect_output(print(fit), "g, 3 levels\n.*id, 5 levels\n.*2 levels\n\n")
})

test_that("the order of the factors changes neither the covariance nor the draws", {
  convex <- function(formula) crq_fit(formula, c(0.35, 0.6), rows, weights = w)
  fits <- lapply(c(latent ~ x + z | g + id, latent ~ x + z | id + g), convex)
  expect_equal(vcov(fits[[1]], "ker"), vcov(fits[[2]], "ker"))
  expect_equal(withr::with_seed(1, crq_boot(fits[[1]], 5))$draws, withr::with_seed(1, crq_boot(fits[[2]], 5))$draws)
})

test_that("a combination of factors has an effect for each cell, under its name", {
  cells <- quietly(crq_fit(latent ~ x | g:id, 0.4, rows, weights = w))
  dummies <- quietly(crq_fit(latent ~ 0 + x + paste(g, id, sep = ":"), 0.4, rows, weights = w))
  expected <- setNames(coef(dummies)[-1], sub("^.*[)]", "", names(coef(dummies))[-1]))
  expect_equal(cells$fixed_effects[[1]][names(expected)], expected)
})

test_that("special levels are counted among the rows with weight, and a censored one is no baseline", {
  rows$y[rows$g == "a"] <- ifelse(rows$w > 0, rows$floor, 1)[rows$g == "a"]
  rows$id[which(rows$g == "b" & rows$w > 0 & rows$y == rows$latent)[1]] <- 6
  rows$id[which(rows$w == 0)[1:2]] <- 6:7
  special <- quietly(rough_fit(y ~ x | id + g, 0.6, rows))
  expect_equal(as.list(special$effect_counts[1:3]), list(levels = c(6, 3), censored = 0:1, single = 1:0))
  expect_identical(special$fixed_effects$g[["b"]], 0)
  expect_caution(predict(special, rows[1:30, ][rows$w[1:30] > 0, ], "latent"), "level",
                 paste("of", sum(rows$g[1:30] == "a" & rows$w[1:30] > 0), "rows"))
})

test_that("a fit warns below 12 informative rows per effect, and says how many it has", {
  sized <- function(n) {
    panel <- transform(example_data(n + 9), id = seq_len(n + 9) %% 10, w = rep(1:0, c(n, 9)))
    crq_fit(latent ~ x | id, data = panel, weights = w)
  }
  expect_threshold(sized(119), sized(120), "effects")
  expect_caution(sized(113), "effects", "only 11.3 informative")
  censored <- function() crq_fit(latent ~ x | firm + id, c(0.4, 0.7), rows[1:180, ], left = 0, right = 3.5)
  text <- grep("per fixed effect", capture_warnings(fit <- censored()), value = TRUE)
  shown <- as.numeric(strsplit(sub(".*only (.*) informative rows per.*", "\\1", text), " and ")[[1]])
  # A row that lies on its limit may count either way.
  expect_lt(max(abs(shown - fit$informative / 17)), 0.2)
})

test_that("only levels that a chain of rows connects have a known sum", {
  links <- data.frame(a = c(1, 2, 2, 3, 3, 4, 5), b = c(3, 3, 1, 1, 4, 4, 2))
  chain <- cbind(example_data(140), links)
  linked <- quietly(crq_fit(latent ~ x | a + b, data = chain))
  new <- expand.grid(x = 0, a = 1:5, b = 1:4)
  predicted <- expect_caution(predict(linked, new), "level", "7 rows")
  expect_values(is.na(predicted), (new$a == 5) != (new$b == 2))
})

test_that("terms are chosen by their name in the formula, and an absorbed one leaves predictions alone", {
  absorbed <- quietly(rough_fit(y ~ x + I(id^2) + g | id, 0.6))
  expect_identical(rownames(confint(absorbed, "g")), c("gb", "gc"))
  expect_values(clamp_to(predict(absorbed, rows, "latent"), rows), absorbed$fitted.values)
})
