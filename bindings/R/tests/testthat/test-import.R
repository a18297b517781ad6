grid <- seq(0, 1, by = 0.1)
phi <- cbind(sin(pi * grid), 3 * cos(pi * grid), grid^2)
lambda <- c(4, 1, 0.5)
covariance <- phi %*% diag(lambda) %*% t(phi)
expected <- optdes_model(grid, covariance, 0.2, mean = grid)

test_that("fitted objects are taken as they are", {
  fits <- list(
    structure(list(workGrid = grid, obsGrid = grid[1:3], mu = grid, fittedCov = covariance, phi = phi[, 1:2],
                   lambda = lambda[1:2], sigma2 = 0.2), class = "FPCA"),
    structure(list(argvals = grid, mu = grid, efunctions = phi, evalues = lambda, sigma2 = 0.2), class = "fpca"),
    structure(list(argvals.new = grid, mu.new = cbind(grid), Chat.new = covariance, sigma2 = 0.2),
              class = "face.sparse")
  )
  for (fitted in fits) {
    expect_same_model(as_optdes_model(fitted), expected)
    expect_equal(optimal_design(fitted, 2)[c("times", "r2")], naive_best(expected, 2, 0.2))
  }
})

test_that("a noise variance that stands in for a failed estimate is warned of", {
  failed <- structure(list(workGrid = grid, mu = grid, fittedCov = covariance, sigma2 = 1e-6), class = "FPCA")
  expect_warning(as_optdes_model(failed), "estimate that failed", class = "optdes_warning")
  expect_silent(as_optdes_model(failed, noise_variance = 1e-6))
})

test_that("what a fit lacks is asked for", {
  face <- structure(list(mu = grid, efunctions = phi[, 1], evalues = 4, sigma2.other = 9), class = "fpca")
  refused(optimal_design(face, 2), "grid = ")
  refused(as_optdes_model(face, grid), "noise_variance = ... to as_optdes_model")
  expect_equal(optimal_design(face, 2, grid = grid, noise_variance = 0.2)$r2,
               optimal_design(as_optdes_model(face, grid, 0.2), 2)$r2)
  expect_equal(as_optdes_model(face, grid, 0)$covariance, 4 * outer(phi[, 1], phi[, 1]))
  refused(as_optdes_model(lm(grid ~ 1)), "fdapace::FPCA")
})

test_that("a design's noise variance serves a fit that has none, and only such a fit", {
  refund <- structure(list(argvals = grid, mu = grid, efunctions = phi, evalues = lambda), class = "fpca")
  refused(optimal_design(refund, 2), "noise_variance = .*var = TRUE")
  best <- naive_best(expected, 2, 0.2)
  expect_equal(optimal_design(refund, 2, noise_variance = 0.2)[c("times", "r2")], best)
  expect_equal(evaluate_design(refund, best$times, noise_variance = 0.2)$r2, best$r2)
  expect_equal(choose_p(refund, 2, noise_variance = 0.2)$r2[[2]], best$r2)
  refund$sigma2 <- 3
  expect_equal(optimal_design(refund, 2, noise_variance = 0.2)$model$noise_variance, 3)
})

test_that("a model's eigenfunctions are orthonormal and rebuild its covariance", {
  functions <- expected$eigenfunctions
  expect_equal(crossprod(functions, trapezoid(grid) * functions), diag(3))
  expect_equal(model_from_eigen(grid, expected[["eigenvalues"]], functions, 0.2)$covariance, covariance)
})
