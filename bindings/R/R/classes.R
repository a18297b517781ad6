# A response of two classes.

# A response that the kernel's reader has not seen, by the reader's rule: a factor, text, or two values of which one is
# text, has levels. A list of `numbers`, which are codes from 0 if there are `levels`.
as_responses <- function(x, name) {
  x <- as_column(x, name)
  category <- if (is_text(x)) as_category(x)
  levels <- levels(category)
  are_numerals <- is_numeral(levels)
  has_classes <- is.factor(x) || !(if (length(levels) == 2) all else any)(are_numerals)
  if (length(levels) == 0 || !has_classes) return(list(numbers = as_numbers(x, name)))
  list(numbers = as.integer(category) - 1, levels = levels)
}

classes_option <- function(classes) {
  if (is.null(classes)) return(NULL)
  classes <- as_column(classes, "classes")
  if (length(classes) != 2) refuse("classes must be the response's two values, as in c(0, 1).")
  unname(classes)
}

# The shares of the first class taken for the second, and of the second found, as the threshold falls.
roc_curve <- function(score) {
  thresholds <- c(Inf, sort(unique(score$predicted), decreasing = TRUE))
  share_above <- function(code) {
    own <- sort(score$predicted[score$observed == code])
    1 - findInterval(thresholds, own, left.open = TRUE) / length(own)
  }
  data.frame(false = share_above(0), true = share_above(1))
}

roc_titles <- function(score) {
  classes <- score$model$classes
  list(
    xlab = paste("share of", classes[[1]], "taken for", classes[[2]]), ylab = paste("share of", classes[[2]], "found"),
    main = sprintf("ROC curve for %s, %s: AUC %.3f", score$model$labels$response,
                   counted(length(score$observed), "subject"), score$auc)
  )
}

draw_roc <- function(score, given) {
  canvas(0:1, 0:1, roc_titles(score), given)
  graphics::abline(0, 1, col = colours$data, lty = 2)
  graphics::lines(roc_curve(score), col = colours$model, lwd = 2)
  key(design = list(col = colours$model, lty = 1), chance = list(col = colours$data, lty = 2))
}
