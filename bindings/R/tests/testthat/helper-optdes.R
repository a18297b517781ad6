refused <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "optdes_input_error")
}

quietly <- function(code) {
  suppressWarnings(code, classes = "optdes_warning")
}

# Noisy random walks, a row per subject.
walks <- function(subjects = 40, times = 1:10, seed = 1) {
  set.seed(seed)
  steps <- matrix(rnorm(subjects * length(times)), length(times)) * sqrt(c(1, diff(times)))
  t(apply(steps, 2, cumsum)) + rnorm(length(steps), sd = 0.3)
}

as_long <- function(values, times = seq_len(ncol(values))) {
  data.frame(id = c(row(values)), time = times[c(col(values))], value = c(values))
}

fit <- function(...) {
  fit_pilot(..., seed = 0)
}

expect_same_model <- function(actual, expected) {
  parts <- c("grid", "mean", "covariance", "noise_variance", "cross_covariance")
  testthat::expect_equal(unclass(actual)[parts], unclass(expected)[parts], tolerance = 1e-10)
}

trapezoid <- function(grid) {
  (c(diff(grid), 0) + c(0, diff(grid))) / 2
}

# R2 from its definition, for the grid's times at these positions.
naive_r2 <- function(model, positions, ridge, target = "trajectory", weight = 1) {
  covariance <- model$covariance
  inverse <- solve(covariance[positions, positions] + diag(ridge, length(positions)))
  if (target == "response") {
    cross <- model$cross_covariance[positions]
    return(drop(cross %*% inverse %*% cross) / model$response_variance)
  }
  weights <- trapezoid(as.double(model$grid)) * weight
  rows <- covariance[positions, , drop = FALSE]
  sum(weights * colSums(rows * (inverse %*% rows))) / sum(weights * diag(covariance))
}

naive_best <- function(model, p, ridge, allowed = function(times) TRUE, ..., criterion = naive_r2) {
  subsets <- Filter(function(at) allowed(model$grid[at]), combn(length(model$grid), p, simplify = FALSE))
  r2 <- vapply(subsets, function(at) criterion(model, at, ridge, ...), 0)
  list(times = model$grid[subsets[[which.max(r2)]]], r2 = max(r2))
}

# The mean R2 over every way in which the visits at these positions can be kept or lost.
naive_expected_r2 <- function(model, positions, ridge, retention = rep(1, length(model$grid)), attendance = 1, ...) {
  positions <- sort(positions)
  staying <- retention[positions]
  last_chances <- staying - c(staying[-1], 0)
  until <- function(last) {
    kept <- unlist(lapply(seq_len(last), combn, x = last, simplify = FALSE), recursive = FALSE)
    chances <- attendance^lengths(kept) * (1 - attendance)^(last - lengths(kept))
    sum(chances * vapply(kept, function(visits) naive_r2(model, positions[visits], ridge, ...), 0))
  }
  sum(last_chances * vapply(seq_along(positions), until, 0))
}

# The variance of the curves, averaged over time.
mean_variance <- function(model) {
  stats::weighted.mean(diag(model$covariance), trapezoid(as.double(model$grid)))
}

# The texts in a picture.
drawn <- function(...) {
  path <- tempfile(fileext = ".pdf")
  grDevices::pdf(path, compress = FALSE, useKerning = FALSE)
  tryCatch(testthat::expect_silent(plot(...)), finally = grDevices::dev.off())
  lines <- iconv(readLines(path, warn = FALSE), "latin1", "UTF-8")
  paste(sub(".*Tm \\((.*)\\) Tj", "\\1", grep(" Tj$", lines, value = TRUE)), collapse = "|")
}

in_checkout <- function(...) {
  path <- file.path(Sys.getenv("OPTDES_CHECKOUT", file.path("..", "..", "..", "..")), ...)
  testthat::skip_if_not(file.exists(path), paste(file.path(...), "is not at hand"))
  path
}

shared_data <- function(name) {
  read.csv(in_checkout("..", "shared", "data", paste0(name, ".csv")))
}

# Runs code in a new R process, and gives what it printed.
in_new_process <- function(code, env = character(), interactive = FALSE) {
  testthat::skip_on_os("windows")
  script <- tempfile(fileext = ".R")
  writeLines(c("library(optdes)", deparse(code)), script)
  libraries <- paste0("R_LIBS=", shQuote(paste(.libPaths(), collapse = ":")))
  command <- paste("R_TESTS=", libraries, paste(env, collapse = " "), shQuote(file.path(R.home("bin"), "R")),
                   "--no-echo --no-save --no-restore", if (interactive) "--interactive <" else "-f", shQuote(script),
                   "2>&1")
  suppressWarnings(system(command, intern = TRUE, timeout = 120))
}

# A search that no machine finishes.
endless_search <- function(...) {
  grid <- seq(0, 1, length.out = 300)
  optimal_design(optdes_model(grid, exp(-30 * abs(outer(grid, grid, "-"))), 1e-4), 20, search = "exact", ...)
}
