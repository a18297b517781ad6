/* Every entry point refuses null pointers, impossible sizes, and handles that are freed or of the wrong kind. */
#include <ctype.h>

#include "entry_points.h"

static void check_refused(const entry_point *entry, const arguments *given) {
    CHECK(attempt(entry, given) == OPTDES_BAD_INPUT);
}

static void check_handles(const entry_point *entry) {
    optdes_result *result;
    optdes_model *model, *freed_model;
    optdes_pilot *pilot = simulated_pilot(3, NULL), *freed_pilot = simulated_pilot(3, NULL);
    OK(optdes_simulation_model(11, &freed_model));
    optdes_model_free(freed_model);
    optdes_pilot_free(freed_pilot);
    OK(optdes_simulation_model(11, &model));
    OK(optdes_info(&result));
    for (int k = 0; entry->handles[k]; k++) {
        const void *other_kind = entry->handles[k] == 'm' ? (void *)pilot : (void *)model;
        const void *wrong[] = {NULL, freed_model, freed_pilot, other_kind, result, &result};
        for (int i = 0; i < COUNT(wrong); i++) {
            describe("%s, wrong handle %d in place %d", entry->name, i, k);
            arguments given = valid_arguments(entry);
            given.handles[k] = wrong[i];
            check_refused(entry, &given);
        }
    }
    optdes_result_free(result);
    optdes_model_free(model);
    optdes_pilot_free(pilot);
}

static void check_sizes(const entry_point *entry) {
    for (int k = 0; k < size_count(entry); k++) {
        /* The last two look valid when cut to 32 bits. */
        int64_t valid = valid_arguments(entry).sizes[k], wrap = INT64_C(1) << 32;
        int64_t wrong[] = {-1, INT64_MIN, INT64_MAX, INT32_MAX, wrap, INT64_C(1) << 61, valid + wrap, valid - wrap};
        for (int i = 0; i < COUNT(wrong); i++) {
            describe("%s, size %d = %lld", entry->name, k, (long long)wrong[i]);
            arguments given = valid_arguments(entry);
            given.sizes[k] = wrong[i];
            check_refused(entry, &given);
        }
    }
}

static void check_null_arrays(const entry_point *entry) {
    for (int k = 0; entry->arrays[k]; k++) {
        describe("%s, array %d = NULL", entry->name, k);
        arguments given = valid_arguments(entry);
        given.arrays[k] = NULL;
        if (islower(entry->arrays[k])) {
            check_refused(entry, &given);
            CHECK(strstr(optdes_last_error(), "is NULL"));
        } else {
            if (!strncmp(entry->name, "optdes_model", 12) && !entry->arrays[k + 1]) given.options = NULL;
            OK(attempt(entry, &given));
        }
    }
}

static void check_overflowing_products(void) {
    double number = 0;
    optdes_pilot *pilot;
    optdes_model *model;
    optdes_result *result;
    describe("sizes whose product overflows");
    REFUSED(optdes_pilot_from_matrix(1 << 16, 1 << 16, &number, &number, NULL, NULL, NULL, &pilot), "limit");
    OK(optdes_simulation_model(11, &model));
    REFUSED(optdes_predict(model, 128, &number, 1 << 25, &number, NULL, NULL, &result), "limit");
    optdes_model_free(model);
    optdes_field huge = {"covariance", OPTDES_MATRIX, 1 << 16, 1 << 16, &number, NULL};
    REFUSED(optdes_model_from_fields(1, &huge, &model), "limit");
}

/* Keeps the table of entry points in step with the header. */
static void check_table_is_complete(void) {
    FILE *header = fopen("../../src/OptDes.Native/include/optdes.h", "r");
    char line[512];
    int declared = 0;
    CHECK(header);
    while (fgets(line, sizeof line, header))
        declared += strstr(line, "OPTDES_API optdes_status") && !strstr(line, "optdes_result_number");
    fclose(header);
    CHECK(declared == entry_point_count);
}

int main(void) {
    check_table_is_complete();
    for (const entry_point *entry = entry_points; entry < entry_points + entry_point_count; entry++) {
        describe("%s, valid arguments", entry->name);
        arguments given = valid_arguments(entry);
        optdes_status status = attempt(entry, &given);
        CHECK(status == OPTDES_OK);
        REFUSED(entry->call(&given, NULL, NULL), "NULL");
        check_handles(entry);
        check_sizes(entry);
        check_null_arrays(entry);
    }
    check_overflowing_products();
    return 0;
}
