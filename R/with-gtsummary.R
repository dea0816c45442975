# A heading for each quantile. tidy() has put them into `y.level`.

tbl_regression.crq_fit <- function(x, ...) {
  table <- NextMethod()
  # add_global_p() hands this fit to car::Anova(), without the arguments that chose the table's standard errors.
  arguments <- list(...)
  table$inputs$x$table_options <- arguments[intersect(names(arguments), c("se", se_options))]
  if (is.null(table$table_body[["y.level"]])) {
    return(table)
  }
  first_column <- function(body) add_fields(body, groupname_col = body$y.level)[union("groupname_col", names(body))]
  table <- gtsummary::modify_table_body(table, first_column)
  gtsummary::modify_table_styling(table, "groupname_col", label = "**Quantile**", hide = FALSE, align = "left")
}

# broom.helpers takes any column that the formula does not give for an intercept, and so would hide the controls.
model_identify_variables.crq_fit <- function(model) {
  table <- NextMethod()
  added <- table$term %in% names(is_estimated(model))[is.na(formula_labels(model))]
  table$variable[added] <- table$term[added]
  table$var_class[added] <- "numeric"
  table$var_type[added] <- "continuous"
  table
}
