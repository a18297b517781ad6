# Times in the user's type, and as the kernel's numbers. A clock is a model's labels: time_kind and time_display.

clock_of <- function(x, name) {
  if (is_iso_text(x)) return(clock_of_text(x, name))
  if (inherits(x, "Date")) {
    new_clock("date")
  } else if (inherits(x, "POSIXt")) {
    new_clock("datetime", zone_of(x))
  } else if (is_duration(x)) {
    new_clock("duration", display_unit(x))
  } else {
    new_clock("number")
  }
}

new_clock <- function(kind, display = "") {
  list(time_kind = kind, time_display = display)
}

# To R no zone means the local one, but in a model it means UTC.
zone_of <- function(x) {
  zone <- c(attr(x, "tzone"), "")[[1]]
  if (!nzchar(zone)) zone <- suppressWarnings(Sys.timezone())
  if (is.na(zone)) "" else zone
}

# R would read the sign of the zone "UTC+02:00" the other way round.
shown_zone <- function(clock) {
  if (grepl("^$|^UTC[-+]", clock$time_display)) "UTC" else clock$time_display
}

time_to_numbers <- function(x, clock, name) {
  if (is.null(x)) return(NULL)
  x <- as_column(x, name)
  if (clock$time_kind == "datetime" && inherits(x, "Date")) x <- as.character(x)
  if (is_all_missing(x)) return(rep(NA_real_, length(x)))
  if (is_iso_text(x)) return(iso_to_numbers(x, clock, name))
  kind <- clock_of(x, name)$time_kind
  if (kind != clock$time_kind) refuse_kind(x, clock, name)
  switch(kind,
    number = as_numbers(x, name, "If these are dates, convert them with as.Date() or as.POSIXct()."),
    duration = as_seconds(x),
    as.double(x)
  )
}

# Missing cells alone have no kind.
is_all_missing <- function(x) {
  if (is_text(x)) is.na(first_text(x)) else is.logical(x) && all(is.na(x))
}

refuse_kind <- function(x, clock, name) {
  wanted <- c(number = "numbers", date = "dates (Date)", datetime = "date-times (POSIXct)",
              duration = "durations (difftime)")
  refuse(name, " must be ", wanted[[clock$time_kind]], ", like the model's times, but is ", describe_type(x), ".",
         if (is.numeric(x) && !is.object(x))
           " Note that c(NA, time) turns a time into a bare number: write list(NA, time) instead.")
}

time_from_numbers <- function(x, clock) {
  if (is.null(x)) return(NULL)
  times <- switch(clock$time_kind,
    number = x,
    date = .Date(x),
    datetime = .POSIXct(x, shown_zone(clock)),
    duration = duration_from_seconds(x, clock)
  )
  if (is.matrix(x) && inherits(times, c("Date", "POSIXct", "hms"))) {
    class(times) <- c("optdes_time_matrix", class(times))
  }
  times
}

# R would print a matrix of dates as one long vector.
#' @export
print.optdes_time_matrix <- function(x, ...) {
  times <- without_matrix_class(x)
  if (is.matrix(x)) {
    texts <- format(times[seq_along(times)], usetz = inherits(x, "POSIXct"))
    print(matrix(texts, nrow(x), ncol(x), dimnames = dimnames(x)), ...)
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
  if (is_duration(x)) {
    if (clock$time_kind == "number") {
      refuse(name, " must be a number, like the model's times, not a ", class(x)[[1]], ".")
    }
    return(as_seconds(x) / if (clock$time_kind == "date") seconds_per_unit[["days"]] else 1)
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
  has_unit <- labels$time_kind == "duration" && !is_hms(labels)
  if (has_unit) paste0(labels$time, " (", duration_unit(labels), ")") else labels$time
}
