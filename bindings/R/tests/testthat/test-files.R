pilot <- stats::setNames(simulate_pilot(30, grid_size = 11, seed = 1), c("id", "\u00e2ge \"y\"", "value", "response"))
model <- fit(pilot, time = names(pilot)[[2]], response = "response")

test_that("a model file keeps the model exactly, without its subjects", {
  path <- write_model(model, tempfile())
  expect_identical(unclass(read_model(path)), unclass(model)[names(model) != "data"])
  refused(cross_validate(read_model(path), 2), "pilot")
})

test_that("bad files and paths are refused", {
  path <- write_model(model, tempfile())
  text <- readChar(path, file.size(path), useBytes = TRUE)
  read_text <- function(text) {
    writeBin(charToRaw(text), path)
    read_model(path)
  }
  refused(read_text(substr(text, 1, 500)), "model file")
  refused(read_text(""), "model file")
  refused(read_text(sub("(version\": ?)[0-9]+", "\\199", text)), "newer")
  refused(read_model(tempfile()), "no readable file")
  refused(write_model(model, file.path(tempfile(), "model.json")), "Cannot write")
})

test_that("saveRDS carries a design into a new process", {
  design <- optimal_design(model, 2, target = target_trajectory(weight = sqrt), seed = 1)
  path <- tempfile()
  saveRDS(design, path)
  in_new_process(bquote({
    design <- readRDS(.(path))
    saveRDS(list(compare_designs(design)$r2, cross_validate(design$model, 2, seed = 1)$ape), .(path))
  }))
  expect_identical(readRDS(path), list(compare_designs(design)$r2, cross_validate(model, 2, seed = 1)$ape))
})

test_that("model files go to Python and back", {
  python <- Sys.getenv("OPTDES_PYTHON")
  if (!nzchar(python)) python <- in_checkout(".venv", "bin", "python")
  script <- "import optdes, sys; m = optdes.load(sys.argv[1]); print(repr(float(m.design(3).r2))); m.save(sys.argv[2])"
  dated <- fit(walks(), time = as.Date("2020-01-01") + 1:10)
  for (sent in list(model, dated)) {
    back <- tempfile()
    r2 <- system2(python, shQuote(c("-c", script, write_model(sent, tempfile()), back)), stdout = TRUE)
    expect_equal(as.double(r2), optimal_design(sent, 3)$r2, tolerance = 1e-10)
    expect_identical(unclass(read_model(back)), unclass(sent)[names(sent) != "data"])
  }
})

test_that("the example data are those of the Python package", {
  for (name in c("bilirubin", "el_nino")) {
    expect_identical(example_data(name), read.csv(in_checkout("bindings/python/optdes/data", paste0(name, ".csv"))))
  }
})
