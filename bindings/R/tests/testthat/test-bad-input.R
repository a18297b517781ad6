values <- walks()
long <- as_long(values)
model <- fit(long)
with_cell <- function(column, entry) `[<-`(long, 43, column, entry)

test_that("bad data are refused by column and row", {
  refused(fit(with_cell("value", Inf)), "'value' is infinite in row 43 \\(subject 3\\)")
  refused(fit(with_cell("value", "<5")), "'value' has '<5' in row 43.*below_limit")
  refused(fit(with_cell("id", NA)), "'id' is missing in row 43")
  refused(fit(with_cell("id", "")), "'id' is missing in row 43")
  refused(fit(with_cell("time", NA)), "'time' is missing in row 43")
  refused(fit(with_cell("time", "03/04/2020")), "'time' has '03/04/2020' in row 43")
  refused(fit(transform(long, y = time), response = "y"), "'y' changes within a subject")
  refused(fit(long, response = rep(1, 40)), "never varies")
  refused(fit(long[long$id == 1, ]), "only one subject")
  refused(fit(transform(long, id = 1:400)), "seen twice")
  refused(fit(long[0, ]), "no measurements")
})

test_that("lengths that differ are refused", {
  refused(fit(list(id = 1:3, time = 1:3, value = 1:4)), "'id' has 3 values but needs 4")
  refused(fit(list(id = 1:4, time = 1:3, value = 1:4)), "'time' has 3 values but needs 4")
  refused(fit(c(long, list(y = 1:40)), response = "y"), "'y' has 40 values but needs 400")
  refused(fit(values, time = 1:40), "subjects go in rows")
  refused(fit(list(1:3, 1:2), time = list(1:3, 1:3)), "subject 2 has 3 values but needs 2")
  refused(fit(list(1:3, 1:2), time = list(1:3)), "one per subject")
  refused(fit(long, response = 1:39), "39 values but needs 40")
  refused(optdes_model(1:3, diag(2), 1), "2 x 2 but must be 3 x 3")
  refused(optdes_model(1:3, diag(3), 1, mean = 1:2), "mean has 2")
  refused(optdes_model(1:3, diag(3), 1:2), "noise_variance")
  refused(model_from_eigen(1:3, 1:2, diag(3), 1), "3 x 3 but must be 3 x 2")
})

test_that("unknown names list the ones there are", {
  refused(fit(long, value = "height"), "no column 'height'.*'id', 'time', 'value'")
  refused(fit(long, method = "magic"), "sample.*smooth")
  refused(optimal_design(model, 2, mingap = 1), "'mingap'.*min_gap")
  refused(optimal_design(long, 2, methd = "smooth"), "'methd'.*method")
  refused(choose_p(model, 2, costs = 1), "'costs'.*cost,.*min_gap")
  refused(choose_p(model, 2, "trajectory"), "must be named")
  refused(optimal_design(model, 2, target = "area"), "integral")
  refused(example_data("iris"), "bilirubin")
})

test_that("impossible designs are refused", {
  for (p in c(0, -1)) refused(optimal_design(model, p), "p must be at least 1")
  for (p in c(11, 2^40)) refused(optimal_design(model, p), "candidate times, 10")
  for (p in list(2.5, NA, "3", 1:2, Inf, NULL)) refused(optimal_design(model, p), "p must be one whole number")
  refused(optimal_design(model, 3, min_gap = 6), "min_gap")
  refused(optimal_design(model, 3, include = 1:4), "include")
  refused(optimal_design(model, 2, ridge = -1), "ridge")
  refused(optimal_design(model, 2, ridge = NA), "ridge must not be missing")
  refused(optimal_design(model, 2, target = "response"), "no response")
  refused(optimal_design(model, 2, window = 5), "two times")
  refused(evaluate_design(model, c(2, 11)), "11, outside")
})

test_that("bad covariances are refused", {
  refused(optdes_model(1:2, rbind(c(1, 0.5), c(0, 1)), 1), "symmetric")
  refused(optdes_model(1:2, rbind(c(1, 2), c(2, 1)), 1), "semi-definite")
})

test_that("things of the wrong kind are refused", {
  refused(fit("pilot.csv"), "no file 'pilot.csv'")
  refused(fit(values), "needs time")
  refused(choose_p(long, 2), "fit_pilot")
  refused(visit_windows(model), "optimal_design")
  refused(optimal_design(model, 2, progress = "yes"), "progress")
  refused(optimal_design(model, 2, seed = sum), "seed")
})

test_that("any argument may hold anything, and R lives on", {
  junk <- list(NULL, NA, NaN, -Inf, "", "x", 1i, raw(2), list(), list(list(1)), list(a = 1), sum, globalenv(), 1e300,
               double(), matrix(0, 0, 0), array(1, c(2, 2, 2)), factor("a"), Sys.Date(), quote(x), data.frame())
  design <- optimal_design(model, 2)
  calls <- list(
    list(fit_pilot, data = long), list(optimal_design, x = model, p = 2), list(compare_designs, design = design),
    list(optdes_model, grid = 1:2, covariance = diag(2), noise_variance = 1), list(simulate_pilot, n = 2),
    list(model_from_eigen, grid = 1:2, eigenvalues = 1, eigenfunctions = 1:2, noise_variance = 1),
    list(evaluate_design, model = model, times = 2), list(score_design, design = design, data = long)
  )
  unclassed_error <- function(entry, name, call) {
    tryCatch({
      quietly(do.call(call[[1]], `[<-`(call[-1], name, list(entry)), quote = TRUE))
      NULL
    }, optdes_input_error = function(error) NULL, error = function(error) paste(name, deparse1(entry), error$message))
  }
  for (call in calls) {
    names <- setdiff(names(formals(call[[1]])), c("...", "progress"))
    expect_null(unlist(lapply(names, function(name) lapply(junk, unclassed_error, name, call))))
  }
})

test_that("a damaged model is refused", {
  damaged <- function(...) structure(utils::modifyList(unclass(model), list(...)), class = "optdes_model")
  refused(optimal_design(damaged(covariance = diag(3)), 2), "covariance")
  refused(optimal_design(damaged(mean = sum), 2), "mean")
  refused(optimal_design(damaged(labels = NULL), 2), "labels")
  refused(cross_validate(damaged(data = list(offsets = c(0, 1e9))), 2), "offsets|data")
})
