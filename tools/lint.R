# Lints all R code, and fails on any finding.

folders <- c("R", "tests", "bench", "tools", "data-raw", "vignettes")
files <- list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE)

# The functions that tests and studies share, for the check of undefined names.
library(testthat)
shared <- c(Sys.glob("tests/testthat/helper-*.R"), Sys.glob("bench/*.R"), Sys.glob("bench/*/*-designs.R"))
for (file in shared) source(file)

findings <- parallel::mclapply(files, function(file) utils::capture.output(lintr::lint(file)), mc.cores = 2)
findings <- grep("No lints found", unlist(findings), value = TRUE, invert = TRUE)
writeLines(findings)
quit(status = length(findings) > 0)
