# Prints the seconds that fdapace::FOptDes takes on a pilot and its three times, or nothing if fdapace is not installed.
# Arguments: the pilot's file, the target, the ridge candidates.
arguments <- commandArgs(trailingOnly = TRUE)
if (requireNamespace("fdapace", quietly = TRUE)) {
  pilot <- read.csv(arguments[1])
  job <- list(
    Ly = unname(split(pilot$value, pilot$id)), Lt = unname(split(pilot$time, pilot$id)), p = 3,
    isRegression = arguments[2] == "response", RidgeCand = as.numeric(arguments[-(1:2)])
  )
  if (job$isRegression) job$Resp <- pilot$response[!duplicated(pilot$id)]
  taken <- system.time(design <- suppressMessages(suppressWarnings(do.call(fdapace::FOptDes, job))))
  cat("", taken[["elapsed"]], design$OptDes, "\n")
}
