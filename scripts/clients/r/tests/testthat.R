library(testthat)
library(bitcorr)

test_check("bitcorr")
