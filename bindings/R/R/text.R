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

# A title over columns. Those that are NULL are left out, and short ones end in blanks.
print_columns <- function(title, ..., most = 60) {
  columns <- Filter(Negate(is.null), list(...))
  height <- max(lengths(columns))
  filled <- lapply(columns, function(cells) c(cells, character(height - length(cells))))
  print_table(title, do.call(Map, c(c, filled, USE.NAMES = FALSE)), most)
}

column <- function(header, cells) {
  if (length(cells) > 0) c(header, cells)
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
  sprintf(paste0(format, "%%"), 100 * share)
}

show_range <- function(numbers) {
  if (length(numbers) > 0) paste(sprintf("%.4g", unique(range(numbers))), collapse = " to ")
}

joined <- function(texts) {
  if (length(texts) > 0) paste(texts, collapse = ", ")
}

show_r2 <- function(r2) {
  sprintf("%.4f", r2)
}

# Four digits, and no exponent at an everyday size. A result without errors gives no text.
show_errors <- function(errors) {
  rounded <- signif(as.double(errors), 4)
  is_whole <- rounded == 0 | rounded >= 1e3 & rounded < 1e9
  sprintf(c("%#.4g", "%.0f")[is_whole + 1], rounded)
}
