# The pieces of the sandwich always come from a density, never from draws.
sandwich_parts <- function(object, se, arguments) {
  check_supported(object, "sandwich")
  se <- check_choice(se, "se", c("ker", "iid", "nid", "order"))
  options <- arguments[intersect(names(arguments), c("kernel", "bandwidth"))]
  do.call(infer, c(list(object, se, cluster = FALSE, scores = TRUE), options), quote = TRUE)
}

estimated_names <- function(object) {
  names(stats::na.omit(stacked_coefficients(object)))
}

#' @exportS3Method sandwich::estfun
estfun.crq_fit <- function(x, ...) {
  inference <- sandwich_parts(x, "ker", list())
  scores <- matrix(0, length(x$y), x$rank * length(x$tau), dimnames = list(NULL, estimated_names(x)))
  own <- function(part) part$scores * if (length(part$design) > 0) part$design else as.matrix(inference$estimates$x)
  scores[used_rows(x), ] <- unlist(lapply(inference$parts, own), use.names = FALSE)
  stats::naresid(x$na.action, scores)
}

#' @exportS3Method sandwich::bread
bread.crq_fit <- function(x, se = "ker", ...) {
  inference <- sandwich_parts(x, se, list(...))
  names <- estimated_names(x)
  bread <- matrix(0, length(names), length(names), dimnames = list(names, names))
  quantile <- rep(seq_along(x$tau), each = x$rank)
  bread[outer(quantile, quantile, "==")] <- length(x$y) * unlist(lapply(inference$parts, `[[`, "bread"))
  # An NA on the diagonal spoils only its own row and column of the sandwich.
  diag(bread)[!unlist(inference$known)[!is.na(c(x$coefficients))]] <- NA
  bread
}

#' @exportS3Method sandwich::vcovHC
vcovHC.crq_fit <- function(x, type = "HC0", ...) {
  check_one_tau(x, "vcovHC()")
  # The other types need the leverages or the residuals of least squares.
  adjust <- check_choice(type, "type", c("HC0", "HC1")) == "HC1"
  options <- list(...)
  if (!is.null(options$omega)) {
    return(sandwich::vcovHC.default(x, type, ...))
  }
  x$na.action <- NULL
  meat <- sandwich::meat(x, adjust = adjust)
  if (isFALSE(options$sandwich)) meat else sandwich::sandwich(x, bread.crq_fit(x, ...), meat)
}
