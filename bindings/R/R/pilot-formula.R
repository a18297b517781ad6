# A pilot's columns by a formula, value ~ time | id.

formula_operators <- c("+", "-", "*", "/", ":", "^", "%in%", "|", "||", "~")

# The formula may come first, as in lm(), or after the data, as in a pipe.
formula_request <- function(data, id) {
  formula <- if (has_s3_class(data, "formula")) data else id
  if (has_s3_class(data, "formula")) data <- id
  if (!is_long(data, "time") && !is_path(data) || identical(data, "id")) {
    refuse("A formula needs a data frame or a file, as in fit_pilot(value ~ time | id, data).")
  }
  terms <- formula_terms(formula)
  every <- unlist(terms, use.names = FALSE)
  recipes <- column_recipes(every, data, environment(formula))
  if (is_path(data) && length(recipes) > 0) {
    refuse("With a file, a formula takes only the names of columns, not ", names(recipes)[[1]], ".")
  }
  data <- with_made_columns(data, recipes)
  lacking <- if (!is_path(data)) setdiff(vapply(every, term_name, ""), names(data))
  if (length(lacking) > 0) refuse("The data have no column '", lacking[[1]], "', only ", listing(names(data)), ".")
  names <- lapply(terms, vapply, term_name, "")
  list(data = data, id = if (length(names$id) > 0) names$id else "id", time = names$time, value = names$value,
       recipes = recipes)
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

is_call_to <- function(term, functions) {
  is.call(term) && is.name(term[[1]]) && as.character(term[[1]]) %in% functions
}

without_brackets <- function(term) {
  if (is_call_to(term, "(")) without_brackets(term[[2]]) else term
}

term_name <- function(term) {
  if (is.name(term)) as.character(term) else deparse1(term)
}

# How to make each term that is no plain column, for the pilot and for later data.
column_recipes <- function(terms, data, environment) {
  calls <- Filter(Negate(is.name), terms)
  recipes <- lapply(calls, function(call) {
    recipe <- list(call = call, columns = intersect(all.vars(call), names(data)), environment = environment)
    # This fixes the centre and scale of scale() at the pilot's.
    if (length(recipe$columns) > 0) recipe$call <- stats::makepredictcall(follow_recipe(recipe, data), call)
    recipe
  })
  stats::setNames(recipes, vapply(calls, term_name, ""))
}

follow_recipe <- function(recipe, data) {
  name <- deparse1(recipe$call)
  columns <- Map(as_column, as.list(data)[recipe$columns], sQuote(recipe$columns, FALSE))
  tryCatch(eval(recipe$call, columns, recipe$environment),
           error = function(error) refuse(name, " cannot be computed: ", conditionMessage(error), "."))
}

# Data that lack a term's columns are left to the reader, which says what it misses.
with_made_columns <- function(data, recipes) {
  if (isS4(data)) return(data)
  for (name in setdiff(names(recipes), names(data))) {
    columns <- recipes[[name]]$columns
    if (length(columns) == 0 || !all(columns %in% names(data))) next
    column <- as_column(follow_recipe(recipes[[name]], data), name)
    check_length(column, length(data[[columns[[1]]]]), name, "row")
    data[[name]] <- if (inherits(column, "AsIs")) `oldClass<-`(column, setdiff(oldClass(column), "AsIs")) else column
  }
  data
}
