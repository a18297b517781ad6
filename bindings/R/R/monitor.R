# What the kernel calls while it works. An interrupt or an error may end the process, so it is caught here, cancels the
# work, and is signalled again once the kernel has returned. Other conditions reach the caller's handlers at once, and
# call.c holds any jump that these make.
new_monitor <- function(progress) {
  bar <- new_progress_bar(delay = if (is.null(progress)) 2 else 0)
  progress <- progress %||% interactive()
  if (!is.function(progress) && !isTRUE(progress) && !isFALSE(progress)) {
    refuse("progress must be TRUE, FALSE, NULL or a function of stage, fraction and gap.")
  }
  show <- if (is.function(progress)) progress else if (progress) bar$show else function(...) FALSE
  caught <- NULL
  keep <- function(condition) {
    caught <<- condition
    TRUE
  }
  report <- function(stage, fraction, gap) {
    !is.null(caught) || tryCatch(
      allowInterrupts({
        .Call(C_check_interrupt)
        isTRUE(show(stage, fraction, gap))
      }),
      interrupt = keep, error = keep
    )
  }
  resignal <- function() {
    bar$close()
    if (inherits(caught, "error")) stop(caught)
    if (!is.null(caught)) {
      signalCondition(caught)
      invokeRestart("abort")
    }
  }
  list(report = report, resignal = resignal, close = bar$close)
}

new_progress_bar <- function(delay, cells = 20) {
  start <- proc.time()[["elapsed"]]
  drawn <- ""
  draw <- function(line) {
    if (line != drawn) cat("\r", formatC(line, width = -nchar(drawn)), if (line == "") "\r", sep = "", file = stderr())
    drawn <<- line
  }
  show <- function(stage, fraction, gap) {
    elapsed <- proc.time()[["elapsed"]] - start
    if (elapsed >= delay) {
      done <- floor(cells * min(max(fraction, 0), 1))
      share <- if (!is.na(done)) sprintf("[%-*s] %3.0f%%", cells, strrep("=", done), 100 * fraction)
      draw(paste(c(stage, share, if (!is.na(gap)) sprintf("gap %.2g", gap), sprintf("%.0f s", elapsed)),
                 collapse = "  "))
    }
    FALSE
  }
  list(show = show, close = function() draw(""))
}
