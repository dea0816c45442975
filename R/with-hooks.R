# Methods that NAMESPACE cannot register: S4 ones, and those for generics that only some releases of a package have.

# Calls `action` now if `package` is loaded, and whenever it is loaded later.
when_loaded <- function(package, action) {
  if (isNamespaceLoaded(package)) {
    action()
  }
  setHook(packageEvent(package, "onLoad"), function(...) action())
}

register_methods <- function(package, methods) {
  when_loaded(package, function() {
    for (generic in intersect(names(methods), names(asNamespace(package)))) {
      registerS3method(generic, "crq_fit", methods[[generic]], asNamespace(package))
    }
  })
}

.onLoad <- function(libname, pkgname) {
  register_methods("broom.helpers", list(model_identify_variables = model_identify_variables.crq_fit))
  register_methods("insight", list(ellipsis_info = ellipsis_info.crq_fit))
  register_methods("ggeffects", list(get_predictions = get_predictions.crq_fit))
  register_methods("gtsummary", list(tbl_regression = tbl_regression.crq_fit))
  register_methods("modelsummary", list(glance_custom = glance_custom.crq_fit, get_vcov = vcov_for_modelsummary))
  register_methods("marginaleffects", list(
    get_coef = get_coef.crq_fit, set_coef = set_coef.crq_fit, get_predict = get_predict.crq_fit,
    get_vcov = vcov_for_marginaleffects, sanitize_model_specific = sanitize_model_specific.crq_fit
  ))
  when_loaded("marginaleffects", function() {
    options(marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "crq_fit"))
  })
  when_loaded("texreg", register_texreg)
}
