# modelsummary reads coefficients through parameters, and the rows under them through performance and this.

# It would show R1, which it does not know, with all its digits.
glance_custom.crq_fit <- function(x, ...) {
  counts <- x[["effect_counts"]]
  levels <- if (has_effects(x)) stats::setNames(counted(counts$levels, "level"), paste("FE:", rownames(counts)))
  list2DF(c(lapply(measures_in_a_row(as_fit(x), c(r1 = "r1")), round, 3), levels))
}

# The covariance that modelsummary's `vcov` asks for. An error here reaches the user, unlike one in model_parameters().
vcov_for_modelsummary <- function(model, vcov = NULL, ...) {
  arguments <- list(...)
  if (is.null(vcov) && asks_for_iid()) {
    vcov <- "iid"
  }
  if (is.function(vcov)) {
    check_estimator(vcov)
  }
  is_name <- is.character(vcov) && length(vcov) == 1 && is.null(names(vcov))
  if (!is_name && !inherits(vcov, "formula")) {
    return(NextMethod())
  }
  inference <- infer_leniently(model, arguments[["se"]], c(list(vcov = vcov), arguments), NULL, joint = TRUE)
  traced_covariance(inference, spent = names(arguments))
}

# modelsummary turns "iid" and its synonyms into NULL, which stands for the model's default. What is left of them is the
# label of the column, in the loop that calls get_estimates(), and the text of the call.
asks_for_iid <- function() {
  is_iid <- function(name) is.character(name) && isTRUE(tolower(name) %in% c("iid", "classical", "constant"))
  column <- 1
  for (number in calling_frames("modelsummary")) {
    given <- sys.call(number)[["vcov"]]
    loop <- sys.frame(sys.parents()[number])
    if (identical(given, quote(vcov[[i]])) && identical(topenv(loop), asNamespace("modelsummary"))) {
      column <- loop$i
      given <- names(get("vcov", loop))[column]
    } else if (is_call_to(given, "list") || is_call_to(given, "c")) {
      given <- as.list(given)[-1][column][[1]]
    }
    if (is_iid(given)) {
      return(TRUE)
    }
  }
  FALSE
}
