# After cross-validation fdapace's OptRidge is a list with optridge, and that of OptDes 0.1.0 a number. This is both:
# `$` needs a class, and the other methods take that class off again.

new_ridge <- function(ridge) {
  structure(ridge, class = c("optdes_ridge", "numeric"))
}

#' @export
`$.optdes_ridge` <- function(x, name) {
  x[[name]]
}

#' @export
`[[.optdes_ridge` <- function(x, i, ...) {
  if (!is_name(i)) return(unclass(x)[[i]])
  if (i != "optridge") refuse("OptRidge has only optridge. optimal_design() gives the candidates' ridge_errors.")
  unclass(x)
}

#' @export
print.optdes_ridge <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}

#' @export
Ops.optdes_ridge <- function(e1, e2) {
  result <- NextMethod()
  if (inherits(result, "optdes_ridge")) unclass(result) else result
}

#' @export
Math.optdes_ridge <- function(x, ...) {
  unclass(NextMethod())
}

# With this, dplyr and tibble take it for a plain number.
#' @exportS3Method vctrs::vec_restore
vec_restore.optdes_ridge <- function(x, to, ...) { # nolint: object_name_linter.
  unclass(x)
}

#' @export
as.data.frame.optdes_ridge <- function(x, ...) {
  as.data.frame(unclass(x), ..., nm = deparse1(substitute(x)))
}

#' @method all.equal optdes_ridge
#' @export
all.equal.optdes_ridge <- function(target, current, ...) {
  all.equal(unclass(target), unclass(current), ...)
}
