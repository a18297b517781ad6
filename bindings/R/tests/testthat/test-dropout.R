test_that("the reference values with dropout and missed visits come out", {
  paper <- simulation_model()
  cases <- list(
    list("trajectory", c(0.8, 3.6), 0.4916899900), list("trajectory", c(0.6, 2.6, 4.8), 0.6214515154),
    list("trajectory", c(0.6, 2.6, 4.4, 6.4), 0.7105968496), list("response", c(2.8, 6.2, 9.4), 0.5838786345)
  )
  for (case in cases) {
    design <- optimal_design(paper, length(case[[2]]), target = case[[1]], retention = function(time) 1 - 0.06 * time)
    expect_equal(design[c("times", "r2", "proven")], list(times = case[[2]], r2 = case[[3]], proven = TRUE),
                 tolerance = 1e-9)
    expect_equal(design$retention, 1 - 0.06 * case[[2]])
  }
  expect_equal(optimal_design(paper, 3, target = "trajectory", attendance = 0.8)$r2, 0.6264510612, tolerance = 1e-9)
})

values <- walks(60, 1:9)
model <- fit(values, time = 1:9, method = "sample")
staying <- function(time) 0.8^(time - 1)

for (losses in list(list(retention = staying(1:9)), list(attendance = 0.7),
                    list(retention = staying(1:9), attendance = 0.7))) {
  with_losses <- function(call, ...) do.call(call, c(list(..., ridge = 0.2), losses))
  expected <- function(times, of = model) with_losses(naive_expected_r2, of, times)
  best <- function(p, ..., of = model) with_losses(naive_best, of, p, ..., criterion = naive_expected_r2)
  design <- with_losses(optimal_design, model, 3)
  under <- paste("under", paste(names(losses), collapse = " and "))

  test_that(paste("designs, sizes, early ends and alternatives equal searches of every subset", under), {
    expect_equal(design[c("times", "r2")], best(3))
    expect_equal(design$complete_r2, naive_r2(model, design$times, 0.2))
    expect_equal(design$rmse, sqrt((1 - best(3)$r2) * mean_variance(model)))
    expect_equal(with_losses(evaluate_design, model, c(7, 2))$r2, expected(c(2, 7)))
    expect_equal(with_losses(optimal_design, model, 3, include = 9, min_gap = 3)[c("times", "r2")],
                 best(3, allowed = function(times) 9 %in% times && all(diff(times) >= 3)))
    expect_equal(with_losses(choose_p, model, 3)$r2, vapply(1:3, function(p) best(p)$r2, 0))

    earliest <- with_losses(earliest_design, model, 2)
    by_end <- function(end) best(2, allowed = function(times) all(times <= end))$r2
    expect_equal(earliest$r2, vapply(earliest$ends, by_end, 0))

    second <- with_losses(alternative_designs, model, 2, count = 2, distance = 3)[[2]]
    first <- best(2)$times
    expect_equal(second[c("times", "r2")], best(2, allowed = function(times) any(abs(times - first) >= 3)))
  })

  test_that(paste("comparisons, windows and updates of a saved design count its losses", under), {
    path <- tempfile()
    saveRDS(design, path)
    stored <- readRDS(path)
    expect_equal(compare_designs(stored, c(1, 5, 9), draws = 10)$r2[c(1, 4)], c(design$r2, expected(c(1, 5, 9))))

    windows <- visit_windows(stored, error = 0.25)
    inside <- expand.grid(Map(function(lower, upper) ceiling(lower):floor(upper), windows$lower, windows$upper))
    expect_gt(nrow(inside), 1)
    expect_lte(sqrt((1 - min(apply(inside, 1, expected))) * mean_variance(model)), 1.25 * design$rmse)

    review <- update(stored, walks(30, 1:9, seed = 2))
    expect_equal(review$current$r2, expected(design$times, review$model))
    expect_equal(review$best[c("times", "r2")], best(3, of = review$model))
  })

  test_that(paste("the bootstrap and cross-validation search", under), {
    expect_equal(with_losses(bootstrap_design, model, 3, 4, seed = 0)$design[c("times", "r2")], best(3))
    expect_equal(dim(with_losses(cross_validate, model, 3, folds = 2, seed = 0)$times), c(2, 3))
  })
}

test_that("no replicate or fold measures after everybody has left", {
  early <- function(time) as.double(time <= 4)
  expect_gt(max(optimal_design(model, 2)$times), 4)
  expect_lte(max(bootstrap_design(model, 2, 6, retention = early, seed = 0)$times), 4)
  expect_lte(max(cross_validate(model, 2, retention = early, seed = 0)$times), 4)
})

test_that("the rmse is that of simulated subjects who leave and miss visits", {
  set.seed(1)
  subjects <- 20000
  brownian <- optdes_model(1:9, outer(1:9, 1:9, pmin), 0.3)
  design <- optimal_design(brownian, 3, retention = staying, attendance = 0.8)
  curves <- matrix(rnorm(9 * subjects), subjects) %*% chol(brownian$covariance)
  measured <- curves[, design$times] + rnorm(3 * subjects, sd = sqrt(0.3))
  measured[outer(runif(subjects), staying(design$times), ">") | runif(3 * subjects) > 0.8] <- NA
  squares <- colMeans((quietly(predict(design, measured)) - curves)^2)
  # The simulated rmse has a standard error of about 0.5%.
  expect_equal(design$rmse, sqrt(stats::weighted.mean(squares, trapezoid(1:9))), tolerance = 0.02)
})

test_that("a function of time is given the user's kind of times", {
  expected <- optimal_design(model, 2, retention = staying)$r2
  start <- as.Date("2021-03-01")
  dated <- fit(values, time = start + 7 * 0:8, method = "sample")
  by_date <- function(date) 0.8^as.double(difftime(date, start, units = "weeks"))
  expect_equal(optimal_design(dated, 2, retention = by_date)$r2, expected)
  timed <- fit(values, time = as.difftime(30 * 0:8, units = "mins"), method = "sample")
  expect_equal(optimal_design(timed, 2, retention = function(time) 0.64^as.double(time, units = "hours"))$r2, expected)
})

test_that("a design keeps the retention that its function gave", {
  rate <- 0.8
  design <- optimal_design(model, 2, retention = function(time) rate^(time - 1))
  rate <- 0.5
  expect_equal(compare_designs(design, draws = 10)$r2[[1]], design$r2)
})

test_that("on an updated model's grid, numbers and the values of a function are carried", {
  first <- c(1, 3, 6, 9)
  small <- fit(values[1:20, first], time = first, method = "sample")
  noise <- c(0.2, 0.4, 0.1, 0.3)
  carried <- function(numbers) stats::approx(first, numbers, 1:9)$y
  # Linear between the first grid's times, so that sampling it loses nothing.
  kinked <- function(time) pmin(1, 1.3 - 0.1 * time)
  for (case in list(list(kinked, kinked(1:9)), list(staying(first), carried(staying(first))))) {
    design <- quietly(evaluate_design(small, c(2, 7), retention = case[[1]], noise_variance = noise))
    current <- quietly(update(design, values[21:60, ], time = 1:9))$current
    fresh <- evaluate_design(current$model, c(2, 7), retention = case[[2]], noise_variance = carried(noise))
    expect_equal(current$r2, fresh$r2)
    expect_equal(compare_designs(current, draws = 10)$r2[[1]], fresh$r2)
  }
})

# Of 90 subjects, ten are last seen at each time.
thinning <- walks(90, 1:9)
thinning[outer(rep(1:9, 10), 1:9, "<")] <- NA
leaving <- quietly(fit(thinning, time = 1:9))

test_that("a pilot's attrition is reported, and counted when asked for", {
  expect_equal(leaving$follow_up$retention, 9:1 / 9)
  expect_warning(ignoring <- evaluate_design(leaving, c(2, 8), ridge = 0.2), "retention", class = "optdes_warning")
  expected <- naive_expected_r2(leaving, c(2, 8), 0.2, 9:1 / 9)
  expect_equal(c(ignoring$r2, ignoring$dropout$r2), c(naive_r2(leaving, c(2, 8), 0.2), expected))
  expect_output(print(ignoring), sprintf("still seen +89%%, 22%%\n +with dropout +rmse [0-9.]+, R. %.4f", expected))
  expect_equal(as.data.frame(ignoring)$retention, c(8, 2) / 9)
  expect_match(drawn(ignoring), "with the pilot's dropout.*100%.*still seen")
  expect_output(print(leaving), "still seen +78% at 3, 56% at 5, 33% at 7, 11% at 9")
  expect_output(print(quietly(choose_p(leaving, 2))), "R. with dropout")

  counting <- expect_silent(optimal_design(leaving, 2, ridge = 0.2, retention = "pilot"))
  expect_equal(counting[c("times", "r2")],
               naive_best(leaving, 2, 0.2, retention = 9:1 / 9, criterion = naive_expected_r2))
  expect_output(print(summary(counting)), "allowing for +the pilot's dropout; R.*compared.*allowing for the pilot's")
})

test_that("a pilot without attrition shows none", {
  design <- optimal_design(model, 2)
  expect_false(any(c("retention", "dropout") %in% names(design)))
  expect_false(grepl("still seen", drawn(design)))
  expect_warning(everybody <- optimal_design(model, 2, retention = "pilot"), class = "optdes_warning")
  expect_equal(everybody$r2, design$r2)
})

test_that("bad retention and attendance are refused by name", {
  for (retention in list("piolt", 0.9, staying(1:8), rev(staying(1:9)), 100 * staying(1:9), c(staying(1:8), NA), TRUE,
                         list(1, 0.5), function(time) 1 - 0.2 * time, function(time) "few", function(time) NULL)) {
    refused(optimal_design(model, 2, retention = retention), "retention")
  }
  refused(optimal_design(model, 2, retention = function(time) 0.9), "vectorised")
  refused(optimal_design(simulation_model(), 2, retention = "pilot"), "retention")
  for (attendance in list(0, 90, NA, "most", c(0.9, 0.8), staying)) {
    refused(optimal_design(model, 2, attendance = attendance), "attendance")
  }
})
