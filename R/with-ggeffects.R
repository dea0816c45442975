get_predictions.crq_fit <- function(model, data_grid = NULL, ci_level = 0.95, interval = "confidence", ...) {
  check_choice(c(interval, "confidence")[1], "interval", "confidence")
  table <- predict_leniently(model, data_grid, ci_level, list(...))
  result <- cbind(data_grid[table$row, , drop = FALSE], predicted = table$fit, std.error = table$se.fit,
                  conf.low = table$lower, conf.high = table$higher)
  # ggeffects keeps quantiles apart as it does the outcomes of a multinomial model.
  result$response.level <- if (length(unique(table$tau)) > 1) paste("tau =", number(table$tau))
  result
}
