values <- walks(60, 1:12)
model <- fit(values, time = 1:12, response = values[, 3] - values[, 9] + rnorm(60))
rmse_of <- function(times) sqrt((1 - naive_r2(model, times, 0.2)) * mean_variance(model))
design <- optimal_design(model, 2, target = "trajectory", ridge = 0.2)

test_that("the rmse is the root of the variance that the measurements leave", {
  covariance <- model$covariance
  at <- c(2, 7)
  inverse <- solve(covariance[at, at] + diag(0.2, 2))
  left <- covariance - covariance[, at] %*% inverse %*% covariance[at, ]
  weights <- trapezoid(1:12)
  cross <- model$cross_covariance[at]
  cases <- list(
    list("trajectory", function(of) stats::weighted.mean(diag(of), weights), "value"),
    list(target_trajectory(weight = 1:12), function(of) stats::weighted.mean(diag(of), weights * 1:12), "value"),
    list("integral", function(of) drop(weights %*% of %*% weights), "integral of value"),
    list(target_value_at(10), function(of) of[10, 10], "value")
  )
  for (case in cases) {
    judged <- evaluate_design(model, at, case[[1]], ridge = 0.2)
    expect_equal(c(judged$rmse, judged$rmse_without), sqrt(c(case[[2]](left), case[[2]](covariance))))
    expect_output(print(judged), paste0("rmse +[0-9.]+ in ", case[[3]], " \\("))
  }
  judged <- evaluate_design(model, at, ridge = 0.2)
  expect_equal(c(judged$rmse, judged$rmse_without), sqrt(model$response_variance - c(cross %*% inverse %*% cross, 0)))
  expect_output(print(judged), "rmse +[0-9.]+ in response")
})

test_that("comparisons, sizes, early ends and the bootstrap have the error", {
  comparison <- compare_designs(design, list(early = 1:2), draws = 20)
  expect_equal(comparison$rmse[c(1, 4)], c(rmse_of(design$times), rmse_of(1:2)))
  expect_equal(comparison$error_ratio, comparison$rmse / design$rmse)
  expect_named(as.data.frame(comparison), c("schedule", "r2", "efficiency", "times", "rmse", "error_ratio"))
  expect_output(print(comparison), sprintf("schedule +rmse +extra error +R.*early +%.3f +\\+%.1f%%.*no visit +%.3f",
                                           rmse_of(1:2), 100 * (rmse_of(1:2) / design$rmse - 1),
                                           sqrt(mean_variance(model))))

  sizes <- choose_p(model, 3, target = "trajectory", ridge = 0.2)
  expect_equal(c(sizes$rmse, sizes$full_rmse), vapply(c(lapply(sizes$designs, `[[`, "times"), list(1:12)), rmse_of, 0))
  expect_named(as.data.frame(sizes), c("p", "r2", "proven", "times", "rmse", "corrected_r2"))
  expect_output(print(sizes), sprintf("rmse.*%.3f with no measurement", sqrt(mean_variance(model))))

  earliest <- earliest_design(model, 2, target = "trajectory", ridge = 0.2)
  expect_equal(as.data.frame(earliest)$rmse, sqrt((1 - earliest$r2) * mean_variance(model)))

  trust <- bootstrap_design(model, 2, 10, target = "trajectory", seed = 0)
  expect_true(trust$rmse_lower < trust$rmse && trust$rmse < trust$rmse_upper)
  expect_output(print(trust), "rmse corrected +[0-9.]+ in value \\(95% interval")
})

test_that("no schedule inside the windows has more error than was asked for", {
  windows <- visit_windows(design, error = 0.2)
  inside <- expand.grid(Map(function(lower, upper) ceiling(lower):floor(upper), windows$lower, windows$upper))
  expect_gt(nrow(inside), 1)
  corners <- expand.grid(Map(c, windows$lower, windows$upper))
  at_corners <- apply(corners, 1, function(times) evaluate_design(model, times, "trajectory", ridge = 0.2)$rmse)
  expect_lte(max(apply(inside, 1, rmse_of), at_corners), windows$most_rmse * (1 + 1e-9))
  expect_lte(windows$most_rmse, 1.2 * design$rmse * (1 + 1e-9))
  expect_gt(max(at_corners), 1.1 * design$rmse)
  expect_equal(windows$share, (1 - 1.2^2 * (1 - design$r2)) / design$r2)
})

test_that("windows keep a share unless an error is asked for, as summaries do", {
  expect_equal(visit_windows(design)$share, 0.95)
  expect_output(print(visit_windows(design, 0.9, FALSE)), "keep 90% of R. \\(rmse at most")
  expect_equal(summary(design)$windows, visit_windows(design, error = 0.1))
  expect_match(drawn(summary(design)), "add at most 10% to the error")
  refused(visit_windows(design, share = 0.9, error = 0.1), "share")
  for (error in list(-0.1, NA, "10%", c(0.1, 0.2))) refused(visit_windows(design, error = error), "error")
})

test_that("a blend of targets has no units, but still has error ratios", {
  blend <- target_blend(list("response", "trajectory"))
  blended <- optimal_design(model, 2, target = blend)
  expect_null(blended$rmse)
  comparison <- compare_designs(blended, draws = 20)
  expect_equal(comparison$error_ratio, sqrt((1 - comparison$r2) / (1 - blended$r2)))
  results <- list(summary(blended), choose_p(model, 2, target = blend), earliest_design(model, 2, target = blend),
                  bootstrap_design(model, 2, 4, target = blend), comparison)
  for (result in results) expect_false(any(grepl("rmse|NA", c(capture.output(print(result)), drawn(result)))))
})
