values <- walks(20, 1:6)
long <- as_long(values)
quick <- function(...) fit(..., method = "sample")
clean <- quick(long)

# These have the attributes of the real classes, and work as those do when their package is not loaded.
fun_data <- function(class, ...) {
  structure(asS4(list()), ..., class = structure(class, package = "funData"))
}

spss <- function(x, ...) {
  structure(x, ..., class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", typeof(x)))
}

grouped <- function(data, by) {
  structure(data, groups = cbind(unique(data[by]), .rows = NA), class = c("grouped_df", "data.frame"))
}

test_that("the names of functional data match a named response", {
  names <- paste0("s", 1:20)
  outcome <- stats::setNames(values[, 3] + rnorm(20), names)
  expected <- quick(values, time = 1:6, response = unname(outcome))
  regular <- fun_data("funData", argvals = list(1:6), X = `rownames<-`(values, names))
  irregular <- fun_data("irregFunData", argvals = stats::setNames(rep(list(1:6), 20), names), X = asplit(values, 1))
  for (data in list(regular, irregular)) {
    expect_same_model(quick(data, response = rev(outcome)), expected)
    expect_equal(predict(expected, data)$subjects, names)
  }
  names(attr(irregular, "argvals"))[1:2] <- ""
  expect_warning(in_order <- quick(irregular, response = outcome), "share a name or have none")
  expect_same_model(in_order, expected)
})

for (source in c("a saved file", "haven")) {
  test_that(paste("SPSS's missing codes are missing, from", source), {
    if (source == "haven") {
      skip_if_not_installed("haven")
      spss <- haven::labelled_spss
    }
    with_column <- function(name, column, data = long) `[[<-`(data, name, value = column)
    holed <- quick(with_column("value", replace(long$value, 3:4, NA)))
    coded <- spss(replace(long$value, 3:4, c(99, -9)), na_values = 99, na_range = c(-Inf, -9))
    expect_same_model(quick(with_column("value", coded)), holed)
    wide <- with_column("X1", spss(unclass(coded)[1:20], na_values = c(99, -9)), data.frame(values))
    expect_same_model(quick(wide, time = 1:6), holed)

    no_time <- with_column("time", spss(replace(long$time, 3:4, 99L), na_values = 99L))
    refused(quick(no_time), "row 3")
    expect_same_model(quick(no_time, missing_time = "drop"), holed)
    refused(quick(with_column("id", spss(replace(long$id, 5, -1L), na_values = -1L))), "row 5")
    refused(quick(with_column("id", spss(replace(letters[long$id], 6, "?"), na_values = "?"))), "row 6")

    outcome <- replace(values[, 2], 1, 999)
    expected <- quick(long, response = replace(outcome, 1, NA))
    expect_same_model(quick(long, response = spss(outcome, na_values = 999)), expected)
    expect_same_model(quick(with_column("y", spss(outcome[long$id], na_values = 999)), response = "y"), expected)
  })
}

test_that("ids that start again in each group are different subjects", {
  arms <- transform(long, arm = ifelse(id > 12, "B", "A"), id = (id - 1) %% 12)
  expect_warning(model <- quick(grouped(arms, "arm")), 'subjects of its own. If it has, give id = c\\("arm", "id"\\)')
  expect_same_model(model, clean)
  expect_same_model(expect_silent(quick(grouped(arms, "arm"), id = c("arm", "id"))), clean)
  expect_equal(quietly(predict(model, grouped(arms, "arm")))$subjects[c(1, 13)], c("A/0", "B/0"))
  expect_same_model(quietly(quick(grouped(arms, c("time", "arm", "id")))), clean)
  wide <- cbind(arms[1:20, c("arm", "id")], stats::setNames(data.frame(values), paste0("week", 1:6)))
  expect_same_model(quietly(quick(grouped(wide, "arm"))), clean)
  expect_same_model(quietly(quick(grouped(wide, "arm"), time = 1:6)), clean)
  scattered <- transform(arms, time = time + runif(120))[sample(120), ]
  expect_warning(predict(clean, grouped(scattered[scattered$time < 6, ], "arm")), 'id = c\\("arm", "id"\\)')
})

test_that("other groups leave the subjects whole", {
  more <- transform(long, arm = id > 12, visit = letters[time], phase = time > 3)
  for (by in c("id", "time", "arm", "visit")) {
    model <- expect_silent(quick(grouped(more, by)))
    expect_same_model(model, clean)
    expect_equal(model$labels$id, "id")
  }
  expect_warning(model <- quick(grouped(more, "phase")), 'id = c\\("phase", "id"\\)', class = "optdes_warning")
  expect_same_model(model, clean)
  expect_warning(model <- quick(grouped(transform(long, batch = (id + time) %% 3), "batch")), "read as one curve")
  expect_same_model(model, clean)
})

test_that("a wide tibble needs no time", {
  skip_if_not_installed("tibble")
  wide <- tibble::as_tibble(cbind(data.frame(id = 1:20), `colnames<-`(values, 1:6)))
  expect_same_model(quick(wide), clean)
  expect_equal(predict(clean, newdata = wide)$values, predict(clean, long)$values)
})

test_that("hms times come back, print and draw as times of day", {
  skip_if_not_installed("hms")
  times <- hms::hms(hours = 8 + 0:5 / 2)
  model <- quick(as_long(values, times))
  design <- evaluate_design(model, times[c(2, 5)])
  expect_identical(design$times, times[c(2, 5)])
  expect_output(print(design), "08:30:00, 10:00:00")
  expect_output(print(visit_windows(design)), "08:30:00 +08:[0-9:]{5} +09:[0-9:]{5}")
  expect_output(print(bootstrap_design(model, 2, 3)$times), "\\[3,\\] +\"[0-9]{2}:[03]0:00\"")
  expect_match(drawn(design), "09:00:00")
  expect_identical(read_model(write_model(model, tempfile()))$grid, times)
  expect_output(print(evaluate_design(quick(values, time = hms::hms(-2:3 / 2)), hms::hms(c(-0.5, 0, 1)))),
                "-00:00:00.5, 00:00:00, 00:00:01\n")
})

test_that("lubridate's periods and durations are lengths of time", {
  skip_if_not_installed("lubridate")
  dates <- as.Date("2024-03-01") + 2 * 1:6
  numbered <- fit(values, time = 2 * 1:6, method = "smooth", bandwidth = 5)
  expected <- optimal_design(numbered, 2, min_gap = 7, step = 2, ridge = 0.1)
  second <- alternative_designs(numbered, 1, count = 2, distance = 4, ridge = 0.1)[[2]]
  for (days in list(lubridate::days, lubridate::ddays)) {
    for (times in list(dates, as.POSIXct(format(dates), "UTC"), days(2 * 1:6))) {
      model <- fit(as_long(values, times), method = "smooth", bandwidth = days(5))
      expect_equal(model$covariance, numbered$covariance)
      design <- optimal_design(model, 2, min_gap = days(7), step = days(2), ridge = 0.1, time_limit = days(1))
      expect_equal(design$r2, expected$r2)
      expect_equal(alternative_designs(model, 1, count = 2, distance = days(4), ridge = 0.1)[[2]]$r2, second$r2)
    }
    expect_identical(model$grid, as.difftime(2 * 1:6, units = "days"))
    expect_identical(optimal_design(model, 2, window = days(c(7, 10)))$times, as.difftime(c(8, 10), units = "days"))
    expect_identical(quick(data.frame(values), visits = stats::setNames(lapply(1:6, days), paste0("X", 1:6)))$grid,
                     as.difftime(as.double(1:6), units = "days"))
    refused(optimal_design(numbered, 2, min_gap = days(3)), "must be a number")
    refused(optimal_design(numbered, 2, include = days(4)), "must be numbers")
    refused(fit(values, time = dates, grid = days(3)), "grid must be")
  }
})
