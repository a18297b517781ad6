# A pilot's columns by a formula, value ~ time | id.

formula_operators <- c("+", "-", "*", "/", ":", "^", "%in%", "|", "||", "~")

# `given` has those of data, id and time that were given. The formula may come first, as in lm(), or after the data,
# as in a pipe; a named id moves either along.
formula_request <- function(given) {
  id <- if (length(given) == 3) given$id
  given <- if (length(given) == 3) given[c("data", "time")] else given
  formula <- Find(is_formula, given) %||% refuse("Give either a formula, or time and value.")
  data <- Find(Negate(is_formula), given)
  if (!is_long(data, "time") && !is_path(data)) {
    refuse("A formula needs a data frame or a file, as in fit_pilot(value ~ time | id, data).")
  }
  terms <- formula_terms(formula)
  if (!is.null(id) && length(terms$id) > 0) refuse("Give the id either in the formula or as id, not both.")
  every <- unlist(terms, use.names = FALSE)
  recipes <- column_recipes(every, data, environment(formula))
  if (is_path(data) && length(recipes) > 0) {
    refuse("With a file, a formula takes only the names of columns, not ", names(recipes)[[1]], ".")
  }
  data <- with_made_columns(data, recipes, is_pilot = TRUE)
  lacking <- if (!is_path(data)) setdiff(vapply(every, term_name, ""), names(data))
  if (length(lacking) > 0) refuse("The data have no column '", lacking[[1]], "', only ", listing(names(data)), ".")
  names <- lapply(terms, vapply, term_name, "")
  list(data = data, id = if (length(names$id) > 0) names$id else id %||% "id", time = names$time,
       value = names$value, recipes = recipes)
}

# A list of terms for each role.
formula_terms <- function(formula) {
  if (length(formula) != 3) refuse("The formula must be value ~ time | id, with the value on its left.")
  right <- without_brackets(formula[[3]])
  has_id <- is_call_to(right, "|")
  time <- if (has_id) without_brackets(right[[2]]) else right
  if (is_call_to(time, formula_operators) || length(all.vars(time)) == 0) {
    refuse("The formula must be value ~ time | id, with one time, not ", deparse1(time), ". Put arithmetic inside I().")
  }
  list(value = list(formula[[2]]), time = list(time), id = if (has_id) id_terms(right[[3]]) else list())
}

# site/patient, site:patient and site + patient all name a subject by both.
id_terms <- function(term) {
  term <- without_brackets(term)
  if (is_call_to(term, c("/", ":", "+"))) unlist(lapply(as.list(term)[-1], id_terms)) else list(term)
}

is_formula <- function(x) {
  has_s3_class(x, "formula")
}

is_call_to <- function(term, functions) {
  is.call(term) && is.name(term[[1]]) && as.character(term[[1]]) %in% functions
}

without_brackets <- function(term) {
  if (is_call_to(term, "(")) without_brackets(term[[2]]) else term
}

term_name <- function(term) {
  if (is.name(term)) as.character(term) else deparse1(term)
}
