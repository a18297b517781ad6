# Fits spline mixed models to a pilot, and prints the mean, the covariance and the noise variance of the best by AIC
# on a grid, and then its seconds. Prints nothing if lme4 is not installed.
# Arguments: the pilot's file (id, time, value), then the grid.
arguments <- commandArgs(trailingOnly = TRUE)
if (!requireNamespace("lme4", quietly = TRUE)) quit()
pilot <- read.csv(arguments[1])
grid <- as.numeric(arguments[-1])

spline <- function(size) splines::ns(pilot$time, df = size, intercept = TRUE, Boundary.knots = range(grid))

# NULL where there are too few measurements for so many random effects.
fit <- function(fixed, random) {
  columns <- list(value = pilot$value, id = pilot$id, fixed = spline(fixed), random = spline(random))
  model <- tryCatch(
    suppressWarnings(suppressMessages(lme4::lmer(
      value ~ 0 + fixed + (0 + random | id), columns, REML = FALSE,
      control = lme4::lmerControl(check.nobs.vs.nRE = "ignore", calc.derivs = FALSE)
    ))),
    error = function(failure) NULL
  )
  if (!is.null(model)) list(model = model, fixed = fixed, random = random, aic = stats::AIC(model))
}

best_of <- function(fits) {
  fits <- Filter(Negate(is.null), fits)
  fits[[which.min(vapply(fits, `[[`, 0, "aic"))]]
}

taken <- system.time({
  fixed <- best_of(lapply(c(4, 6, 9, 13), fit, random = 3))$fixed
  best <- best_of(lapply(2:7, fit, fixed = fixed))
})
shapes <- stats::predict(spline(best$random), grid)
mean <- stats::predict(spline(best$fixed), grid) %*% lme4::fixef(best$model)
covariance <- shapes %*% lme4::VarCorr(best$model)$id %*% t(shapes)
writeLines(sprintf("%.17g", c(mean, covariance, stats::sigma(best$model)^2, taken[["elapsed"]])))
