test_that("the public functions and their arguments are those listed", {
  namespace <- asNamespace("optdes")
  methods <- getNamespaceInfo(namespace, "S3methods")[, 3]
  signature <- function(name) {
    arguments <- vapply(formals(namespace[[name]]), deparse1, "")
    paste0(name, "(", toString(paste0(names(arguments), ifelse(nzchar(arguments), " = ", ""), arguments)), ")")
  }
  names <- sort(c(getNamespaceExports(namespace), methods), method = "radix")
  expect_equal(vapply(names, signature, "", USE.NAMES = FALSE), readLines(test_path("surface.txt")))
})
