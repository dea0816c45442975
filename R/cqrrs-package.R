#' @keywords internal
#' @useDynLib cqrrs, .registration = TRUE
"_PACKAGE"
