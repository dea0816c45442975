# The robust covariance of a model that has the dummies of a factor with many small levels.
#
# The noise of those levels would spill into the other coefficients. So these get the covariance that they would have
# with the factor after a bar; see the core's `inference::dummies`, and bench/studies/dummies.R.

# The core's covariance of the `estimates`, in which each of the noisy `factors` in turn counts as fixed effects for
# the coefficients that are left.
core_covariance <- function(estimates, request, joint, scores = FALSE, factors = list()) {
  request <- c(request, joint = joint, scores = scores)
  if (length(factors) == 0) {
    return(call_core("covariance", estimates, request))
  }
  request$codes <- lapply(factors, `[[`, "codes")
  request$columns <- lapply(factors, `[[`, "columns")
  call_core("covariance_beside_dummies", estimates, request)
}
