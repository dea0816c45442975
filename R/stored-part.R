# Where the rows of a fit are. One to data in files or in a database holds none, so all that needs them is `stored` when
# it is made:
#   independent, clustered   the covariances; see R/stored-fit-errors.R;
#   means, ties              per quantile, its mean and what explain_ties() says, beside one `tie_remedy`;
#   opinions, allowances     what sample_opinions() gives, if anything;
#   span                     a square matrix with the column lengths and angles of the design;
#   moments                  the range, mean and spread of the response, the weights, the limits and each offset;
#   dropped, place           the rows with missing values, and where the data were.

# A part, with these further entries:
#   span(object)                 rows with the same linear relations between their columns as the design has;
#   borrowed(smaller, larger)    the columns for which a test of nested fits takes the values of the larger;
#   moments(object)              NULL, or figures of the rows in which two fits must agree if both have them;
#   means(object), ties(object)  the mean fitted value at each quantile, and tie_notes();
#   opinions(inference)          the second opinions, and `retry`, the words for trying the other method;
#   allowances(object)           NULL, or the tail method's allowance for each coefficient, to show beside a summary;
#   covariance                   as infer_from_density().
storage_of <- function(object) {
  if (is.null(object[["stored"]])) in_memory() else outside_memory()
}

in_memory <- remembering(function() {
  list(
    span = function(object) own_columns(object)[used_rows(object), , drop = FALSE],
    borrowed = function(smaller, larger) {
      setdiff(names(which(is_estimated(smaller))), colnames(given_columns(smaller, lean = TRUE)))
    },
    moments = function(object) NULL, means = mean_quantiles, ties = tie_notes, covariance = infer_from_rows,
    allowances = function(object) NULL, opinions = opinions_beside, retry = "update(fit, method = \"tail\")"
  )
})

outside_memory <- remembering(function() {
  verbs <- c("crq_boot()", "crq_check()", "crq_compare()", "crq_impute()", "crq_decompose()", "The GMM test",
             "sandwich", "The effects package", "emmeans()")
  part <- new_part(
    label = "a fit to files or a database", feature = "data in files or a database", remedy = stored_remedy,
    refuses = c(
      refusing(verbs, "Use it on a sample of the rows, fitted as a data frame."),
      `crq_effects()` = "Use predict() with `newdata` at the values that you want to compare.",
      `What needs the rows` = paste("The fit holds none. For other quantiles or clusters, refit with update(). For",
                                    "predictions, give predict() the rows of one file, or a sample, as `newdata`.")
    ),
    se = "robust", select = select_stored, describe = describe_storage,
    identity = stored_identity
  )
  c(part, list(
    span = function(object) structure(object$stored$span, dimnames = list(NULL, names(is_estimated(object)))),
    borrowed = shared_columns, moments = function(object) object$stored$moments,
    means = function(object) object$stored$means,
    ties = function(object) object$stored[c("ties", "tie_remedy")], covariance = infer_from_stored,
    opinions = function(inference) stored_opinions(inference$object),
    allowances = function(object) object$stored[["allowances"]],
    retry = "method = \"tail\" on a sample of the rows, as a data frame"
  ))
})

# The rows cannot be compared, so the weights and offsets must be written alike.
stored_identity <- function(object) {
  offsets <- as.list(attr(object$terms, "variables"))[1 + attr(object$terms, "offset")]
  list(object[c("n", "censored", "account")], object$call$weights, sort(vapply(offsets, deparse1, "")))
}

describe_storage <- function(object) {
  stored <- object$stored
  c(if (stored$dropped > 0) paste(counted(stored$dropped, "observation"), "deleted due to missingness"),
    paste0("Data ", stored$place, ": ", object$passes, " passes, with at most ", counted(object$held, "row"),
           " in memory"))
}

stored_opinions <- function(object) {
  if (is.null(object$stored[["opinions"]])) no_opinions(object) else object$stored$opinions
}

select_stored <- function(object, kept) {
  positions <- c(matrix(seq_len(object$rank * length(object$stored$means)), object$rank)[, kept])
  for (name in names(Filter(length, object$stored[c("independent", "clustered")]))) {
    covariance <- object$stored[[name]]
    entries <- if (isTRUE(covariance$is_apart)) {
      matrix(covariance$matrix, object$rank)[, positions]
    } else {
      matrix(covariance$matrix, sqrt(length(covariance$matrix)))[positions, positions]
    }
    object$stored[[name]] <- add_fields(covariance, matrix = c(entries), blocks = covariance$blocks[kept])
  }
  if (!is.null(object$stored[["opinions"]])) {
    object$stored$opinions <- object$stored$opinions[kept, ]
    object$stored$allowances <- object$stored$allowances[, kept, drop = FALSE]
  }
  object$stored[c("means", "ties")] <- lapply(object$stored[c("means", "ties")], `[`, kept)
  object
}

# The covariances were stored with and without the clusters of the fit.
infer_from_stored <- function(object, se, options, joint, scores) {
  fixed <- setdiff(names(options), "cluster")
  if (length(fixed) > 0) {
    abort("unsupported", code(fixed[1]), " cannot be chosen for ", storage_of(object)$label, ". Leave it out.")
  }
  cluster <- options$cluster
  is_own <- inherits(cluster, "formula") && identical(deparse1(cluster[[length(cluster)]]), object$stored$cluster)
  if (!is.null(cluster) && !isFALSE(cluster) && !is_own) {
    check_has_own_rows(object)
  }
  result <- object$stored[[if (isFALSE(cluster) || is.null(object$stored$cluster)) "independent" else "clustered"]]
  if (isTRUE(result$is_apart) && joint && length(object$tau) > 1) {
    abort("memory", "This fit has the covariance of each quantile, but that between them was too large for its budget ",
          "of memory. Take one quantile with crq_select(). To compare some, fit only those with update(fit, tau = ).")
  }
  if (!joint && !isTRUE(result$is_apart)) {
    result$matrix <- unlist(split_blocks(matrix(result$matrix, sqrt(length(result$matrix))), seq_len(object$rank)))
  }
  as_inference(object, list(se = "robust", clusters = as.list(result[["count"]])), result, joint)
}

# Without their rows, fits are known to be nested only if the columns of the `smaller` are among those of the `larger`.
shared_columns <- function(smaller, larger) {
  columns <- names(which(is_estimated(smaller)))
  # Polynomials of one degree span the same, whichever sample made them orthogonal.
  span <- function(basis) if (is_call_to(basis, "poly")) `$<-`(basis, "coefs", NULL) else basis
  bases <- function(fit) lapply(as.list(attr(fit$terms, "predvars"))[-1], span)
  is_same <- all(bases(smaller) %in% bases(larger)) &&
    identical(unname(c(list(), smaller$contrasts)), unname(c(list(), larger$contrasts[names(smaller$contrasts)])))
  if (!is_same || !all(columns %in% names(which(is_estimated(larger))))) {
    abort("test", "These fits hold no rows, so the larger must have the very columns of the smaller. Give splines the ",
          "same `knots`, or test the larger model with car::linearHypothesis().")
  }
  columns
}
