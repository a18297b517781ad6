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

iso_moment <- paste0("^([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[ T]([0-9]{2}:[0-9]{2})(?::([0-5][0-9](?:\\.[0-9]+)?))?",
                     " ?(Z|[-+][0-9]{2}(?::?[0-9]{2})?)?)?$")

# Seconds since 1970 from ISO text. Text with no offset is in the clock's zone, and a date is its midnight.
read_moments <- function(x, clock, name) {
  text <- trimws(iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "byte"))
  is_iso <- grepl(iso_moment, text, perl = TRUE)
  part <- function(group, default) {
    found <- ifelse(is_iso, sub(iso_moment, paste0("\\", group), text, perl = TRUE), "")
    ifelse(nzchar(found), found, default)
  }
  minute <- paste(part(1, ""), part(2, "00:00"))
  offset <- part(4, fixed_offset(clock))
  in_zone <- function(zone) {
    moments <- as.POSIXct(minute, zone, format = "%Y-%m-%d %H:%M")
    # R moves a time that the clocks skip, without a word.
    ifelse(format(moments, "%Y-%m-%d %H:%M") == minute, as.double(moments), NA)
  }
  seconds <- ifelse(nzchar(offset), in_zone("UTC") - offset_seconds(offset), in_zone(shown_zone(clock)))
  odd <- which(is.na(seconds) & !text %in% c(NA, "", "NA"))
  if (length(odd) > 0) {
    refuse(name, " holds '", text[[odd[[1]]]], "' in row ", odd[[1]], ", which is not a date-time in the model's ",
           "zone. Write it like 2024-03-25 14:30.")
  }
  seconds + as.double(part(3, "0"))
}

# The "+02:00" of Python's zone "UTC+02:00"; "" for any other zone.
fixed_offset <- function(clock) {
  if (grepl("^UTC[-+]", clock$time_display)) substring(clock$time_display, 4) else ""
}

offset_seconds <- function(offset) {
  digits <- paste0(gsub("[^0-9]", "", offset), "0000")
  ifelse(startsWith(offset, "-"), -60, 60) * (60 * as.double(substr(digits, 1, 2)) + as.double(substr(digits, 3, 4)))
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
  if (typeof(x) %in% c("logical", "character") && all(is.na(x))) return(as.double(x))
  if (clock$time_kind == "datetime" && inherits(x, c("character", "factor", "Date"))) {
    return(read_moments(x, clock, name))
  }
  if (is_date_text(x)) x <- read_dates(x, name)
  kind <- clock_of(x)$time_kind
  if (kind != clock$time_kind) refuse_kind(x, clock, name)
  switch(kind,
    number = as_numbers(x, name, "If these are dates, convert them with as.Date() or as.POSIXct()."),
    duration = as.double(x) * seconds_per_unit[[units(x)]],
    as.double(x)
  )
}

refuse_kind <- function(x, clock, name) {
  wanted <- c(number = "numbers", date = "dates (Date)", datetime = "date-times (POSIXct)",
              duration = "durations (difftime)")
  refuse(name, " must be ", wanted[[clock$time_kind]], ", like the model's times, but is ", describe_type(x), ".",
         if (is.numeric(x)) " Note that c(NA, time) turns a time into a bare number: write list(NA, time) instead.")
}

time_from_numbers <- function(x, clock) {
  if (is.null(x)) return(NULL)
  times <- switch(clock$time_kind,
    number = x,
    date = .Date(x),
    datetime = .POSIXct(x, shown_zone(clock)),
    duration = .difftime(x / seconds_per_unit[[duration_unit(clock)]], duration_unit(clock))
  )
  if (is.matrix(x) && inherits(times, c("Date", "POSIXct"))) class(times) <- c("optdes_time_matrix", class(times))
  times
}

# R would print a matrix of dates as one long vector.
#' @export
print.optdes_time_matrix <- function(x, ...) {
  times <- without_matrix_class(x)
  if (is.matrix(x)) {
    print(matrix(format(c(times), usetz = inherits(x, "POSIXct")), nrow(x), ncol(x), dimnames = dimnames(x)), ...)
  } else {
    print(times, ...)
  }
  invisible(x)
}

#' @export
`[.optdes_time_matrix` <- function(x, ...) {
  part <- NextMethod()
  if (is.matrix(part)) part else without_matrix_class(part)
}

without_matrix_class <- function(x) {
  `class<-`(x, setdiff(class(x), "optdes_time_matrix"))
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
