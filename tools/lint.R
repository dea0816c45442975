# Lints all R code, and fails on any finding.

folders <- c("R", "tests", "bench", "tools", "data-raw", "vignettes")
files <- list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE)

# The functions that tests and studies share, for the check of undefined names.
library(testthat)
shared <- c(Sys.glob("tests/testthat/helper-*.R"), Sys.glob("bench/*.R"), Sys.glob("bench/*/*-designs.R"))
for (file in shared) source(file)

# Methods for other packages take the names of their generics and arguments from those.
lint <- function(file) {
  found <- lintr::lint(file)
  is_name <- vapply(found, `[[`, "", "linter") %in% c("object_name_linter", "object_length_linter")
  utils::capture.output(found[!(is_name & startsWith(file, "R/with-"))])
}

findings <- parallel::mclapply(files, lint, mc.cores = 2)
findings <- grep("No lints found", unlist(findings), value = TRUE, invert = TRUE)
writeLines(findings)
quit(status = length(findings) > 0)
