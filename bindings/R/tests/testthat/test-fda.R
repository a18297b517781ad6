skip_if_not_installed("fda")

basis <- fda::create.bspline.basis(c(1, 18), 12)
smoothed <- fda::smooth.basis(fda::growth$age, fda::growth$hgtm, basis)
boys <- smoothed$fd
ages <- seq(1, 18, length.out = 51)
heights <- t(fda::eval.fd(ages, boys))

test_that("fd curves are a pilot, whose subjects have their names", {
  adult <- fda::growth$hgtm["18", ]
  expected <- quietly(fit(heights, time = ages, response = unname(adult)))
  model <- quietly(fit(boys, response = rev(adult)))
  expect_same_model(model, expected)
  expect_output(print(model), "noise_variance of its instrument")
  expect_warning(optimal_design(model, 1), "noise_variance of its instrument")
  expect_silent(optimal_design(model, 1, noise_variance = 1))
  expect_equal(quietly(fit(smoothed, time = 2:17, method = "sample"))$mean, rowMeans(fda::eval.fd(2:17, boys)))
  expect_equal(predict(model, boys[1:2])$values, predict(model, heights[1:2, ], time = ages)$values)
  refused(fit(boys, time = 0:18), "range of the basis, 1 to 18")
  refused(fit(fda::fd(array(boys$coefs, c(12, 39, 2)), basis)), "2 variables")
})

test_that("a pca.fd has the covariance of its components, however they are rotated", {
  components <- fda::pca.fd(boys, 3)
  functions <- fda::eval.fd(ages, components$harmonics)
  for (fitted in list(components, fda::varmx.pca.fd(components))) {
    model <- as_optdes_model(fitted, noise_variance = 0.25)
    # fda integrates its scores to about three digits.
    expect_equal(model$covariance, functions %*% (components$values[1:3] * t(functions)), tolerance = 2e-3)
    expect_equal(model$mean, colMeans(heights))
  }
  refused(optimal_design(components, 3), "noise_variance = ")
  expect_equal(optimal_design(components, 2, noise_variance = 0.25)$times, naive_best(model, 2, 0.25)$times)
})

test_that("with every harmonic a pca.fd has the curves' own covariance, smoothed or uncentred", {
  for (fitted in list(fda::pca.fd(boys, 12, fda::fdPar(basis, 2, 0.1)), fda::pca.fd(boys, 12, centerfns = FALSE))) {
    expect_equal(as_optdes_model(fitted, noise_variance = 1)$covariance, cov(heights) * 38 / 39, tolerance = 2e-3)
  }
})
