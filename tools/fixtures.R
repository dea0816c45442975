# Saves small objects in the installed package's format, for tests/testthat/test-fit-saved.R.

library(cqrrs)
set.seed(1)
women <- redbook[seq(1, 6366, by = 25), c("affairs", "rate_marriage", "age", "religious")]
rownames(women) <- NULL
women$religious <- factor(women$religious > 2, labels = c("less", "more"))
women$weight <- runif(nrow(women), 0.5, 2)
women$cap <- sample(c(4, 8), nrow(women), TRUE)
women$age[3] <- NA
women$group <- seq_len(nrow(women)) %% 40
women$income <- 4 * women$weight + rnorm(nrow(women))

fit <- crq_fit(
  affairs ~ rate_marriage + log(age) + religious, c(0.75, 0.8, 0.85), women,
  weights = weight, na.action = na.exclude, left = 0, right = cap
)
objects <- list(
  fit = fit, boot = crq_boot(fit, 80, "wxy"),
  matrix = crq_fit_matrix(cbind(1, women$rate_marriage), women$affairs, 0.85, left = 0, method = "global"),
  absorbed = crq_fit(affairs ~ rate_marriage | religious, c(0.8, 0.85), women, left = 0, cluster = ~group),
  survival = crq_boot(crq_fit(survival::Surv(time, status) ~ sex, c(0.25, 0.5), survival::lung[1:100, c(2, 3, 5)]), 50),
  stepped = crq_boot(crq_fit(affairs ~ rate_marriage, c(0.8, 0.85), women, left = 0, method = "portnoy"), 50),
  tail = crq_boot(update(fit, method = "tail"), 50),
  bounded = crq_boot(crq_fit(crq_censored(low = ifelse(income < 2, NA, floor(income)),
                                          high = pmax(2, ceiling(income))) ~
                               weight, 0.5, women), 50),
  paired = crq_boot(crq_fit(affairs ~ rate_marriage | group + religious, 0.5, women, left = 0, method = "honore"), 50),
  delayed = crq_boot(crq_fit(survival::Surv(age, age + futime / 365, death) ~ sex, 0.5,
                             survival::flchain[seq(5, 7800, 40), c(1, 2, 9, 10)]), 50),
  instrumented = crq_boot(crq_fit(affairs ~ income, 0.85, women, left = 0, instruments = income ~ weight), 50),
  both = crq_boot(crq_fit(affairs ~ income | religious, 0.85, women, left = 0, instruments = income ~ weight), 50),
  lost = crq_boot(crq_fit(survival::Surv(time, status == 2 & ph.ecog > 0) ~ factor(ph.ecog), c(0.25, 0.5),
                          subset(survival::lung[1:100, c(2, 3, 6)], ph.ecog < 3)), 50),
  surveyed = crq_boot(crq_fit(affairs ~ rate_marriage, 0.85, left = 0, subset = age > 22,
                              data = survey::svydesign(~group, weights = ~weight, data = women)), 50),
  counted = crq_fit(affairs ~ rate_marriage, c(0.8, 0.85), women, left = 0, frequency = cap),
  streamed = crq_fit(affairs ~ rate_marriage + religious, c(0.8, 0.85), crq_chunks(split(women, women$cap), identity),
                     left = 0, right = cap, cluster = ~group)
)
describe <- function(object) {
  if (identical(object$kind, "streamed")) {
    return(list(coef = coef(object), vcov = vcov(object), fitted = predict(object, women[1:5, ]), rows = women[1:5, ]))
  }
  list(coef = coef(object), vcov = vcov(object, se = if (is.null(object$draws)) "ker"),
       fitted = if (object$method != "honore") predict(object))
}
results <- lapply(objects, describe)

file <- paste0("tests/testthat/fixtures/format-", fit$format_version, ".rds")
if (file.exists(file)) stop(file, " exists, and released formats must stay as they are.")
saveRDS(list(objects = objects, results = results), file, compress = "xz")
