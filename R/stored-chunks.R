#' Data in files, too large for memory
#'
#' `crq_chunks()` names files that together hold the rows of one data set. As `data` of [crq_fit()], they are read a few
#' times, one at a time. `data` can also be a lazy table from `dplyr::tbl()`, whose database then does the reading.
#' Either way the fit is a local minimum that is verified on all rows, with the usual robust standard errors.
#' `vignette("large")` shows both.
#'
#' @section What is available:
#' The default method, with several quantiles, weights, limits of any form, `subset`, offsets and one set of clusters.
#' The fit holds no rows and no connection. It serves [summary()], [vcov()], [confint()], [predict()] with `newdata`,
#' [crq_tests()], [anova()], [crq_table()], `tidy()`, `glance()` and plots of coefficients, at the quantiles and with
#' the clusters that were given to [crq_fit()]. What needs the rows is refused, such as a bootstrap, residuals or fixed
#' effects. There is no R1. An arrow Dataset or Table must be given as `arrow::to_duckdb(data)`.
#'
#' The covariance between quantiles grows with the square of their number. If it would exceed `memory` in
#' [crq_control()], the fit keeps that of each quantile, and refuses tests across them.
#'
#' @section What the limit hides:
#' With very many rows the standard errors vanish, and the error of extrapolating beyond the limit is all that is left.
#' So 20,000 rows of the sample are also fitted by the [tail method][crq_tail]. [summary()] notes where that disagrees,
#' and shows its allowance for each coefficient as `Tail allowance`, which the standard errors do not include. Above
#' 100,000 rows this second opinion ignores clusters.
#'
#' @section Terms:
#' Each term must follow from its own row. `I(x - mean(x))` and `cut(x, 4)` do not, and are refused. Arithmetic,
#' comparisons and functions such as `log()` are known to. Any other must give every row of a file the same value when
#' the file is split by each of its variables, and beside rows of other files.
#'
#' Factors get their levels from the rows that are used. As in memory, `scale()`, `poly()`, `ns()` and `bs()` get their
#' basis from all rows, also from those that `subset` leaves out. Above 65,536 rows, knots and polynomials come from a
#' histogram with as many bins, which moves a knot by at most one bin.
#'
#' A column must have the same class and unit in all files, except that text and factors get the class that
#' [rbind()] gives them. Levels keep the order that the files agree on, and are otherwise sorted.
#'
#' For a database, a term may use arithmetic, comparisons, `&`, `|`, `!`, `%in%`, `I()`, `abs()`, `sign()`, `sqrt()`,
#' `exp()`, the logarithms, `floor()`, `ceiling()`, `trunc()`, `pmin()`, `pmax()`, `ifelse()`, `is.na()`,
#' `as.numeric()`, `findInterval()`, `cut()` with breaks, `factor()`, `ordered()`, `relevel()` and `C()`, on columns of
#' numbers, text or logical values. They keep R's meaning: `1 / 2` is a half, and `log(0)` is `-Inf`. The database's
#' values are compared with R's on the sample. Text is equal if the database takes it to be, which may ignore case;
#' the most common spelling then names the level. Compute anything else first, with `dplyr::mutate()`.
#'
#' One query first checks that the database divides, rounds and keeps digits as R does. In one without infinity, such as
#' MariaDB, numbers from 1e140 on count as infinite.
#'
#' @section Method:
#' Up to 100,000 rows are collected and fitted as a data frame is. More rows take these passes, which all quantiles
#' share:
#'
#' 1. Count the rows, levels and missing values.
#' 2. Draw a sample by a hash of each row's values, with higher chances for rare levels, extreme values and large
#'    weights. Its fit by the default method is the start.
#' 3. Tally the responses near the limits and in heaps, for the [checks of the coding][crq_coding].
#' 4. Sum the gradient of the objective over all rows, and move to the minimum of the sample's objective with that
#'    gradient in place of its own (Jordan, Lee and Yang 2019).
#' 5. Collect the *band*: the rows whose response or limit lies near the fit. Solve exactly on those, with the others
#'    as a linear term (Portnoy and Koenker 1997).
#' 6. Sum the gradient again, to verify the minimum, and sum the parts of the standard errors.
#'
#' Heavy ties or collinear terms take a second sample, a distant start repeats step 4, and a failed verification
#' repeats steps 5 and 6 with a wider band. Knots and polynomials take one more pass, and so do more than nine
#' quantiles, for which a database also repeats steps 4 and 6 for each nine. Clusters take one more, or several if their
#' sums exceed `memory` in [crq_control()]. The band grows as the number of rows to the power 2/3, and one that would
#' exceed `memory` is refused before it is collected. The field `passes` of the fit counts the passes, and `held` the
#' most rows in memory.
#'
#' The result does not depend on the number of workers nor, beyond rounding, on how the rows are split into files. The
#' same data in memory, in a database or under another budget can end in another local minimum. That is a close
#' neighbour unless the informative rows are few. Above 100,000 rows, the standard errors
#' make no allowance for factors with under 500 rows in the average level, which leaves them wider. They also
#' judge each row's spread, and so its bandwidth, from the sample. That typically moves them by under 1%.
#'
#' @param files A vector or list. Its elements need not be paths: years or queries serve too. Each must fit in memory,
#'   and have the columns that the model uses. A file without rows is skipped.
#' @param read A function that takes one element of `files` and returns a data frame, the same rows each time.
#' @param cl `NULL`, a cluster from [parallel::makeCluster()], or `"future"` for the current `future::plan()`. The
#'   workers then read the files, and need cqrrs installed. Give a cluster what `read` uses with
#'   [parallel::clusterExport()].
#' @param x The result of `crq_chunks()`.
#' @param ... Ignored.
#' @return A list of class `crq_chunks`. Nothing is read yet.
#' @references Jordan, M. I., Lee, J. D. and Yang, Y. (2019). Communication-efficient distributed statistical inference.
#'   *Journal of the American Statistical Association* 114, 668--681.
#'
#'   Portnoy, S. and Koenker, R. (1997). The Gaussian hare and the Laplacian tortoise. *Statistical Science* 12,
#'   279--300.
#' @examples
#' files <- tempfile(levels(cps1988$region), fileext = ".rds")
#' invisible(Map(saveRDS, split(cps1988, cps1988$region), files))
#'
#' fit <- crq_fit(log(wage) ~ education + region, data = crq_chunks(files), right = log(985))
#' summary(fit)
#' unlink(files)
#' @export
crq_chunks <- function(files, read = readRDS, cl = NULL) {
  if (!is.atomic(files) && !is.list(files) || is.data.frame(files) || length(files) == 0) {
    abort("argument", "`files` must be a vector or list with an element for each file, not ", describe(files),
          ". If it comes from list.files(), check the folder and use full.names = TRUE.")
  }
  if (!is.function(read)) {
    abort("argument", "`read` must be a function such as readRDS or read.csv, without quotes, not ", describe(read),
          ".")
  }
  check_workers(cl)
  if (is.atomic(files) && anyDuplicated(files) > 0) {
    abort("argument", "`files` holds ", describe(files[anyDuplicated(files)]), " twice. Use unique(files).")
  }
  structure(list(files = files, read = read, cl = cl), class = "crq_chunks")
}

#' @rdname crq_chunks
#' @export
print.crq_chunks <- function(x, ...) {
  workers <- if (is.null(x$cl)) "in turn" else if (is.character(x$cl)) "by futures" else
    paste("by", counted(length(x$cl), "worker"))
  cat("Data in ", counted(length(x$files), "file"), ", read ", workers, ":\n", sep = "")
  writeLines(strwrap(enumerate(file_labels(x$files)), indent = 2, exdent = 2))
  invisible(x)
}

# How messages name each of the `files`.
file_labels <- function(files) {
  label <- function(i) {
    file <- files[[i]]
    if (is.atomic(file) && length(file) == 1) quoted(as.character(file)) else paste0("`files[[", i, "]]`")
  }
  vapply(seq_along(files), label, "")
}
