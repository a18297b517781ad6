chicks <- as.data.frame(ChickWeight)
quick <- function(...) quietly(fit(..., method = "sample"))
expected <- quick(chicks, id = "Chick", time = "Time", value = "weight")

test_that("a formula names the columns, before or after the data", {
  path <- tempfile(fileext = ".csv")
  write.csv(chicks, path, row.names = FALSE)
  expect_identical(quick(weight ~ Time | Chick, chicks), expected)
  expect_identical(quick(weight ~ Time | Chick, data = chicks), expected)
  expect_identical(quick(chicks, weight ~ Time | Chick), expected)
  expect_identical(quick(weight ~ Time, chicks, id = "Chick"), expected)
  expect_identical(quick(weight ~ Time, data = chicks, id = "Chick"), expected)
  expect_same_model(quick(weight ~ Time | Chick, path), expected)
  expect_same_model(quick(weight ~ Time, transform(chicks, id = Chick)), expected)
  expect_equal(quietly(optimal_design(weight ~ Time | Chick, 2, data = chicks, method = "sample"))$r2,
               optimal_design(expected, 2)$r2)
})

test_that("nested ids name a subject together", {
  chicks$number <- ave(as.integer(chicks$Chick), chicks$Diet, FUN = function(ids) match(ids, unique(ids)))
  expect_same_model(quick(weight ~ Time | Diet / number, chicks), expected)
  expect_same_model(quick(weight ~ Time | Diet:number, chicks), expected)
  expect_same_model(quick(weight ~ Time | number, chicks, id = c("Diet", "number")), expected)
})

test_that("expressions are computed, for later data too", {
  week <- 7
  model <- quick(scale(log(weight)) ~ I(Time / week) | Chick, chicks)
  made <- with(chicks, data.frame(id = Chick, time = Time / 7, value = c(scale(log(weight)))))
  expect_same_model(model, quick(made))
  expect_equal(predict(model, chicks[1:5, ])$values, predict(quick(made), made[1:5, ])$values)
  expect_equal(predict(update(model, chicks), chicks[1:5, ])$values,
               predict(update(quick(made), made), made[1:5, ])$values)
})

test_that("later data meet the pilot's summaries and constants, and no more of its surroundings is kept", {
  week <- 7
  ballast <- runif(1e5)
  model <- quick(I(weight / max(weight)) ~ I((Time - min(Time)) / week) | Chick, chicks)
  week <- 30
  made <- with(chicks, data.frame(id = Chick, time = Time / 7, value = weight / 373))
  expect_equal(predict(model, chicks[6:8, ])$values, predict(quick(made), made[6:8, ])$values)
  expect_lt(length(serialize(model, NULL)), 8 * length(ballast))

  centred <- quick(I(weight - ave(weight, Time)) ~ Time | Chick, chicks)
  expect_equal(centred$mean[[1]], 0)
  refused(predict(centred, chicks[6:8, ]), "depends on the other rows")
  coded <- transform(chicks, visit = factor(Time), weight = replace(weight, 1, -99))
  refused(predict(quick(weight ~ as.numeric(visit) | Chick, coded), coded), "depends on the other rows")
  sd <- 2
  cleaned <- quick(I(ifelse(weight < 0, NA, weight) / sd(Time) * sd) ~ Time | Chick, coded)
  expect_equal(predict(cleaned, coded[13:24, ])$values, predict(cleaned, coded)$values[2, , drop = FALSE])
})

test_that("a formula that says something else is refused", {
  refused(fit(weight ~ Time + Diet | Chick, chicks), "one time, not Time \\+ Diet")
  refused(fit(weight ~ Time / 7 | Chick, chicks), "inside I\\(\\)")
  refused(fit(weight ~ Time + (Time | Chick), chicks), "one time")
  refused(fit(~ Time | Chick, chicks), "value on its left")
  refused(fit(weight ~ time | Chick, chicks), "no column 'time'")
  refused(fit(log(Diet) ~ Time | Chick, chicks), "log\\(Diet\\) cannot be computed")
  refused(fit(mean(weight) ~ Time | Chick, chicks), "1 values but needs 578")
  refused(fit(weight ~ Time | Chick), "needs a data frame")
  refused(fit(weight ~ Time | Chick, chicks, value = "weight"), "either a formula")
  refused(fit(weight ~ Time | Chick, chicks, id = "Diet"), "not both")
  refused(optimal_design(weight ~ Time | Chick, chicks, 3), "p second")
  refused(optimal_design(weight ~ Time | Chick, chicks, p = 3), "p second")
  refused(fit(weight ~ Time | Chick, chicks, time = "Time"), "either a formula")
  refused(optimal_design(chicks, weight ~ Time | Chick, p = 3), "p second")
})
