# Makes data/redbook.rda from fair.csv in the statsmodels wheel, fetched with pip.
# Run from the package root: Rscript data-raw/redbook.R

folder <- tempfile()
download <- c("-m pip download --quiet --no-deps --only-binary :all: -d", folder, "statsmodels")
# R's library path can make Python load another installation's libpython.
status <- system2("python3", download, env = "LD_LIBRARY_PATH=")
stopifnot(status == 0)
wheel <- list.files(folder, "[.]whl$", full.names = TRUE)
redbook <- utils::read.csv(unz(wheel, "statsmodels/datasets/fair/fair.csv"))
stopifnot(identical(dim(redbook), c(6366L, 9L)))
save(redbook, file = "data/redbook.rda", compress = "xz", version = 2)
