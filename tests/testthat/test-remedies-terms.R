skip_if_not_installed("quantreg")

data <- example_data()
fit <- function(formula, ...) crq_fit(formula, 0.47, data, ...)

# An event study with effects of 1 and 2 after the year 2000.
panel <- withr::with_seed(1, {
  panel <- expand.grid(year = 1998:2002, id = 1:12, row = 1:7)
  panel$treated <- panel$id > 6
  panel$x <- rnorm(420)
  panel$y <- panel$id / 6 + panel$x + panel$treated * pmax(0, panel$year - 2000) + rnorm(420, sd = 0.3)
  panel
})

# The columns that fixest's i() stands for.
indicators <- function(years, size = panel$treated) outer(panel$year, years, "==") * size

# The coefficients of `formula`, with the term that the refusal offers in place of `term`.
rewritten <- function(formula, term) {
  with_term <- function(term) stats::as.formula(do.call(substitute, list(formula, list(term = term))))
  advice <- advised_code("is a special term of another package", crq_fit(with_term(term), 0.47, panel))
  stats::coef(crq_fit(with_term(advice[[2]]), 0.47, panel))
}

test_that("the rewrite of i() keeps its reference, with and without fixed effects", {
  term <- quote(i(year, treated, ref = 2000))
  kept <- indicators(c(1998, 1999, 2001, 2002))
  refused <- function() crq_fit(y ~ i(year, treated, ref = 2000), 0.47, panel)
  expect_remedy("For the same coefficients, write", refused(), rewritten(quote(y ~ x + term), term),
                append(by_rq(y ~ x + kept, 0.47, panel), NA, 4))
  two_way <- append(by_rq(y ~ x + kept + factor(id) + factor(year), 0.47, panel)[2:6], NA, 3)
  expect_remedy("The levels left out then show as NA", refused(), rewritten(quote(y ~ x + term | id + year), term),
                two_way)
  expect_near(two_way, c(1, 0, 0, NA, 1, 2), 0.3)
  expect_near(tail(rewritten(quote(y ~ x + factor(id) + factor(year) + term), term), 5), two_way[-1])
  expect_near(rewritten(quote(y ~ x + treated + term), term),
              append(by_rq(y ~ x + treated + kept, 0.47, panel), NA, 5))
})

test_that("the other forms of i() keep their columns too", {
  forms <- list(
    list(quote(i(year, treated, 2000)), indicators(c(1998, 1999, 2001, 2002))),
    # As text, or R CMD check takes this call, which is never run, for a use of fixest.
    list(str2lang("fixest::i(year, x, ref = c(1998, 2000))"), indicators(c(1999, 2001, 2002), panel$x)),
    list(quote(i(year, treated, keep = 2000:2002, ref = 2000)), indicators(2001:2002)),
    list(quote(i(year, ref = 2000)), indicators(c(1998, 1999, 2001, 2002), 1)),
    list(quote(i(year, 2000)), indicators(c(1998, 1999, 2001, 2002), 1)),
    list(quote(i(year)), indicators(1999:2002, 1))
  )
  for (form in forms) {
    columns <- form[[2]]
    expect_near(na.omit(rewritten(quote(y ~ I(x^2) + term), form[[1]])), by_rq(y ~ I(x^2) + columns, 0.47, panel))
  }
  expect_remedy("For a coefficient at each level", crq_fit(y ~ i(year, treated), 0.47, panel),
                rewritten(quote(y ~ x + term), quote(i(year, treated))),
                by_rq(y ~ x + indicators(1998:2002), 0.47, panel))
})

test_that("forms of i() that have no rewrite get none", {
  for (term in c("i(year, treated, ref = TRUE)", "i(year, bin = 2)", "i(year, i.id)", "i(year, ref = \"@19\")")) {
    expect_refusal(crq_fit(reformulate(term, "y"), data = panel), "formula", "Put a column in the data")
  }
  panel[c("early", "late")] <- indicators(c(1999, 2002))
  expect_remedy("Put a column in the data for each level", crq_fit(y ~ i(year, treated, keep = "@9$|2$"), data = panel),
                crq_fit(y ~ x + early + late, 0.47, panel), by_rq(y ~ x + indicators(c(1999, 2002)), 0.47, panel))
})

test_that("the advised lag, lead and difference respect units and gaps, in any order of rows", {
  wide <- withr::with_seed(1, matrix(rnorm(24), 6))
  wide[3, 2] <- NA
  long <- data.frame(time = c(row(wide)), id = c(col(wide)), x = c(wide), y = 1:24)
  rows <- withr::with_seed(1, sample(which(!is.na(wide))))
  column <- function(formula) {
    eval(advised_code("Put the lagged variable in the data", crq_fit(formula, data = long))[[4]], long[rows, ])
  }
  lagged <- rbind(NA, wide[-6, ])
  expect_near(list(column(y ~ lag(x)), column(y ~ l(x, 1)), column(y ~ f(x, -1))), lagged[rows])
  expect_near(column(y ~ L(x, 2)), rbind(NA, lagged[-6, ])[rows])
  expect_near(column(y ~ f(x)), rbind(wide[-1, ], NA)[rows])
  expect_near(column(y ~ d(x)), (wide - lagged)[rows])
  expect_refusal(crq_fit(y ~ l(x, 1:2), data = long), "formula", "time - k", "for each lag `k`")
})

test_that("strata and random effects become factors or clusters", {
  slopes <- function(fit) coef(fit)["x"]
  expect_remedy("For a level of its own in each group", fit(latent ~ x + strata(g)),
                list(slopes(fit(latent ~ x + factor(g))), fit(latent ~ x | g)), by_rq(latent ~ x + g, 0.47, data)[2])
  expect_remedy("For a logical OR of numbers", fit(latent ~ x + (round(z) | firm %/% 30)),
                fit(latent ~ x + I(round(z) | firm %/% 30)), by_rq(latent ~ x + I(z > 0.5 | firm >= 30), 0.47, data))
  # Four copies of each row know no more than one.
  copies <- transform(data[rep(1:400, 4), ], id = 1:400)
  single <- errors_of(fit(latent ~ x))
  clustered <- function() errors_of(crq_fit(latent ~ x, 0.47, copies, cluster = ~id)) / single
  expect_remedy("For clustered standard errors", crq_fit(latent ~ x + cluster(id), data = copies), clustered(), 1, 0.2)
  expect_remedy("For dependent rows, use", crq_fit(latent ~ x + (1 | id), data = copies), clustered(), 1, 0.2)
})

test_that("strata of durations become a factor", {
  skip_if_not_installed("survival")
  data <- transform(duration_data(), y = y + 2 * (g == "b"))
  expect_remedy("use factor(id)", crq_fit(Surv(y, event) ~ x + survival::strata(g), 0.5, data),
                crq_fit(Surv(y, event) ~ x + factor(g), 0.5, data), c(1, 1, 2, 0), 0.2)
})

test_that("smooths, penalties and stepwise terms are written out", {
  expect_remedy("For a smooth effect", fit(latent ~ s(x)), fit(latent ~ splines::ns(x, df = 4)),
                by_rq(latent ~ splines::ns(x, df = 4), 0.47, data))
  expect_remedy("There are no penalties", fit(latent ~ ridge(x, z)), fit(latent ~ x + z),
                by_rq(latent ~ x + z, 0.47, data))
  expect_remedy("Fit one model at a time", fit(latent ~ sw(x, z)), list(fit(latent ~ x), fit(latent ~ z)),
                c(by_rq(latent ~ x, 0.47, data), by_rq(latent ~ z, 0.47, data)))
})

test_that("terms after the bar are put as the message says", {
  data <- transform(data, a = firm %% 2, b = firm %% 3)
  fit <- function(formula) crq_fit(formula, 0.47, data)
  slope <- function(formula) by_rq(formula, 0.47, data)[2]
  expect_remedy("is computed as a number", fit(latent ~ x | (a * b)),
                list(fit(latent ~ x | I(a * b)), fit(latent ~ x | a + b), fit(latent ~ x | a:b)),
                c(slope(latent ~ x + factor(a * b)), slope(latent ~ x + factor(a) + factor(b)),
                  slope(latent ~ x + factor(firm %% 6))))
  expect_remedy("An offset goes before the bar", fit(latent ~ x | g + offset(z)), fit(latent ~ x + offset(z) | g),
                slope(I(latent - z) ~ x + g))
  expect_remedy("and so does a slope", fit(latent ~ z | g[x]), fit(latent ~ z + x:g | g),
                by_rq(latent ~ z + g + x:g, 0.47, data)[-c(1, 3, 4)])
  expect_remedy("Check it against the data", fit(latent ~ x | gg), fit(latent ~ x | g), slope(latent ~ x + g))
})

test_that("a censored regressor is refused wherever it stands, and its observed rows give the true slope", {
  skip_if_not_installed("survival")
  rows <- withr::with_seed(1, data.frame(true = rnorm(4000), z = rnorm(4000), e = rnorm(4000)))
  rows <- transform(rows, x = pmax(true, 0), seen = true > 0, y = pmin(1 + true + e, 3))
  rows$held <- survival::Surv(rows$x, rows$seen, type = "left")
  expect_remedy("keep only the rows where it is not censored",
                crq_fit(y ~ survival::Surv(x, seen, type = "left"), 0.5, rows, right = 3),
                crq_fit(y ~ x, 0.5, rows, subset = seen, right = 3), c(1, 1), within = 0.12)
  refused <- function(call) expect_refusal(call, "type", "is a censored variable")
  refused(crq_fit(y ~ z:held, 0.5, rows, right = 3))
  refused(crq_fit(y ~ quantreg::Curv(x, 0 * x), 0.5, rows, right = 3))
  refused(crq_fit(y ~ z, 0.5, rows, right = 3, instruments = z ~ held))
  refused(crq_fit(y ~ survival::Surv(x, seen), 0.5, in_parts(rows[names(rows) != "held"]), right = 3))
  refused(crq_fit_matrix(rows$held, rows$y, right = 3))
})
