template:
  bootstrap: 5

reference:
  - title: Fit
    contents: [crq_fit, crq_methods, crq_control, crq_compare, crq_accessors, predict.crq_fit, crq_select]
  - title: Inference
    contents: [summary.crq_fit, vcov.crq_fit, crq_boot, crq_tests, crq_check, plot.crq_check]
  - title: Report
    contents: [crq_effects, crq_table, plot.crq_fit]
  - title: Other packages
    contents: [crq_tidiers, crq_interop]
  - title: Data
    contents: [cps1988, redbook]
  - title: Limits and conditions
    contents: [cqrrs-package]
