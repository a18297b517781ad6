#include <limits.h>
#include <math.h>
#include <string.h>

#include "convert.h"

SEXP element(SEXP list, const char *name)
{
    SEXP names = Rf_getAttrib(list, R_NamesSymbol);
    for (R_xlen_t i = 0; i < Rf_xlength(names); i++) {
        if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
    }
    return R_NilValue;
}

static void transpose(const double *from, R_xlen_t runs, R_xlen_t run_length, double *to)
{
    for (R_xlen_t run = 0; run < runs; run++) {
        for (R_xlen_t i = 0; i < run_length; i++) to[i * runs + run] = from[run * run_length + i];
    }
}

const double *numbers(SEXP x)
{
    if (Rf_isNull(x)) return NULL;
    if (TYPEOF(x) != REALSXP) Rf_error("optdes expected doubles, not %s", Rf_type2char(TYPEOF(x)));
    if (!Rf_isMatrix(x) || XLENGTH(x) == 0) return REAL(x);
    double *by_rows = (double *)R_alloc(XLENGTH(x), sizeof(double));
    transpose(REAL(x), Rf_ncols(x), Rf_nrows(x), by_rows);
    return by_rows;
}

const char *text(SEXP x)
{
    return Rf_isNull(x) ? NULL : Rf_translateCharUTF8(STRING_ELT(x, 0));
}

static optdes_field to_field(const char *name, SEXP value)
{
    optdes_field field = {name, OPTDES_TEXT, 1, 1, NULL, NULL};
    if (Rf_isString(value)) {
        field.text = text(value);
    } else if (TYPEOF(value) == REALSXP) {
        field.kind = Rf_isMatrix(value) ? OPTDES_MATRIX : XLENGTH(value) == 1 ? OPTDES_NUMBER : OPTDES_VECTOR;
        field.rows = Rf_isMatrix(value) ? Rf_nrows(value) : XLENGTH(value);
        field.columns = Rf_isMatrix(value) ? Rf_ncols(value) : 1;
        field.numbers = numbers(value);
    } else {
        double *number = (double *)R_alloc(1, sizeof(double));
        *number = Rf_asReal(value);
        field.kind = Rf_isLogical(value) ? OPTDES_FLAG : OPTDES_INTEGER;
        field.numbers = number;
    }
    return field;
}

const optdes_field *list_to_fields(SEXP list)
{
    R_xlen_t count = Rf_xlength(list);
    SEXP names = PROTECT(Rf_getAttrib(list, R_NamesSymbol));
    optdes_field *fields = (optdes_field *)R_alloc(count + 1, sizeof(optdes_field));
    for (R_xlen_t i = 0; i < count; i++) {
        fields[i] = to_field(Rf_translateCharUTF8(STRING_ELT(names, i)), VECTOR_ELT(list, i));
    }
    UNPROTECT(1);
    return fields;
}

static SEXP from_field(const optdes_field *field)
{
    if (field->kind == OPTDES_TEXT) return Rf_ScalarString(Rf_mkCharCE(field->text, CE_UTF8));
    if (field->kind == OPTDES_FLAG) return Rf_ScalarLogical(field->numbers[0] != 0);
    if (field->kind == OPTDES_INTEGER && fabs(field->numbers[0]) <= INT_MAX) {
        return Rf_ScalarInteger((int)field->numbers[0]);
    }
    if (field->kind == OPTDES_INTEGER || field->kind == OPTDES_NUMBER) return Rf_ScalarReal(field->numbers[0]);
    SEXP value = field->kind == OPTDES_MATRIX ? Rf_allocMatrix(REALSXP, (int)field->rows, (int)field->columns)
                                              : Rf_allocVector(REALSXP, field->rows);
    transpose(field->numbers, field->rows, field->columns, REAL(value));
    return value;
}

SEXP result_to_list(const optdes_result *result)
{
    int64_t count;
    const optdes_field *fields = kernel.result_fields(result, &count);
    SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
    SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
    for (int64_t i = 0; i < count; i++) {
        SET_STRING_ELT(names, i, Rf_mkCharCE(fields[i].name, CE_UTF8));
        SET_VECTOR_ELT(list, i, from_field(&fields[i]));
    }
    Rf_setAttrib(list, R_NamesSymbol, names);
    UNPROTECT(2);
    return list;
}
