# Writes NAMESPACE and man/ from the comments in R/, without compiling anything.

load_sources <- function(path) {
  sources <- roxygen2::load_source(path)
  for (file in list.files(file.path(path, "data"), full.names = TRUE)) {
    load(file, sources)
  }
  sources
}

roxygen2::roxygenise(load_code = load_sources)
