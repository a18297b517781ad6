#' Model files
#'
#' A model file is versioned JSON that R, Python and C all read. It holds no subject's data, so a model read from one
#' cannot be cross-validated, updated or bootstrapped; [saveRDS()] keeps everything.
#'
#' @param model An [optdes_model()].
#' @param path The file's path. It is written whole or not at all.
#' @return `read_model()` gives the model, and `write_model()` the path, invisibly.
#' @examples
#' path <- tempfile(fileext = ".json")
#' write_model(simulation_model(), path)
#' read_model(path)
#' @export
write_model <- function(model, path) {
  check_path(path)
  json <- call_model("model_to_json", model)$json
  target <- normalizePath(path, mustWork = FALSE)
  draft <- tempfile(".optdes", dirname(target))
  on.exit(unlink(draft))
  # R reports a full disk or a failed rename by a warning.
  failure <- tryCatch({
    writeBin(charToRaw(json), draft)
    if (file.exists(target)) Sys.chmod(draft, file.mode(target), use_umask = FALSE)
    file.rename(draft, target)
    NULL
  }, warning = conditionMessage, error = conditionMessage)
  if (!is.null(failure)) refuse("Cannot write ", path, ": ", failure, ".")
  invisible(path)
}

#' @rdname write_model
#' @export
read_model <- function(path) {
  check_path(path)
  if (dir.exists(path) || file.access(path, 4) != 0) refuse("There is no readable file ", path, ".")
  new_model(call_kernel("model_from_json", json = readBin(normalizePath(path), "raw", file.size(path))))
}

check_path <- function(path) {
  if (!is_name(path) || is.na(path) || !nzchar(path)) refuse("path must be the name of one file.")
}
