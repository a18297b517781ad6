skip_if_not_installed("nlme")

jaws <- as.data.frame(nlme::Orthodont)
ages <- c(8, 10, 12, 14)
lme <- function(fixed, random, ..., data = jaws) {
  nlme::lme(fixed, data, random, ..., control = list(opt = "optim"))
}

test_that("an lme fit is the model that nlme says it is", {
  blocked <- list(Subject = nlme::pdBlocked(list(~1, ~ I(age - 11) - 1)))
  for (random in list(~ age | Subject, ~ 1 | Subject, ~ poly(age, 2) | Subject, blocked)) {
    fitted <- lme(distance ~ poly(age, 2), random, data = jaws[108:1, ])
    model <- as_optdes_model(fitted)
    theirs <- nlme::getVarCov(fitted, "M01", "marginal")[[1]][4:1, 4:1]
    expect_equal(model$grid, ages)
    expect_equal(model$covariance + diag(model$noise_variance, 4), theirs, ignore_attr = TRUE)
    expect_equal(model$noise_variance, fitted$sigma^2)
    expect_equal(model$mean, fitted(fitted, level = 0)[108:105], ignore_attr = TRUE)
    expect_equal(optimal_design(fitted, 2)$r2, naive_best(model, 2, fitted$sigma^2)$r2)
  }
})

test_that("an imported model predicts what the mixed model does, from the same columns", {
  fitted <- lme(log(distance) ~ age, ~ age | Subject)
  expect_equal(c(t(predict(as_optdes_model(fitted), newdata = jaws)$values)), fitted(fitted), ignore_attr = TRUE,
               tolerance = 1e-6)
})

test_that("a covariate needs its value, and then sets the mean", {
  fitted <- lme(distance ~ Sex * age, ~ age | Subject)
  refused(optimal_design(fitted, 2), "data.frame\\(age = ..., Sex = ...\\)")
  girls <- as_optdes_model(fitted, data.frame(Sex = "Female", age = 8:14))
  beta <- nlme::fixef(fitted)
  expect_equal(girls$mean, beta[[1]] + beta[[2]] + (beta[[3]] + beta[[4]]) * 8:14)
  expect_equal(girls$covariance, cbind(1, 8:14) %*% nlme::getVarCov(fitted) %*% rbind(1, 8:14))
  refused(as_optdes_model(fitted, data.frame(age = 8:14, Sex = "F")), "among Male, Female")
  refused(as_optdes_model(fitted, data.frame(age = 8:14)), "lacks the fit's variables Sex")
  refused(as_optdes_model(fitted, data.frame(age = 8:14, Sex = "Male", dose = 1)), "grid has dose")
})

test_that("what an lme fit has and a model cannot hold is refused", {
  import <- function(...) as_optdes_model(lme(distance ~ age, ...))
  refused(import(~ 1 | Sex / Subject), "nested or crossed")
  refused(import(~ 1 | Subject, correlation = nlme::corAR1()), "correlation structure")
  refused(import(~ 1 | Subject, weights = nlme::varIdent(form = ~ 1 | Sex)), "variance structure")
  refused(as_optdes_model(lme(distance ~ 1, ~ 1 | Subject)), "no variable that changes")
  refused(as_optdes_model(lme(distance ~ I(age - mean(age)), ~ 1 | Subject), 8:11), "depends on all the data")
  refused(as_optdes_model(lme(distance ~ factor(age), ~ 1 | Subject), 8:14), "factor that lacks")
  refused(fit_pilot(lme(distance ~ age, ~ 1 | Subject)), "as_optdes_model")
  refused(optimal_design(nlme::gls(distance ~ age, jaws), 2), "a fitted model, not measurements")
  asymptotic <- nlme::nlme(height ~ SSasymp(age, Asym, R0, lrc), Loblolly, Asym + R0 + lrc ~ 1, Asym ~ 1,
                           start = c(103, -8.5, -3.3))
  refused(as_optdes_model(asymptotic), "nonlinear")
})

skip_if_not_installed("lme4")

sleep <- lme4::sleepstudy
lmer <- function(...) suppressMessages(lme4::lmer(...))

test_that("an lmer fit has the covariance Z G Z'", {
  days <- seq(0, 9, length.out = 19)
  correlated <- lmer(Reaction ~ Days + (Days | Subject), sleep)
  model <- as_optdes_model(correlated, 19)
  expect_equal(model$covariance, cbind(1, days) %*% lme4::VarCorr(correlated)$Subject %*% rbind(1, days))
  expect_equal(model$noise_variance, sigma(correlated)^2)
  expect_equal(c(t(predict(as_optdes_model(correlated), sleep)$values)), unname(fitted(correlated)), tolerance = 1e-6)

  independent <- lmer(Reaction ~ Days + (Days || Subject), sleep)
  variances <- as.data.frame(lme4::VarCorr(independent))$vcov
  expect_equal(as_optdes_model(independent, days)$covariance, variances[[1]] + variances[[2]] * outer(days, days))
})

test_that("splines keep the knots of the fit, whatever rows it dropped", {
  holed <- transform(sleep, Reaction = replace(Reaction, c(1, 2, 11, 50), NA))
  fitted <- lme4::lmer(Reaction ~ splines::ns(Days, 3) + (poly(Days, 1) | Subject), holed, na.action = na.exclude)
  days <- c(0.5, 3, 8.25)
  model <- as_optdes_model(fitted, days)
  z <- cbind(1, predict(poly(sleep$Days, 1), days))
  expect_equal(model$mean, unname(predict(fitted, data.frame(Days = days), re.form = NA)))
  expect_equal(model$covariance, z %*% lme4::VarCorr(fitted)$Subject %*% t(z))
  holed$Days <- rev(holed$Days)
  refused(as_optdes_model(fitted), "data changed")
  rm(holed)
  refused(as_optdes_model(fitted), "cannot be found")
})

test_that("what an lmer fit has and a model cannot hold is refused", {
  refused(optimal_design(lmer(Reaction ~ (1 | Days) + (1 | Subject), sleep), 2), "nested or crossed")
  refused(as_optdes_model(lme4::lmer(Reaction ~ Days + (1 | Subject), sleep, weights = 1 + Days)), "weights")
  refused(as_optdes_model(lmer(Reaction ~ offset(Days) + (1 | Subject), sleep)), "offset")
  refused(as_optdes_model(lme4::glmer(Reaction > 300 ~ Days + (1 | Subject), sleep, binomial, nAGQ = 0)), "generalised")
})

test_that("an lmer fit of a transformed response reads its own data", {
  skip_if_not_installed("lme4")
  sleep <- lme4::sleepstudy
  fitted <- lme4::lmer(log(Reaction) ~ Days + (Days | Subject), sleep)
  expect_equal(c(t(predict(as_optdes_model(fitted), sleep)$values)), unname(fitted(fitted)), tolerance = 1e-6)
  late <- lme4::lmer(I(Reaction - mean(Reaction)) ~ Days + (Days | Subject), sleep, subset = Days >= 4)
  refused(predict(as_optdes_model(late), sleep[5:10, ]), "no column")
})
