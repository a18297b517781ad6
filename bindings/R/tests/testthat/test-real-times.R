theoph <- quietly(fit(datasets::Theoph, "Subject", "Time", "conc"))

test_that("Theoph's designs are made of its protocol's times", {
  expect_identical(theoph$pilot$grid_kind, "nominal")
  expect_equal(theoph$grid, c(0, 0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24))
  expect_output(print(theoph), "the protocol's 11 nominal times: 0, 0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24")
  expect_identical(optimal_design(theoph, 3, step = "round")$times, optimal_design(theoph, 3)$times)
})

test_that("no time falls where Theoph has no samples, unless it is named", {
  is_unsampled <- function(times) times > 13 & times < 23
  even <- quietly(fit(datasets::Theoph, "Subject", "Time", "conc", grid = 51))
  for (model in list(theoph, even)) {
    for (step in list(NULL, 1)) {
      designs <- quietly(choose_p(model, 5, step = step))$designs
      expect_false(any(is_unsampled(unlist(lapply(designs, `[[`, "times")))))
    }
  }
  expect_warning(named <- optimal_design(theoph, 3, include = 18), "18", class = "optdes_warning")
  expect_true(18 %in% named$times)
  expect_match(drawn(named), "gap")
  expect_output(print(theoph), "gaps +next to no visits between 1[23][0-9.]* and 2[34]")
})

test_that("the row order and the units of a pilot do not change its nominal times", {
  minutes <- datasets::Theoph[rev(seq_len(132)), ]
  minutes$Time <- as.difftime(60 * minutes$Time, units = "mins")
  design <- optimal_design(quietly(fit(minutes, "Subject", "Time", "conc")), 3)
  expect_equal(as.double(design$times, units = "hours"), optimal_design(theoph, 3)$times)
})

values <- walks(60, 0:11)
model <- fit(values, time = 0:11)

test_that("a step allows only its multiples", {
  expected <- naive_best(model, 2, 0.2, function(times) all(times %% 3 == 0))
  expect_equal(optimal_design(model, 2, ridge = 0.2, step = 3)[c("times", "r2")], expected)
  expect_equal(optimal_design(model, 2, candidates = c(1, 4, 5, 8), step = 4)$times, c(4, 8))

  start <- as.Date("2021-03-02")
  dated <- fit(values, time = start + 7 * 0:11)
  for (step in list(21, as.difftime(3, units = "weeks"))) {
    expect_identical(optimal_design(dated, 2, ridge = 0.2, step = step)$times, start + 7 * expected$times)
  }
  timed <- fit(values, time = as.difftime(20 * 0:11, units = "mins"))
  expect_equal(optimal_design(timed, 2, ridge = 0.2, step = as.difftime(1, units = "hours"))$times,
               as.difftime(20 * expected$times, units = "mins"))
  refused(optimal_design(timed, 2, step = 60), "step needs a unit")
})

test_that("steps of date-times fall on whole hours", {
  start <- as.POSIXct("2021-06-01 07:10", tz = "Europe/Berlin")
  design <- optimal_design(fit(values, time = start + 5400 * 0:11), 3, step = as.difftime(4, units = "hours"))
  expect_true(all(format(design$times, "%H:%M") %in% c("08:00", "12:00", "16:00", "20:00")))
})

test_that("a bad step is refused by name", {
  for (step in list(0, -1, NA, Inf, "weekly", TRUE, c(1, 2), 100, as.difftime(1, units = "days"))) {
    refused(optimal_design(model, 2, step = step), "step")
  }
})

test_that("unround times come with the nearest round schedule", {
  grid <- seq(0, 13.7, length.out = 48)
  brownian <- optdes_model(grid, outer(grid, grid, pmin), 0.5)
  design <- optimal_design(brownian, 2)
  expect_equal(design$rounded, round(design$rounded, 2))
  expect_lt(max(abs(design$rounded - design$times)), 0.5)
  judged <- evaluate_design(brownian, design$rounded)
  expect_equal(c(design$rounded_r2, design$rounded_rmse), c(judged$r2, judged$rmse))
  expect_output(print(design), sprintf("round times +%s \\(rmse [0-9.]+, R. %.4f", toString(design$rounded), judged$r2))
  expect_null(optimal_design(brownian, 2, step = "round")$rounded)

  dated <- optimal_design(optdes_model(as.Date("2021-03-01") + 30 * grid, brownian$covariance, 0.5), 2)
  expect_identical(format(dated$rounded), format(trunc(dated$rounded)))
  expect_s3_class(dated$rounded, "Date")
})

test_that("visits already made may lie outside the window", {
  found <- optimal_design(model, 3, ridge = 0.2, include = c(0, 2), window = c(4, 7))
  is_allowed <- function(times) all(times[1:2] == c(0, 2)) && times[[3]] %in% 4:7
  expect_equal(found[c("times", "r2")], naive_best(model, 3, 0.2, is_allowed))
})

test_that("a time just outside the pilot's range does not stop the call", {
  expect_equal(quietly(optimal_design(model, 2, candidates = c(5, 11.05)))$times, c(5, 11.05))
  visits <- data.frame(id = 1, time = c(5, 11.05, 40), value = c(1, 2, 3))
  quietly(expect_warning(found <- predict(model, visits), "leaves out 1 of the 3", class = "optdes_warning"))
  expect_equal(found$values, quietly(predict(model, visits[1:2, ]))$values)
})

printed_times <- function(design) {
  trimws(sub("^ *time", "", capture.output(print(design))[[2]]))
}

test_that("times print with the digits of the shared fixture", {
  cases <- read.csv(in_checkout("tests", "fixtures", "printed-times.csv"), colClasses = "character")
  expect_gt(nrow(cases), 0)
  for (case in split(cases, seq_len(nrow(cases)))) {
    grid <- as.double(strsplit(case$grid, "[: ]")[[1]])
    if (grepl(":", case$grid)) grid <- seq(grid[[1]], grid[[2]], length.out = grid[[3]])
    design <- quietly(evaluate_design(optdes_model(grid, diag(length(grid)) + 1, 1), as.double(case$time)))
    expect_identical(printed_times(design), case$printed, label = case$time)
  }
})

test_that("dates, date-times and durations print no finer than their grid warrants", {
  print_at <- function(grid, time) printed_times(evaluate_design(optdes_model(grid, diag(3) + 1, 1), time))
  day <- as.Date("2021-03-01")
  expect_identical(print_at(day + c(0, 200, 400), day + 10.7), "2021-03-12")
  expect_identical(print_at(day + 0:2, day + 1 / 7), "2021-03-01 03:26:00")
  noon <- as.POSIXct("2021-03-01 12:00", tz = "Europe/Berlin")
  expect_identical(print_at(noon + 36000 * 0:2, noon + 100), "2021-03-01 12:02:00+01:00")
  hours <- function(number) as.difftime(number, units = "hours")
  expect_identical(print_at(hours(c(-5, 0, 10)), hours(c(-1 / 3, 1.5, pi, 23 / 3))),
                   "-20 mins, 1.5 hours, 3.14 hours, 7 hours 40 mins")
})

test_that("printed windows lie inside the true ones, and printed times name columns", {
  design <- evaluate_design(model, c(10, 25) / 3)
  windows <- visit_windows(design, error = 0.05)
  printed <- read.table(text = capture.output(print(windows))[-1], header = TRUE)
  expect_equal(printed$time, c(3.33, 8.33))
  margins <- c(printed$from - windows$lower, windows$upper - printed$to)
  expect_true(all(margins >= -1e-9 & margins < 0.01))
  expect_equal(predict(design, c("8.33" = 2, "3.33" = 1)), predict(design, 1:2))
})
