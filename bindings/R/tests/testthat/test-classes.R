n <- 200
times <- 1:6
status <- factor(rep(c("well", "ill"), c(120, 80)), c("well", "unused", "ill"))
is_ill <- status == "ill"
curves <- walks(n, times, seed = 3) + outer(is_ill, c(0, 0.5, 1.5, 2.5, 2.5, 2))
long <- cbind(as_long(curves), status = status)

quick <- function(...) fit(..., method = "sample")
model <- quick(long, response = "status")
at <- c(1, 4)
design <- evaluate_design(model, at)
probabilities <- predict(design, curves[, at], "response")

test_that("probabilities and the AUC are those of linear discriminant analysis", {
  within <- crossprod(residuals(lm(curves[, at] ~ is_ill))) / (n - 2)
  means <- rowsum(curves[, at], is_ill) / c(120, 80)
  slopes <- solve(within, means[2, ] - means[1, ])
  expect_equal(probabilities, plogis(log(80 / 120) + c(sweep(curves[, at], 2, colMeans(means)) %*% slopes)),
               tolerance = 0.05)
  expect_equal(design$auc, pnorm(sqrt(sum(slopes * (means[2, ] - means[1, ])) / 2)), tolerance = 0.01)
})

test_that("text and factors are classes in every form, and numbers only when asked", {
  classes_of <- function(response, ...) {
    from_column <- quick(cbind(as_long(curves), y = response), response = "y", ...)
    others <- list(quick(curves, time = times, response = response, ...),
                   quick(data.frame(curves, y = response), time = times, response = "y", ...))
    for (other in others) {
      expect_same_model(other, from_column)
      expect_identical(other$classes, from_column$classes)
    }
    from_column$classes
  }
  expect_identical(classes_of(status), c("well", "ill"))
  expect_identical(classes_of(replace(c("Well", "ill")[is_ill + 1], 1:2, c("", NA))), c("ill", "Well"))
  expect_identical(classes_of(as.character(status), classes = c("well", "ill")), c("well", "ill"))
  expect_identical(classes_of(factor(0 + is_ill, 1:0)), c("0", "1"))
  for (numbers in list(factor(1 + is_ill), factor(seq_len(n) %% 3))) {
    expect_match(capture_warnings(expect_null(classes_of(numbers))), "taken as a number")
  }
  expect_identical(classes_of(is_ill, classes = c(0, 1)), c("0", "1"))
  for (numbers in list(is_ill, as.character(1 + is_ill))) expect_null(classes_of(numbers))
  expect_same_model(quick(as_long(curves), response = rev(setNames(status, seq_len(n)))), model)
  expect_same_model(quick(as_long(curves), response = long$status), model)
})

test_that("a score has the AUC and the Brier score, whatever the order of the new levels", {
  score <- score_design(design, transform(long, status = as.character(status)))
  auc <- unname(wilcox.test(probabilities[is_ill], probabilities[!is_ill])$statistic) / (120 * 80)
  expect_equal(as.data.frame(score)$auc, auc)
  expect_output(print(score), sprintf("AUC +%.3f\n +Brier score +%.4f", auc, mean((is_ill - probabilities)^2)))
  expect_match(drawn(score), sprintf("ROC curve for status, 200 subjects: AUC %.3f", auc))
  refused(plot(score_design(design, long[is_ill, ])), "both classes")
  skip_if_not_installed("ggplot2")
  roc <- ggplot2::layer_data(ggplot2::autoplot(score), 2)
  expect_equal(sum(trapezoid(roc$x) * roc$y), auc)
})

test_that("a probability has no bands", {
  prediction <- predict(model, long[long$time %in% at, ], "response")
  expect_false(any(c("standard_errors", "lower", "upper", "level") %in% names(prediction)))
  expect_equal(as.data.frame(prediction), data.frame(id = seq_len(n), probability = probabilities))
  expect_output(print(prediction), sprintf("P\\(status = ill\\) for 200 subjects.*\n +1 +%.3f", probabilities[[1]]))
  expect_match(drawn(prediction), "Predicted probabilities")
  skip_if_not_installed("ggplot2")
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(prediction))$y, probabilities[1:30])
})

test_that("the formula is logistic, also of logarithms", {
  expect_output(rule <- formula(design), "logit P\\(status = ill\\) = .* \\* value\\(4\\)")
  expect_equal(plogis(rule$intercept + c(curves[, at] %*% rule$coefficients)), probabilities)
  logged <- evaluate_design(quick(exp(curves), time = times, response = status, transform = "log"), at)
  expect_output(rule <- formula(logged), "logit .* \\* ln\\(value\\(4\\)\\)")
  expect_equal(plogis(rule$intercept + c(curves[, at] %*% rule$coefficients)),
               predict(logged, exp(curves[, at]), "response"))
})

test_that("classes are printed, drawn, stored and updated", {
  expect_output(print(model), "status: classes well and ill, P(ill) = 0.400", fixed = TRUE)
  expect_output(print(design), sprintf("AUC +%.3f for status: ill against well.*new subjects +AUC", design$auc))
  expect_match(drawn(design), "AUC = .*status well.*status ill")
  expect_identical(predict(evaluate_design(read_model(write_model(model, tempfile())), at), curves[, at], "response"),
                   probabilities)
  first <- quick(long[long$id <= 150, ], response = "status")
  expect_same_model(update(first, transform(long, status = as.character(status))[long$id > 150, ]), model)
  skip_if_not_installed("generics")
  expect_identical(generics::glance(design)$auc, design$auc)
})

test_that("a factor of numbers stays numbers in the drop-in for fdapace", {
  design_for <- function(response) FOptDes(asplit(curves[100:140, ], 1), rep(list(times), 41), response[100:140], p = 1)
  expect_identical(design_for(factor(1 + is_ill))$R2, design_for(1 + is_ill)$R2)
})

test_that("a response that is not two classes is refused", {
  refused(quick(curves, time = times, response = rep(c("a", "b", "c", "d"), 50)), "4 classes")
  refused(quick(curves, time = times, response = c("ill", seq_len(n - 1))), "the text 'ill' in row 1")
  refused(quick(long, response = "status", classes = "ill"), "two values")
  refused(quick(long, response = "status", classes = c(0, 1)), "has the classes 'well', 'ill'")
  refused(score_design(design, transform(long, status = "dead")), "'dead'")
})
