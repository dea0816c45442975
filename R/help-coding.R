#' How censoring is coded, and what is checked
#'
#' A slip in the coding of censored rows gives wrong estimates that look fine. So [crq_fit()] counts the rows at each
#' limit and beyond it, and looks for heaps and gaps. [summary()][summary.crq_fit] shows those counts, and
#' [`plot(fit, "response")`][plot.crq_fit] the response itself. No rule sees every slip, so look at that plot.
#'
#' @section What counts as censored:
#' A response on or beyond a limit is censored at it. So censored rows may be stored as the limit, as one value beyond
#' it (1.5 times a top code, or half a detection limit), or as `log(0)`. A response that falls short only by rounding is
#' censored too: by less than a millionth of the limit (single precision), or by less than a ten-thousandth for a heap
#' just inside a limit that hardly any row reaches (a printed top code).
#'
#' A limit is needed for every row, censored or not: it is the value at which that row *would* have been cut off. An
#' infinite limit means none for that row. In a [crq_censored()] or [Surv()][crq_survival] response, a censored row
#' must hold its limit.
#'
#' @section Guesses:
#' Each of these is a warning of the class `cqrrs_warning_` plus its name, and changes no result. If the data are right,
#' silence it as in `suppressWarnings(crq_fit(...), classes = "cqrrs_warning_gap")`. Those of the first table also have
#' the class `cqrrs_warning_limit`.
#'
#' | name | what was seen | the usual cause |
#' |---|---|---|
#' | `code` | a heap apart from the other values, or those beyond the limit | a code for missing, or limits by row |
#' | `heap` | a heap inside the limit, at which the values end or thin out | a rounded ceiling, or a second limit |
#' | `gap` | no values for a stretch before the censored rows | those hold their mean, or a fraction of the limit |
#' | `reversed` | few exact values, while censored rows spread | `Surv()` got the flag of the censored rows |
#' | `side` | censored rows, or a heap, at the wrong end | the wrong side, or one flag for both sides |
#' | `scale` | a heap at the log of the limit, or a limit far away | only the response was logged |
#' | `flag` | a limit of zeros and ones | a flag was given as the limit |
#' | `unequal` | a limit that only censored rows have | the other rows' limit is unknown; use `crq_censored()` |
#' | `blank` | no time for most censored rows of a `Surv()` | they were left blank |
#'
#' | name | what was seen | what was done |
#' |---|---|---|
#' | `dropped` | a response that is undefined, as the log of a loss is | those rows were dropped |
#' | `status` | a status of `Surv()` other than 0 and 1 | those rows were dropped |
#' | `pooled` | a blank cluster or fixed effect | those rows form one level |
#' | `padded` | labels that differ only by the spaces around them | they form separate levels |
#' | `type` | a regressor of text that holds numbers or dates | it became dummies |
#' | `ivreg` | a regressor that is repeated after the bar | the terms after it became fixed effects |
#'
#' Three more are messages. `heap` names a heap at an end that has no limit. `dropped` counts the rows whose limit is
#' missing. `blank` appears if 1% or more of the responses are missing beside a limit that has no heap and hardly any
#' row beyond it, and outnumber the rows on it. Those may be the censored rows.
#' Every printed fit counts the rows that lacked either.
#'
#' A heap has at least five rows and half a percent of all, and over three times as many as each of the next five
#' values. A gap is a stretch that would hold some 30 rows if the values went on as they do beside it. For a rounded
#' response it must also span more than three steps. Before zero, and before the end of a study of durations, the
#' values must stop abruptly. Each rule allows for a few stray rows. Limits that differ by row are judged one by one if
#' there are up to 100 of them, each with 50 rows, and else by each row's distance from its own. A `Surv()` response is
#' searched for a gap only before its last censored heap, and a code there shows as that gap. Events on
#' three or more evenly spaced values are taken for regular visits, not for a reversed flag. In samples of under 200
#' rows a code or gap is often missed; `vignette("evidence")` has the rates.
#'
#' A second limit is told from a heap of round answers by the density, which falls across a limit by the share of the
#' rows that the heap has cut off. That takes some thousands of rows. It is looked
#' for only if all rows have one limit, as is a code beyond values that run on past the limit.
#'
#' Two inputs are errors, since they can hardly be meant. One is a status with a 2 and values other than 1 and 2, of
#' which `Surv()` would misread the rest. The other is ivreg's formula, unless all after the bar could be fixed effects.
#'
#' @section Numbers with a unit:
#' A limit or an offset that is a `difftime`, a lubridate span or from the units package is converted to the unit of
#' the response, and such a variable in `newdata` to the unit that it had in the fit. A span counts in seconds. A plain
#' number is taken to have the right unit. A flagged or logged response has lost its unit, so its offset must have none.
#' Units that cannot be converted are an error, as are different units within
#' `Surv()` or in data outside memory.
#'
#' @section Labelled data:
#' Values that an SPSS file declares as missing count as `NA`. A variable that appears only in `haven::as_factor()`
#' keeps them as levels. Text that is not valid in its encoding is read as Western European.
#' @examples
#' # A code for "refused", beside a top code of 985
#' wages <- transform(cps1988[1:2000, ], wage = replace(pmin(wage, 985), 1:60, 9999))
#' fit <- crq_fit(log(wage) ~ education, data = wages, right = log(985))
#' summary(fit)$censoring
#' @name crq_coding
NULL
