# Fits by lme4::lmer and nlme::lme, in one form:
#   data, subjects     the rows that were fitted, with the variables as the user gave them, and each row's subject
#   response_data      where those lack the variables of a response such as log(y), rows that have them
#   terms              all the variables of the formulas, as they are to be evaluated at new rows
#   fixed, random      the formula of X, and those of the blocks of Z; contrasts, those of their factors
#   beta, covariance   the fixed effects, and G
#   noise_variance, id, response (its term) and measured (its values)
#   effects            each subject's random effects; population and own, the fitted values without and with them

is_lme4_fit <- function(x) {
  isS4(x) && all(c("flist", "cnms") %in% names(attributes(x)))
}

mixed_parts <- function(fit) {
  if (is_lme4_fit(fit)) lmer_parts(fit) else lme_parts(fit)
}

refuse_mixed <- function(...) {
  refuse("This fit ", ..., ". A model holds one curve for each subject, measured with independent noise. Give the ",
         "data to fit_pilot(), or build the model with optdes_model().")
}

check_one_grouping <- function(names) {
  if (length(names) > 1) refuse_mixed("has nested or crossed random effects (", listing(names), ")")
}

lmer_parts <- function(fit) {
  need_package("lme4", "Reading this fit")
  if (!lme4::isLMM(fit)) refuse_mixed("is a generalised or nonlinear mixed model")
  part <- function(name) lme4::getME(fit, name)
  check_one_grouping(names(part("flist")))
  if (any(stats::weights(fit) != 1, na.rm = TRUE)) refuse_mixed("has weights")
  if (any(part("offset") != 0)) refuse_mixed("has an offset")
  frame <- stats::model.frame(fit)
  terms <- stats::delete.response(attr(frame, "terms"))
  fixed <- stats::formula(fit, fixed.only = TRUE)
  # Finding the data runs the fit's data argument again, which may read a file, so it is done at most once.
  users_rows <- function() fitted_rows(lme4::getData(fit), rownames(frame))
  has_variables <- all(all.vars(terms) %in% names(frame))
  lacks_only_response <- has_variables && !is.name(fixed[[2]])
  list(
    data = if (has_variables) frame else users_rows(),
    response_data = if (lacks_only_response) tryCatch(users_rows(), optdes_error = function(error) NULL),
    subjects = part("flist")[[1]], terms = terms, fixed = fixed[-2],
    random = lapply(names(part("mmList")), function(bar) stats::as.formula(call("~", str2lang(bar)[[2]]))),
    contrasts = attr(part("X"), "contrasts"), beta = lme4::fixef(fit),
    covariance = block_diagonal(lme4::VarCorr(fit)), noise_variance = stats::sigma(fit)^2, response = fixed[[2]],
    id = names(part("flist")), effects = as.matrix(lme4::ranef(fit, condVar = FALSE)[[1]]),
    population = drop(part("X") %*% lme4::fixef(fit)), own = part("mu"), measured = part("y")
  )
}

lme_parts <- function(fit) {
  need_package("nlme", "Reading this fit")
  if (inherits(fit, c("nlme", "glmmPQL"))) refuse_mixed("is a generalised or nonlinear mixed model")
  check_one_grouping(names(fit$groups))
  if (!is.null(fit$modelStruct$corStruct)) refuse_mixed("has a correlation structure")
  if (!is.null(fit$modelStruct$varStruct)) refuse_mixed("has weights or a variance structure")
  data <- fitted_rows(fit[["data"]] %||% nlme::getData(fit), rownames(fit$fitted))
  fixed <- stats::formula(fit)
  blocks <- fit$modelStruct$reStruct[[1]]
  random <- c(stats::formula(blocks))
  sides <- lapply(c(fixed[-2], random), `[[`, 2)
  joint <- stats::as.formula(call("~", Reduce(function(left, right) call("+", left, right), sides)), environment(fixed))
  list(
    data = data, subjects = fit$groups[[1]], terms = attr(stats::model.frame(joint, data), "terms"),
    fixed = fixed[-2], random = random, contrasts = fit$contrasts, beta = nlme::fixef(fit),
    covariance = fit$sigma^2 * as.matrix(blocks), noise_variance = fit$sigma^2, response = fixed[[2]],
    id = names(fit$groups), effects = fit$coefficients$random[[1]], population = fit$fitted[, 1], own = fit$fitted[, 2],
    measured = fit$fitted[, 1] + fit$residuals[, 1]
  )
}

# Looking for the data may fail, so the argument is first evaluated here.
fitted_rows <- function(data, names) {
  data <- tryCatch(as.data.frame(data), error = function(error) NULL)
  if (!all(names %in% rownames(data))) {
    refuse("The data of this fit cannot be found. Fit it again, with a data frame as data, and keep that.")
  }
  data[names, , drop = FALSE]
}

block_diagonal <- function(blocks) {
  owners <- rep(seq_along(blocks), vapply(blocks, nrow, 0L))
  whole <- matrix(0, length(owners), length(owners))
  for (i in seq_along(blocks)) whole[owners == i, owners == i] <- blocks[[i]]
  whole
}
