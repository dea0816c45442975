# From the arguments of a bootstrap to what the core is to draw.

check_replicates <- function(count) {
  check_size(check_count(count, "R", least = 2), "replicates", "Lower `R`.")
  as.double(count)
}

# The methods that read each option. Without a `bsmethod`, the first that reads all given options is used.
boot_readers <- list(
  bsmethod = c("xy", "bcy", "wxy", "pwy", "error", "block"), cluster = c("xy", "bcy", "wxy"), block = "block",
  mofn = c("xy", "bcy", "error", "block"), beyond = c("bcy", "pwy")
)

choose_bsmethod <- function(object, arguments) {
  given <- Filter(function(name) !is.null(arguments[[name]]) && !isFALSE(arguments[[name]]), names(boot_readers))
  accepted <- allowed_values(object, "bsmethods")
  fitting <- Reduce(intersect, boot_readers[given], union(accepted, boot_readers$bsmethod))
  bsmethod <- if (is.null(arguments$bsmethod)) c(fitting, accepted)[1] else arguments$bsmethod
  bsmethod <- check_choice(bsmethod, "bsmethod", boot_readers$bsmethod)
  check_allowed(object, bsmethod, "bsmethod", "bsmethods")
  check_read(boot_readers[given], "bsmethod", bsmethod, accepted)
  if (!bsmethod %in% boot_readers$cluster) {
    check_ignored_clusters(object, arguments$cluster, paste("bsmethod =", quoted(bsmethod)))
  }
  bsmethod
}

# Stops unless the `choice` of the argument `name` is among the `readers` of each option. The model has `allowed` ones.
check_read <- function(readers, name, choice, allowed) {
  for (option in names(Filter(function(own) !choice %in% own, readers))) {
    others <- intersect(readers[[option]], allowed)
    remedy <- if (length(others) == 0) "This model has no use for it, so leave it out." else
      paste0("Use it with ", name, " = ", enumerate(quoted(others), "or"), ".")
    abort("argument", code(option), " has no meaning for ", name, " = ", quoted(choice), ". ", remedy)
  }
}

# A new bootstrap of a block bootstrap keeps its blocks, unless the `arguments` ask for something else.
with_own_blocks <- function(object, arguments) {
  block <- drawn_block(object)
  others <- arguments[c("bsmethod", "cluster", "block", "beyond")]
  if (is.null(block) || any(lengths(others) > 0)) {
    return(arguments)
  }
  # The clusters of the fit, if it has any, were turned off for those blocks.
  utils::modifyList(arguments, list(block = block, cluster = FALSE))
}

# How to resample the rows of `object`, or the clusters with these `codes`.
boot_request <- function(object, codes, bsmethod = "wxy", arguments = list(), seed = NULL) {
  if (length(codes) > 1 && !is.null(arguments$mofn)) {
    abort("argument", "`mofn` needs a single dimension of clusters. Leave it out.")
  }
  if (follows_survey(object, codes) && (!is.null(arguments$mofn) || identical(arguments$R, "auto"))) {
    abort("argument", "A survey design is resampled whole, a fixed number of times. Leave out `mofn`, and give `R` as ",
          "a number.")
  }
  units <- if (is.null(codes)) object$n else max(codes[[1]])
  block <- arguments$block
  if (bsmethod == "block" && is.null(block)) {
    lag <- infer_with_codes(object, "hac", list(), NULL)$lag
    block <- min(lag + 1, ceiling(units / 2))
  }
  fewest <- if (is.null(codes)) min(object$rank + 1, units) else 2
  warn_about_clusters(new_reference(object, count_clusters(codes)))
  list(
    bsmethod = bsmethod, units = units,
    block = if (!is.null(block)) check_count(block, "block", most = ceiling(units / 2)),
    mofn = if (is.null(arguments$mofn)) units else check_count(arguments$mofn, "mofn", fewest, units),
    beyond = check_number(c(arguments$beyond, 0.25)[1], "beyond", "from 0 to 100", function(x) x >= 0 & x <= 100),
    threads = object$control$threads, seed = if (is.null(seed)) draw_seed() else seed, clusters = codes,
    copies = copies_at(object)
  )
}
