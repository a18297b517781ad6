# The model if there is one, and what was said of each kind.
attempt <- function(data, options) {
  doubts <- character()
  model <- withCallingHandlers(
    tryCatch(do.call(fit_pilot, c(list(data, method = "smooth", seed = 0), options)), optdes_input_error = identity),
    optdes_warning = function(doubt) {
      doubts <<- c(doubts, conditionMessage(doubt))
      invokeRestart("muffleWarning")
    }
  )
  if (inherits(model, "error")) return(list(error = conditionMessage(model)))
  list(model = model, warning = paste(doubts, collapse = " "), note = paste(attr(model, "notes"), collapse = " "))
}

# The options of the first sentence, or alternative within one, that has any.
first_advice <- function(message) {
  sentences <- strsplit(message, "\\. (?=[A-Z])|, or ", perl = TRUE)[[1]]
  found <- regmatches(sentences, gregexpr("\\w+ = (\\w+\\(.*?\\)|\".*?\"|\\d+\\.?\\d*)", sentences, perl = TRUE))
  eval(str2lang(paste0("list(", toString(Filter(length, found)[[1]]), ")")))
}

has_subject <- function(model, times, values) {
  subjects <- rep(seq_along(diff(model$data$offsets)), diff(model$data$offsets))
  own <- split(data.frame(model$data$times, model$data$values), subjects)
  any(vapply(own, function(visits) isTRUE(all.equal(unname(unlist(visits)), c(times, values), tolerance = 1e-6)), NA))
}

test_that("tables in the layouts of real studies are read rightly, at once or by following the advice", {
  skip_if_not_installed("jsonlite")
  cases <- read.delim(in_checkout("tests", "fixtures", "tables.tsv"), quote = "", encoding = "UTF-8")
  as_frame <- function(path) read.csv(path, check.names = FALSE, na.strings = c("NA", "None"), encoding = "UTF-8")
  for (case in split(cases, cases$file)) {
    for (form in list(identity, as_frame)) {
      data <- form(in_checkout("tests", "fixtures", "tables", paste0(case$file, ".csv")))
      options <- if (nzchar(case$options)) jsonlite::fromJSON(case$options)
      answer <- attempt(data, options)
      said <- answer[[if (nzchar(case$follow)) case$follow else "note"]]
      expect_match(said, case$says, info = case$file)
      advice <- substring(said, regexpr(case$says, said))
      if (nzchar(case$follow)) answer <- attempt(data, c(options, first_advice(advice)))
      pilot <- answer$model$pilot
      expect_equal(c(pilot$subjects, pilot$measurements), c(case$subjects, case$measurements), info = case$file)
      expect_true(has_subject(answer$model, jsonlite::fromJSON(case$times), jsonlite::fromJSON(case$values)),
                  info = case$file)
    }
  }
})

test_that("time counts from each subject's first date, in further data too", {
  pilot <- as_long(walks(30))
  dated <- data.frame(site = pilot$id %% 2, id = pilot$id %/% 2, value = pilot$value,
                      date = as.Date("2024-01-01") + 20 * pilot$id + pilot$time)
  expect_warning(read_table(dated, c("site", "id"), "time", "value"), "origin = \"first\"", class = "optdes_warning")
  model <- fit(dated, id = c("site", "id"), origin = "first", method = "sample")
  expect_equal(model$grid, as.difftime(0:9, units = "days"))
  expect_equal(model$mean, colMeans(walks(30)))
  expect_output(print(model), "counts from each subject's first row")
  expect_equal(predict(model, dated, where = list(site = 1))$subjects[1:2], c("1/0", "1/1"))
  expect_equal(update(model, dated, where = list(site = 1))$pilot$subjects, 45)
  expect_equal(score_design(optimal_design(model, 2), dated, where = list(site = 0))$subjects, 15)
  refused(update(model, dated, wher = 1), "'wher'.*where")
})

test_that("responses follow their subjects past rows that are left out", {
  pilot <- cbind(as_long(walks(30)), evid = 0)
  pilot$y <- rowSums(walks(30))[pilot$id]
  both <- rbind(transform(pilot[30:1, ], evid = 1, value = 0), pilot)
  expected <- fit(pilot, response = "y", method = "sample")
  expect_same_model(fit(both, response = both$y, method = "sample"), expected)
  expect_same_model(fit(both, response = both$y[1:30], method = "sample"), expected)
})

test_that("rows without ids keep their names for a response", {
  wide <- stats::setNames(as.data.frame(walks(90)), 1:10)[c(FALSE, TRUE, FALSE), ]
  expect_same_model(fit(wide, response = rev(rowMeans(wide)), method = "sample"),
                    fit(wide, time = 1:10, response = unname(rowMeans(wide)), method = "sample"))
})

test_that("the options apply to listed times, and to nothing without named columns", {
  frame <- data.frame(walks(), arm = c("a", "b"))
  model <- fit(frame, time = 1:10, where = c(arm = "b"), method = "sample")
  expect_equal(model$mean, colMeans(walks()[c(FALSE, TRUE), ]))
  refused(fit(walks(), time = 1:10, origin = "first"), "named columns")
  refused(fit(frame, where = "arm"), "values with names")
})

test_that("ids that may be one stay apart with a warning", {
  pilot <- as_long(walks(12))
  for (twin in c("zo\u00eb", "Zoe\u0308", "Zo\u00eb.")) {
    named <- transform(pilot, id = c("Zo\u00eb", twin, letters)[id])
    expect_warning(model <- fit(named, method = "smooth"), "Check the ids", class = "optdes_warning")
    expect_equal(model$pilot$subjects, 12)
  }
})

test_that("other programs' files are named, with the way on", {
  refused(fit(in_checkout("tests", "fixtures", "tables", "stata.dta")), "Stata file.*haven::read_dta")
  path <- tempfile()
  saveRDS(as_long(walks()), path)
  refused(fit(path), "readRDS")
})

test_that("a file in another encoding", {
  path <- tempfile()
  lines <- c("\u0432\u0435\u0441,id,time", paste(round(c(walks(12)), 2), 1:12, rep(1:10, each = 12), sep = ","))
  writeBin(iconv(paste(lines, collapse = "\n"), "UTF-8", "CP1251", toRaw = TRUE)[[1]], path)
  expect_equal(fit(path, encoding = "CP1251", method = "smooth")$labels$value, "\u0432\u0435\u0441")
  refused(fit(path, encoding = "UTF-8"), "not UTF-8")
})
