library(testthat)
library(optdes)

test_check("optdes")
