# The fixtures that C#, C and Python share; tests/fixtures/generate.py in the repository describes them.

fixture_model <- function(table, options) {
  if ("id" %in% names(table)) return(do.call(fit_pilot, c(list(table, response = "response", seed = 0), options)))
  parts <- list(table$time, as.matrix(table[-(1:3)]), table$noise_variance[1])
  do.call(optdes_model, c(parts, list(cross_covariance = table$cross_covariance), options))
}

test_that("the shared fixtures give the expected times and R2", {
  skip_if_not_installed("jsonlite")
  cases <- read.delim(in_checkout("tests", "fixtures", "cases.tsv"), quote = "")
  expect_gt(nrow(cases), 0)
  for (case in split(cases, seq_len(nrow(cases)))) {
    table <- read.csv(in_checkout("tests", "fixtures", case$file))
    model <- fixture_model(table, jsonlite::fromJSON(case$model_options))
    design <- do.call(optimal_design, c(list(model, case$p, seed = 0), jsonlite::fromJSON(case$design_options)))
    expect_length(design$times, case$p)
    expect_lt(max(abs(design$times - jsonlite::fromJSON(case$times))), 1e-10, label = paste(case, collapse = " "))
    expect_lt(abs(design$r2 - case$r2), 1e-10, label = paste(case, collapse = " "))
  }
})
