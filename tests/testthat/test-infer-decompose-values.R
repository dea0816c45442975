data <- transform(rough_data(200), side = ifelse(id > 2, "b", "a"))
rows <- rough_rows(data)
fit <- rough_fit(y ~ x + twice + offset(o), 0.5, data)
decompose <- function(fit, ...) withr::with_seed(1, quietly(crq_decompose(fit, ~side, c(0.6, 0.3, 0.45), ...)))
gap <- decompose(fit, R = 24, level = 0.8)
draws <- attr(gap, "draws")
errors <- unname(apply(draws, 2, sd))

bounds <- function(table) cbind(table$conf.low, table$conf.high)

test_that("the three distributions are weighted pools of each row's fitted quantiles", {
  used <- rows[rows$w > 0, ]
  fits <- lapply(split(used, used$side), function(own) quietly(rough_fit(formula(fit), (1:100 - 0.5) / 100, own)))
  pool <- function(group, coefficients) {
    own <- used[used$side == group, ]
    values <- cbind(1, own$x, 0) %*% known_coefficients(fits[[coefficients]]) + own$o
    shares <- cumsum(rep(own$w, 100)[order(values)]) / (100 * sum(own$w))
    sort(values)[findInterval(c(0.3, 0.45, 0.6), shares) + 1]
  }
  three <- data.frame(first = pool("a", "a"), counterfactual = pool("b", "a"), second = pool("b", "b"))
  expect_equal(attr(gap, "quantiles"), cbind(prob = c(0.3, 0.45, 0.6), three))
  expect_identical(paste(gap$component, gap$prob)[c(1, 5, 9)], c("total 0.3", "composition 0.45", "structure 0.6"))
  expect_equal(gap$estimate, with(three, c(second - first, counterfactual - first, second - counterfactual)))
})

test_that("intervals are t intervals from the spread of the draws, at the level asked for", {
  expect_identical(dim(draws), c(24L, 9L))
  expect_values(draws[, 1:3], draws[, 4:6] + draws[, 7:9])
  expect_lt(max(abs(colMeans(draws) - gap$estimate) / errors), 1)
  expect_equal(gap$std.error, errors)
  expect_values(bounds(gap), t_interval(gap$estimate, errors, 0.8, 23))
  expect_output(print(gap), "b less a.*24 replicates; 80% intervals")
  band <- shapes_drawn(drawn <- plot(gap, 0.9), "polygon")[[2]]
  expect_values(bounds(drawn), t_interval(gap$estimate, errors, 0.9, 23))
  expect_values(unlist(band[1:2]), c(gap$prob[c(4:6, 6:4)], drawn$conf.low[4:6], drawn$conf.high[6:4]))
  expect_true("90% interval" %in% text_drawn(plot(gap, 0.9)))
  skip_if_not_installed("generics")
  expect_values(bounds(generics::tidy(gap)), bounds(gap))
  expect_values(bounds(generics::tidy(gap, conf.level = 0.9)), bounds(drawn))
})

test_that("a uniform band reaches the quantile of each component's largest deviation", {
  sizes <- abs(scale(draws, gap$estimate, errors))
  # With 24 draws, the 20th smallest is exceeded by a further one with probability 0.2.
  largest <- vapply(list(1:3, 4:6, 7:9), function(own) sort(apply(sizes[, own], 1, max))[20], 0)
  levels <- rep(pmax(0.8, 2 * pnorm(largest) - 1), each = 3)
  expect_gt(max(levels), 0.85)
  expect_values(bounds(decompose(fit, R = 24, level = 0.8, uniform = TRUE)),
                t_interval(gap$estimate, errors, levels, 23))
})

test_that("clusters limit the degrees of freedom, and stay with their rows when the groups are sorted", {
  clustered <- decompose(fit, R = 16, cluster = ~firm)
  expect_values(bounds(clustered), t_interval(gap$estimate, apply(attr(clustered, "draws"), 2, sd), 0.95, 11))
  sorted <- rough_fit(formula(fit), 0.5, data[order(data$side), ])
  expect_equal(attr(decompose(sorted, R = 4, cluster = ~firm), "draws"), attr(clustered, "draws")[1:4, ])
})

test_that("whole-number weights give the draws of repeated rows", {
  rows$w <- ceiling(rows$w^2)
  drawn <- function(rows) attr(decompose(rough_fit(y ~ x, 0.5, rows), R = 4, cluster = ~firm), "draws")
  repeated <- transform(rows[rep(seq_len(nrow(rows)), rows$w), ], w = 1)
  expect_equal(drawn(rows), drawn(repeated), tolerance = 1e-6)
})

test_that("a distribution is hidden from the tightest limit of the group whose coefficients made it", {
  rows$y <- rows$latent
  rows$floor <- ifelse(rows$side == "a", -0.2, -1) - rows$z
  rows$cap <- ifelse(rows$side == "a", 3, 1.6) + rows$z
  limited <- quietly(crq_decompose(rough_fit(y ~ x, 0.5, rows), ~side, 1:49 / 50, R = 0))
  quantiles <- attr(limited, "quantiles")
  expect_true(all(is.na(quantiles[1, 2:3])) && is.na(quantiles$second[49]))
  seen <- vapply(quantiles[-1], range, numeric(2), na.rm = TRUE)
  expect_true(all(seen[1, 1:2] > -0.2 & seen[1, 1:2] < 0 & seen[2, 1:2] > 2.2))
  expect_true(seen[1, 3] < -0.25 && seen[2, 3] > 1.45 && seen[2, 3] < 1.65)
})

test_that("the defaults are the deciles and 100 replicates, and a group needs ten rows per coefficient", {
  sized <- function(n, ...) quietly(crq_decompose(crq_fit(latent ~ 1, data = rows[1:20, ]), 1:20 > n, ...))
  smallest <- sized(10)
  expect_equal(smallest$prob, rep(1:9 / 10, 3))
  expect_identical(nrow(attr(smallest, "draws")), 100L)
  # Twenty rows have fewer degrees of freedom than the draws.
  expect_values(bounds(smallest), t_interval(smallest$estimate, smallest$std.error, 0.95, 19))
  expect_refusal(sized(9, R = 0), "group", "only 9 rows")
})

test_that("the warning on a poor fit gives the weighted censored share and that of the model", {
  bent <- transform(example_data(600), side = z > 0.5, latent = 2 * tanh(2 * x) + (latent - x) / 3, w = 1 + 3 * (x > 0))
  own <- bent[bent$side, ]
  process <- quietly(crq_fit(latent ~ x, (1:100 - 0.5) / 100, own, weights = w, right = 2.5))
  shares <- c(weighted.mean(rowMeans(fitted(process) > 2.5 - 1e-9), own$w), weighted.mean(own$latent >= 2.5, own$w))
  shown <- round(100 * shares, 1)
  text <- paste0("puts ", shown[1], "% of the group \"TRUE\" at the limit, but ", shown[2], "% are censored")
  expect_caution(crq_decompose(crq_fit(latent ~ x, data = bent, weights = w, right = 2.5), ~side, R = 0), "fit", text)
})

test_that("a term that only the first group has counts for nothing in the second", {
  rows$extra <- (rows$side == "a") * rows$z
  first <- function(formula) attr(decompose(rough_fit(formula, 0.5, rows), R = 0), "quantiles")
  expect_equal(first(y ~ x + extra)$second, first(y ~ x)$second)
  expect_refusal(crq_decompose(crq_fit(latent ~ x, data = rows[1:50, ]), 1:50 > 19), "group", "only 19 rows")
})

test_that("the warning comes where a share is missed by over 0.015 and by over two standard errors", {
  bent <- transform(example_data(400), latent = 2 * tanh(2 * x) + (latent - x) / 3)
  # For each group: how far the model misses its censored share, and the standard error of that share.
  measure <- function(own, limit) {
    process <- quietly(crq_fit(latent ~ x, (1:100 - 0.5) / 100, own, weights = w, right = limit))
    raw <- weighted.mean(own$latent >= limit, own$w)
    miss <- weighted.mean(rowMeans(fitted(process) > limit - 1e-9), own$w) - raw
    c(abs(miss), sqrt(raw * (1 - raw) * sum(own$w^2)) / sum(own$w))
  }
  warnings <- function(limit, copies) {
    whole <- crq_fit(latent ~ x, data = bent[rep(1:400, copies), ], weights = w, right = limit)
    sum(cautions_of(crq_decompose(whole, ~ z > 0.5, 0.3, R = 0)) == "fit")
  }
  limits <- seq(1.2, 2.6, 0.1)
  groups <- split(bent, bent$z > 0.5)
  measures <- sapply(limits, function(limit) vapply(groups, measure, numeric(2), limit))
  misses <- measures[c(1, 3), ]
  expected <- colSums(misses > pmax(0.015, 2 * measures[c(2, 4), ]))
  expect_setequal(expected, 0:2)
  expect_equal(vapply(limits, warnings, 0, 1), expected)
  # Copies leave each miss as it is, and shrink its standard error until only 0.015 matters.
  for (j in col(misses)[match(c(max(misses[misses < 0.015]), min(misses[misses > 0.015])), misses)]) {
    expect_equal(warnings(limits[j], 50), sum(misses[, j] > 0.015))
  }
})
