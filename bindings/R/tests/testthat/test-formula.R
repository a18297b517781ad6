hours <- c(0.5, 1, 2, 4, 8, 12)
set.seed(1)
levels <- exp(walks(60, hours) / 6 + rep(3 - hours / 5, each = 60))
areas <- drop(levels %*% trapezoid(hours))
pilot <- stats::setNames(as_long(levels[1:40, ], hours), c("ID", "TIME", "DV"))
models <- lapply(list(plain = NULL, log = "log"), function(transform) {
  fit(pilot, "ID", "TIME", "DV", transform = transform)
})

# What a reader gets from the printed text.
typed_in <- function(printed, values) {
  text <- sub(".* = ", "", paste(printed[-c(1, length(printed))], collapse = " "))
  eval(str2lang(text), list(ln = log, DV = function(hour) values[, match(hour, hours)]))
}

test_that("the formula prints, and is the prediction", {
  for (model in models) {
    for (p in c(1, 3, 6)) {
      design <- optimal_design(model, p, target = "integral")
      printed <- capture.output(area <- expect_invisible(formula(design)))
      samples <- levels[, match(design$times, hours), drop = FALSE]
      predicted <- predict(design, samples, type = "target")
      is_linear <- area$form == "linear"
      total <- drop(area$intercept + (if (is_linear) samples else log(samples)) %*% area$coefficients)
      expect_equal(if (is_linear) total else exp(total), predicted, tolerance = 1e-12)
      expect_equal(typed_in(printed, levels), predicted, tolerance = 2e-4)
      expect_equal(is_linear, is.null(model$transform))
    }
  }
  expect_silent(formula(design, quiet = TRUE))
  refused(formula(optimal_design(models$plain, 2)), "one number")
})

test_that("a score sets the formula beside each subject's own area", {
  design <- optimal_design(models$log, 2, target = "integral")
  score <- score_design(design, levels[41:60, ])
  errors <- predict(design, levels[41:60, match(design$times, hours)], type = "target") / areas[41:60] - 1
  expect_equal(score$reference, areas[41:60])
  expect_equal(c(score$relative_bias, score$relative_rmse), c(mean(errors), sqrt(mean(errors^2))))
  expect_equal(within(score, 0.05), mean(abs(errors) <= 0.05))
  expect_equal(as.data.frame(score)$within_15, within(score, 0.15))
  expect_null(score$observed)
  expect_output(print(score), sprintf("%.1f%% within 10%%", 100 * mean(abs(errors) <= 0.1)), fixed = TRUE)
  limits <- 100 * (mean(errors) + c(-1.96, 1.96) * sd(errors))
  expect_match(drawn(score), sprintf("agreement, %+.3g%% to %+.3g%%", limits[[1]], limits[[2]]), fixed = TRUE)
  expect_equal(sort(cross_validate(models$plain, 2, target = "integral")$reference), sort(areas[1:40]))
})

test_that("absent figures are explained", {
  score <- score_design(optimal_design(models$plain, 2, target = "integral"), levels * c(1, -1))
  expect_null(score$relative_rmse)
  expect_output(print(score), "differ in sign")
  expect_match(drawn(score), "Bland-Altman")
  refused(within(score, 0.15), "differ in sign")
  refused(within(score, "15%"), "one share")
  curves <- score_design(optimal_design(models$plain, 2), levels)
  refused(within(curves, 0.15), "one number")
  refused(plot(curves, kind = "bland-altman"), "one number")
})

test_that("a model of the logarithm answers on the original scale, also once stored", {
  expect_same_model(models$log, fit(log(levels[1:40, ]), time = hours))
  expect_output(print(models$log), "Model of log DV")
  design <- optimal_design(models$log, 2, target = "integral")
  expect_equal(design$rmse_without, sd(areas[1:40]), tolerance = 0.15)
  expect_true(all(predict(models$log, rbind(c(1e-6, 50)), time = c(1, 8))$lower > 0))
  expect_match(drawn(design), "geometric mean")
  expect_match(drawn(design, kind = "error"), "% of its level")
  path <- tempfile()
  saveRDS(design, path)
  expect_equal(formula(readRDS(path), quiet = TRUE), formula(design, quiet = TRUE))
  write_model(models$log, path)
  expect_equal(optimal_design(read_model(path), 2, target = "integral")$rmse, design$rmse)
  expect_equal(update(models$log, levels[41:60, ])$transform, "log")
})

test_that("zeros are counted and placed", {
  pilot$DV[c(43, 50)] <- 0
  refused(fit(pilot, "ID", "TIME", "DV", transform = "log"), "2 of 240 are not: the first is 0, at TIME 1 of subject 3")
  refused(predict(optimal_design(models$log, 2), c(1, 0)), "row 1, column 2")
})
