/* R values to the header's types, and back. Memory comes from R_alloc, which R reclaims when .Call ends. */
#ifndef OPTDES_R_CONVERT_H
#define OPTDES_R_CONVERT_H

#include "library.h"

/* A list's element, or R's NULL. */
SEXP element(SEXP list, const char *name);

/* The numbers of a double vector, or those of a matrix by rows; NULL for R's NULL. */
const double *numbers(SEXP x);

/* One string in UTF-8; NULL for R's NULL. */
const char *text(SEXP x);

const optdes_field *list_to_fields(SEXP list);

SEXP result_to_list(const optdes_result *result);

#endif
