# Column names that stand for times.

# A name may be copied from a printed design, which rounds its times by up to this share of the domain.
label_tolerance <- 5e-4

# The column of each of these times: by name if the names are the times, else by position.
column_order <- function(names, times, model) {
  if (length(names) != length(times)) return(seq_along(times))
  numbers <- time_to_numbers(times, model$labels, "times")
  # data.frame() and read.csv() turn the name 9.4 into X9.4.
  texts <- c(as.character(times), show_each(times, model))
  named <- rep(numbers, 4)[match(trimws(names), c(texts, make.names(texts)))]
  named[is.na(named)] <- vapply(names[is.na(named)], time_of_label, 0, model$labels)
  columns <- order(named)[order(order(numbers))]
  span <- diff(range(time_to_numbers(model$grid, model$labels, "grid")))
  if (isTRUE(all(abs(named[columns] - numbers) <= label_tolerance * span))) columns else seq_along(times)
}

time_of_label <- function(name, clock) {
  tryCatch(time_to_numbers(name, clock, "A name"), optdes_input_error = function(error) NA_real_)
}

# The measurements at a design's times, as a matrix with its columns in the design's order.
design_values <- function(values, design) {
  p <- length(design$times)
  is_vector <- length(dim(values)) < 2
  names <- if (is_vector) names(values) else colnames(values)
  for (role in c("id", "time")) {
    name <- design$model$labels[[role]]
    if (isTRUE(name %in% names)) {
      refuse("values has the ", role, " column '", name, "', but takes only a column for each design time. ",
             "Drop it, or pass a table of visits to predict(model, data).")
    }
  }
  if (is_vector) {
    values <- as_numbers(values, "values") %||% double()
    values <- if (p == 1) matrix(values) else t(values)
  }
  values <- as_number_matrix(values, "values")
  check_shape(values, nrow(values), p, "values", "a row for each subject and a column for each design time")
  values[, column_order(names, design$times, design$model), drop = FALSE]
}
