template:
  bootstrap: 5

# pkgdown draws the examples on a square device, and legends overlap if it then replays them on a flat one.
figures:
  fig.asp: 0.9

articles:
  - title: Tasks
    navbar: ~
    contents: [cqrrs, wages, durations, large, applications]
  - title: Methods
    navbar: ~
    contents: [methods, evidence]

reference:
  - title: Fit
    contents: [crq_fit, crq_censored, crq_defaults, crq_methods, crq_tail, crq_portnoy, crq_control, crq_compare, crq_accessors, predict.crq_fit, crq_select]
  - title: Kinds of model
    contents: [crq_fixed_effects, crq_honore, crq_survival, crq_late_entry, crq_instruments, crq_surveys, crq_chunks]
  - title: Inference
    contents: [summary.crq_fit, vcov.crq_fit, crq_boot, crq_tests, crq_check, plot.crq_check]
  - title: Choosing among models
    contents: [logLik.crq_fit, drop1.crq_fit]
  - title: Whole distributions
    contents: [crq_describe, crq_impute, crq_decompose]
  - title: Report
    contents: [crq_effects, crq_table, plot.crq_fit]
  - title: Other packages
    contents: [crq_tidiers, crq_interop]
  - title: Data
    contents: [cps1988, redbook]
  - title: Limits and warnings
    contents: [cqrrs-package, crq_warnings, crq_coding]
