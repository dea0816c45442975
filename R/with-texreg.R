# texreg's extract(), which gives a column for each quantile.

extract_for_texreg <- function(model, ..., se = NULL) {
  inference <- infer_leniently(model, se, list(...))
  fit <- inference$object
  table <- coefficient_table(inference)
  counts <- fit[["effect_counts"]]
  measures <- fit_measures(fit)
  one <- function(j) {
    own <- table[table$tau == fit$tau[j] & is_estimated(fit), ]
    gof <- c(Quantile = shown_tau(fit)[j], `Num. obs.` = fit$n, `Informative rows` = fit$informative[j],
             R1 = measures$r1[j],
             stats::setNames(c(counts$levels, numeric()), sprintf("Num. groups: %s", rownames(counts))))
    gof <- gof[!is.na(gof)]
    texreg::createTexreg(
      own$term, own$estimate, own$std.error, own$p.value, gof.names = names(gof), gof = unname(gof),
      gof.decimal = names(gof) %in% c("Quantile", "R1"),
      model.name = if (length(fit$tau) > 1) paste("tau =", number(fit$tau[j])) else character()
    )
  }
  if (length(fit$tau) == 1) one(1) else lapply(seq_along(fit$tau), one)
}

register_texreg <- function() {
  # This namespace is sealed by now, so the S4 tables go into an environment of their own.
  where <- new.env(parent = asNamespace("texreg"))
  where$.packageName <- "cqrrs"
  methods::setOldClass(c("crq_boot", "crq_fit"), where = where)
  methods::setMethod(texreg::extract, "crq_fit", function(model, ...) extract_for_texreg(model, ...), where = where)
}
