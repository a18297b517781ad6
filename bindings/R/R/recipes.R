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
  copy <- function(names, mode, parent) {
    find <- function(name, place) tryCatch(get0(name, place, mode), error = function(error) NULL)
    found <- lapply(stats::setNames(nm = unique(names)), find, environment)
    is_callers <- !vapply(names(found), function(name) identical(found[[name]], find(name, baseenv())), NA)
    list2env(Filter(Negate(is.null), found[is_callers]), parent = parent)
  }
  # One name may stand for both a function and a variable.
  copy(setdiff(all.vars(call), columns), "any", copy(all.names(call), "function", baseenv()))
}

with_fixed_summaries <- function(part, recipe, data) {
  if (!is.call(part) || is_call_to(part, "function") || !any(all.vars(part) %in% recipe$columns)) return(part)
  value <- attempt_recipe(utils::modifyList(recipe, list(call = part)), data)
  if (is.atomic(value) && length(value) == 1) return(value)
  part[-1] <- lapply(part[-1], with_fixed_summaries, recipe, data)
  part
}

# Whether a row's value depends on the other rows, as in rank(time), or on their levels, as in as.numeric(visit).
needs_all_rows <- function(recipe, data) {
  whole <- attempt_recipe(recipe, data)
  is_same_alone <- function(rows) {
    part <- function(column) if (is.factor(column)) droplevels(column[rows]) else column[rows]
    is_same_column(whole[rows], attempt_recipe(recipe, lapply(as.list(data)[recipe$columns], part)))
  }
  count <- NROW(whole)
  !all(vapply(list(1, count, seq_len(count) %% 2 == 0), is_same_alone, NA))
}

# A missing value may be of any type.
is_same_column <- function(one, other) {
  known <- !as.vector(is.na(one))
  identical(known, !as.vector(is.na(other))) &&
    (!any(known) || isTRUE(all.equal(as.vector(one)[known], as.vector(other)[known], check.attributes = FALSE)))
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
