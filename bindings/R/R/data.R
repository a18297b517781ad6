#' The paper's simulation model
#'
#' Subjects from, and the truth behind, the simulations of Ji and Müller (2017), Section 6: curves on 0 to 10 with a
#' scalar response.
#'
#' @param n The number of subjects.
#' @param visits The number of visits per subject, or `c(fewest, most)`. By default, every time of the grid.
#' @param grid_size The number of even times in the grid.
#' @param continuous Whether visits fall anywhere, rather than on the grid.
#' @inheritParams fit_pilot
#' @return `simulate_pilot()` gives a long data frame: `id`, `time`, `value` and `response`. `simulation_model()`
#'   gives an [optdes_model()].
#' @examples
#' head(simulate_pilot(50, visits = c(4, 8)))
#' optimal_design(simulation_model(), 3, target = "trajectory")
#' @export
simulate_pilot <- function(n = 100, visits = NULL, grid_size = 51, continuous = FALSE, seed = NULL) {
  options <- list(visits = if (is.numeric(visits) && length(visits) == 1) rep(visits, 2) else visits,
                  grid_size = grid_size, continuous = continuous, seed = seed %||% draw_seed())
  columns <- call_kernel("simulate", subjects = as_count(n, "n"), options = options)
  data.frame(id = as.integer(columns$id), columns[c("time", "value", "response")])
}

#' @rdname simulate_pilot
#' @export
simulation_model <- function(grid_size = 51) {
  new_model(call_kernel("simulation_model", grid_size = as_count(grid_size, "grid_size")))
}

#' Real pilot data
#'
#' * `"bilirubin"` is sparse: 1,945 visits of 312 patients in the Mayo Clinic trial in primary biliary cirrhosis. Its
#'   columns are `patient`, `years` since enrolment, and `log_bilirubin`, the natural logarithm of serum bilirubin in
#'   mg/dl.
#' * `"el_nino"` is dense: the monthly mean sea surface temperature in °C of the Niño 1+2 region, 1950-2010. Its
#'   columns are `year`, `month` and `temperature`.
#'
#' @source Bilirubin: Murtaugh, Dickson, Van Dam, Malinchoc, Grambsch, Langworthy and Gips (1994), *Hepatology* 20,
#'   126-134, and Therneau and Grambsch (2000), *Modeling Survival Data*; from `pbcseq` in the R package survival
#'   (LGPL 2 or later). El Niño: NOAA National Weather Service, ERSST.V3B; from `elnino` in statsmodels (public domain).
#' @param name `"bilirubin"` or `"el_nino"`.
#' @return A long data frame.
#' @examples
#' head(example_data("bilirubin"))
#' @export
example_data <- function(name) {
  names <- c("bilirubin", "el_nino")
  if (!is_name(name) || !name %in% names) refuse("name must be one of the example data sets: ", listing(names), ".")
  utils::read.csv(system.file("extdata", paste0(name, ".csv"), package = "optdes", mustWork = TRUE))
}
