# The allowance: a variance for what an estimator assumes beyond the limit,
# which every kind of standard error adds to that of sampling.

# What a printed test says of it.
allowance_note <- paste(
  "The allowance for a wrong working model makes a test cautious, and can cost",
  "most of its power. With allowance = 0 that model is taken as true."
)

as_allowance <- function(allowance) {
  expected <- "a number from 0 to 100, such as 0 for sampling error alone"
  check_number(allowance, "allowance", expected, function(x) x >= 0 & x <= 100)
}

# How many times the allowance is added; NULL for an estimator that has none.
check_allowance <- function(object, allowance) {
  if (!is.null(estimator_of(object)$allowance)) {
    return(as_allowance(if (is.null(allowance)) 1 else allowance))
  }
  if (!is.null(allowance)) {
    abort("argument", "There is no `allowance` for method = ",
          quoted(object$method), ", whose standard errors are sampling error ",
          "alone. Leave it out, or fit with method = \"tail\".")
  }
}

# The `inference` with `times` the allowance in all its standard errors. Its
# field `allowance` then holds what was added, in the fields of
# covariance_fields(). A sandwich brings its own as `unit_allowance`.
with_allowance <- function(inference, times, joint) {
  if (is.null(times)) {
    return(inference)
  }
  if (times == 0) {
    inference$label <- paste0(inference$label, ", without the allowance")
    return(inference)
  }
  sandwich <- inference
  if (is.null(inference$unit_allowance)) {
    object <- inference$object
    sandwich <- estimator_of(object)$allowance(object, inference$codes, joint)
  }
  matrices <- c("blocks", "covariance", "partial")
  scale <- function(values) times^2 * values
  unit <- sandwich$unit_allowance[matrices]
  added <- rapply(unit, scale, "matrix", how = "replace")
  inference[matrices] <- add_matrices(inference[matrices], added)
  unexplained <- is.na(inference$reasons) & vapply(added$blocks, anyNA, TRUE)
  inference$reasons[unexplained] <- sandwich$reasons[unexplained]
  amount <- if (times != 1) paste(number(times), "times ")
  label <- paste0(inference$label, ", plus ", amount, "the allowance")
  add_fields(inference, allowance = added, label = label)
}

# The sums of the matrices in two lists of the same shape.
add_matrices <- function(first, second) {
  if (is.list(first)) {
    return(Map(add_matrices, first, second))
  }
  if (!is.null(first)) first + unname(second)
}

# The share of each variance that is allowance, with a column per quantile;
# NULL if none was added.
allowance_shares <- function(inference) {
  if (!is.null(inference$allowance)) {
    added <- unlist(lapply(inference$allowance$blocks, diag), use.names = FALSE)
    pmax(added, 0) / pmax(standard_errors(inference)^2, .Machine$double.xmin)
  }
}

# The draws, if there are any, moved away from the estimate until they have the
# standard errors of the `inference`.
widened_draws <- function(inference) {
  shares <- allowance_shares(inference)
  if (is.null(inference$draws) || is.null(shares)) {
    return(inference$draws)
  }
  estimate <- c(inference$object$coefficients)
  t(estimate + (t(inference$draws) - estimate) / sqrt(1 - c(shares)))
}
