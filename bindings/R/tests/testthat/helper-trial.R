# Simulated trials, analysed by nlme. benchmarks/trial_power.R uses these too.

trial_covariance <- function(months) {
  4 + 0.02 * outer(months, months) + 3 * exp(-abs(outer(months, months, "-")) / 6)
}

trial_retention <- function(months) {
  exp(-0.02 * months)
}

trial_model <- function() {
  optdes::optdes_model(0:24, trial_covariance(0:24), 1)
}

# Only the times and the subjects come from the plan.
simulate_trial <- function(trial, effect, attendance = 1) {
  times <- trial$times
  treated <- rep(0:1, trial$subjects)
  errors <- matrix(stats::rnorm(length(treated) * length(times)), length(treated))
  values <- errors %*% chol(trial_covariance(times) + diag(length(times))) + outer(treated, effect(times))
  stays <- outer(stats::runif(length(treated)), trial_retention(times), "<")
  visits <- data.frame(id = c(row(values)), visit = c(col(values)), treated = treated, time = times[col(values)])
  visits$value <- c(values) + 10 - 0.1 * visits$time
  visits$shape <- visits$treated * effect(visits$time)
  visits <- visits[c(stays) & stats::runif(length(stays)) < attendance, ]
  visits[order(visits$id), ]
}

# The estimate, its standard error, its statistic and its p-value, with an unstructured covariance.
analyse_trial <- function(visits, estimand, covariance = NULL) {
  means <- list(shape = value ~ factor(visit) + shape, slope = value ~ time * treated,
                final = value ~ factor(visit) + factor(visit):treated)
  if (is.null(covariance)) {
    correlation <- nlme::corSymm(form = ~ visit | id)
    variances <- nlme::varIdent(form = ~ 1 | visit)
  } else {
    correlation <- nlme::corSymm(stats::cov2cor(covariance)[lower.tri(covariance)], ~ visit | id, fixed = TRUE)
    visits$variance <- diag(covariance)[visits$visit]
    variances <- nlme::varFixed(~variance)
  }
  quick <- list(apVar = FALSE, opt = "optim")
  fitted <- nlme::gls(means[[estimand]], visits, correlation, variances, control = quick)
  stats::setNames(c(utils::tail(summary(fitted)$tTable, 1)), c("estimate", "standard_error", "statistic", "p"))
}
