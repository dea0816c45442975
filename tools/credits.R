# Appends the authors and licence of each vendored crate to a file: credits.R <vendor folder> <file>.

arguments <- commandArgs(trailingOnly = TRUE)

credit <- function(manifest) {
  lines <- readLines(manifest, encoding = "UTF-8", warn = FALSE)
  section <- lines[cumsum(startsWith(lines, "[")) == match("[package]", lines[startsWith(lines, "[")])]
  field <- function(name) {
    starts <- grepl("^[a-z-]+ = ", section)
    entry <- section[which(cumsum(starts) == match(name, sub(" = .*", "", section[starts])))]
    gsub("\"", "", unlist(regmatches(entry, gregexpr("\"[^\"]*\"", entry))))
  }
  if (length(field("license")) != 1) {
    stop(manifest, " names no licence.")
  }
  authors <- if (length(field("authors")) > 0) field("authors") else paste("The", field("name"), "authors")
  c(paste(field("name"), field("version")), paste("  Licence:", field("license")), paste("  Author:", authors), "")
}

manifests <- file.path(list.dirs(arguments[1], recursive = FALSE), "Cargo.toml")
cat("", unlist(lapply(manifests, credit)), file = arguments[2], sep = "\n", append = TRUE)
