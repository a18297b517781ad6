rising <- function(months) 0.05 * months

test_that("a trial has the reference values", {
  trial <- plan_trial(trial_model(), 4, rising, retention = trial_retention)
  expect_equal(trial$times, c(0, 10, 17, 24))
  expect_equal(trial$unrounded_subjects, c(control = 254.324, treated = 254.324), tolerance = 1e-5)
  expect_equal(trial$subjects, c(control = 255, treated = 255))
  expect_true(trial$proven)
  expect_equal(plan_trial(trial_model(), 3, rising(0:24))$times, c(0, 22, 24))
})

test_that("one visit needs the subjects of a two-sample test", {
  trial <- plan_trial(trial_model(), effect = 0.3, estimand = "final", times = 12, power = 0.9)
  expected <- stats::power.t.test(delta = 0.3, sd = sqrt(trial_covariance(12) + 1), power = 0.9)$n
  expect_equal(trial$unrounded_subjects[["control"]], expected, tolerance = 1e-3)
})

for (estimand in c("shape", "final", "slope")) {
  test_that(paste("simulated trials with dropout reach the planned power:", estimand), {
    skip_if_not_installed("nlme")
    set.seed(1)
    runs <- 100
    effect <- function(months) 0.14 * months
    trial <- quietly(plan_trial(trial_model(), 3, effect, estimand, retention = trial_retention))
    known <- trial_covariance(trial$times) + diag(3)
    results <- replicate(runs, analyse_trial(simulate_trial(trial, effect), estimand, known))
    expect_lt(abs(mean(results["p", ] < 0.05) - trial$power), 3 * sqrt(0.8 * 0.2 / runs))
    expect_lt(abs(mean(results["statistic", ]) - trial$difference / trial$standard_error), 3 / sqrt(runs))
    expect_equal(mean(results["standard_error", ]) / trial$standard_error, 1, tolerance = 0.03)
  })
}

test_that("subjects give the power, by name or in all", {
  power_of <- function(...) plan_trial(trial_model(), effect = rising, times = c(0, 24), ...)
  trial <- power_of(subjects = c(treated = 200, control = 100))
  expect_equal(trial$subjects, c(control = 100, treated = 200))
  expect_equal(power_of(subjects = 300, allocation = 2)$power, trial$power)
  expect_null(trial$even)
})

test_that("dates and durations give the same trial in their own type", {
  plain <- plan_trial(trial_model(), 3, rising, "final", retention = trial_retention(0:24), window = c(NA, 20))
  for (grid in list(as.Date("2024-01-01") + 0:24, as.difftime(0:24, units = "days"))) {
    model <- optdes_model(grid, trial_covariance(0:24), 1)
    effect <- function(time) rising(as.double(time - grid[1], units = "days"))
    trial <- plan_trial(model, 3, effect, "final", retention = trial_retention(0:24), window = grid[c(1, 21)])
    expect_equal(trial$times, grid[plain$times + 1])
    expect_equal(trial$unrounded_subjects, plain$unrounded_subjects)
    expect_output(print(trial), "Best plan")
  }
})

test_that("bad input is named", {
  model <- trial_model()
  refused(plan_trial(model, 3), "needs effect")
  refused(plan_trial(model, 3, function(months) 1), "vectorised")
  refused(plan_trial(model, 3, "large"), "effect")
  refused(plan_trial(model, 3, rising, times = 1:3), "not both")
  refused(plan_trial(model, 3, rising, subjects = 10.5), "whole number")
  refused(plan_trial(model, 3, rising, powr = 0.9), "power")
  expect_warning(plan_trial(model, 2, 5, "final"), "normal quantiles", class = "optdes_warning")
})

test_that("a trial prints, converts, draws and survives saveRDS", {
  trial <- plan_trial(fit(walks(), time = 1:10), effect = function(time) 0.1 * (time - 1), subject_cost = 100,
                      visit_cost = 5, max_p = 5)
  expect_output(print(trial), sprintf("Trial of %d subjects.*95%% range +%d to .*cost.*proven best",
                                      sum(trial$subjects), trial$subjects_range[[1]]))
  sizes <- as.data.frame(trial)
  expect_equal(sizes$cost, (sizes$control + sizes$treated) * (100 + 5 * sizes$p))
  expect_equal(min(sizes$cost), trial$cost)
  expect_equal(unserialize(serialize(trial, NULL)), trial)

  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(trial), trial)
  skip_if_not_installed("generics")
  expect_equal(generics::tidy(trial)$cost, sizes$cost)
  expect_equal(generics::glance(trial)$treated, trial$subjects[["treated"]])
  skip_if_not_installed("ggplot2")
  curves <- ggplot2::layer_data(ggplot2::autoplot(trial), 2)
  expect_equal(curves$y[curves$group == 2], trial$curves$power[2, ])
})

test_that("the pilot's own difference is near that of the arms' means, and comes with a warning", {
  model <- suppressWarnings(fit_pilot(weight ~ Time | Chick, ChickWeight, covariates = "Diet", seed = 0))
  warnings <- capture_warnings(
    trial <- plan_trial(model, times = 12, effect = "Diet", arms = c(1, 4), estimand = "final")
  )
  means <- with(ChickWeight[ChickWeight$Time == 12, ], tapply(weight, Diet, mean))
  expect_equal(trial$difference, means[["4"]] - means[["1"]], tolerance = 0.2)
  expect_match(warnings, "'4' less '1' in 'Diet', and such an estimate flatters", all = FALSE)
  expect_error(plan_trial(model, 2, effect = "Diet"), "Name the control and the treated")
})
