library(testthat)
library(cqrrs)

test_check("cqrrs")
