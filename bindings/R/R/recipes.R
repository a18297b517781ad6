# How to make a term of a formula, such as log(weight), from the pilot and in the same way from later data.

# A recipe for each term that is no plain column.
column_recipes <- function(terms, data, environment) {
  calls <- Filter(Negate(is.name), terms)
  stats::setNames(lapply(calls, new_recipe, data, environment), vapply(calls, term_name, ""))
}

new_recipe <- function(call, data, environment) {
  columns <- intersect(all.vars(call), names(data))
  recipe <- list(call = call, columns = columns, environment = copied_names(call, columns, environment))
  if (length(columns) == 0) return(recipe)
  # These fix scale() and min(time) at the pilot's.
  recipe$call <- stats::makepredictcall(follow_recipe(recipe, data), call)
  recipe$call[-1] <- lapply(recipe$call[-1], with_fixed_summaries, recipe, data)
  recipe$needs_all_rows <- needs_all_rows(recipe, data)
  recipe
}

# The caller's variables may change, and the rest of their environment would be saved with the model.
copied_names <- function(call, columns, environment) {
  is_callers <- function(name) !identical(get0(name, environment), get0(name, baseenv()))
  names <- Filter(is_callers, setdiff(all.names(call), columns))
  list2env(mget(names, environment, inherits = TRUE, ifnotfound = list(NULL)), parent = baseenv())
}

with_fixed_summaries <- function(part, recipe, data) {
  if (!is.call(part) || is_call_to(part, "function") || !any(all.vars(part) %in% recipe$columns)) return(part)
  value <- attempt_recipe(utils::modifyList(recipe, list(call = part)), data)
  if (is.atomic(value) && length(value) == 1) return(value)
  part[-1] <- lapply(part[-1], with_fixed_summaries, recipe, data)
  part
}

# Whether a row's value depends on the other rows, as in rank(time).
needs_all_rows <- function(recipe, data) {
  whole <- attempt_recipe(recipe, data)
  is_same_alone <- function(rows) {
    alone <- attempt_recipe(recipe, lapply(as.list(data)[recipe$columns], `[`, rows))
    isTRUE(all.equal(as.vector(whole[rows]), as.vector(alone), check.attributes = FALSE))
  }
  count <- NROW(whole)
  !all(vapply(list(1, count, seq_len(count) %% 2 == 0), is_same_alone, NA))
}

attempt_recipe <- function(recipe, data) {
  tryCatch(suppressWarnings(follow_recipe(recipe, data)), optdes_error = function(error) NULL)
}

follow_recipe <- function(recipe, data) {
  name <- deparse1(recipe$call)
  columns <- Map(as_column, as.list(data)[recipe$columns], sQuote(recipe$columns, FALSE))
  tryCatch(eval(recipe$call, columns, recipe$environment),
           error = function(error) refuse(name, " cannot be computed: ", conditionMessage(error), "."))
}

# Data that lack a term's columns are left to the reader, which says what it misses.
with_made_columns <- function(data, recipes, is_pilot = FALSE) {
  if (isS4(data)) return(data)
  for (name in setdiff(names(recipes), names(data))) {
    columns <- recipes[[name]]$columns
    if (length(columns) == 0 || !all(columns %in% names(data))) next
    if (!is_pilot && isTRUE(recipes[[name]]$needs_all_rows)) {
      refuse(name, " depends on the other rows of the pilot, so it cannot be made from new data. Give them a column ",
             "of that name, or make the column yourself before the fit.")
    }
    data[[name]] <- made_column(recipes[[name]], data, name)
  }
  data
}

made_column <- function(recipe, data, name) {
  column <- as_column(follow_recipe(recipe, data), name)
  check_length(column, length(data[[recipe$columns[[1]]]]), name, "row")
  if (inherits(column, "AsIs")) `oldClass<-`(column, setdiff(oldClass(column), "AsIs")) else column
}
