# False alarms on real data: every condition that a sound model and its summary raise. Which of them are true was
# judged by a language model from their texts, and is listed below. Any other counts as false.

source("bench/common.R")
source("bench/sound-models.R")

# The classes that are true whenever they are raised, since they count rows or clusters of the fit itself.
always_true <- c("thin", "undetermined", "unidentified", "extrapolated", "ties", "sparse", "se")

# The other true ones. The wages of PSID7682 are top-coded at 998 in its first two years. Of 20 households, 7 bought
# durables. Beside a limit of 4, the two estimates for the affairs differ by over a half.
true_alarms <- list(
  `AER::PSID7682: log(wage)` = "heap", `AER::Affairs: affairs` = "far",
  `survival::tobin: Surv(durable, durable > 0, type = "left")` = "replicates"
)

load_data <- function(name, change) {
  parts <- strsplit(name, "::")[[1]]
  data <- tryCatch(getExportedValue(parts[1], parts[2]), error = function(error) {
    get(utils::data(list = parts[2], package = parts[1], envir = environment()))
  })
  changes <- eval(change, data)
  replace(as.data.frame(data), names(changes), changes)
}

raised <- function(model) {
  label <- paste0(model[[4]], ": ", deparse1(model[[2]][[2]]))
  variables <- list(data = load_data(model[[4]], model$change))
  model[c(1, 4)] <- list(quote(crq_fit), quote(data))
  model$change <- NULL
  found <- data.frame(class = "", type = "", text = "")[0, ]
  note <- function(condition) {
    classes <- strsplit(class(condition)[1], "_")[[1]]
    found[nrow(found) + 1, ] <<- list(rev(classes)[1], rev(class(condition))[2], trimws(conditionMessage(condition)))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  tryCatch(withCallingHandlers(summary(eval(model, variables)), warning = note, message = note), error = note)
  found$true <- found$class %in% c(always_true, true_alarms[[label]])
  data.frame(model = rep(label, nrow(found)), found)
}

conditions <- Map(function(model, number) transform(raised(model), number = rep(number, length(class))),
                  sound_models, seq_along(sound_models))
conditions <- do.call(rbind, conditions)
writeLines(with(conditions, sprintf("%d %s\n  %s %s%s: %s", number, model, type, class, ifelse(true, "", " (false)"),
                                    text)))
models_with <- function(chosen) length(unique(conditions$number[chosen]))
report(data.frame(models = length(sound_models), any = models_with(TRUE), false = models_with(!conditions$true),
                  false_warning = models_with(!conditions$true & conditions$type != "message")), "alarms-real")
