# A heading for each quantile. tidy() has put them into `y.level`.

tbl_regression.crq_fit <- function(x, ...) { # nolint: object_name_linter.
  table <- NextMethod()
  if (is.null(table$table_body[["y.level"]])) {
    return(table)
  }
  first_column <- function(body) add_fields(body, groupname_col = body$y.level)[union("groupname_col", names(body))]
  table <- gtsummary::modify_table_body(table, first_column)
  gtsummary::modify_table_styling(table, "groupname_col", label = "**Quantile**", hide = FALSE, align = "left")
}
