# The entry points of src/rust/src/lib.rs.

rust_account <- function(data, request) .Call(wrap__rust_account, data, request)

rust_rounding <- function(data, request) .Call(wrap__rust_rounding, data, request)

rust_all_finite <- function(data, request) .Call(wrap__rust_all_finite, data, request)

rust_fit <- function(data, request) .Call(wrap__rust_fit, data, request)

rust_product <- function(data, request) .Call(wrap__rust_product, data, request)

rust_subsample <- function(data, request) .Call(wrap__rust_subsample, data, request)

rust_pairs <- function(data, request) .Call(wrap__rust_pairs, data, request)

rust_covariance <- function(data, request) .Call(wrap__rust_covariance, data, request)

rust_replicates <- function(data, request) .Call(wrap__rust_replicates, data, request)

rust_restricted <- function(data, request) .Call(wrap__rust_restricted, data, request)

rust_process <- function(data, request) .Call(wrap__rust_process, data, request)

rust_control <- function(data, request) .Call(wrap__rust_control, data, request)

rust_distributions <- function(data, request) .Call(wrap__rust_distributions, data, request)

rust_aggregate <- function(data, request) .Call(wrap__rust_aggregate, data, request)

rust_evaluate <- function(data, request) .Call(wrap__rust_evaluate, data, request)

rust_checksum <- function(data, request) .Call(wrap__rust_checksum, data, request)

rust_heaps <- function(data, request) .Call(wrap__rust_heaps, data, request)

rust_descend <- function(data, request) .Call(wrap__rust_descend, data, request)

rust_bandwidth <- function(data, request) .Call(wrap__rust_bandwidth, data, request)

rust_influence <- function(data, request) .Call(wrap__rust_influence, data, request)

rust_resume <- function() .Call(wrap__rust_resume)
