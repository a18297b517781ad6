# Files that every release wrote with saveRDS() open, and give what they gave. Never regenerate them.

folder <- in_checkout("tests", "fixtures", "rds")
observer <- new.env()
sys.source(file.path(folder, "observe.R"), observer)
releases <- list.dirs(folder, recursive = FALSE)

# Where what was found departs from what was expected. A later version may have more fields, and print more.
departures <- function(found, expected, where) {
  if (endsWith(where, "/printed")) return(if (!all(expected %in% found)) where)
  if (!is.list(expected)) return(difference(found, expected, where))
  if (!is.list(found) || is.null(names(expected)) && length(found) != length(expected)) return(where)
  keys <- if (is.null(names(expected))) seq_along(expected) else names(expected)
  unlist(lapply(keys, function(key) departures(found[[key]], expected[[key]], paste0(where, "/", key))))
}

# What is computed afresh may differ by an iterative fit's tolerance; what was stored may not.
difference <- function(found, expected, where) {
  same <- all.equal(expected, found, tolerance = if (grepl("/answers", where)) 1e-6 else 1e-10)
  if (!isTRUE(same)) paste(where, same)
}

for (release in releases) {
  expected <- readRDS(file.path(release, "expected.rds"))
  # What a refit gives is the estimator's, and the likelihood's prior has changed. A test below holds these two to the
  # pilot that they store.
  for (name in intersect(names(expected), c("model-likelihood-response", "design-likelihood"))) {
    expected[[name]]$answers[c("update", "cross_validate", "bootstrap", "updated_model")] <- NULL
  }

  test_that(paste("every file of", basename(release), "has its expected values"), {
    expect_setequal(list.files(release, "[.]rds$"), paste0(c("expected", names(expected)), ".rds"))
  })

  for (name in names(expected)) {
    test_that(paste(basename(release), name, "holds, prints, draws and answers what it did"), {
      stored <- readRDS(file.path(release, paste0(name, ".rds")))
      expect_null(departures(quietly(observer$observe(stored)), expected[[name]], name))
      if (observer$has_method("plot", stored)) {
        grDevices::pdf(NULL)
        on.exit(grDevices::dev.off())
        grDevices::dev.control("enable")
        plot(stored)
        expect_gt(length(grDevices::recordPlot()[[1]]), 0)
      }
    })
  }
}

test_that("a stored default ridge follows an update", {
  design <- readRDS(file.path(folder, "v1", "design-default-ridge.rds"))
  review <- quietly(observer$with_batch(update, design, design$model))
  expect_identical(review$best$ridge, review$model$default_ridge)
})

test_that("a stored likelihood model refits as a new fit of its pilot does", {
  stored <- readRDS(file.path(folder, "v1", "model-likelihood-response.rds"))
  design <- readRDS(file.path(folder, "v1", "design-likelihood.rds"))
  data <- stored$data
  id <- rep(seq_along(data$responses), diff(data$offsets))
  rows <- data.frame(id = id, time = data$times, value = data$values, response = data$responses[id])
  anew <- quietly(fit_pilot(rows, response = "response", grid = data$options$grid, seed = as.double(data$options$seed)))
  updated <- function(object) quietly(observer$with_batch(update, object, stored))
  expect_identical(updated(stored)$covariance, updated(anew)$covariance)
  expect_identical(updated(design)$model$covariance, updated(anew)$covariance)
  held_out <- function(model) quietly(cross_validate(model, 2, folds = 2, seed = 0))$ape
  expect_identical(held_out(stored), held_out(anew))
  expect_null(quietly(optimal_design(stored, 2))$corrected_r2)
})

test_that("every class with a method is stored", {
  seen <- do.call(c, lapply(file.path(releases, "expected.rds"), readRDS))
  classes <- c(getNamespaceInfo("optdes", "S3methods")[, 2], "optdes_target", "optdes_error", "optdes_warning")
  expect_identical(setdiff(classes, unlist(lapply(seen, `[[`, "class"))), character())
})
