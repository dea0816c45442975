# Fails if a file in R/ uses a definition from a later family than its own, or repeats the name of one.

families <- c(help = 1, extendr = 1, base = 2, input = 3, part = 4, fit = 4, infer = 5, method = 6, stored = 7,
              report = 8, with = 9)

# What an earlier family may use all the same, since it is how a later one plugs in.
entry_points <- c("estimators", "storage_of", "fit_stored")

files <- list.files("R", full.names = TRUE)
ranks <- families[sub("-.*", "", basename(files))]
definitions <- lapply(files, function(file) {
  defined <- new.env()
  for (line in Filter(is.call, parse(file))) {
    assign(as.character(line[[2]]), line[[3]], defined)
  }
  as.list(defined)
})
homes <- stats::setNames(rep(seq_along(files), lengths(definitions)), unlist(lapply(definitions, names)))

upward_calls <- function(i) {
  globals <- function(value) codetools::findGlobals(as.function(list(value)))
  used <- intersect(unlist(lapply(definitions[[i]], globals)), names(homes))
  later <- setdiff(used[which(ranks[homes[used]] > ranks[i])], entry_points)
  sprintf("%s uses %s from %s", files[i], later, files[homes[later]])
}

findings <- c(
  sprintf("%s belongs to no family", files[is.na(ranks)]), unlist(lapply(seq_along(files), upward_calls)),
  sprintf("%s is defined twice", names(homes)[duplicated(names(homes))])
)
writeLines(findings)
quit(status = length(findings) > 0)
