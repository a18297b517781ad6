values <- walks(30, 1:6)
long <- as_long(values)
model <- fit(long, method = "sample")
design <- optimal_design(model, 2)

# The best linear predictor of each curve at the times of the grid.
recovered <- function(model, values) {
  gain <- solve(model$covariance + diag(model$default_ridge, 6), model$covariance)
  sweep(sweep(values, 2, model$mean) %*% gain, 2, model$mean, "+")
}

test_that("newdata is the data of a prediction", {
  expect_identical(predict(model, newdata = long), predict(model, long))
  expect_identical(predict(design, newdata = values[, 1:2]), predict(design, values[, 1:2]))
  refused(predict(model, long, newdata = long), "not both")
  refused(predict(model), "newdata")
})

test_that("fitted values and residuals follow the rows of the data", {
  rows <- sample(180)
  shuffled <- rbind(data.frame(id = c(1, 31), time = 2, value = c(NA, 9), keep = c(TRUE, FALSE)),
                    cbind(long[rows, ], keep = TRUE))
  refit <- fit(shuffled, method = "sample", where = list(keep = TRUE))
  expect_equal(fitted(refit), c(NA, NA, recovered(model, values)[rows]))
  expect_equal(residuals(refit), shuffled$value - fitted(refit))
})

test_that("they have the shape of wide data, and name the subjects of lists", {
  expected <- `dimnames<-`(recovered(model, values), list(1:30, 1:6))
  expect_equal(fitted(fit(values, time = 1:6, method = "sample")), expected)
  expect_equal(fitted(fit(stats::setNames(data.frame(values), paste0("week", 1:6)), method = "sample")), expected)
  lists <- fit(c(list(NULL), asplit(values, 1)), time = c(list(NULL), rep(list(1:6), 30)), method = "sample")
  expect_equal(fitted(lists), stats::setNames(c(t(expected)), rep(2:31, each = 6)))
})

test_that("they cover the subjects of an update, and outlive saveRDS()", {
  batch <- walks(5, 1:6, seed = 2)
  path <- tempfile()
  saveRDS(update(model, as_long(batch)), path)
  updated <- readRDS(path)
  expect_equal(fitted(updated), c(recovered(updated, values), recovered(updated, batch)))
  refused(residuals(simulation_model()), "does not hold its pilot")
})

test_that("off the grid they lie on the recovered curve, in the units of the data", {
  visits <- transform(long, time = time + runif(180, -0.4, 0.4) * (time %in% 2:5), value = exp(value / 3))
  logged <- quietly(fit(visits, grid = 1:6, method = "smooth", transform = "log"))
  own <- visits$id == 7
  curve_at <- function(time) predict(logged, visits[own, ], type = "target", target = target_value_at(time))$values
  expect_equal(fitted(logged)[own], vapply(visits$time[own], curve_at, 0))
  narrow <- quietly(fit(long, grid = 2:5, method = "smooth"))
  expect_warning(expect_equal(is.na(fitted(narrow)), long$time %in% c(1, 6)), "leaves out 60")
  extended <- quietly(update(narrow, data.frame(id = 31, time = 100:101, value = 1:2)))
  expect_equal(tail(quietly(fitted(extended)), 2), c(NA_real_, NA_real_))
})

test_that("tidy() and glance() give a result's rows and figures", {
  skip_if_not_installed("generics")
  for (result in list(model, design, predict(model, long), choose_p(model, 2), compare_designs(design))) {
    expect_equal(as.data.frame(generics::tidy(result)), as.data.frame(result))
  }
  expect_equal(as.list(generics::glance(model)[2:4]), list(subjects = 30, measurements = 180, grid_size = 6))
  both <- rbind(generics::glance(design), generics::glance(optimal_design(simulation_model(), 3)))
  expect_equal(both$p, 2:3)
  expect_equal(both$r2[[1]], naive_best(model, 2, design$ridge)$r2)
  expect_equal(both$corrected_r2, c(design$corrected_r2, NA))
})

test_that("the package loads none of the packages that it has methods for", {
  loaded <- in_new_process(quote(cat(c("generics", "ggplot2", "tibble", "lme4") %in% loadedNamespaces())))
  expect_equal(loaded, "FALSE FALSE FALSE FALSE")
})

skip_if_not_installed("ggplot2")

layers <- function(result, ...) {
  testthat::expect_silent(ggplot2::ggplot_build(ggplot2::autoplot(result, ...)))$data
}

test_that("autoplot() draws each result's own numbers", {
  drawn <- layers(design)
  expect_equal(sort(drawn[[1]]$y), sort(values))
  expect_equal(drawn[[2]]$y, colMeans(values))
  expect_equal(drawn[[3]]$xintercept, design$times)
  expect_equal(layers(optimal_design(optdes_model(1:3, diag(3), 1), 1))[[1]]$ymax, c(2, 2, 2))
  windows <- visit_windows(design)
  expect_equal(layers(windows)[[1]]$xmax, windows$upper)
  expect_equal(ggplot2::autoplot(model)$data$covariance, c(model$covariance))
  curves <- layers(predict(model, long), subjects = c(9, 2))[[2]]
  expect_equal(curves$y, c(t(recovered(model, values)[c(9, 2), ])))
  areas <- predict(model, long, "target", target = "integral")
  expect_equal(layers(areas)[[1]]$ymin, c(areas$lower))
  sizes <- choose_p(model, 3)
  expect_equal(layers(sizes)[[2]]$y, sizes$r2)
  trust <- bootstrap_design(model, 2, 5)
  expect_equal(layers(trust)[[1]]$ymax, trust$frequency)
})

test_that("autoplot() takes every kind of time", {
  days <- as.Date("2024-03-01") + 1:6
  for (times in list(days, as.POSIXct(format(days), "UTC"), days - days[1])) {
    timed <- optimal_design(fit(values, time = times, method = "sample"), 2)
    expect_equal(as.double(layers(timed)[[3]]$xintercept), as.double(times[design$times]))
    expect_equal(range(as.double(layers(timed$model)[[1]]$ymax))[[2]], as.double(times[6]))
  }
})
