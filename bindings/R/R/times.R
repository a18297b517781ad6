# Times in the user's type, and as the kernel's numbers. A clock is a model's labels: time_kind and time_display.

seconds_per_unit <- c(secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800)

iso_date <- "^ *[0-9]{4}-[0-9]{2}-[0-9]{2} *$"

is_date_text <- function(x) {
  (is.character(x) || is.factor(x)) && any(grepl(iso_date, x, useBytes = TRUE))
}

read_dates <- function(x, name) {
  text <- as.character(x)
  dates <- as.Date(ifelse(grepl(iso_date, text, useBytes = TRUE), text, NA), "%Y-%m-%d")
  odd <- which(is.na(dates) & !text %in% c(NA, "", "NA"))
  if (length(odd) > 0) refuse(name, " holds '", text[[odd[[1]]]], "' in row ", odd[[1]], ", which is not a date.")
  dates
}

clock_of <- function(x) {
  if (inherits(x, "Date") || is_date_text(x)) {
    list(time_kind = "date", time_display = "")
  } else if (inherits(x, "POSIXt")) {
    list(time_kind = "datetime", time_display = zone_of(x))
  } else if (inherits(x, "difftime")) {
    list(time_kind = "duration", time_display = units(x))
  } else {
    list(time_kind = "number", time_display = "")
  }
}

# To R no zone means the local one, but in a model it means UTC.
zone_of <- function(x) {
  zone <- c(attr(x, "tzone"), "")[[1]]
  if (!nzchar(zone)) zone <- suppressWarnings(Sys.timezone())
  if (is.na(zone)) "" else zone
}

# R would read the sign of Python's "UTC+02:00" the other way round.
shown_zone <- function(clock) {
  if (grepl("^$|^UTC[-+]", clock$time_display)) "UTC" else clock$time_display
}

duration_unit <- function(clock) {
  if (clock$time_display %in% names(seconds_per_unit)) clock$time_display else "secs"
}

time_to_numbers <- function(x, clock, name) {
  if (is.null(x)) return(NULL)
  x <- as_column(x, name)
  if (is_date_text(x)) x <- read_dates(x, name)
  kind <- clock_of(x)$time_kind
  if (is.logical(x) && all(is.na(x))) return(as.double(x))
  if (kind != clock$time_kind) {
    wanted <- c(number = "numbers", date = "dates (Date)", datetime = "date-times (POSIXct)",
                duration = "durations (difftime)")
    refuse(name, " must be ", wanted[[clock$time_kind]], ", like the model's times, but is ", describe_type(x), ".")
  }
  switch(kind,
    number = as_numbers(x, name, "If these are dates, convert them with as.Date() or as.POSIXct()."),
    duration = as.double(x) * seconds_per_unit[[units(x)]],
    as.double(x)
  )
}

time_from_numbers <- function(x, clock) {
  if (is.null(x)) return(NULL)
  switch(clock$time_kind,
    number = x,
    date = .Date(x),
    datetime = .POSIXct(x, shown_zone(clock)),
    duration = .difftime(x / seconds_per_unit[[duration_unit(clock)]], duration_unit(clock))
  )
}

# A span is a distance between times, such as min_gap. Between dates, a plain number counts days.
span_to_numbers <- function(x, clock, name) {
  if (is.null(x)) return(NULL)
  if (inherits(x, "difftime")) {
    if (clock$time_kind == "number") refuse(name, " must be a number, like the model's times, not a difftime.")
    return(as.double(x, units = if (clock$time_kind == "date") "days" else "secs"))
  }
  if (clock$time_kind %in% c("datetime", "duration")) {
    refuse(name, " needs a unit: give it as, for example, as.difftime(2, units = \"hours\").")
  }
  as_numbers(x, name)
}

# One element of a list or of a vector of times: [[ would strip a difftime of its unit.
nth <- function(x, i) {
  if (is.list(x)) x[[i]] else x[i]
}

with_typed_times <- function(fields, names, clock) {
  for (name in intersect(names, names(fields))) fields[[name]] <- time_from_numbers(fields[[name]], clock)
  fields
}

time_label <- function(labels) {
  if (labels$time_kind == "duration") paste0(labels$time, " (", duration_unit(labels), ")") else labels$time
}
