#' The tail method, and the second opinion
#'
#' `method = "tail"` estimates what the uncensored data would have given, with
#' intervals that count the error of looking beyond the limit. It is this
#' package's own method and has no published theory. `vignette("evidence")`
#' shows how it does on real data, and [crq_defaults] has the formulas and a
#' sentence for a paper.
#'
#' Quantile regression asks of each row only whether it lies below its fitted
#' quantile. For a censored row the data tell that too, unless the quantile lies
#' beyond the row's limit. Such a row is called *hidden*. It counts by its chance
#' of lying below the quantile, which comes from a *working model*: a normal
#' distribution, of the response or of its logarithm, whose mean and spread vary
#' with the regressors and which is fitted to the rows near the limit. Without
#' hidden rows, the result is the ordinary quantile regression.
#'
#' The default method, Powell's, instead leaves out every row whose quantile
#' lies beyond the limit, censored or not. It needs no working model, but where
#' the linear model is only an approximation it fits the remaining rows, and
#' drifts away from what all rows would give.
#'
#' The tail method takes limits on either side or both, also by row; a `Surv()`
#' response without late entry; [flags and brackets][crq_censored]; weights, clusters and instruments. It uses only
#' the limits of the censored rows, so limits that vary must be independent of
#' the response, given the regressors. Fixed effects after a bar and data outside
#' memory are refused, and so are [crq_check()] and `AIC()`.
#'
#' @section The allowance:
#' The working model is wrong to some degree, and more rows do not change that.
#' So every standard error includes an *allowance*: the hidden values may lie
#' nearer to their limit than the model says, or farther, by about half of their
#' distance from it. `summary()` shows the share of each variance that this makes
#' up. A large share means that the number is mostly assumed, and not seen.
#'
#' The option `allowance` goes wherever `se` does. 1 is the default, 2 doubles
#' its standard deviation, and 0 leaves sampling error alone. A bootstrap gets
#' the same allowance. It takes most of the power from a test across quantiles
#' that has many hidden rows, so report such a test both ways.
#'
#' The sandwich takes the choice between the response and its logarithm as given.
#' Where the two fit about equally well, `allowance = 0` is thus too short, and a
#' bootstrap, which repeats that choice, does better. The choice also depends on
#' where zero lies. So adding a constant to the response, as a change of units
#' does to a logged one, can move the slopes within their allowance.
#'
#' @section When it fails:
#' - The spread is least in the middle of a regressor's range, and grows towards
#'   both ends. Adding that regressor's square lets the working model follow it.
#' - The limit runs parallel to a regressor, and the errors are skewed.
#' - A response with a top code is not logged, and grows in step with a very
#'   skewed regressor, as a city's sales do with its size. The slopes then come
#'   out too steep, with very wide intervals. Take the logarithm of both.
#' - Such a response grows exponentially with a regressor, or a group lies far
#'   beyond the limit. The working model lets hidden values grow only linearly,
#'   so estimates and imputations fall short. Take the logarithm of the response.
#' - One value holds a heap just inside the limit, as 40 does in weekly hours.
#'   Powell's method fails there too.
#' - Zero is a true corner, as in spending on tobacco. Nothing is then hidden,
#'   and a working model of the values below zero means little.
#'
#' Powell's method does better in the first three cases. Its summary then often
#' notes that the two disagree, but cannot tell which is right.
#'
#' There is a warning at the quantiles that have hidden rows if a heap holds over
#' half of the uncensored values near the limit, if those number fewer than 10 or
#' than the coefficients, or if a group with hidden rows has none of them. The
#' estimates are `NA` if they need a working model and none can be fitted. So are
#' the coefficients that depend on a group without any uncensored row.
#'
#' @section The second opinion:
#' `summary()` of a default fit with censored rows also fits the tail method,
#' unless it has fixed effects or instruments. So does [crq_check()]. The *gap* is
#' the largest difference between their coefficients, in the robust standard
#' errors of the default. Those allow for any clusters, and take the blocks of a
#' bootstrap or the lags of `se = "hac"` as clusters. A term whose error rests on
#' under five rows near the quantile, as a rare level's does, is left out.
#'
#' If the gap is over 2.25, a note gives its term and both estimates. It cannot
#' say which is better. On real data that is more often the tail method's, but if
#' the quantile is truly linear, the default is right.
#'
#' The gap is no test and has no p-value, and two methods that agree can both be
#' off. Above 20,000 rows both are fitted to one sample of that size, chosen by
#' the rows' values, so that the gap costs little and does not grow without end.
#' It is `NA` where either method has no estimate. No random numbers are used.
#'
#' @section The fit:
#' Its `working_model$ends` has an entry for each censored side, and one for any
#' brackets: the `cut` from
#' which on the responses count with their values (less any offset), the number
#' of uncensored rows that are thus `near` the limit, and whether the model is of
#' the `logged` response. Per quantile, `details` counts the `hidden` rows on each
#' side. The share `beyond` of [crq_effects()] is larger, since it counts
#' uncensored rows too. `objective` is the sum of the check losses of the rows that are not
#' hidden, and is not what the method minimises. With brackets it is `NA`.
#' @examplesIf requireNamespace("AER", quietly = TRUE)
#' # Rates of violent crime, of which the top quarter is capped here
#' data("Guns", package = "AER")
#' fit <- crq_fit(violent ~ log(prisoners) + afam + log(income) + law,
#'   data = Guns, right = 650.9
#' )
#' summary(fit)
#'
#' tail_fit <- update(fit, method = "tail")
#' summary(tail_fit)
#' confint(tail_fit, "afam", allowance = 0)
#'
#' # Both beside the estimate from the true rates
#' cbind(
#'   default = coef(fit), tail = coef(tail_fit),
#'   uncensored = coef(update(fit, right = NULL))
#' )
#' @name crq_tail
NULL
