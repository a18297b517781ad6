# Lints every R file of the repository with the package's settings. Needs the package installed.
options(lintr.linter_file = normalizePath("bindings/R/.lintr"))
others <- list.files(c("benchmarks", "examples", "scripts", "tests"), "[.]R$", recursive = TRUE, full.names = TRUE)
lints <- c(lintr::lint_package("bindings/R"), unlist(lapply(others, lintr::lint), recursive = FALSE))
for (lint in lints) print(lint)
quit(status = as.integer(length(lints) > 0))
