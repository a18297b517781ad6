# The covariates argument: names of columns, which the kernel reads, or values, which are matched to subjects here.

# A list of `names`, with the `recipes` of those that are expressions; or of `values`.
covariate_request <- function(covariates, data) {
  if (is_formula(covariates)) return(covariate_formula_request(covariates, data))
  if (length(covariates) == 0) return(list())
  if (is.character(covariates) && is.null(attributes(covariates)) && !anyNA(covariates)) {
    return(list(names = covariates))
  }
  list(values = checked_values(covariates))
}

checked_values <- function(values) {
  if (is.matrix(values) && !is.null(colnames(values))) values <- as.data.frame(values)
  names <- names(values)
  if (!is.list(values) || is.null(names) || anyNA(names) || !all(nzchar(names))) {
    refuse("covariates must be columns' names, a formula such as ~ sex + age, or a data frame or named list with the ",
           "values of each, such as list(age = ages).")
  }
  if (anyDuplicated(names)) refuse("The covariate '", names[[anyDuplicated(names)]], "' is given twice.")
  values
}

covariate_formula_request <- function(formula, data) {
  if (length(formula) != 2) refuse("A formula of covariates has nothing on its left, as in ~ sex + age.")
  terms <- covariate_terms(formula[[2]])
  is_factor <- vapply(terms, is_factor_of_column, NA)
  names <- vapply(terms, term_name, "")
  names[is_factor] <- sprintf("factor(%s)", vapply(terms[is_factor], function(term) term_name(term[[2]]), ""))
  recipes <- column_recipes(terms[!is_factor], data, environment(formula))
  check_no_recipes_for_file(recipes, data)
  list(names = names, recipes = recipes)
}

# Those that a model keeps. New data are matched by a level's text, and may lack the level that relevel() puts first.
later_recipes <- function(recipes, data) {
  lapply(recipes, function(recipe) {
    if (!is_call_to(recipe$call, "relevel")) return(recipe)
    new_recipe(call("identity", match.call(stats::relevel, recipe$call)$x), data, recipe$environment)
  })
}

covariate_terms <- function(term) {
  term <- without_brackets(term)
  if (identical(term, 1)) return(list())
  if (is_call_to(term, "+")) return(do.call(c, lapply(as.list(term)[-1], covariate_terms)))
  if (is_call_to(term, formula_operators) || length(setdiff(all.vars(term), ".")) == 0) {
    refuse("A formula of covariates is a sum of columns, as in ~ sex + age, and cannot have ", deparse1(term), ". ",
           "Each effect already varies over time. Put arithmetic inside I(), and cross categories with interaction().")
  }
  list(term)
}

# The kernel makes these, so they serve for files too, and the covariate keeps the column's name.
is_factor_of_column <- function(term) {
  is_call_to(term, c("factor", "as.factor")) && length(term) == 2 && is.name(term[[2]])
}

# The columns that such names may stand for.
covariate_columns <- function(names) {
  union(names, sub("^factor\\((.+)\\)$", "\\1", names))
}

recipe_columns <- function(recipes) {
  unique(unlist(lapply(recipes, `[[`, "columns")))
}

covariate_recipes <- function(model) {
  recipes <- attr(model, "recipes")
  recipes[names(recipes) %in% model$covariates]
}

# The reader's options. New data are searched for those of the model's covariates that are not given.
covariate_reading <- function(request, model, has_columns) {
  named <- request$names
  if (length(named) > 0 && !has_columns) {
    refuse("The data have no column '", named[[1]], "'. Give the covariates' values, one for each subject, as in ",
           "covariates = list(age = ages).")
  }
  if (length(named) > 0) return(list(covariates = I(named)))
  wanted <- setdiff(model$covariates, names(request$values))
  if (has_columns && length(wanted) > 0) list(covariates = I(wanted), covariates_are_optional = TRUE)
}

# Those that the kernel read, for each of the table's subjects.
covariates_read <- function(fields, table) {
  read <- nest_fields(fields[startsWith(names(fields), "covariates.")])$covariates
  if (is.null(read)) return(NULL)
  codes <- fields[["subject"]]
  rows <- match(seq_along(table$ids) - 1L, table$subject)
  places <- match(codes[rows], unique(codes[codes >= 0]))
  columns <- lapply(read, function(covariate) {
    values <- covariate$values[places]
    if (is.null(covariate$levels)) values else factor(covariate$levels[values + 1], covariate$levels)
  })
  stats::setNames(columns, vapply(read, `[[`, "", "name"))
}

# Values that are given apart from the data, as a factor or numbers with an entry for each of the table's subjects.
covariates_by_subject <- function(values, table, id, model) {
  if (length(values) == 0) return(NULL)
  key <- Find(function(names) length(names) > 0 && all(names %in% names(values)), list(table$labels$id, id))
  ids <- if (!is.null(key)) joined_ids(as.list(values)[key])
  row_names <- if (is.character(attr(values, "row.names"))) rownames(values)
  columns <- as.list(values)[setdiff(names(values), key)]
  columns <- Map(function(column, name) {
    quoted <- sQuote(name, FALSE)
    column <- as_column(column %||% NA, quoted)
    names <- ids %||% row_names %||% names(column)
    for_subjects(without_labels(column), names, !is.null(ids), table, quoted)
  }, columns, names(columns))
  recipes <- covariate_recipes(model)
  columns <- with_made_columns(columns, recipes)
  columns[setdiff(recipe_columns(recipes), model$covariates)] <- NULL
  Map(as_covariate, columns, names(columns))
}

joined_ids <- function(columns) {
  do.call(paste, c(unname(lapply(columns, function(column) id_text(as_column(column, "id")))), sep = "/"))
}

# As for a response, but one value may stand for all, and a column of ids may name a subject more than once.
for_subjects <- function(column, names, are_ids, table, name) {
  if (are_ids && is_named(table)) {
    check_length(column, length(names), name, "id")
    distinct <- unique(names)
    return(one_for_each(column, match(names, distinct), distinct, name)[match_subjects(table$ids, distinct, name)])
  }
  rows <- rows_by_length(length(column), table)
  if (!is.null(rows)) return(one_for_each(column[rows], table$subject + 1L, id_text(table$ids), name))
  if (length(column) == 1 && is.null(names)) return(column[rep(1, length(table$ids))])
  column[subject_places(length(column), names, table, name)]
}

# `owners` has the place of each value's subject among the ids.
one_for_each <- function(column, owners, ids, name) {
  owners[is.na(column)] <- NA
  firsts <- column[match(seq_along(ids), owners)]
  changed <- which(column != firsts[owners])
  if (length(changed) > 0) {
    refuse(name, " changes within a subject (subject ", ids[[owners[[changed[[1]]]]]], "). A covariate is one value ",
           "per subject: give that at enrolment.")
  }
  firsts
}

# haven's codes are a category if all of them have labels, as they are in a table.
without_labels <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  if (!is.numeric(labels) || is.null(names(labels)) || !all(column %in% c(labels, NA))) return(column)
  labels <- sort(labels)
  factor(names(labels)[match(column, labels)], unique(names(labels)))
}

# Numbers, a factor, or text whose levels the kernel puts in order.
as_covariate <- function(column, name) {
  quoted <- sQuote(name, FALSE)
  if (inherits(column, c("Date", "POSIXt")) || is_duration(column)) {
    refuse("The covariate ", quoted, " holds dates or durations. Give it as a number.")
  }
  if (is.factor(column) || is.logical(column)) return(as_category(column))
  if (is.character(column)) return(present_text(column))
  numbers <- as_numbers(column, paste("The covariate", quoted))
  if (any(is.infinite(numbers))) refuse("The covariate ", quoted, " must not be infinite.")
  numbers
}

covariates_option <- function(covariates) {
  encode <- function(column) {
    if (!is.factor(column)) return(json_with_nulls(column))
    list(levels = I(levels(column)), codes = json_with_nulls(as.integer(column) - 1))
  }
  if (length(covariates) > 0) lapply(covariates, encode)
}
