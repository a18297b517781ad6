#' A drop-in for fdapace's FOptDes
#'
#' Takes the arguments of `fdapace::FOptDes` and gives its result fields. New code is better served by
#' [optimal_design()], which has constraints, further targets and better estimators for sparse pilots.
#'
#' @section Options:
#' | `optns` | effect |
#' |---|---|
#' | `dataType` | `"Sparse"` smooths; the others use sample moments. By default it follows the data |
#' | `methodMuCovEst` | `"cross-sectional"` or `"smooth"`, whatever the `dataType` |
#' | `error` | `FALSE` takes the measurements to be free of noise |
#' | `userSigma2` | the noise variance. By default that of a dense pilot comes from second differences, as in fdapace |
#' | `userBwMu`, `userBwCov` | bandwidths. If one alone is given, the covariance's is twice the mean's |
#' | `maxK`, or a number in `methodSelectK` | the most principal components to keep |
#' | `FVEthreshold`, `FVEfittedCov` | the share of the variance to keep; by default all |
#' | `nRegGrid` | the number of even times to choose from |
#' | `verbose` | `TRUE` shows progress |
#'
#' Any other option is ignored, with a warning.
#'
#' @section Differences from fdapace 0.6.0:
#' * For a response, `R2` is the share of its variance that is explained; fdapace gives one minus that. `R2` always
#'   lies between 0 and 1.
#' * For a trajectory, `R2` is typically 0.02 to 0.06 lower for the same design, and more on a coarse grid. fdapace
#'   gives the two ends of the grid full weight in the variance explained but half weight in the total, from which it
#'   also leaves out the smallest components. Here both are trapezoid sums over the whole covariance.
#' * A number in `methodSelectK`, and `nRegGrid`, change the design. In fdapace neither does.
#' * `RidgeCand` may be left out. `OptRidge` is always one number. With several candidates it has a class, so that
#'   `OptRidge$optridge` works too; there is no `RidgeError`.
#' * Where subjects share their times, the design is made of those times, however uneven. Otherwise it comes from the
#'   protocol's nominal times, or from 51 or more even ones, rather than from a grid as fine as the smallest gap in the
#'   data. It avoids stretches with next to no visits.
#' * A design that leans on a time which under half of the pilot reached gets a warning. To plan for that dropout, use
#'   `optimal_design(retention = "pilot")`.
#' * The sequential search starts from the best pair, as in the paper, rather than from the best single time.
#' * A search too large to prove within a few seconds' work gives its best design and a warning.
#' * Bandwidths that are not given are cross-validated, and smoothing kernels differ, so designs from sparse pilots
#'   can differ. So can the ridge chosen among several, as the splits differ. They come from a fixed seed, so
#'   every call gives the same answer, and R's random numbers are left alone.
#' * `FVEthreshold`, if given, truncates the covariance that the design is found from.
#'
#' @param Ly,Lt Lists of each subject's values and times.
#' @param Resp One response per subject.
#' @param p The number of design times.
#' @param optns A list of fdapace's FPCA options; see below.
#' @param isRegression Whether to predict `Resp`, rather than recover the curves.
#' @param isSequential Whether to use the paper's sequential search.
#' @param RidgeCand A ridge, or several to cross-validate. By default the model's own.
#' @return A list: `OptDes` (the times), `R2`, `R2adj` (`NA` with no more than `p + 1` subjects) and `OptRidge`.
#' @examples
#' pilot <- simulate_pilot(50, seed = 1)
#' FOptDes(split(pilot$value, pilot$id), split(pilot$time, pilot$id), p = 2, RidgeCand = c(0.25, 1, 4))
#' @export
FOptDes <- function(Ly, Lt, Resp, p = 3, optns = list(), isRegression = !missing(Resp), # nolint: object_name_linter.
                    isSequential = FALSE, RidgeCand = NULL) { # nolint: object_name_linter.
  is_regression <- as_flag(isRegression, "isRegression")
  is_sequential <- as_flag(isSequential, "isSequential")
  if (is_regression && (missing(Resp) || is.null(Resp))) refuse("isRegression needs Resp, one number per subject.")
  check_fdapace_lists(Ly, Lt, optns)
  progress <- if (isTRUE(as.logical(optns[["verbose"]]))) TRUE
  response <- if (is_regression) as_numbers(Resp, "Resp")
  pilot <- list(data = unname(Ly), time = Lt, response = response, progress = progress)
  # Folds come from a fixed seed, so that a script gives one answer, as it does with fdapace.
  model <- do.call(fit_pilot, c(pilot, fdapace_fit_options(optns, Lt), seed = 0))
  design <- optimal_design(model, p, search = if (is_sequential) "sequential" else "auto", ridge = RidgeCand,
                           progress = progress, seed = 0)
  if (!is_sequential && !design$proven) {
    warn("This design is not proven best: another could reach an R2 of up to ", signif(design$bound, 4),
         ". optimal_design(search = \"exact\") searches to the end.")
  }
  ridge <- if (length(RidgeCand) > 1) new_ridge(design$ridge) else design$ridge
  list(OptDes = design$times, R2 = design$r2, R2adj = design$adjusted_r2 %||% NA_real_, OptRidge = ridge)
}

check_fdapace_lists <- function(values, times, optns) {
  if (!is.list(values) || !is.list(times)) refuse("Ly and Lt must be lists, with an entry for each subject.")
  if (length(optns) > 0 && (!is.list(optns) || is.null(names(optns)))) refuse("optns must be a named list.")
}

# Whatever `if` takes, such as 1 and 0.
as_flag <- function(x, name) {
  flag <- if (is.atomic(x) && length(x) == 1) as.logical(x) else NA
  if (is.na(flag)) refuse(name, " must be TRUE or FALSE.")
  flag
}

fdapace_fit_options <- function(optns, times) {
  method <- fdapace_method(optns, times)
  honoured <- c("dataType", "methodMuCovEst", "error", "userSigma2", "maxK", "FVEthreshold", "FVEfittedCov", "nRegGrid",
                "verbose", if (method == "smooth") c("userBwMu", "userBwCov"),
                if (is.numeric(optns[["methodSelectK"]]) || identical(optns[["methodSelectK"]], "FVE")) "methodSelectK")
  ignored <- setdiff(names(Filter(Negate(is.null), optns)), honoured)
  if (length(ignored) > 0) warn("FOptDes ignores these optns: ", listing(ignored), ".")
  most <- c(optns[["maxK"]], if (is.numeric(optns[["methodSelectK"]])) optns[["methodSelectK"]])
  share <- optns[["FVEfittedCov"]] %||% optns[["FVEthreshold"]]
  noise <- if (as_flag(optns[["error"]] %||% TRUE, "optns$error")) optns[["userSigma2"]] else 0
  list(
    method = method, grid = optns[["nRegGrid"]], noise_variance = noise %||% if (method == "sample") "differences",
    bandwidth = if (method == "smooth") fdapace_bandwidths(optns), components = if (length(most) > 0) min(most),
    variance_share = if (!isTRUE(share == 1)) share
  )
}

fdapace_method <- function(optns, times) {
  choose <- function(name, methods) {
    choice <- optns[[name]]
    if (is.null(choice)) return(NULL)
    if (!is_name(choice) || !choice %in% names(methods)) {
      refuse("optns$", name, " must be one of ", listing(names(methods)), ".")
    }
    methods[[choice]]
  }
  by_type <- choose("dataType", c(Dense = "sample", DenseWithMV = "sample", "p>>n" = "sample", Sparse = "smooth"))
  pooled <- unlist(times, use.names = FALSE)
  distinct <- length(unique(pooled))
  is_dense <- length(pooled) > 0.8 * distinct * length(times) && distinct >= 8
  choose("methodMuCovEst", c("cross-sectional" = "sample", smooth = "smooth")) %||% by_type %||%
    if (is_dense) "sample" else "smooth"
}

# To fdapace a bandwidth of zero means none given.
fdapace_bandwidths <- function(optns) {
  given <- function(name) if (!isTRUE(optns[[name]][1] == 0)) as_numbers(optns[[name]][1], name)
  mean <- given("userBwMu")
  covariance <- given("userBwCov")
  if (is.null(mean) && is.null(covariance)) return(NULL)
  mean <- mean %||% (covariance / 2)
  c(mean, covariance %||% (2 * mean), mean)
}
