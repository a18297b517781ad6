#' Use a fitted FPCA as a model
#'
#' Takes the mean, covariance and noise variance of a fit by `fdapace::FPCA`, `refund::fpca.sc`, `refund::fpca.face`
#' or `face::face.sparse`, with no refit. Objects are recognised by their fields, so those packages need not be
#' installed. [optimal_design()] and the functions like it call this for you.
#'
#' @param x The fitted object.
#' @param grid The times of the eigenfunctions, where the fit has none (`fpca.face`), or in place of its own.
#' @param noise_variance The noise variance, where the fit has none, or in place of its own.
#' @return An [optdes_model()].
#' @examples
#' grid <- seq(0, 1, by = 0.05)
#' # The fields that refund::fpca.face gives.
#' fit <- list(mu = grid, efunctions = cbind(sin(pi * grid), cos(pi * grid)), evalues = c(4, 1))
#' as_optdes_model(fit, grid = grid, noise_variance = 0.1)
#' @export
as_optdes_model <- function(x, grid = NULL, noise_variance = NULL) {
  if (inherits(x, "optdes_model") && is.null(grid) && is.null(noise_variance)) return(x)
  layout <- fpca_layout(x)
  if (is.null(layout)) {
    refuse("x must be a fit by fdapace::FPCA, refund::fpca.sc, refund::fpca.face or face::face.sparse, but is ",
           describe_type(x), ". For pilot data, use fit_pilot().")
  }
  ask <- function(name) refuse("This fit holds no ", name, ". Give it: as_optdes_model(x, ", name, " = ...).")
  grid <- grid %||% x[[layout[["grid"]]]] %||% ask("grid")
  if (is.null(noise_variance) && identical(as.vector(x[["sigma2"]]), stand_in_noise)) {
    warn("This fit's sigma2 is 1e-6, which stands in for an estimate that failed. With so little noise R\u00b2 is too ",
         "high, and bands are far too narrow. Give as_optdes_model(x, noise_variance = ...), or use fit_pilot().")
  }
  noise_variance <- noise_variance %||% x[["sigma2"]] %||% ask("noise_variance")
  mean <- x[[layout[["mean"]]]]
  if (layout[["spread"]] == "efunctions") {
    model_from_eigen(grid, x[["evalues"]], x[["efunctions"]], noise_variance, mean)
  } else {
    optdes_model(grid, x[[layout[["spread"]]]], noise_variance, mean)
  }
}

fpca_layout <- function(x) {
  layouts <- list(
    fdapace = c(grid = "workGrid", mean = "mu", spread = "fittedCov"),
    refund = c(grid = "argvals", mean = "mu", spread = "efunctions"),
    face = c(grid = "argvals.new", mean = "mu.new", spread = "Chat.new")
  )
  if (!isS4(x) && is.list(x) && !is.data.frame(x)) Find(function(layout) layout[["spread"]] %in% names(x), layouts)
}

as_model <- function(model) {
  if (!is.null(fpca_layout(model))) return(as_optdes_model(model))
  check_model(model)
  model
}

# What fdapace puts in place of a negative estimate of the noise variance.
stand_in_noise <- 1e-6
