# The power of simulated trials, analysed by nlme::gls with an unstructured covariance, against the power planned.
#
#     R_LIBS=.rlib Rscript benchmarks/trial_power.R [runs]
trials <- new.env()
sys.source("bindings/R/tests/testthat/helper-trial.R", trials)
runs <- as.integer(c(commandArgs(trailingOnly = TRUE), 400)[[1]])

settings <- list(
  "dropout" = list(slope = 0.1, attendance = 1, allocation = 1),
  "and missed visits, 2:1" = list(slope = 0.1, attendance = 0.85, allocation = 2),
  "dropout, small arms" = list(slope = 0.2, attendance = 1, allocation = 1)
)

print_row <- function(...) {
  cat("|", paste(c(...), collapse = " | "), "|\n")
}

study <- function(name, estimand) {
  setting <- settings[[name]]
  effect <- function(months) setting$slope * months
  trial <- suppressWarnings(optdes::plan_trial(
    trials$trial_model(), 3, effect, estimand, retention = trials$trial_retention, attendance = setting$attendance,
    allocation = setting$allocation, include = 0
  ))
  analyse <- function(run) trials$analyse_trial(trials$simulate_trial(trial, effect, setting$attendance), estimand)
  results <- vapply(seq_len(runs), analyse, numeric(4))
  power <- mean(results["p", ] < 0.05)
  print_row(name, estimand, toString(trial$times), paste(trial$subjects, collapse = " + "),
            sprintf("%.1f", 100 * trial$power),
            sprintf("%.1f (%.1f)", 100 * power, 100 * sqrt(power * (1 - power) / runs)),
            sprintf("%.2f", stats::sd(results["estimate", ]) / trial$standard_error))
}

set.seed(1)
cat(sprintf("\n### Power in %%, of %d simulated trials\n\n", runs))
print_row("trial", "estimand", "months", "subjects", "planned", "reached", "spread over the planned standard error")
print_row(rep("---", 7))
for (name in names(settings)) {
  for (estimand in c("shape", "final", "slope")) study(name, estimand)
}
