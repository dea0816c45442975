# The layout of a saved fit. A function that takes a fit from the user calls as_fit() first, unless it reads only fields
# that no format has changed. So no other code knows of earlier formats.

format_version <- 7L

# `object` as a fit in today's format.
as_fit <- function(object) {
  if (!inherits(object, "crq_fit")) {
    abort("argument", "`object` must be a fit from crq_fit() or crq_boot(), not ", describe(object), ".")
  }
  saved <- object$format_version
  if (saved == format_version) {
    return(object)
  }
  if (saved > format_version) {
    abort("argument", "This fit was saved by a later release of cqrrs, in format ", saved, ". Update the package.")
  }
  object$control <- as_control(object$control)
  object$format_version <- format_version
  if (saved < 3) from_format_2(object) else object
}

# In format 2 no group could be lost, and another first stage was the default, which the call must now name.
from_format_2 <- function(object) {
  if (!is.null(object[["process"]])) {
    object$process$details <- rep(list(list()), length(object$process$tau))
  }
  if (!is.null(object[["instruments"]])) {
    stage <- object$control$control_stage
    control <- c(object$call$control, quote(cqrrs::crq_control()))[[1]]
    object$call$control <- if (is_call_to(control, "crq_control")) {
      replace(control, "control_stage", stage)
    } else {
      bquote(replace(.(control), "control_stage", .(stage)))
    }
  }
  object
}
