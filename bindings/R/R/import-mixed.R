# A linear mixed model on a grid: its mean is X beta, and its covariance Z G Z'.

import_mixed_model <- function(x, grid, noise_of) {
  parts <- mixed_parts(x)
  rows <- mixed_grid(parts, grid)
  matrices <- mixed_matrices(parts, rows)
  value <- term_name(parts$response)
  model <- given_model(
    "model_create", rows[[1]], noise_of(parts$noise_variance), mean = population_mean(matrices, parts),
    covariance = matrices$random %*% parts$covariance %*% t(matrices$random),
    names = list(id = parts$id, time = names(rows)[[1]], value = value)
  )
  with_reading(model, recipes = response_recipes(parts))
}

# A fit may have taken mean(y) over rows that it then left out, so a recipe is kept only if it gives the fit's response.
response_recipes <- function(parts) {
  data <- parts$response_data %||% parts$data
  recipes <- tryCatch(column_recipes(list(parts$response), data, environment(parts$terms)),
                      optdes_error = function(error) list())
  Filter(function(recipe) is_same_column(parts$measured, attempt_recipe(recipe, data)), recipes)
}

# The value of each variable at each time of the grid. Time comes first.
mixed_grid <- function(parts, grid) {
  variables <- intersect(unlist(lapply(c(parts$fixed, parts$random), all.vars)), names(parts$data))
  if (is.data.frame(grid)) return(checked_grid_frame(grid, variables))
  first_rows <- match(parts$subjects, parts$subjects)
  changes <- function(name) !identical(c(parts$data[[name]]), c(parts$data[first_rows, name]))
  if (length(variables) == 0 || length(variables) == 1 && !changes(variables)) {
    ask_for_grid_frame("has no variable that changes within subjects, to take for time", c("time", variables))
  }
  if (length(variables) > 1) {
    ask_for_grid_frame("has more variables than time", union(Filter(changes, variables), variables),
                       Filter(Negate(changes), variables))
  }
  stats::setNames(data.frame(mixed_times(parts$data[[variables]], variables, grid)), variables)
}

ask_for_grid_frame <- function(fault, variables, covariates = NULL) {
  way_on <- if (length(covariates) %in% seq_len(length(variables) - 1)) {
    paste0(" To plan for all subjects at once, give the data to fit_pilot() with covariates = ~ ",
           paste(covariates, collapse = " + "), ".")
  }
  refuse("This fit ", fault, ". Give the times and the values to plan for, as in as_optdes_model(x, grid = data.frame(",
         joined(paste(variables, "= ...")), ")).", way_on)
}

mixed_times <- function(times, name, grid) {
  if (is_text(times) || is.logical(times)) {
    refuse("This fit's time, '", name, "', is ", describe_type(times), ". Fit it with a number for time; the formula ",
           "may make a factor of that.")
  }
  if (!is.null(grid) && !is_grid_size(grid)) return(as_column(grid, "grid"))
  distinct <- sort(unique(as_column(times, sQuote(name, FALSE))))
  if (is.null(grid) && length(distinct) <= default_grid_size) return(distinct)
  even_times(extent(distinct), grid %||% default_grid_size)
}

checked_grid_frame <- function(grid, variables) {
  grid <- as.data.frame(grid)
  varying <- Filter(function(name) length(unique(grid[[name]])) > 1, names(grid))
  time <- Find(function(name) !is_text(grid[[name]]), varying) %||%
    refuse("grid needs a column of times, but none of its numbers or dates varies.")
  if (anyDuplicated(grid[[time]])) {
    refuse("grid has '", time, "' twice at one value. A model is of one group of subjects, so take each in turn.")
  }
  lacking <- setdiff(variables, names(grid))
  if (length(lacking) > 0) refuse("grid lacks the fit's variables ", listing(lacking), ".")
  unknown <- setdiff(names(grid), c(time, variables))
  if (length(unknown) > 0) refuse("grid has ", listing(unknown), ", which the fit does not use.")
  grid[union(time, variables)]
}

# X and Z at these rows. They are built together with the fit's own rows, which must give its fitted values again.
mixed_matrices <- function(parts, rows) {
  own <- seq_len(nrow(parts$data))
  data <- parts$data[c(own, rep(1, nrow(rows))), , drop = FALSE]
  for (name in intersect(names(rows), names(data))) {
    data[[name]][-own] <- like_variable(rows[[name]], data[[name]], name)
  }
  alone <- design_matrices(parts, parts$data)
  if (!gives_fitted_values(alone, parts)) {
    refuse("This fit's values cannot be made again from its formula and data. Have the data changed since the fit?")
  }
  matrices <- tryCatch(design_matrices(parts, data), error = function(error) NULL)
  at_rows <- function(rows) lapply(matrices, function(matrix) matrix[rows, , drop = FALSE])
  if (!isTRUE(all.equal(at_rows(own), alone, check.attributes = FALSE))) {
    refuse("This fit's formula cannot be taken to the grid: a term depends on all the data, as I(age - mean(age)) ",
           "does, or is a factor that lacks the grid's values. Write it with constants, or keep to the data's values.")
  }
  at_rows(-own)
}

like_variable <- function(values, variable, name) {
  what <- paste0("'", name, "' in grid")
  if (NCOL(variable) > 1) refuse("This fit's variable '", name, "' is a matrix. Put its terms in the formula instead.")
  if (anyNA(values)) refuse(what, " must not be missing.")
  if (is_text(variable) || is.logical(variable)) {
    known <- unique(as.character(variable))
    if (!all(as.character(values) %in% known)) refuse(what, " must be among ", listing(known), ".")
    return(variable[match(as.character(values), as.character(variable))])
  }
  clock <- clock_of(variable, what)
  time_from_numbers(time_to_numbers(values, clock, what), clock)
}

design_matrices <- function(parts, data) {
  frame <- stats::model.frame(parts$terms, data, na.action = stats::na.pass, drop.unused.levels = TRUE)
  matrix_of <- function(formula) {
    variables <- vapply(as.list(attr(stats::terms(formula), "variables"))[-1], term_name, "")
    stats::model.matrix(formula, frame, parts$contrasts[intersect(names(parts$contrasts), variables)])
  }
  list(fixed = matrix_of(parts$fixed), random = do.call(cbind, lapply(parts$random, matrix_of)))
}

# By name, since lmer drops the columns that it cannot estimate.
population_mean <- function(matrices, parts) {
  drop(matrices$fixed[, names(parts$beta), drop = FALSE] %*% parts$beta)
}

gives_fitted_values <- function(matrices, parts, tolerance = 1e-6) {
  if (!all(names(parts$beta) %in% colnames(matrices$fixed)) || ncol(matrices$random) != ncol(parts$effects)) {
    return(FALSE)
  }
  agree <- function(found, expected) isTRUE(all.equal(c(expected), c(found), tolerance, check.attributes = FALSE))
  effects <- parts$effects[as.character(parts$subjects), , drop = FALSE]
  agree(population_mean(matrices, parts), parts$population) &&
    agree(rowSums(matrices$random * effects), parts$own - parts$population)
}
