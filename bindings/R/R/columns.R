# Single columns of the user's data, as plain vectors.

as_column <- function(x, name) {
  if (is.data.frame(x) && ncol(x) == 1) return(as_column(x[[1]], name))
  if (inherits(x, "POSIXlt")) return(as.POSIXct(x))
  if (inherits(x, "haven_labelled")) x <- without_missing_codes(x)
  if (!is.atomic(x) || sum(dim(x) > 1) > 1) {
    refuse(name, " must be one column of values, but is ", describe_type(x), ".")
  }
  if (!is.null(dim(x))) x <- stats::setNames(`dim<-`(x, NULL), if (length(x) == nrow(x)) rownames(x))
  x
}

# SPSS declares some codes to be missing. is.na() knows them only while haven is loaded, which readRDS() does not do.
without_missing_codes <- function(x) {
  codes <- unclass(x)
  range <- attr(x, "na_range", exact = TRUE)
  is_declared <- codes %in% attr(x, "na_values", exact = TRUE)
  if (!is.null(range)) is_declared <- is_declared | codes >= range[[1]] & codes <= range[[2]]
  replace(codes, which(is_declared), NA)
}

missing_text <- c(NA, "", ".", "NA", "N/A", "NaN", "nan")

# Valid UTF-8, with no white space of any script at either end.
trimmed_text <- function(x) {
  text <- iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "byte")
  trimws(text, whitespace = "[\\h\\v]")
}

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

present_text <- function(x) {
  text <- trimmed_text(x)
  replace(text, text %in% missing_text, NA)
}

is_numeral <- function(text) {
  grepl("^[-+]?(([0-9]+\\.?[0-9]*|\\.[0-9]+)(e[-+]?[0-9]+)?|inf|infinity|nan)$", text, ignore.case = TRUE)
}

# A factor of the levels that occur: in a factor's own order, or else sorted alike in every locale.
as_category <- function(x) {
  text <- present_text(x)
  found <- unique(text[!is.na(text)])
  sorted <- found[order(toupper(found), found, method = "radix")]
  factor(text, if (is.factor(x)) intersect(present_text(levels(x)), found) else sorted)
}

# Text is read only where it is plainly a number; a factor by its labels, never by its codes.
as_numbers <- function(x, name, advice = "Correct it, or mark it as missing with NA.") {
  if (is.null(x)) return(NULL)
  x <- as_column(x, name)
  if (is.complex(x) || is.raw(x) || inherits(x, c("Date", "POSIXt"))) {
    refuse(name, " must be numbers, but is ", describe_type(x), ".")
  }
  # A class may count more cells as missing than its numbers show.
  if (!is_text(x)) return(if (is.object(x)) replace(as.double(x), is.na(x), NA) else as.double(x))
  text <- present_text(x)
  odd <- which(!is.na(text) & !is_numeral(text))
  if (length(odd) > 0) refuse(name, " holds the text '", text[[odd[[1]]]], "' in row ", odd[[1]], ". ", advice)
  as.double(text)
}

as_number_matrix <- function(x, name) {
  if (length(dim(x)) != 2) refuse(name, " must be a matrix, but is ", describe_type(x), ".")
  if (!is.data.frame(x)) x <- as.matrix(x)
  read <- function(j) as_numbers(if (is.data.frame(x)) x[[j]] else x[, j], paste0("Column ", j, " of ", name))
  numbers <- if (is.numeric(x)) x else unlist(lapply(seq_len(ncol(x)), read))
  matrix(as.double(numbers), nrow(x), ncol(x))
}

is_name <- function(x) {
  is.character(x) && length(x) == 1
}

find_column <- function(data, name, argument) {
  if (!is_name(name)) refuse(argument, " must name one of the columns: ", listing(names(data)), ".")
  found <- which(names(data) == name)
  if (length(found) > 1) refuse("The data have ", length(found), " columns named '", name, "'. Rename all but one.")
  if (length(found) == 0) {
    refuse("The data have no column '", name, "'. Set ", argument, " to one of: ", listing(names(data)), ".")
  }
  as_column(data[[found]], sQuote(name, FALSE))
}
