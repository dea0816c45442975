# Makes data/cps1988.rda from the AER package (Debian: r-cran-aer).
# Run from the package root: Rscript data-raw/cps1988.R

source_data <- new.env()
utils::data("CPS1988", package = "AER", envir = source_data)
cps1988 <- source_data$CPS1988
rownames(cps1988) <- NULL
stopifnot(identical(dim(cps1988), c(28155L, 7L)))
save(cps1988, file = "data/cps1988.rda", compress = "xz", version = 2)
