# In the order of the header's statuses.
status_classes <- c(
  "optdes_input_error", "optdes_cancelled", "optdes_memory_error", "optdes_internal_error", "optdes_load_error"
)

abort <- function(class, ...) {
  stop(errorCondition(paste0(...), class = c(class, "optdes_error")))
}

refuse <- function(...) {
  abort("optdes_input_error", ...)
}

warn <- function(...) {
  warning(warningCondition(paste0(...), class = "optdes_warning"))
}

listing <- function(names) {
  shown <- paste(utils::head(names, 30), collapse = ", ")
  if (length(names) > 30) paste0(shown, ", ...") else shown
}

describe_type <- function(x) {
  paste0("of class ", class(x)[[1]])
}

# inherits() would load the package of an S4 object, and fail if that is not installed.
has_s3_class <- function(x, classes) {
  !isS4(x) && inherits(x, classes)
}

check_class <- function(x, class, name, source) {
  if (!inherits(x, class)) refuse(name, " must come from ", source, ", but is ", describe_type(x), ".")
}

check_options <- function(options, known) {
  given <- if (is.null(names(options))) character(length(options)) else names(options)
  if (!all(nzchar(given))) refuse("Options must be named; they are ", listing(known), ".")
  unknown <- setdiff(given, known)
  if (length(unknown) > 0) refuse("Unknown option '", unknown[[1]], "'; the options are ", listing(known), ".")
  if (anyDuplicated(given)) refuse("The option '", given[anyDuplicated(given)], "' is given twice.")
}

# A count crosses to C as an integer, so it is checked here. The kernel checks its range.
as_count <- function(x, name) {
  if (!is.numeric(x) || is_duration(x) || length(x) != 1 || !isTRUE(x == round(x) && abs(x) <= 2^53)) {
    refuse(name, " must be one whole number, not ", substr(deparse1(x), 1, 40), ".")
  }
  as.double(x)
}

check_length <- function(x, expected, name, per) {
  if (length(x) != expected) refuse(name, " has ", length(x), " values but needs ", expected, ", one per ", per, ".")
}

# A method must take the dots of its generic, which would swallow a misspelt option.
check_no_dots <- function(...) {
  check_options(list(...), setdiff(names(formals(sys.function(sys.parent()))), "..."))
}

need_package <- function(name, purpose) {
  if (!requireNamespace(name, quietly = TRUE)) refuse(purpose, " needs the package ", name, ".")
}
