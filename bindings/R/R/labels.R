# Column names that stand for times.

# The column of each of these times, as the kernel matches them. advice ends its refusals.
column_order <- function(names, times, model, advice) {
  if (length(names) == 0) return(seq_along(times))
  names[is.na(names)] <- "NA"
  numbers <- time_to_numbers(times, model$labels, "times")
  # data.frame() and read.csv() turn the name 9.4 into X9.4.
  texts <- c(as.character(times), show_each(times, model), spell_times(shorten_finely(times, model), model))
  named <- rep_len(numbers, 2 * length(texts))[match(trimws(names), c(texts, make.names(texts)))]
  named[is.na(named)] <- vapply(names[is.na(named)], time_of_label, 0, model$labels)
  options <- list(
    names = I(names), column_times = lapply(named, function(time) if (is.finite(time)) time),
    automatic = all(sub("^[XV]", "#", names) == paste0("#", seq_along(names)))
  )
  tryCatch(call_model("match_columns", model, times = numbers, options = options)$order + 1,
           optdes_input_error = function(error) refuse(conditionMessage(error), " ", advice))
}

time_of_label <- function(name, clock) {
  tryCatch(time_to_numbers(name, clock, "A name"), optdes_input_error = function(error) NA_real_)
}

# The measurements at a design's times, as a matrix with its columns in the design's order.
design_values <- function(values, design) {
  p <- length(design$times)
  is_vector <- length(dim(values)) < 2
  names <- if (is_vector) names(values) else colnames(values)
  # For one time, a vector's names are subjects, unless they show it to be a row of a table of visits.
  if (is_vector && p == 1) names <- intersect(names, unlist(design$model$labels[c("id", "time")]))
  columns <- column_order(names, design$times, design$model, "Visits at any times go to predict(model, data).")
  if (is_vector) {
    values <- as_numbers(values, "values") %||% double()
    values <- if (p == 1) matrix(values) else t(values)
  }
  values <- as_number_matrix(values, "values")
  check_shape(values, nrow(values), p, "values", "a row for each subject and a column for each design time")
  values[, columns, drop = FALSE]
}
