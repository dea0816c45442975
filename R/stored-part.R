# A fit to data in files or in a database. It holds no rows, so all that needs them is `stored` when it is made:
#   independent, clustered   the covariances; see R/stored-fit-errors.R;
#   means, ties              per quantile, its mean and what explain_ties() says, beside one `tie_remedy`;
#   span                     a square matrix with the column lengths and angles of the design;
#   dropped, place           the rows with missing values, and where the data were.

streamed_kind <- function() {
  on_sample <- "Use it on a sample of the rows, fitted as a data frame."
  verbs <- c("crq_boot()", "crq_check()", "crq_compare()", "crq_impute()", "crq_decompose()", "The GMM test",
             "sandwich",
             "The effects package", "emmeans()")
  list(
    label = "a fit to files or a database", methods = "powell", se = "robust", notes = describe_storage,
    refuses = c(
      stats::setNames(rep(on_sample, length(verbs)), verbs),
      `crq_effects()` = "Use predict() with `newdata` at the values that you want to compare.",
      `What needs the rows` = paste("The fit holds none. For other quantiles or clusters, refit with update(). For",
                                    "predictions, give predict() the rows of one file, or a sample, as `newdata`.")
    ),
    at = function(object, tau) check_has_own_rows(object), select = select_stored,
    setting = function(object) object[c("n", "censored", "account")]
  )
}

describe_storage <- function(object) {
  stored <- object$stored
  c(if (stored$dropped > 0) paste(counted(stored$dropped, "observation"), "deleted due to missingness"),
    paste0("Data ", stored$place, ": ", object$passes, " passes, with at most ", counted(object$held, "row"),
           " in memory"))
}

select_stored <- function(object, kept) {
  positions <- c(matrix(seq_len(object$rank * length(object$stored$means)), object$rank)[, kept])
  for (name in names(Filter(length, object$stored[c("independent", "clustered")]))) {
    covariance <- object$stored[[name]]
    joint <- matrix(covariance$matrix, sqrt(length(covariance$matrix)))
    object$stored[[name]] <- add_fields(covariance, matrix = c(joint[positions, positions]),
                                        blocks = covariance$blocks[kept])
  }
  object$stored[c("means", "ties")] <- lapply(object$stored[c("means", "ties")], `[`, kept)
  object
}
