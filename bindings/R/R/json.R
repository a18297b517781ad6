# Options as JSON. A named list is an object, less its NULLs; a vector of one is a scalar.

options_json <- function(options) {
  options <- Filter(Negate(is.null), options)
  if (length(options) > 0) to_json(options, "options")
}

to_json <- function(x, name) {
  if (is.null(x)) return("null")
  if (inherits(x, "optdes_json")) return(unclass(x))
  if (is.list(x) && !is.null(names(x))) return(json_object(x))
  items <- if (is.list(x)) vapply(x, to_json, "", name) else json_scalars(x, name)
  is_scalar <- all(length(x) == 1, !is.list(x), !inherits(x, "AsIs"))
  if (is_scalar) items else json_array(items)
}

json_object <- function(x) {
  x <- Filter(Negate(is.null), x)
  members <- sprintf("%s:%s", json_text(names(x)), unlist(Map(to_json, x, names(x))))
  paste0("{", paste(members, collapse = ","), "}")
}

json_array <- function(items) {
  paste0("[", paste(items, collapse = ","), "]")
}

# An array in which a missing value is null. It is made at once, since it may have an item for each of many subjects.
json_with_nulls <- function(x) {
  items <- replace(rep("null", length(x)), !is.na(x), json_scalars(x[!is.na(x)], "A covariate"))
  structure(json_array(items), class = "optdes_json")
}

json_scalars <- function(x, name) {
  if (is.factor(x)) x <- as.character(x)
  if (!is.character(x) && !is.logical(x) && !is.numeric(x)) refuse(name, " cannot be ", describe_type(x), ".")
  if (anyNA(x) || any(is.infinite(x))) refuse(name, " must not be missing or infinite.")
  if (is.character(x)) json_text(x) else if (is.logical(x)) tolower(x) else sprintf("%.17g", as.double(x))
}

json_text <- function(x) {
  x <- iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "byte")
  x <- gsub("\"", "\\\"", gsub("\\", "\\\\", x, fixed = TRUE), fixed = TRUE)
  odd <- grepl("[\001-\037]", x, useBytes = TRUE)
  if (any(odd)) {
    for (code in 1:31) x[odd] <- gsub(intToUtf8(code), sprintf("\\u%04x", code), x[odd], fixed = TRUE)
  }
  sprintf("\"%s\"", x)
}
