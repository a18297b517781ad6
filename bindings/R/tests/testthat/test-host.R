model <- simulation_model()
is_usable <- function() abs(optimal_design(model, 3, target = "trajectory")$r2 - 0.7638270259) < 1e-9

test_that("forked children work after a threaded search", {
  skip_on_os(c("windows", "mac"))
  search <- function(p) optimal_design(model, p, search = "exact", threads = 2, seed = 0)$r2
  expected <- lapply(4:5, search)
  expect_identical(parallel::mclapply(4:5, search, mc.cores = 2), expected)
})

test_that("a progress function sees the gap and can cancel", {
  gaps <- double()
  design <- quietly(endless_search(progress = function(stage, fraction, gap) {
    gaps <<- c(gaps, gap)
    isTRUE(gap > 0)
  }))
  expect_equal(design$stop_reason, "cancelled")
  expect_gt(gaps[[length(gaps)]], 0)
  fitted <- fit(simulate_pilot(100, seed = 1))
  expect_error(bootstrap_design(fitted, 4, 1e5, progress = function(...) TRUE), class = "optdes_cancelled")
})

test_that("an error in a progress function arrives whole, after the kernel has returned", {
  expect_error(endless_search(progress = function(...) stop(errorCondition("mine", class = "own"))), class = "own")
  expect_true(is_usable())
})

test_that("messages and warnings of a progress function reach the caller's handlers while the work goes on", {
  events <- character()
  chatty <- function(stage, fraction, gap) {
    message("said")
    warning("doubted")
    events <<- c(events, "went on")
    isTRUE(gap > 0)
  }
  note <- function(restart) {
    function(condition) {
      events <<- c(events, trimws(conditionMessage(condition)))
      invokeRestart(restart)
    }
  }
  withCallingHandlers(quietly(endless_search(progress = chatty)),
                      message = note("muffleMessage"), warning = note("muffleWarning"))
  expect_equal(unique(matrix(events, 3), MARGIN = 2), cbind(c("said", "doubted", "went on")))
  silenced <- capture.output(type = "message", invisible(suppressWarnings(suppressMessages(
    endless_search(progress = chatty)
  ))))
  expect_length(silenced, 0)
})

test_that("a handler that jumps out of a progress function stops the work and leaves R usable", {
  reports <- 0
  search <- function(signal) {
    endless_search(time_limit = 5, threads = 2, progress = function(...) {
      reports <<- reports + 1
      signal("mine")
    })
  }
  expect_equal(tryCatch(search(warning), warning = conditionMessage), "mine")
  expect_equal(tryCatch(search(message), message = conditionMessage), "mine\n")
  expect_equal(withRestarts(search(function(text) invokeRestart("leave", text)), leave = toupper), "MINE")
  expect_error(withCallingHandlers(search(message), message = function(condition) stop("theirs")), "theirs")
  expect_equal(reports, 4)
  expect_true(is_usable())
})

test_that("a progress function may call the kernel", {
  nested <- NA
  quietly(endless_search(progress = function(stage, fraction, gap) isTRUE(gap > 0) && (nested <<- is_usable())))
  expect_true(nested)
})

test_that("an interrupt stops the work at the next report and leaves R usable", {
  skip_on_os("windows")
  reports <- 0
  outcome <- tryCatch(interrupt = function(condition) "interrupted", endless_search(progress = function(...) {
    reports <<- reports + 1
    tools::pskill(Sys.getpid(), tools::SIGINT)
    FALSE
  }))
  expect_equal(list(outcome, reports), list("interrupted", 1))
  expect_true(is_usable())
})

test_that("an interrupt from outside that nothing catches ends a script", {
  printed <- in_new_process(bquote({
    endless_search <- .(endless_search)
    local({
      on.exit(cat("unwound\n"))
      system(paste("(sleep 1; kill -INT", Sys.getpid(), ") &"))
      endless_search(time_limit = 60)
      cat("went on\n")
    })
  }))
  expect_true("unwound" %in% printed)
  expect_false("went on" %in% printed)
})

test_that("when R is interactive, a bar appears on long work only", {
  printed <- in_new_process(interactive = TRUE, bquote({
    endless_search <- .(endless_search)
    shown <- function(code) paste(capture.output(invisible(suppressWarnings(code)), type = "message"), collapse = "")
    short <- shown(optimal_design(simulation_model(), 2))
    cat("\nshown:", nzchar(short), grepl("gap .* 2 s", shown(endless_search(time_limit = 2.6, threads = 1))), "\n")
  }))
  expect_true("shown: FALSE TRUE " %in% printed)
})

test_that("the glue survives gctorture", {
  arguments <- list(model = optdes:::model_fields(simulation_model(5)), p = 2)
  pilot <- list(pilot = optdes:::read_pilot(as_long(walks(6, 1:3)), "id", "time", "value"))
  run <- function() {
    monitor <- function(stage, fraction, gap) FALSE
    list(.Call(optdes:::C_call_kernel, "design", arguments, monitor),
         .Call(optdes:::C_call_kernel, "fit", pilot, monitor),
         .Call(optdes:::C_call_kernel, "design", list(model = arguments$model, p = 0), monitor))
  }
  expected <- run()
  jit <- compiler::enableJIT(0)
  on.exit(compiler::enableJIT(jit))
  gctorture(TRUE)
  tortured <- tryCatch(run(), finally = gctorture(FALSE))
  expect_identical(tortured, expected)
})

test_that("when R runs out of memory for a result, the result is freed", {
  skip_if_not(file.exists("/proc/self/status"), "needs Linux")
  printed <- in_new_process(env = "R_MAX_VSIZE=100M", quote({
    resident <- function() as.double(sub(" kB", "", read.dcf("/proc/self/status", "VmRSS"))) / 1024
    design <- evaluate_design(simulation_model(201), 5)
    attempt <- function(i) tryCatch(predict(design, numeric(7e4)), error = conditionMessage)
    first <- vapply(1:3, attempt, "")
    before <- resident()
    vapply(1:8, attempt, "")
    cat("\n", all(grepl("memory", first)), resident() - before < 400, length(predict(design, 1)))
  }))
  expect_equal(printed[[length(printed)]], " TRUE TRUE 201")
})

test_that("a missing library is a classed error that names its path", {
  printed <- in_new_process(env = "OPTDES_LIBRARY=/no/such/library.so", quote(
    cat(tryCatch(optdes_info(), optdes_load_error = conditionMessage))
  ))
  expect_match(printed, "Cannot use the native library /no/such/library.so")
  expect_equal(optdes_info()$version, as.character(packageVersion("optdes")))
})
