# The entry points of src/rust/src/lib.rs.

rust_call <- function(routine, data, request) .Call(wrap__rust_call, routine, data, request)

rust_resume <- function() .Call(wrap__rust_resume)
