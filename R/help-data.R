#' Men's weekly wages in the March 1988 Current Population Survey
#'
#' Men aged 18 to 70 who earned more than $50 a year and were neither self-employed nor working
#' without pay. An analysis can impose a top code on these wages, and compare its result with the truth. That holds for
#' caps below about $2,000. Above that, 179 men earn exactly $2,374.15, which looks like a top code in the source,
#' although 77 others earn more, up to $18,777.
#'
#' @format A data frame with 28,155 rows:
#' \describe{
#'   \item{wage}{Dollars a week, in 1992 prices.}
#'   \item{education}{Years of schooling.}
#'   \item{experience}{Age less education less 6, so it can be negative.}
#'   \item{ethnicity}{Factor: `"cauc"` (white) or `"afam"` (African American).}
#'   \item{smsa}{Factor: whether he lives in a metropolitan area.}
#'   \item{region}{Factor: `"northeast"`, `"midwest"`, `"south"` or `"west"`.}
#'   \item{parttime}{Factor: whether he works part time.}
#' }
#' @source Collected by the US Census Bureau and prepared by Bierens, H. J. and Ginther, D.
#'   (2001), Integrated conditional moment testing of quantile regression models, *Empirical
#'   Economics* 26, 307--324. Taken unchanged from `CPS1988` in the AER package (version 1.2-10)
#'   by Christian Kleiber and Achim Zeileis, which is licensed under GPL-2 or GPL-3.
#' @examples
#' crq_fit(log(wage) ~ education + experience, data = cps1988, right = log(985))
"cps1988"

#' The 1974 Redbook survey of extramarital affairs
#'
#' Answers of women in their first marriage to a survey by Redbook magazine. Two thirds report no
#' affair, so the outcome piles up at zero.
#'
#' @format A data frame with 6,366 rows:
#' \describe{
#'   \item{rate_marriage}{Her rating of the marriage, from 1 (very poor) to 5 (very good).}
#'   \item{age}{Years, as the midpoint of a bracket.}
#'   \item{yrs_married}{Years married, approximated from brackets.}
#'   \item{children}{Number of children; 5.5 stands for five or more.}
#'   \item{religious}{From 1 (not religious) to 4 (strongly).}
#'   \item{educ}{Schooling, from 9 (grade school) to 20 (advanced degree).}
#'   \item{occupation}{From 1 (student) to 6 (professional with an advanced degree).}
#'   \item{occupation_husb}{The husband's occupation, on the same scale.}
#'   \item{affairs}{A measure of time spent in affairs, per year of marriage.}
#' }
#' @source Fair, R. C. (1978). A theory of extramarital affairs. *Journal of Political Economy*
#'   86, 45--61. Taken unchanged from `fair.csv` in the Python package statsmodels (version
#'   0.15.0, BSD 3-clause licence), whose terms for this data set read "Included with permission
#'   of the author."
#' @examples
#' crq_fit(affairs ~ ., tau = 0.7, data = redbook, left = 0)
"redbook"
