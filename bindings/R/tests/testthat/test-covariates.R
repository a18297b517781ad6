set.seed(5)
n <- 60
times <- 1:6
people <- data.frame(id = paste0("s", seq_len(n)), age = round(runif(n, 20, 70)),
                     arm = factor(c("low", "high", "none"), c("none", "low", "high")))
own <- walks(n, times, seed = 6)
curves <- own + outer(c(0, 2, 5)[people$arm], sqrt(times)) + outer(people$age, times / 20)
dimnames(curves) <- list(people$id, times)
people$outcome <- own[, 4] + people$age / 5 + rnorm(n, sd = 0.3)
long <- cbind(people[c(row(curves)), ], time = c(col(curves)), value = c(curves), row.names = NULL)
known <- people[c("arm", "age")]

quick <- function(...) fit(..., method = "sample")
model <- quick(long, covariates = c("arm", "age"))
design <- evaluate_design(model, c(2, 5))

expect_same_effects <- function(actual, expected = model) {
  parts <- function(model) list(model$mean, model$covariance, model$noise_variance, unname(model$effects))
  testthat::expect_equal(parts(actual), parts(expected), tolerance = 1e-10)
}

test_that("effects and what they leave are those of a regression at each time", {
  regression <- lm(curves ~ arm + age, people)
  effects <- model$effects
  expect_identical(model$covariates, c("arm", "age"))
  expect_identical(effects$arm$counts, c(none = 20, low = 20, high = 20))
  difference <- function(rows) unname(rows[3, ] - rows[1, ])
  expect_equal(difference(effects$arm$unshrunk), unname(coef(regression)["armhigh", ]), tolerance = 0.03)
  errors <- vapply(summary(regression), function(own) own$coefficients["armhigh", "Std. Error"], 0)
  expect_lt(max(abs(difference(effects$arm$curve) - coef(regression)["armhigh", ]) / errors), 1)
  expect_equal(c(effects$age$curve), unname(coef(regression)["age", ]), tolerance = 0.05)
  expect_equal(diag(model$covariance) + model$noise_variance, unname(sigma(regression)^2), tolerance = 0.05)
  expect_equal(model$covariate_r2, 1 - sum(residuals(regression)^2) / sum(scale(curves, scale = FALSE)^2),
               tolerance = 0.03)
})

test_that("covariates may be named in any form of table", {
  path <- tempfile(fileext = ".csv")
  write.csv(transform(long, arm = as.integer(arm)), path, row.names = FALSE)
  expect_same_model(quick(path, covariates = ~ factor(arm) + age), model)
  expect_same_model(quick(path, covariates = c("factor(arm)", "age")), model)
  expect_same_effects(quick(value ~ time | id, long, covariates = ~ arm + age))
  expect_same_effects(quick(data.frame(people["id"], known, curves, check.names = FALSE), covariates = ~ arm + age))
  expect_same_effects(quick(data.frame(known, unname(curves)), time = times, covariates = ~ arm + I(age)))
  at_once <- optimal_design(value ~ time | id, 2, data = long, covariates = ~ arm + age, method = "sample", seed = 0)
  expect_same_effects(at_once$model)
  expect_null(quick(curves, covariates = ~ 1)$covariates)
})

test_that("values go to subjects by order, by name, by id and by row", {
  shuffled <- people[c(32:60, 31:1), ]
  expect_same_effects(quick(unname(curves), time = times, covariates = known))
  expect_same_effects(quick(list(Ly = asplit(curves, 1), Lt = rep(list(times), n)), covariates = as.list(known)))
  expect_same_effects(quick(curves, covariates = lapply(shuffled[c("arm", "age")], setNames, shuffled$id)))
  expect_same_effects(quick(curves, covariates = `rownames<-`(shuffled[c("arm", "age")], shuffled$id)))
  expect_same_effects(quick(long[c("id", "time", "value")], covariates = shuffled[c("id", "arm", "age")]))
  expect_same_effects(quick(long[c("id", "time", "value")], covariates = long[c("arm", "age")]))
  expect_same_effects(quick(long[c("id", "time", "value")], covariates = long[360:1, c("id", "arm", "age")]))
})

test_that("factors, logicals and labelled codes are categories, as columns and as values", {
  levels_of <- function(x) {
    from_column <- quick(cbind(as_long(curves), x = rep(x, 6)), covariates = "x")
    expect_same_effects(quick(unname(curves), time = times, covariates = list(x = x)), from_column)
    from_column$effects$x$levels
  }
  codes <- as.integer(people$arm)
  expect_identical(levels_of(factor(codes, c(3, 9, 1, 2))), c("3", "1", "2"))
  expect_identical(levels_of(as.character(people$arm)), c("high", "low", "none"))
  expect_identical(levels_of(codes == 3), c("FALSE", "TRUE"))
  expect_null(levels_of(codes))
  skip_if_not_installed("haven")
  expect_identical(levels_of(haven::labelled(codes, c(z = 3L, y = 1L, x = 2L))), c("y", "x", "z"))
})

test_that("a factor that is part of the id stays a category", {
  nested <- transform(long, arm = factor(as.integer(arm)), id = (match(id, people$id) - 1) %/% 3)
  expect_same_model(quick(value ~ time | arm / id, nested, covariates = ~ arm + age), model)
})

test_that("predictions are conditional on the covariates, however these are given", {
  shift <- model$effects$arm$curve[as.character(people$arm), ] +
    outer(people$age - mean(people$age), c(model$effects$age$curve))
  means <- unname(sweep(shift, 2, model$mean, "+"))
  at <- c(2, 5)
  weights <- solve(model$covariance[at, at] + diag(design$ridge, 2), model$covariance[at, ])
  expected <- means + unname(curves[, at] - means[, at]) %*% weights
  expect_equal(predict(design, curves[, at], covariates = known), expected)
  expect_equal(predict(design, curves[, at], covariates = people[60:1, c("id", "arm", "age")]), expected)
  expect_equal(predict(design, data.frame(known[2:1], curves[, rev(at)])), expected)
  expect_equal(predict(design, cbind(age = people$age, curves[, at]), covariates = known["arm"]), expected)
  expect_equal(predict(design, c(curves[2, at], age = people$age[[2]]), covariates = list(arm = "high")),
               expected[2, , drop = FALSE])
  visits <- long[long$time %in% at, ]
  expect_equal(predict(model, visits)$values, expected)
  expect_equal(predict(model, visits[names(visits) != "age"], covariates = known["age"])$values, expected)
  expect_equal(predict(model, curves[, at], time = at, covariates = known)$values, expected)
  expect_equal(predict(model, data.frame(known, curves[, at]), time = at)$values, expected)
  expect_equal(predict(model, visits, covariates = list(arm = "high"))$values,
               predict(model, transform(visits, arm = "high"))$values)
})

test_that("expressions are made again from new columns and values", {
  made <- quick(long, covariates = ~ relevel(arm, "high") + scale(age))
  expect_identical(made$effects[[1]]$levels, c("high", "none", "low"))
  first <- droplevels(long[long$id == "s1", ])
  plain <- quick(transform(long, arm = relevel(arm, "high")), covariates = ~ arm + age)
  expect_equal(predict(made, first)$values, predict(plain, first)$values)
  answer <- function(model) predict(evaluate_design(model, 2), 3, covariates = list(arm = "low", age = 30))
  expect_equal(answer(made), answer(plain))
})

test_that("scores, updates and the bootstrap take them", {
  bare <- long[c("id", "time", "value")]
  expect_identical(score_design(design, bare, covariates = known)$are, score_design(design, long)$are)
  halves <- split(long, long$id %in% people$id[31:60])
  half <- quick(halves[[1]], covariates = ~ arm + age)
  expect_same_effects(update(half, halves[[2]]))
  review <- update(evaluate_design(half, 3), curves[31:60, ], covariates = known[31:60, ])
  expect_same_effects(review$model)
  expect_lt(cross_validate(model, 1, seed = 0)$are, cross_validate(quick(bare), 1, seed = 0)$are)
  skip_if_not_installed("future")
  expect_identical(bootstrap_design(model, 2, 4, seed = 0, cluster = "future")$r2,
                   bootstrap_design(model, 2, 4, seed = 0)$r2)
})

test_that("fitted values pass over subjects who lack a covariate or were never measured", {
  holes <- transform(long, age = replace(age, id == "s2", NA), value = replace(value, id == "s4", NA),
                     arm = replace(as.character(arm), id == "s4", "other"))
  expect_warning(partial <- quick(holes, covariates = ~ arm + age), "leaves out 1 of 59.*s2", class = "optdes_warning")
  is_used <- !holes$id %in% c("s2", "s4")
  expect_identical(!is.na(residuals(partial)), is_used)
  expect_equal(fitted(partial)[is_used], c(predict(partial, holes[is_used, ])$values))
  expect_equal(c(fitted(quick(curves, covariates = known))), fitted(model))
})

test_that("a formula gives what predict() gives, and prints its terms", {
  for_outcome <- evaluate_design(quick(long, response = "outcome", covariates = ~ arm + age), c(2, 5))
  expect_output(rule <- formula(for_outcome), "\\* \\[arm = low\\].*\\* \\[arm = high\\].*\\* age\n.*1 if it holds")
  terms <- rule$covariate_terms
  intercepts <- rule$intercept + unname(terms$arm[as.character(people$arm)]) + terms$age * people$age
  expect_equal(intercepts + c(curves[, c(2, 5)] %*% rule$coefficients),
               predict(for_outcome, curves[, c(2, 5)], "response", covariates = known))
  expect_equal(terms$age, coef(lm(outcome ~ curves[, c(2, 5)] + arm + age, people))[["age"]], tolerance = 0.05)
})

test_that("one covariate or several survive a model file and saveRDS()", {
  odd <- quick(curves, covariates = list("0" = people$age))
  for (stored in list(model, odd, quick(curves, covariates = list("a.b \"%s\"" = people$arm)))) {
    values <- setNames(lapply(stored$effects, function(effect) effect$centre %||% "low"), stored$covariates)
    answer <- function(model) predict(evaluate_design(model, 2), 4, covariates = values)
    from_file <- read_model(write_model(stored, tempfile()))
    expect_identical(from_file$effects, stored$effects)
    expect_identical(answer(from_file), answer(stored))
    expect_identical(answer(unserialize(serialize(stored, NULL))), answer(stored))
  }
})

test_that("an effect on a response curve is not taken for one on a response", {
  both <- quick(transform(long, second = value + sin(seq_along(value))), response_curve = "second", covariates = ~ arm)
  expect_null(both$effects$arm$response)
  expect_identical(dim(both$effects$arm$response_curve), c(3L, 6L))
})

test_that("summaries and pictures show them", {
  expect_output(print(model), "explain \\d.*arm: .*none \\(20\\), low \\(20\\), high \\(20\\).*age: .*a number")
  expect_output(print(summary(design)), "covariates +arm, age; the figures are of what they leave")
  expect_match(drawn(design), "given arm, age.*arm none.*arm low.*arm high")
  expect_match(drawn(design, kind = "error"), "given arm, age")
  expect_match(drawn(model, kind = "effects"), "Mean of value by arm")
  expect_match(drawn(model, covariate = "age"), paste0("age ", min(people$age), ".*age ", max(people$age)))
  expect_match(drawn(evaluate_design(read_model(write_model(model, tempfile())), 2)), "2 SD.*arm none")
  refused(plot(model, covariate = "sex"), "one of the model's: arm, age")
  refused(plot(quick(curves), kind = "effects"), "no covariates or classes")
  skip_if_not_installed("ggplot2")
  score <- score_design(evaluate_design(quick(long, response = "outcome", covariates = ~ age), 4), long)
  expect_setequal(ggplot2::layer_data(ggplot2::autoplot(score), 2)$x, people$outcome)
  means <- ggplot2::layer_data(ggplot2::autoplot(model, kind = "effects"))
  at_mean_age <- predict(lm(curves ~ arm + age, people), data.frame(arm = levels(people$arm), age = mean(people$age)))
  expect_equal(means$y[order(means$x, means$group)], c(at_mean_age), tolerance = 0.02)
  colour <- means$colour[means$group == 3][[1]]
  high <- Find(function(layer) colour %in% layer$data$colour, ggplot2::autoplot(design)$layers)
  expect_setequal(high$data$value, curves[people$arm == "high", ])
})

test_that("covariates that cannot be used are refused", {
  dates <- as.Date("2000-01-01") + people$age
  refused(quick(cbind(long, born = dates), covariates = ~ born), "'born' holds dates")
  refused(quick(curves, covariates = list(born = dates)), "'born' holds dates")
  refused(quick(long, covariates = list(x = long$time)), "'x' changes within a subject \\(subject s1\\)")
  refused(quick(curves, covariates = "age"), "no column 'age'. Give the covariates' values")
  refused(quick(curves, covariates = people$age), "named list")
  refused(quick(curves, covariates = list(age = 1:7)), "'age' has 7 values but needs 60")
  refused(quick(curves, covariates = list(age = c(a = 1, b = 2))), "'age' has names, but none")
  refused(quick(curves, covariates = list(age = people$age / 0)), "'age' must not be infinite")
  refused(quick(long, covariates = ~ arm * age), "cannot have arm \\* age")
  refused(quick(long, covariates = ~ .), "cannot have \\.")
  refused(quick(long, covariates = value ~ age), "nothing on its left")
  refused(quick(value ~ time + arm | id, long), "covariates = ~")
  refused(predict(design, c(1, 2), covariates = list(arm = "low")), "lack 'age'")
  refused(predict(design, c(1, 2), covariates = list(arm = "top", age = 30)), "'top'.*knows only")
  refused(predict(design, c(1, 2), covariates = "arm"), "named list")
  refused(predict(quick(curves), curves, covariates = known), "has no covariates")
})

test_that("a mixed model with a subject-level term points to covariates", {
  skip_if_not_installed("nlme")
  refused(as_optdes_model(nlme::lme(distance ~ age + Sex, nlme::Orthodont, random = ~ 1 | Subject)),
          "fit_pilot\\(\\) with covariates = ~ Sex\\.")
})
