# Lengths of time: difftime, with hms among them, and lubridate's periods, durations and intervals.

seconds_per_unit <- c(secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800)

is_duration <- function(x) {
  inherits(x, c("difftime", "Period", "Duration", "Interval"))
}

# lubridate counts in seconds, and takes a month for a twelfth of 365.25 days, as the kernel's reader does.
as_seconds <- function(x) {
  if (inherits(x, "difftime")) as.double(x) * seconds_per_unit[[units(x)]] else as.double(x)
}

# lubridate's lengths have no unit of their own, so they get the largest, up to days, that the longest fills thrice.
display_unit <- function(x) {
  if (inherits(x, "hms")) return("hms")
  if (inherits(x, "difftime")) return(units(x))
  longest <- max(0, abs(as_seconds(x)), na.rm = TRUE)
  Find(function(unit) longest >= 3 * seconds_per_unit[[unit]], c("days", "hours", "mins")) %||% "secs"
}

is_hms <- function(clock) {
  clock$time_kind == "duration" && clock$time_display == "hms"
}

duration_unit <- function(clock) {
  if (clock$time_display %in% names(seconds_per_unit)) clock$time_display else "secs"
}

# Where the package hms is not loaded, an hms is a difftime in seconds.
duration_from_seconds <- function(seconds, clock) {
  unit <- duration_unit(clock)
  .difftime(seconds / seconds_per_unit[[unit]], unit, c(if (is_hms(clock)) "hms", "difftime"))
}
