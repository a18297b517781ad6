values <- walks(50, 1:12)
curves <- lapply(1:50, function(i) values[i, ])
times <- rep(list(1:12), 50)
responses <- values[, 3] - values[, 8] + rnorm(50)

test_that("FOptDes picks fdapace's days for the medflies", {
  flies <- shared_data("medfly25")
  eggs <- split(flies$value, flies$id)
  days <- split(flies$time, flies$id)
  later <- vapply(split(flies$response, flies$id), `[[`, 0, 1)
  expect_equal(FOptDes(eggs, days, RidgeCand = 65)$OptDes, c(7, 14, 21))
  expect_equal(FOptDes(eggs, days, later, RidgeCand = 65)$OptDes, c(9, 22, 25))
})

test_that("a dense pilot has the noise of its second differences taken off", {
  spectrum <- eigen(cov(values) - diag(mean(diff(t(values), differences = 2)^2) / 6, 12))
  by_hand <- optdes_model(1:12, spectrum$vectors %*% (pmax(spectrum$values, 0) * t(spectrum$vectors)), 1)
  best <- naive_best(by_hand, 3, 0.5)
  expect_equal(FOptDes(curves, times, RidgeCand = 0.5), tolerance = 1e-3,
               list(OptDes = best$times, R2 = best$r2, R2adj = 1 - (1 - best$r2) * 49 / 46, OptRidge = 0.5))
})

test_that("optns reach the fit", {
  cases <- list(
    list(list(error = FALSE), list(method = "sample", noise_variance = 0)),
    list(list(userSigma2 = 0.05, maxK = 3), list(method = "sample", noise_variance = 0.05, components = 3)),
    list(list(methodSelectK = 2), list(method = "sample", noise_variance = "differences", components = 2)),
    list(list(FVEthreshold = 0.9), list(method = "sample", noise_variance = "differences", variance_share = 0.9)),
    list(list(dataType = "Sparse", userBwMu = 2, userBwCov = 3, nRegGrid = 23),
         list(method = "smooth", bandwidth = c(2, 3, 2), grid = 23)),
    list(list(methodMuCovEst = "smooth", userBwCov = 4), list(method = "smooth", bandwidth = c(2, 4, 2)))
  )
  for (case in cases) {
    expected <- optimal_design(do.call(fit, c(list(values, time = 1:12), case[[2]])), 2, ridge = 1)
    expect_equal(expect_silent(FOptDes(curves, times, p = 2, optns = case[[1]], RidgeCand = 1))$R2, expected$r2)
  }
  expect_warning(FOptDes(curves, times, optns = list(kernel = "rect", userBwMu = 1)), "kernel, userBwMu",
                 class = "optdes_warning")
  refused(FOptDes(curves, times, optns = list(dataType = "dense")), "Dense")
  refused(FOptDes(curves, times, isRegression = TRUE), "Resp")
})

test_that("fdapace's faults are not inherited", {
  sparse <- simulate_pilot(100, visits = c(4, 8), continuous = TRUE, seed = 1)
  found <- quietly(FOptDes(split(sparse$value, sparse$id), split(sparse$time, sparse$id),
                           sparse$response[!duplicated(sparse$id)]))
  expect_true(found$R2 > 0.5 && found$R2 <= 1)
  # The median schedule has 0.59.
  expect_gt(evaluate_design(simulation_model(), found$OptDes)$r2, 0.8)
  visits <- c(0, 2, 5, 7, 10, 27)
  expect_length(intersect(FOptDes(asplit(walks(50, visits), 1), rep(list(visits), 50))$OptDes, visits), 3)
  expect_equal(FOptDes(curves, times, p = 2, isSequential = TRUE), FOptDes(curves, times, p = 2))
})

test_that("a sparse pilot gives one answer, and leaves the random numbers alone", {
  sparse <- simulate_pilot(40, visits = c(3, 6), grid_size = 21, seed = 1)
  run <- function(seed) {
    set.seed(seed)
    before <- .Random.seed
    found <- quietly(FOptDes(split(sparse$value, sparse$id), split(sparse$time, sparse$id), RidgeCand = c(1, 4)))
    expect_identical(.Random.seed, before)
    found
  }
  expect_length(unique(lapply(1:4, run)), 1)
})

test_that("flags may be numbers", {
  expect_identical(FOptDes(curves, times, responses, isRegression = 0, isSequential = 1, optns = list(error = 0)),
                   FOptDes(curves, times, isSequential = TRUE, optns = list(error = FALSE)))
  refused(FOptDes(curves, times, isSequential = NA), "TRUE or FALSE")
  refused(FOptDes(curves, times, isSequential = "yes"), "TRUE or FALSE")
})

test_that("a cross-validated ridge is a number that also has optridge", {
  found <- FOptDes(curves, times, RidgeCand = c(0.25, 1e4))
  ridge <- found$OptRidge
  expect_identical(ridge$optridge, 0.25)
  expect_identical(list(ridge[["optridge"]], ridge[[1]], as.double(ridge), sprintf("%.2f", ridge), 4 * ridge),
                   list(0.25, 0.25, 0.25, "0.25", 1))
  expect_true(is.numeric(ridge) && ridge %in% c(0.25, 1e4) && all.equal(ridge, 0.25))
  expect_output(print(ridge), "^\\[1\\] 0.25$")
  expect_identical(as.data.frame(found)$OptRidge, rep(0.25, 3))
  expect_identical(FOptDes(curves, times, RidgeCand = ridge), replace(found, "OptRidge", 0.25))
  refused(ridge$RidgeError, "ridge_errors")
  expect_identical(log(ridge), log(0.25))
  skip_if_not_installed("vctrs")
  expect_identical(vctrs::vec_c(ridge, 1, ridge), c(0.25, 1, 0.25))
})

test_that("FOptDes and the FPCA import agree with fdapace itself", {
  skip_if_not_installed("fdapace")
  theirs <- function(...) suppressMessages(fdapace::FOptDes(curves, times, ..., RidgeCand = 0.5))
  expect_identical(names(formals(FOptDes)), names(formals(fdapace::FOptDes)))
  expect_equal(FOptDes(curves, times, RidgeCand = 0.5)$OptDes, theirs()$OptDes)
  expect_equal(FOptDes(curves, times, responses, p = 2, RidgeCand = 0.5)$OptDes, theirs(responses, p = 2)$OptDes)
  expect_equal(optimal_design(fdapace::FPCA(curves, times), 3, ridge = 0.5)$times, theirs()$OptDes)
  noiseless <- fdapace::FPCA(curves, times, list(error = FALSE))
  refused(as_optdes_model(noiseless), "noise_variance")
})
