values <- walks(40, 1:12)
dates <- as.Date("2021-03-01") + 30 * 1:12
pilot <- stats::setNames(as_long(values, dates), c("child", "seen", "weight"))
pilot$outcome <- (values[, 3] + rnorm(40))[pilot$child]
model <- fit(pilot[-(1:5), ], "child", "seen", "weight", "outcome")
design <- quietly(optimal_design(model, 2, ridge = c(0.01, 0.1, 1), seed = 0))
results <- list(
  model = model, design = design, sizes = choose_p(model, 3, cost = 0.05), earliest = earliest_design(model, 2),
  comparison = compare_designs(design), windows = visit_windows(design), curves = predict(model, pilot[1:3, ]),
  numbers = predict(model, pilot[1:3, ], "response"), score = score_design(design, pilot),
  bootstrap = bootstrap_design(model, 2, 5, seed = 0), update = update(design, pilot)
)

test_that("a design prints what a statistician needs", {
  grid <- 0:100 / 100
  brownian <- optimal_design(optdes_model(grid, outer(grid, grid, pmin), 0.001), 1, search = "exact")
  expect_output(print(brownian), paste(
    "Optimal design: 1 time", "  time       0.75", "  rmse       0.3542 in value \\(0.7071 with no measurement\\)",
    "  R.         0.7490", "  target     trajectory",
    "  estimator  given model", "  ridge      0.001", "  search     [a-z ]+: proven best", sep = "\n"
  ))
  expect_output(print(optimal_design(simulation_model(), 4, search = "sequential")), "not proven best")
  expect_output(print(summary(design)), "by cross-validation.*Visit windows that add at most 10%.*even.*random")
  expect_output(print(summary(model)), "dense with gaps: 40 subjects, 475 measurements at 12 times.*components")
})

test_that("every result prints and makes a data frame, in the user's names", {
  shapes <- list(
    model = list(12, "seen", "Model of weight over seen"), design = list(2, "seen", format(design$times[[1]])),
    sizes = list(3, "times", "chosen: p = "), earliest = list(11, "end", "ends by +202"),
    comparison = list(3, "schedule", "design +[0-9.]+ +0.\\d+ +100.0%"), windows = list(2, "seen", "seen +from +to"),
    curves = list(36, c("child", "seen", "weight"), "weight for 3 subjects"),
    numbers = list(3, c("child", "outcome"), "95% interval"), score = list(1, "relative_ape", "APE\\*"),
    bootstrap = list(12, "seen", "5 replicates"), update = list(2, "design", "current")
  )
  for (name in names(results)) {
    frame <- as.data.frame(results[[name]])
    expect_equal(nrow(frame), shapes[[name]][[1]], label = name)
    expect_true(all(shapes[[name]][[2]] %in% names(frame)), label = name)
    expect_output(expect_invisible(print(results[[name]])), shapes[[name]][[3]])
  }
})

test_that("pictures have the user's names and dates on their axes", {
  on_time_axis <- list(
    drawn(design), drawn(design, "error"), drawn(summary(design)), drawn(model), drawn(results$earliest),
    drawn(results$comparison), drawn(results$curves, subjects = 2), drawn(results$bootstrap)
  )
  for (texts in on_time_axis) {
    expect_match(texts, "seen")
    expect_match(texts, "2021-\\d\\d-01")
  }
  expect_match(drawn(results$windows), "window")
  expect_match(drawn(design, "ridge"), "cross-validated error")
  expect_match(drawn(results$sizes), "chosen")
  expect_match(drawn(results$numbers), "outcome")
  expect_match(drawn(results$score), "predicted outcome")
  expect_match(drawn(design, main = "My title", xlab = "My axis"), "My title.*My axis")
  hours <- optdes_model(as.difftime(1:3, units = "hours"), diag(3) + 1, 1)
  expect_match(drawn(optimal_design(hours, 1)), "time \\\\\\(hours")
})

test_that("a picture that cannot be drawn says why", {
  refused(plot(design, "pie"), "curves, error, ridge")
  refused(plot(evaluate_design(model, dates[1]), "ridge"), "not cross-validated")
  refused(plot(results$curves, subjects = 99), "among the ids")
})
