# The robust covariance of a fit to a source, in the form that the core gives for rows in memory: the `matrix`, and
# `blocks` with what else is known of each quantile. If it `is_apart`, the budget did not allow the joint matrix, and
# those of the quantiles stand in its place.

# A set of equal rows enters the bread as up to so many, beyond which none has a leverage that counts. The few largest
# share more, since the rows that the fit passes through are discounted as a share of all on it.
most_copies <- c(each = 100, shared = 1e5)

# Whether each of the held `rows` has the `flag` at the point of a search.
flag_rows <- function(rows, flag, search, setting) {
  let <- c(row_terms(setting$model, setting$design, held = TRUE),
           point_names(search$point, 1, setting$model, setting$design))
  evaluate_rows(rows, let, as_symbols(flag))[[1]] == 1
}

# The rows of a verified search that lie in its window, each as often as it stands for rows, and then others that give
# the design its rank. `cluster` has the labels of the first.
window_rows <- function(search, setting) {
  rows <- held_rows(search$band, setting$sample, setting$model)
  inside <- which(flag_rows(rows, "windowed1", search, setting) & rows$copies > 0)
  copies <- rows$copies[inside]
  times <- pmin(copies, most_copies[["each"]] + floor(most_copies[["shared"]] / sum(copies > most_copies[["each"]])))
  rows$weight[inside] <- rows$weight[inside] / times
  chosen <- rep(inside, times)
  others <- setting$sample[c(setdiff(names(rows), "copies"), "copies")]
  list(rows = Map(c, lapply(rows, `[`, chosen), others[names(rows)]), count = length(chosen),
       cluster = search$band$table[["cluster"]][search$band$rows[chosen]])
}

# The core's influence() for a verified search. `clusters` are further fields of the request.
window_influence <- function(search, setting, window = window_rows(search, setting),
                             clusters = list(members = NULL, clusters = NULL, scores = NULL)) {
  point <- search$point
  sums <- search$best$sums
  request <- list(rows = window$count, bandwidth = search$bandwidth, root = setting$design$root,
                  informative = sums$informative, effective = sums$effective, threads = setting$threads,
                  by_row = default_density$bandwidth == "by-row")
  estimates <- as_estimates(held_design(window$rows, setting$design), point$tau, point$coefficients)
  result <- call_core("influence", estimates, c(request, search$meats, clusters))
  add_fields(result, effects = matrix(result$effects, length(point$coefficients)))
}

# The covariance of independent rows, from the `influences` of the `searches` and the meats `between` them, if known.
independent_covariance <- function(searches, influences, between) {
  block <- function(a, b = a) {
    meat <- if (a == b) searches[[a]]$meats$expected else between(a, b)
    product <- influences[[a]]$effects %*% tcrossprod(meat, influences[[b]]$effects)
    if (a == b) (product + t(product)) / 2 else product
  }
  is_apart <- is.null(between) && length(searches) > 1
  list(matrix = if (is_apart) unlist(lapply(seq_along(searches), block)) else joint_entries(length(searches), block),
       blocks = lapply(influences, `[[`, "block"), is_apart = is_apart)
}

# The entries of the symmetric matrix of `count` by `count` blocks, which a function gives. It can be the largest object
# of a fit, so it is filled in place.
joint_entries <- function(count, block) {
  size <- nrow(block(1))
  places <- matrix(seq_len(size * count), size)
  joint <- matrix(0, length(places), length(places))
  for (b in seq_len(count)) {
    for (a in seq_len(b)) {
      own <- block(a, b)
      joint[places[, a], places[, b]] <- own
      joint[places[, b], places[, a]] <- t(own)
    }
  }
  dim(joint) <- NULL
  joint
}

# The query for the scores of each cluster, of as many clusters as the budget allows.
cluster_query <- function(source, points, model, design) {
  columns <- column_expressions(design)
  numbers <- seq_along(points)
  score <- function(j) bquote(weight * pick(.(numbered("side", j)), .(side_scores(points[[j]]$tau))))
  let <- c(row_terms(model, design), points_names(points, model, design),
           stats::setNames(columns, paste0("x", seq_along(columns))),
           stats::setNames(lapply(numbers, score), paste0("score", numbers)))
  times_score <- function(i, j) call("*", numbered("score", j), numbered("x", i))
  products <- lapply(numbers, function(j) lapply(seq_along(columns), times_score, j))
  sums <- stats::setNames(do.call(c, products), paste0("s", seq_len(length(points) * length(columns))))
  # A page is held several times over while it is merged and turned into moves.
  size <- max(2, affordable_rows(source, 8 * (length(sums) + 10)))
  list(let = let, where = quote(!is.na(cluster)), by = as_symbols("cluster"),
       sums = c(sums, stamp_sums(model), kinks = quote(kinked1)),
       first = "cluster", limit = size, skip = 0)
}

# How many rows each of the `known` clusters has near a kink of a search. A later pass must find the same.
kinks_by_cluster <- function(search, known, setting) {
  rows <- held_rows(search$band, setting$sample, setting$model)
  own <- seq_along(search$band$rows)
  kinks <- (flag_rows(rows, "kinked1", search, setting) * rows$copies)[own]
  scatter_sums(kinks, match(search$band$table$cluster[search$band$rows], known), length(known))
}

# The row of a `page` that has each of the `known` clusters, however that is spelt. The others get numbers beyond those.
places_on_page <- function(known, page) {
  spellings <- c(attr(page, "spellings"), list(occurs = page$cluster, stands = page$cluster))
  places <- match(spellings$stands, page$cluster)[match_levels(known, spellings$occurs)]
  replace(places, is.na(places), nrow(page) + 1 + seq_len(sum(is.na(places))))
}

# The covariance from the jackknife over clusters, and their `count`.
clustered_covariance <- function(source, searches, is_joint, setting) {
  design <- setting$design
  k <- length(design$names)
  query <- cluster_query(source, lapply(searches, `[[`, "point"), setting$model, design)
  known <- unique(do.call(c, lapply(searches, function(search) search$band$table$cluster[search$band$rows])))
  kinks <- kinks_by_cluster(searches[[1]], known, setting)
  entries <- totals <- 0
  repeat {
    page <- pass_over(source, setting$model, list(query), "summing the scores of clusters")[[1]]
    places <- places_on_page(known, page)
    if (any(page$kinks != scatter_sums(kinks, places, max(places, nrow(page)))[seq_len(nrow(page))])) {
      refuse_change(source)
    }
    one <- function(j) {
      window <- window_rows(searches[[j]], setting)
      members <- c(places[match(window$cluster, known)], rep(nrow(page) + 1, length(window$rows$y) - window$count))
      scores <- backsolve(design$root, t(as.matrix(page[paste0("s", (j - 1) * k + seq_len(k))])), transpose = TRUE)
      clusters <- list(members = members, clusters = seq_len(nrow(page)), scores = scores)
      window_influence(searches[[j]], setting, window, clusters)
    }
    if (nrow(page) > 0) {
      influences <- lapply(seq_along(searches), one)
      effects <- lapply(influences, `[[`, "effects")
      entries <- entries + unlist(lapply(if (is_joint) list(do.call(rbind, effects)) else effects, tcrossprod))
      announce_cluster_labels(page, setting$model)
    }
    totals <- totals + stamp_totals(page)
    query[c("skip", "after")] <- list(query$skip + nrow(page), page$cluster[nrow(page)])
    if (!is_truncated(page)) {
      break
    }
  }
  check_unchanged(source, setting$model, totals)
  list(matrix = entries, blocks = lapply(influences, `[[`, "block"), is_apart = !is_joint, count = query$skip)
}

cluster_name <- function(model) {
  model$atoms$cluster$written
}

# Warns of blanks in the labels of a `table` of clusters with their `count` of rows.
announce_cluster_labels <- function(table, model) {
  marks <- attr(mark_blanks(table$cluster, list(table$cluster)), "marks")
  announce_pooling(sum(table$count[marks$blank]), cluster_name(model), "cluster")
  announce_padding(marks$padded, cluster_name(model))
}
