# A trial as text, as a data frame and as pictures.

estimand_words <- c(shape = "the size of the effect's shape", final = "the difference at the last visit",
                    slope = "the difference of slopes")

no_limit <- 1e9

unproven_trial_words <- c(heuristic = "", budget = ": the work allowed for a proof ran out",
                          time_limit = ": stopped by the time limit")

#' @export
print.optdes_trial <- function(x, ...) {
  print_listing(
    sprintf("Trial of %s, with %s", counted(sum(x$subjects), "subject"), counted(length(x$times), "visit")),
    c(x$model$labels$time, show_times(x$times, x$model)),
    c("subjects", sprintf("%s control and %s treated", show_whole(x$subjects[[1]]), show_whole(x$subjects[[2]]))),
    c("power", sprintf("%s, two-sided at %s", show_power(x$power), percent(x$alpha))),
    c(paste(percent(x$level), "range"), trial_ranges(x)),
    c("cost", show_cost(x$cost)),
    c("estimand", sprintf("%s: %.4g%s, standard error %s", estimand_words[[x$estimand]], x$difference, slope_unit(x),
                          show_errors(x$standard_error))),
    c("effect", joined(sprintf("%.3g", x$effect + 0))),
    c("still seen", if (min(x$retention) < 1) joined(percent(x$retention, "%.0f"))),
    c("even times", even_trial(x)),
    c("search", trial_verdict(x)),
    c("note", x$note)
  )
  if (length(x$sizes) > 1) print_trial_sizes(x)
  invisible(x)
}

slope_unit <- function(trial) {
  in_seconds <- trial$model$labels$time_kind %in% c("datetime", "duration")
  if (trial$estimand == "slope" && in_seconds) " per second" else ""
}

print_trial_sizes <- function(trial) {
  sizes <- as.data.frame(trial)
  writeLines("")
  print_columns(
    "Best plan for each number of visits",
    column("p", sizes$p), column("subjects", show_whole(sizes$control + sizes$treated)),
    column("power", show_power(sizes$power)), column("cost", show_cost(sizes$cost)),
    column("proven", ifelse(sizes$proven, "yes", "no")),
    column(trial$model$labels$time, show_each(sizes$times, trial$model))
  )
}

trial_ranges <- function(trial) {
  if (is.null(trial$power_range)) return(NULL)
  subjects <- if (!is.null(trial$subjects_range)) {
    ends <- ifelse(trial$subjects_range < no_limit, show_whole(trial$subjects_range), "any number of")
    paste(paste(ends, collapse = " to "), "subjects, or ")
  }
  paste0(subjects, "power ", paste(show_power(trial$power_range), collapse = " to "), ", given the size of the pilot")
}

even_trial <- function(trial) {
  even <- trial$even
  if (is.null(even) || identical(even$times, trial$times)) return(NULL)
  paste0(show_times(even$times, trial$model), ": ", counted(sum(even$subjects), "subject"), ", power ",
         show_power(even$power), sprintf(", cost %s", show_cost(even$cost)))
}

trial_verdict <- function(trial) {
  if (trial$stop_reason == "given") return(NULL)
  if (trial$proven) "proven best" else paste0("not proven best", unproven_trial_words[[trial$stop_reason]])
}

show_whole <- function(numbers) {
  formatC(numbers, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")
}

show_power <- function(power) {
  percent(power, "%.1f")
}

show_cost <- function(costs) {
  vapply(costs, function(cost) if (cost >= 1000) show_whole(cost) else sprintf("%.4g", cost), "")
}

#' @rdname optdes-frames
#' @export
as.data.frame.optdes_trial <- function(x, ...) {
  each <- function(name) lapply(x$sizes, `[[`, name)
  arm <- function(name) vapply(each("subjects"), `[[`, 0, name)
  new_frame(p = lengths(each("times")), control = arm("control"), treated = arm("treated"),
            power = unlist(each("power")), proven = unlist(each("proven")), times = each("times"),
            cost = unlist(each("cost")))
}

#' @rdname optdes-tidiers
#' @exportS3Method generics::glance
glance.optdes_trial <- function(x, ...) { # nolint: object_name_linter.
  range <- x$subjects_range %||% c(NA_real_, NA_real_)
  as_tidy(data.frame(
    p = length(x$times), estimand = x$estimand, as.list(x$subjects), power = x$power, alpha = x$alpha,
    difference = x$difference, standard_error = x$standard_error, subjects_lower = range[[1]],
    subjects_upper = range[[2]], cost = x$cost %||% NA_real_, proven = x$proven
  ))
}

power_labels <- list(x = "subjects in all", y = "power", title = "Power for each number of visits")

# The plan's own curve has the colour of a design.
power_colours <- function(trial) {
  sizes <- as.data.frame(trial)$p
  others <- grDevices::hcl.colors(length(sizes) + 1, "Viridis")[seq_along(sizes)]
  stats::setNames(ifelse(sizes == length(trial$times), colours$design, others), sizes)
}

power_remark <- function(trial) {
  paste0("planned: ", counted(sum(trial$subjects), "subject"), ", ", percent(trial$power, "%.0f"),
         if (!is.null(trial$power_range)) sprintf(", with its %s range given the pilot", percent(trial$level)))
}

#' @rdname optdes-plots
#' @export
plot.optdes_trial <- function(x, ...) {
  subjects <- x$curves$subjects
  total <- sum(x$subjects)
  palette <- power_colours(x)
  widths <- ifelse(names(palette) == length(x$times), 3, 1.5)
  canvas(c(0, subjects), 0:1, list(
    xlab = power_labels$x, ylab = power_labels$y, main = power_labels$title, sub = power_remark(x), cex.sub = 0.8
  ), list(...))
  graphics::abline(h = x$power, col = colours$data, lty = 3, lwd = 1.5)
  graphics::matlines(subjects, t(x$curves$power), col = palette, lty = 1, lwd = widths)
  if (!is.null(x$power_range)) graphics::lines(c(total, total), x$power_range)
  graphics::points(total, x$power, pch = 16)
  graphics::legend(if (x$power < 0.5) "topleft" else "bottomright", names(palette), title = "visits", col = palette,
                   lwd = widths, cex = 0.8, bty = "n")
  invisible(x)
}

#' @rdname optdes-autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.optdes_trial <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  palette <- power_colours(object)
  curves <- data.frame(visits = factor(names(palette), names(palette)), power = c(object$curves$power),
                       subjects = rep(object$curves$subjects, each = length(palette)))
  range <- object$power_range %||% rep(object$power, 2)
  ggplot2::ggplot(curves, ggplot2::aes(.data$subjects, .data$power)) +
    ggplot2::geom_hline(yintercept = object$power, colour = colours$data, linetype = "dotted") +
    ggplot2::geom_line(ggplot2::aes(colour = .data$visits)) +
    ggplot2::annotate("pointrange", x = sum(object$subjects), y = object$power, ymin = range[[1]], ymax = range[[2]]) +
    ggplot2::scale_colour_manual(values = palette) +
    ggplot2::labs(x = power_labels$x, y = power_labels$y, title = power_labels$title, caption = power_remark(object))
}
