# The default against the global search on a dozen real data sets that played no part in developing either.
# Each is censored at its own quartiles: below at tau = 0.25 and 0.5, above at 0.75, and on both sides at 0.5.

source("bench/common.R")
source("bench/populations.R")

models <- list(
  CASchools = list("AER", read ~ english + lunch + income + I(students / teachers) + expenditure),
  CPS1985 = list("AER", log(wage) ~ education + experience + gender + union + married),
  HousePrices = list("AER", log(price) ~ log(lotsize) + bedrooms + bathrooms + stories + aircon + prefer),
  Journals = list("AER", log(subs) ~ log(price) + log(citations) + log(pages) + society),
  TeachingRatings = list("AER", eval ~ beauty + gender + age + native + tenure + credits),
  Guns = list("AER", log(violent) ~ law + prisoners + density + income + afam),
  birthwt = list("MASS", bwt ~ age + lwt + smoke + ht + ui),
  Cars93 = list("MASS", Price ~ Horsepower + Weight + Origin),
  UScrime = list("MASS", y ~ Ed + Po1 + Ineq),
  quakes = list("datasets", stations ~ mag + depth + lat + long),
  airquality = list("datasets", Ozone ~ Solar.R + Wind + Temp),
  ChickWeight = list("datasets", weight ~ Time * Diet)
)

# The percent by which the default exceeds the lowest minimum met, the lowest with ten informative rows
# per coefficient, and the lowest of those that is within a standard error in every coefficient.
cell <- function(data, tau, side) {
  frame <- as.data.frame(from_package(data, models[[data]][[1]]))
  ends <- quantile(eval(models[[data]][[2]][[2]], frame), c(0.25, 0.75), na.rm = TRUE, names = FALSE)
  fit <- function(method) {
    crq_fit(models[[data]][[2]], tau, frame, left = if (side != "right") ends[1], right = if (side != "left") ends[2],
            method = method, control = crq_control(max_iterations = 1000, exact = FALSE))
  }
  set.seed(1)
  fits <- suppressMessages(suppressWarnings(lapply(c("powell", "global"), fit)))
  minima <- fits[[2]]$minima[[1]]
  errors <- sqrt(diag(suppressWarnings(vcov(fits[[1]]))))
  supported <- minima$informative >= 10 * fits[[1]]$rank
  near <- colSums(abs(t(minima$coefficients) - coef(fits[[1]])) > errors, na.rm = TRUE) == 0
  gap <- function(rows) round(100 * (fits[[1]]$objective / min(fits[[1]]$objective, minima$objective[rows]) - 1), 2)
  list(informative = fits[[1]]$informative, k = fits[[1]]$rank, above_lowest = gap(TRUE),
       above_supported = gap(supported), above_supported_near = gap(supported & near))
}

cases <- data.frame(tau = c(0.25, 0.5, 0.75, 0.5), side = c("left", "left", "right", "both"))
report(over(data.frame(data = rep(names(models), each = 4), cases), cell), "real-minima")
