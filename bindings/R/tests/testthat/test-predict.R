model <- simulation_model()
design <- evaluate_design(model, c(1, 4, 8))

# The conditional mean and standard deviation of the curve, and the mean of the response.
conditional <- function(times, values) {
  at <- match(round(times, 6), round(model$grid, 6))
  inverse <- solve(model$covariance[at, at] + diag(0.25, length(at)))
  rows <- model$covariance[at, , drop = FALSE]
  weights <- inverse %*% (values - model$mean[at])
  list(curve = model$mean + drop(t(rows) %*% weights),
       error = sqrt(diag(model$covariance) - colSums(rows * (inverse %*% rows))),
       response = model$response_mean + sum(model$cross_covariance[at] * weights))
}

test_that("a design predicts the conditional mean, also after a missed visit", {
  values <- rbind(c(3, 10, 30), c(-1, NA, 35))
  expected <- list(conditional(c(1, 4, 8), values[1, ]), conditional(c(1, 8), values[2, -2]))
  expect_equal(predict(design, values), rbind(expected[[1]]$curve, expected[[2]]$curve))
  expect_equal(predict(design, as.data.frame(values), "response"), c(expected[[1]]$response, expected[[2]]$response))
  expect_equal(predict(design, values[1, ], "response"), expected[[1]]$response)
  refused(predict(design, t(values)), "column for each design time")
  refused(predict(design, new_data = values), "Unknown option 'new_data'")
})

test_that("a model predicts from any visits, with bands, under the subjects' own ids", {
  visits <- data.frame(id = c("z", "a", "z"), time = c(6, 2, 3), value = c(20, 4, 7))
  prediction <- predict(model, visits, level = 0.9)
  expected <- conditional(c(6, 3), c(20, 7))
  expect_equal(prediction$subjects, c("z", "a"))
  expect_equal(prediction$values[1, ], expected$curve)
  expect_equal(prediction$upper[1, ], expected$curve + qnorm(0.95) * expected$error, tolerance = 1e-7)
  frame <- as.data.frame(prediction)
  expect_equal(frame$value[frame$id == "a"], conditional(2, 4)$curve)
  wide <- predict(model, rbind(z = c(NA, 7, 20), a = c(4, NA, NA)), time = c(2, 3, 6), level = 0.9)
  expect_equal(as.data.frame(wide), frame)
})

test_that("a score holds the errors of the predictions", {
  test <- simulate_pilot(50, seed = 3)
  values <- matrix(test$value, 50, byrow = TRUE)
  responses <- test$response[!duplicated(test$id)]
  predicted <- predict(design, values[, c(6, 21, 41)], "response")
  score <- score_design(design, test)
  expect_equal(score$ape, sqrt(mean((responses - predicted)^2)))
  expect_equal(score$are, mean(sqrt(rowMeans((values - predict(design, values[, c(6, 21, 41)]))^2))))
  expect_equal(sort(score$predicted), sort(predicted))
  expect_equal(score_design(design, values, response = responses)$ape, score$ape)
})

test_that("cross-validation comes near the error on new subjects", {
  fitted <- fit(simulate_pilot(200, seed = 1), response = "response")
  score <- cross_validate(fitted, 3, folds = 4, seed = 0)
  expect_equal(dim(score$times), c(4, 3))
  expect_equal(score$ape, score_design(optimal_design(fitted, 3), simulate_pilot(500, seed = 2))$ape, tolerance = 0.2)
})

test_that("cross-validation predicts each subject from a fit without them", {
  values <- walks(12)
  responses <- values[, 3] + rnorm(12)
  fit_to <- function(rows) fit(values[rows, ], time = 1:10, response = responses[rows], method = "sample")
  predicted <- vapply(1:12, function(out) {
    design <- optimal_design(fit_to(-out), 2)
    predict(design, values[out, design$times], "response")
  }, 0)
  expect_equal(cross_validate(fit_to(1:12), 2, folds = 12)$ape, sqrt(mean((responses - predicted)^2)))
})

test_that("a second curve is matched to the first by id, in each of its forms", {
  first <- walks(50)
  second <- first[, c(2, 2, 2, 2)] %*% diag(1:4) + rnorm(200, sd = 0.1)
  expected <- fit(first, time = 1:10, response_curve = list(second, 11:14))
  expect_equal(optimal_design(expected, 1)$times, 2)
  shuffled <- as_long(second, 11:14)[sample(200), ]
  expect_equal(fit(as_long(first), response_curve = shuffled)$response_curve, expected$response_curve)
  rownames(second) <- 1:50
  expect_equal(fit(as_long(first), response_curve = list(second[50:1, ], 11:14))$response_curve,
               expected$response_curve)
  expect_equal(predict(expected, first, "response_curve")$grid, 11:14)
  dated <- fit(first, time = 1:10, response_curve = list(second, as.Date("2020-01-01") + 0:3))
  expect_equal(predict(dated, first, "target")$grid, as.Date("2020-01-01") + 0:3)
  both <- fit(cbind(as_long(first), later = rep(first[, 7], 10) + rnorm(500, sd = 0.1)), response_curve = "later")
  expect_equal(optimal_design(both, 1)$times, 7)
})

test_that("a prediction says what its target was", {
  targets <- list(response = NULL, trajectory = "trajectory", integral = "integral", derivative = "derivative",
                  value = target_value_at(4))
  names <- c("response", "value", "integral of value", "slope of value", "value")
  for (i in seq_along(targets)) {
    prediction <- predict(simulation_model(), rbind(c(2, 24)), "target", time = c(1.3, 7), target = targets[[i]])
    expect_identical(prediction$quantity, names(targets)[[i]])
    expect_output(print(prediction), paste("Predicted", names[[i]], "for"))
    expect_true("target" %in% names(as.data.frame(prediction)))
  }
})
