# ggplot2 supplies this pronoun where it evaluates an aesthetic.
utils::globalVariables(".data")

#' Pictures for ggplot2
#'
#' Methods for `ggplot2::autoplot()`, registered when ggplot2 is loaded. They are plainer forms of the
#' [pictures][plot.optdes_design] that `plot()` draws, to which layers and themes can be added. For other results, start
#' from `as.data.frame()`.
#'
#' | result | picture |
#' |---|---|
#' | design, visit windows | the times over the pilot's curves, or else over two standard deviations |
#' | model | the covariance surface |
#' | prediction | recovered curves with their bands, or predicted numbers with their intervals |
#' | size choice | R² against the number of measurements |
#' | bootstrap | how often each time is chosen |
#' | trial | the power against the subjects, for each number of visits |
#'
#' @param object The result to draw.
#' @param ... Not used.
#' @inheritParams optdes-plots
#' @return A ggplot.
#' @examples
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   design <- optimal_design(fit_pilot(weight ~ Time | Chick, ChickWeight), 3)
#'   ggplot2::autoplot(design) + ggplot2::theme_minimal()
#' }
#' @name optdes-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.optdes_design <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  curves_ggplot(object, design_title(object))
}

#' @rdname optdes-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.optdes_windows <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  windows <- ggplot2::geom_rect(
    ggplot2::aes(xmin = .data$lower, xmax = .data$upper), data.frame(object[c("lower", "upper")]),
    ymin = -Inf, ymax = Inf, fill = faded(colours$design), colour = "white", inherit.aes = FALSE
  )
  curves_ggplot(object$design, paste("Visit windows that", window_promise(object)), windows)
}

curves_ggplot <- function(design, title, background = NULL) {
  model <- design$model
  curves <- data.frame(time = model$grid, typical_curves(model))
  remark <- dropout_remark(design)
  ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data$centre)) +
    background +
    (if (is.null(model$data)) band_layer(colours$data) else pilot_layer(model)) +
    ggplot2::geom_line(colour = colours$model, linewidth = 1) +
    times_layer(design$times) +
    time_scale(model$labels) +
    ggplot2::labs(x = time_label(model$labels), y = model$labels$value, title = title,
                  caption = if (isTRUE(nzchar(remark))) remark)
}

pilot_layer <- function(model) {
  rows <- shown_rows(model$data)
  visits <- data.frame(subject = cumsum(is.na(rows)), time = time_from_numbers(model$data$times[rows], model$labels),
                       value = model$data$values[rows])
  ggplot2::geom_line(ggplot2::aes(y = .data$value, group = .data$subject), visits[!is.na(rows), ],
                     colour = faded(colours$data, 0.45))
}

band_layer <- function(colour) {
  ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), fill = faded(colour))
}

times_layer <- function(times) {
  ggplot2::geom_vline(ggplot2::aes(xintercept = .data$time), data.frame(time = times), colour = colours$design,
                      linetype = "dashed")
}

# ggplot2 picks a scale for every other kind of time without a message.
time_scale <- function(labels, scale = ggplot2::scale_x_continuous) {
  if (printed_kind(labels) == "duration") scale()
}

#' @rdname optdes-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.optdes_model <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  shown <- shown_grid(object)
  times <- time_to_numbers(object$grid[shown], object$labels, "grid")
  # A cell reaches half way to its neighbours, since the grid may be uneven.
  edges <- time_from_numbers(c(times[1], times[-1] - diff(times) / 2, times[length(times)]), object$labels)
  surface <- object$covariance[shown, shown]
  cells <- data.frame(left = edges[c(row(surface))], right = edges[c(row(surface)) + 1],
                      bottom = edges[c(col(surface))], top = edges[c(col(surface)) + 1], covariance = c(surface))
  label <- time_label(object$labels)
  ggplot2::ggplot(cells, ggplot2::aes(xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top)) +
    ggplot2::geom_rect(ggplot2::aes(fill = .data$covariance)) +
    ggplot2::scale_fill_gradient2(low = colours$model, high = colours$design) +
    time_scale(object$labels) +
    time_scale(object$labels, ggplot2::scale_y_continuous) +
    ggplot2::labs(x = label, y = label, title = paste("Covariance of", modelled_name(object)))
}

#' @rdname optdes-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.optdes_prediction <- function(object, subjects = NULL, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  rows <- shown_subjects(object, subjects)
  ids <- id_text(object$subjects[rows])
  shown <- lapply(object[c("values", "lower", "upper")], function(numbers) c(as.matrix(numbers)[rows, ]))
  predicted <- data.frame(subject = factor(ids, unique(ids)), shown)
  if (!is.null(object$grid)) return(recovered_ggplot(object, predicted, rows))
  ggplot2::ggplot(predicted, ggplot2::aes(.data$subject, .data$values, ymin = .data$lower, ymax = .data$upper)) +
    ggplot2::geom_pointrange(colour = colours$model) +
    ggplot2::labs(x = object$model$labels$id, y = predicted_name(object), title = prediction_title(object))
}

recovered_ggplot <- function(prediction, predicted, rows) {
  labels <- quantity_labels(quantity_of(prediction), prediction$model)
  predicted$time <- prediction$grid[rep(seq_along(prediction$grid), each = length(rows))]
  visits <- shown_visits(prediction, rows)
  visits$subject <- factor(id_text(visits$subject), levels(predicted$subject))
  ggplot2::ggplot(predicted, ggplot2::aes(.data$time, .data$values, colour = .data$subject, fill = .data$subject)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), alpha = 0.2, colour = NA) +
    ggplot2::geom_line() +
    (if (nrow(visits) > 0) ggplot2::geom_point(ggplot2::aes(y = .data$value), visits)) +
    time_scale(labels) +
    ggplot2::labs(x = time_label(labels), y = predicted_name(prediction), colour = labels$id, fill = labels$id,
                  title = prediction_title(prediction))
}

#' @rdname optdes-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.optdes_size_choice <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  ggplot2::ggplot(data.frame(object[c("p", "r2")]), ggplot2::aes(.data$p, .data$r2)) +
    ggplot2::geom_hline(yintercept = object$full_r2, colour = colours$data, linetype = "dotted") +
    (if (!is.null(object$chosen_p)) times_layer(object$chosen_p)) +
    ggplot2::geom_line(colour = colours$model) +
    ggplot2::geom_point(colour = colours$model) +
    ggplot2::scale_x_continuous(breaks = object$p) +
    ggplot2::labs(x = "measurements per subject", y = r2_label, title = "How many measurements?",
                  caption = "dotted: measuring at every time")
}

#' @rdname optdes-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.optdes_bootstrap <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  labels <- object$model$labels
  ggplot2::ggplot(data.frame(time = object$candidates, share = object$frequency), ggplot2::aes(.data$time)) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = 0, ymax = .data$share), colour = colours$model, linewidth = 2) +
    times_layer(object$design$times) +
    time_scale(labels) +
    ggplot2::labs(x = time_label(labels), y = "share of replicates", title = "How often each time is chosen")
}
