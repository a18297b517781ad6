# Times as text, with the digits that the model's grid warrants. tests/fixtures/printed-times.csv has the rule's cases.

parts_of_step <- 10
parts_of_span <- 200
short_digits <- 4

# Relative differences below this come from floating point.
rounding_noise <- 1e-9

# What a printed date or date-time may be rounded to, in seconds.
clock_units <- list(date = c(86400, 60, 1), datetime = c(60, 1), hms = c(60, 1))

printed_kind <- function(clock) {
  if (is_hms(clock)) "hms" else clock$time_kind
}

show_times <- function(times, model) {
  joined(spell_times(shorten_times(times, model), model))
}

# One text for each schedule of a list, or for each time of a vector.
show_each <- function(schedules, model) {
  vapply(seq_along(schedules), function(i) show_times(nth(schedules, i), model), "")
}

# Plain numbers, in the unit of the model's grid. rounding is ceiling or floor for the ends of a window.
shorten_times <- function(times, model, rounding = round) {
  grid <- as.double(model$grid)
  kind <- printed_kind(model$labels)
  shorten <- function(time) {
    if (kind %in% names(clock_units)) return(shorten_moment(time, grid, rounding, kind))
    if (kind == "duration" && !is.null(in_two_units(time, duration_unit(model$labels)))) return(time)
    shorten_number(time, grid, rounding)
  }
  vapply(as.double(times), shorten, 0)
}

# The most that printing may leave out. The local step is the shorter one beside the nearest grid time.
precision_at <- function(time, grid) {
  nearest <- which.min(abs(grid - time))
  step <- min(diff(grid[max(nearest - 1, 1):min(nearest + 1, length(grid))]))
  min(step / parts_of_step, diff(range(grid)) / parts_of_span)
}

# To a power of ten within the precision; but a whole number or a short decimal stays.
shorten_number <- function(time, grid, rounding) {
  decimals <- -floor(log10(precision_at(time, grid)) + rounding_noise)
  short <- c(round(time, decimals), round(time), signif(time, short_digits))
  exact <- short[abs(short - time) <= rounding_noise * diff(range(grid))]
  c(exact, rounding(time * 10^decimals) / 10^decimals)[[1]]
}

shorten_moment <- function(time, grid, rounding, kind) {
  seconds <- if (kind == "date") 86400 else 1
  unit <- Find(function(unit) unit <= precision_at(time, grid) * seconds, clock_units[[kind]])
  if (is.null(unit)) time else rounding(round(time * seconds, 5) / unit) * unit / seconds
}

# As OptDes 0.1.0 printed times: short numbers in full, and others to about a ten-thousandth of the domain.
shorten_finely <- function(times, model) {
  numbers <- as.double(times)
  if (printed_kind(model$labels) %in% names(clock_units)) return(numbers)
  span <- diff(as.double(range(model$grid)))
  is_short <- abs(signif(numbers, 5) - numbers) <= span * rounding_noise
  ifelse(is_short, signif(numbers, 12), round(numbers, 4 - ceiling(log10(span))))
}

spell_times <- function(numbers, model) {
  clock <- model$labels
  span <- diff(as.double(range(model$grid)))
  switch(printed_kind(clock),
    number = spell_numbers(numbers),
    duration = vapply(numbers, spell_duration, "", duration_unit(clock)),
    hms = spell_hms(numbers),
    date = spell_dates(numbers),
    datetime = spell_moments(numbers, clock, span < 600 && any(numbers %% 1 != 0))
  )
}

# Adding zero turns -0 into 0.
spell_numbers <- function(numbers) {
  sprintf("%.15g", numbers + 0)
}

spell_duration <- function(time, unit) {
  in_two_units(time, unit) %||% paste(spell_numbers(time), unit)
}

spell_hms <- function(seconds) {
  size <- round(abs(seconds), 6)
  text <- sprintf("%02.0f:%02.0f:%09.6f", size %/% 3600, size %% 3600 %/% 60, size %% 60)
  paste0(ifelse(seconds < 0, "-", ""), sub("\\.?0+$", "", text))
}

# A round duration that decimals would hide, such as 7 hours 40 mins; NULL for any other.
in_two_units <- function(time, unit) {
  is_whole <- function(number) abs(number - round(number)) <= rounding_noise
  smaller <- seconds_per_unit[match(unit, names(seconds_per_unit)) - 1]
  whole <- trunc(abs(time))
  rest <- (abs(time) - whole) * seconds_per_unit[[unit]] / smaller
  if (length(smaller) == 0 || is_whole(1000 * (abs(time) - whole)) || !is_whole(rest)) return(NULL)
  paste0(if (time < 0) "-", if (whole > 0) paste0(spell_numbers(whole), " ", unit, " "), round(rest), " ",
         names(smaller))
}

# Date-times with their offset from UTC, if the model has a zone.
spell_moments <- function(seconds, clock, is_precise) {
  offset <- fixed_offset(clock)
  local <- .POSIXct(seconds + offset_seconds(offset), shown_zone(clock))
  if (!nzchar(offset) && nzchar(clock$time_display)) offset <- sub("(..)$", ":\\1", format(local, "%z"))
  paste0(format(local, if (is_precise) "%F %H:%M:%OS6" else "%F %T"), offset)
}

# A grid of even times can fall within days.
spell_dates <- function(days) {
  ifelse(days %% 1 == 0, format(.Date(days)), format(.POSIXct(round(86400 * days), "UTC"), "%F %T"))
}
