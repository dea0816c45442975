# The entry points of src/rust/src/lib.rs.

rust_fit <- function(data, request) .Call(wrap__rust_fit, data, request)
