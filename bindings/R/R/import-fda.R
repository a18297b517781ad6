# The package fda's curves and principal components, which are coefficients of a basis.

is_fd <- function(x) {
  has_s3_class(x, c("fd", "fdSmooth"))
}

read_fd <- function(data, time, clock) {
  curves <- if (inherits(data, "fdSmooth")) data$fd else data
  times <- if (is.null(time) || is_name(time)) fd_times(curves) else time
  table <- read_matrix(t(fd_values(curves, times, "time")), times, clock)
  table$notes <- smooth_curves_note
  table
}

smooth_curves_note <- paste("The curves are smooth, so their noise is not that of a measurement.",
                            "Give a design the noise_variance of its instrument.")

warn_of_smooth_curves <- function(model, options) {
  has_noise <- !is.null(options$noise_variance %||% options$ridge)
  if (smooth_curves_note %in% attr(model, "notes") && !has_noise) warn(smooth_curves_note)
}

# The covariance is that of the curves' projections on the harmonics. The fit's `values` are its eigenvalues only
# without smoothing, rotation or centerfns = FALSE.
import_pca_fd <- function(x, grid, noise_of) {
  harmonics <- x$harmonics
  if (is.null(grid) || is_grid_size(grid)) grid <- fd_times(harmonics, grid)
  functions <- fd_values(harmonics, grid, "grid")
  gram <- crossprod(harmonics$coefs, fda::eval.penalty(harmonics$basis, 0) %*% harmonics$coefs)
  coordinates <- scale(x$scores, scale = FALSE) %*% solve(gram)
  spread <- crossprod(coordinates) / nrow(coordinates)
  optdes_model(grid, functions %*% spread %*% t(functions), noise_of(NULL), fd_values(x$meanfd, grid, "grid"))
}

# By default two times for each function of the basis, so that no wiggle falls between them.
fd_times <- function(curves, size = NULL) {
  even_times(curves$basis$rangeval, size %||% max(default_grid_size, 2 * curves$basis$nbasis + 1))
}

# A row for each time.
fd_values <- function(curves, times, name) {
  need_package("fda", "Reading this object")
  if (length(dim(curves$coefs)) > 2) {
    refuse("These curves have ", dim(curves$coefs)[[3]], " variables, but a model is of one. Take each in turn.")
  }
  times <- time_to_numbers(times, new_clock("number"), name)
  ends <- curves$basis$rangeval
  if (!isTRUE(all(times >= ends[[1]] & times <= ends[[2]]))) {
    refuse(name, " must lie in the range of the basis, ", ends[[1]], " to ", ends[[2]], ".")
  }
  as.matrix(fda::eval.fd(times, curves))
}
