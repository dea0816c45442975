#' Compare methods on one model
#'
#' Fits one model by several methods and lists how far each ends above the lowest objective.
#'
#' @param object A fit from [crq_fit()], or a formula.
#' @param ... With a formula, the other arguments of [crq_fit()].
#' @param methods Character vector of methods; see [crq_methods]. The default includes
#'   `"portnoy"` and `"penghuang"` if the fit is by [one of them][crq_portnoy], and [`"tail"`][crq_tail] if it is by
#'   that. They do not aim at the lowest objective, so a higher one does not count against them.
#' @param control A list from [crq_control()]; by default that of the fit.
#' @return A data frame with a row per quantile and method: `tau`, `method`, `objective`, `gap`
#'   (the objective less the lowest at that quantile), `informative`, `status`, `certified`,
#'   `iterations` and `seconds`. A method that refuses the problem as too large has the status
#'   `"refused"`. The warnings of the single fits are left out, since the table shows their cause.
#' @examples
#' set.seed(1)
#' crq_compare(affairs ~ rate_marriage + age, tau = 0.7, data = redbook, left = 0)
#' @export
crq_compare <- function(object, ..., methods = c("powell", "global", "brcens", "mbrcens", "ilpa", "nlrq", "threestep"),
                        control = NULL) {
  if (!is.character(methods) || length(methods) == 0) {
    abort("argument", "`methods` must name at least one method, not be ", describe(methods), ".")
  }
  default <- missing(methods)
  methods <- unique(vapply(methods, check_method, "", start = NULL, USE.NAMES = FALSE))
  if (inherits(object, "formula")) {
    if ("method" %in% ...names()) {
      abort("argument", "Name the methods to compare in `methods`, not `method`.")
    }
    call <- match.call()
    call[[1]] <- crq_fit
    names(call)[names(call) == "object"] <- "formula"
    call[intersect(c("methods", "control"), names(call))] <- NULL
    object <- without_fit_warnings(eval(call, parent.frame()))
  } else {
    object <- as_fit(object)
    check_unused(...length(), ...names(), "With a fit, give only `methods` and `control`, by name.")
  }
  check_supported(object, "crq_compare()")
  if (default) {
    # Another estimator than Powell's is compared in all its forms.
    labels <- vapply(estimators(), `[[`, "", "label")
    own <- if (labels[[object$method]] != labels[["powell"]]) names(which(labels == labels[[object$method]]))
    methods <- intersect(c(methods, own), methods_for(model_features(object)))
  }
  for (method in methods) {
    check_supported(add_fields(object, method = choose_method(object, method)), "crq_compare()")
  }
  control <- if (is.null(control)) object$control else as_control(control)
  one <- function(tau) {
    table <- do.call(rbind, lapply(methods, time_method, object, tau, control))
    table$gap <- table$objective - min(table$objective, Inf, na.rm = TRUE)
    table$gap[table$gap < 1e-11 * table$objective] <- 0
    table
  }
  do.call(rbind, once_each(lapply(object$tau, one)))
}

without_fit_warnings <- function(expression) {
  kinds <- c("censored", "thin", "undetermined", "convergence", "far", "effects", "extreme", "unidentified",
             "extrapolated")
  suppressWarnings(expression, classes = paste0("cqrrs_warning_", kinds))
}

time_method <- function(method, object, tau, control) {
  refused <- list(objective = NA_real_, informative = NA_integer_, status = "refused", certified = FALSE,
                  iterations = 0)
  began <- Sys.time()
  fit <- tryCatch(without_fit_warnings(refit(object, tau, method, control)), cqrrs_error_size = function(error) refused)
  # The tail method's own objective counts no limit of an uncensored row.
  if (!is.null(fit[["working_model"]])) {
    fit$objective <- censored_loss(fit)
  }
  seconds <- round(as.numeric(Sys.time() - began, units = "secs"), 3)
  data.frame(tau, method, fit["objective"], gap = NA_real_, fit[names(refused)[-1]], seconds)
}
