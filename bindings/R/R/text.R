# What the printed summaries share.

# A title over aligned columns, from a list of rows. A long table loses its middle.
print_table <- function(title, rows, most = 60) {
  if (length(rows) > most) {
    rows <- c(utils::head(rows, most %/% 2), list(rep("...", length(rows[[1]]))), utils::tail(rows, most %/% 2))
  }
  columns <- lapply(asplit(plain(do.call(rbind, rows)), 2), function(cells) {
    widths <- nchar(cells, "width")
    paste0("  ", cells, strrep(" ", max(widths) - widths))
  })
  writeLines(c(plain(title), trimws(do.call(paste0, unname(columns)), "right")))
}

# A title over labelled lines. Lines that are NULL are left out.
print_listing <- function(title, ...) {
  print_table(title, Filter(function(row) length(row) == 2, list(...)))
}

plain <- function(text) {
  if (l10n_info()[["UTF-8"]]) text else gsub("\u00b2", "2", text, fixed = TRUE)
}

counted <- function(number, noun) {
  paste0(formatC(number, format = "d", big.mark = ",", decimal.mark = "."), " ", noun, if (number != 1) "s")
}

percent <- function(share, format = "%g") {
  paste0(sprintf(format, 100 * share), "%")
}

show_range <- function(numbers) {
  if (length(numbers) > 0) paste(sprintf("%.4g", unique(range(numbers))), collapse = " to ")
}

joined <- function(texts) {
  if (length(texts) > 0) paste(texts, collapse = ", ")
}

# Times as text, precise enough for the model's domain.
show_times <- function(times, model) {
  span <- diff(as.double(range(model$grid)))
  joined(switch(model$labels$time_kind,
    number = show_numbers(times, span),
    duration = paste(show_numbers(as.double(times), span), units(times)),
    date = show_dates(times),
    datetime = show_moments(times, model$labels, span < 600 && any(as.double(times) %% 1 != 0))
  ))
}

# Date-times with their offset from UTC, if the model has a zone.
show_moments <- function(times, clock, is_precise) {
  offset <- fixed_offset(clock)
  local <- .POSIXct(as.double(times) + offset_seconds(offset), shown_zone(clock))
  if (!nzchar(offset) && nzchar(clock$time_display)) offset <- sub("(..)$", ":\\1", format(local, "%z"))
  paste0(format(local, if (is_precise) "%F %H:%M:%OS6" else "%F %T"), offset)
}

# A grid of even times can fall within days.
show_dates <- function(dates) {
  days <- as.double(dates)
  ifelse(days %% 1 == 0, format(dates), format(.POSIXct(86400 * days, "UTC"), "%F %T"))
}

# Short numbers in full, and others to about a ten-thousandth of the domain.
show_numbers <- function(numbers, span) {
  is_short <- span <= 0 | abs(signif(numbers, 5) - numbers) <= span * 1e-9
  sprintf("%.15g", ifelse(is_short, signif(numbers, 12), round(numbers, 4 - ceiling(log10(span)))))
}
