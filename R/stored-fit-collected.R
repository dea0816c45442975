# The fit to a source with so few rows that they are simply collected.

# Few enough rows are collected, and fitted as a data frame is. Returns that `fit`, the `model`, its `frame` and design
# `x` at some rows, and what is `stored`.
fit_collected <- function(source, model, asked) {
  is_clustered <- !is.null(model$atoms$cluster)
  query <- list(let = model$stamp$let, by = as_symbols(c(row_names(model), if (is_clustered) "cluster")),
                sums = stamp_sums(model), limit = model$n, witness = TRUE)
  table <- pass_over(source, model, list(query), "collecting the rows")[[1]]
  check_unchanged(source, model, stamp_totals(table))
  rows <- take_rows(table, rep(seq_len(nrow(table)), table$count))
  model <- with_bases(source, model, rows)
  frame <- atom_frame(model, rows)
  x <- design_columns(frame, asked$contrasts, lean = FALSE)
  limit <- function(side) if (model$given[[side]]) eval(model$limits[[side]], rows)
  observed <- list(y = rows$y, weights = rows[["w"]], offset = stats::model.offset(frame), left = limit("left"),
                   right = limit("right"))
  fields <- c(check_data(x, observed, source_labels(model)), frame_fields(frame, x, model$expressions))
  fit <- estimate(fields, x, asked$tau, "powell", asked$control, asked$start)
  estimates <- core_estimates(fit)
  factors <- noisy_factors(fit, estimates$x)
  is_joint <- affords_joint(source, fit$rank, length(fit$tau))
  covariance <- function(codes) {
    result <- core_covariance(estimates, density_request(fit, "robust", list(), codes), is_joint, factors = factors)
    c(result, is_apart = !is_joint, count = count_clusters(codes))
  }
  if (is_clustered) {
    announce_cluster_labels(table, model)
  }
  stored <- list(independent = covariance(NULL),
                 clustered = if (is_clustered) covariance(list(as_codes(rows$cluster))),
                 means = mean_quantiles(fit), span = design_span(as.data.frame(x), row_weights(fit)))
  opinions <- sample_opinions(fit, fit[intersect(c("y", "left", "right", "weights", "offset"), names(fit))],
                              x[, is_estimated(fit), drop = FALSE], rep(1, model$n), rows[["cluster"]])
  list(fit = add_fields(fit, held = model$n), model = model, frame = frame, x = x,
       stored = c(stored, stored_ties(fit), opinions))
}
