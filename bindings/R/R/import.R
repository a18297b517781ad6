#' Use another package's fit as a model
#'
#' Takes the mean, covariance and noise variance of a fit, with no refit. [optimal_design()] and the functions like it
#' call this for you, and their `noise_variance` serves a fit that has none. `optimal_design()` also takes its `grid`.
#'
#' | fit | default grid | noise variance |
#' |---|---|---|
#' | `fdapace::FPCA` | its own | its own, unless `error = FALSE` |
#' | `refund::fpca.sc` | its own | its own with `var = TRUE` |
#' | `refund::fpca.face` | none | its own with `var = TRUE` |
#' | `face::face.sparse` | its own | its own |
#' | `fda::pca.fd`, also smoothed or rotated | 51 even times, or more for a large basis | none |
#' | `lme4::lmer`, `nlme::lme` | the data's times, or 51 even ones if they are more | the residual variance |
#'
#' The first four are recognised by their fields, so their packages need not be installed.
#'
#' @section Mixed models:
#' The mean is \eqn{X\beta} and the covariance \eqn{ZGZ'}. Time is the one variable that changes within subjects, and
#' may enter through terms such as `poly()` and `splines::ns()`. If the fit has further variables, `grid` must be a data
#' frame with their values, as in `data.frame(age = 8:14, Sex = "Female")`. Time is then its first column that varies,
#' and R² is that among subjects who share the other values.
#'
#' Refused are nested and crossed groupings, generalised and nonlinear models, weights, offsets, and correlation or
#' variance structures. Give their data to [fit_pilot()].
#'
#' @param x The fitted object.
#' @param grid For the first four fits, the times of the eigenfunctions, where the fit has none or in place of its own.
#'   For the others, the model's times or a number of even ones; for a mixed model, also a data frame.
#' @param noise_variance The noise variance, where the fit has none, or in place of its own.
#' @return An [optdes_model()].
#' @examples
#' grid <- seq(0, 1, by = 0.05)
#' # The fields that refund::fpca.face gives.
#' fit <- list(mu = grid, efunctions = cbind(sin(pi * grid), cos(pi * grid)), evalues = c(4, 1))
#' as_optdes_model(fit, grid = grid, noise_variance = 0.1)
#'
#' if (requireNamespace("nlme", quietly = TRUE)) {
#'   growth <- nlme::lme(distance ~ age + Sex, nlme::Orthodont, random = ~ age | Subject)
#'   optimal_design(as_optdes_model(growth, data.frame(age = 8:14, Sex = "Female")), 2)
#' }
#' @export
as_optdes_model <- function(x, grid = NULL, noise_variance = NULL) {
  if (inherits(x, "optdes_model") && is.null(grid) && is.null(noise_variance)) return(x)
  if (!is_fit(x)) {
    refuse("x must be a fit by fdapace::FPCA, refund::fpca.sc, refund::fpca.face, face::face.sparse, fda::pca.fd, ",
           "lme4::lmer or nlme::lme, but is ", describe_type(x), ". For pilot data, use fit_pilot().")
  }
  import_fit(x, grid, function(own) noise_variance %||% checked_noise(own, x, "as_optdes_model()"))
}

# A design's noise variance is that of a future instrument. It stands for the pilot's only if the fit has none.
as_model <- function(model, options, grid = NULL) {
  noise_of <- function(own) checked_noise(own %||% options$noise_variance, model, "this call")
  if (is_fit(model)) return(import_fit(model, grid, noise_of))
  check_model(model)
  model
}

is_fit <- function(x) {
  !is.null(importer_of(x))
}

# noise_of gives the model's noise variance from the fit's own, which may be NULL.
import_fit <- function(x, grid, noise_of) {
  importer_of(x)(x, grid, noise_of)
}

importer_of <- function(x) {
  if (is_lme4_fit(x) || has_s3_class(x, "lme")) return(import_mixed_model)
  if (has_s3_class(x, "pca.fd")) return(import_pca_fd)
  if (!is.null(fpca_layout(x))) import_fpca
}

fpca_layout <- function(x) {
  layouts <- list(
    fdapace = c(grid = "workGrid", mean = "mu", spread = "fittedCov"),
    refund = c(grid = "argvals", mean = "mu", spread = "efunctions"),
    face = c(grid = "argvals.new", mean = "mu.new", spread = "Chat.new")
  )
  if (!isS4(x) && is.list(x) && !is.data.frame(x)) Find(function(layout) layout[["spread"]] %in% names(x), layouts)
}

is_refund_fit <- function(x) {
  identical(fpca_layout(x)[["spread"]], "efunctions")
}

import_fpca <- function(x, grid, noise_of) {
  layout <- fpca_layout(x)
  grid <- grid %||% x[[layout[["grid"]]]] %||%
    refuse("This fit holds no grid. Give grid = ... to optimal_design() or as_optdes_model().")
  noise_variance <- noise_of(x[["sigma2"]])
  mean <- x[[layout[["mean"]]]]
  if (is_refund_fit(x)) {
    model_from_eigen(grid, x[["evalues"]], x[["efunctions"]], noise_variance, mean)
  } else {
    optdes_model(grid, x[[layout[["spread"]]]], noise_variance, mean)
  }
}

# What fdapace puts in place of a negative estimate of the noise variance.
stand_in_noise <- 1e-6

checked_noise <- function(noise_variance, fit, receiver) {
  if (is.null(noise_variance)) {
    refuse("This fit holds no noise variance. Give noise_variance = ... to ", receiver,
           if (is_refund_fit(fit)) ", or fit it again with var = TRUE", ".")
  }
  if (!isS4(fit) && identical(as.vector(fit[["sigma2"]]), stand_in_noise)) {
    warn("This fit's sigma2 is 1e-6, which stands in for an estimate that failed. With so little noise R\u00b2 is too ",
         "high, and bands are far too narrow. Give as_optdes_model(x, noise_variance = ...), or use fit_pilot().")
  }
  noise_variance
}

# As in fit_pilot(), one number asks for so many even times.
is_grid_size <- function(grid) {
  is.numeric(grid) && length(grid) == 1
}

even_times <- function(ends, size, most = 5000) {
  size <- as_count(size, "grid")
  if (size < 2 || size > most) refuse("grid must be times, or their number: from 2 to ", most, ", not ", size, ".")
  ends[1] + (ends[2] - ends[1]) * seq(0, 1, length.out = size)
}

default_grid_size <- 51
