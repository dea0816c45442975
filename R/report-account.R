# The account of the censoring, in a line for each side.

# A fit without an account has no lines.
describe_account <- function(object) {
  account <- object[["account"]]
  if (!is.null(account$censored)) {
    return(describe_survival_account(account, object$side))
  }
  as.character(unlist(lapply(limited_sides(object), function(side) describe_side(account[[side]], side))))
}

brief <- function(values) {
  vapply(values, format, "", digits = 5)
}

# The largest two of the `heaps`.
describe_heaps <- function(heaps) {
  largest <- utils::head(order(-heaps$count), 2)
  paste(big(heaps$count[largest]), "at", brief(heaps$value[largest]), collapse = ", ")
}

describe_side <- function(account, side) {
  groups <- account$groups
  if (length(groups) == 0) {
    return(NULL)
  }
  beyond <- side_total(account, "beyond")
  gather <- function(entry, field) unlist(lapply(groups, function(group) group[[entry]][[field]]))
  values <- gather("heaps", "value")
  heaps <- list(value = unique(values), count = c(rowsum(gather("heaps", "count"), values, reorder = FALSE)))
  is_single <- length(groups) == 1 && !groups[[1]]$varies
  distances <- vapply(groups, function(group) abs(group$limit - group$nearest), 0)
  piles <- list(value = gather("pile", "value"), count = gather("pile", "count"))
  inside <- c(
    if (is_single && !is.na(distances)) paste("the nearest inside is", brief(groups[[1]]$nearest)),
    if (!is_single && !all(is.na(distances))) paste("the nearest is", brief(min(distances, na.rm = TRUE)), "inside"),
    if (!is.null(gather("gap", "edge"))) "after a gap",
    if (length(piles$count) > 0) paste0("with a heap of ",
                                        if (is_single) describe_heaps(piles) else big(sum(piles$count)))
  )
  paste0(
    if (side == "left") "Left" else "Right", " limit: ", counted(side_total(account, "at"), "row"), " at it, ",
    big(beyond), " beyond", if (length(heaps$count) > 0) paste0(" (", describe_heaps(heaps), ")"),
    if (length(inside) > 0) "; ", paste(inside, collapse = ", ")
  )
}

describe_survival_account <- function(account, side) {
  describe <- function(rows, noun) {
    heaps <- lapply(rows[c("value", "count")], `[`, rows$count >= max(least_heap(rows$rows), rows$rows / 10))
    paste0(counted(rows$rows, noun), if (length(heaps$count) > 0) paste0(" (", describe_heaps(heaps), ")"))
  }
  group <- account[[side]]$groups[[1]]
  paste0(describe(account$events, "exact value"), ", ", describe(account$censored, "censored row"),
         if (!is.null(group$gap)) paste("; a gap from", brief(group$gap$edge), "to", brief(group$limit)))
}
