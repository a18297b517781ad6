/* From pilot data to a design.
 *
 *     cc design.c $(pkg-config --cflags --libs optdes) -o design
 *     ./design pilot.csv 3
 *
 * The file has a header, then rows of subject number, time and value.
 */
#include <optdes.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_ROWS = 100000 };
static int32_t subject[MOST_ROWS];
static double times[MOST_ROWS], values[MOST_ROWS];

/* Gives the number of rows, or -1 if the file cannot be read to its end. */
static int64_t read_rows(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) return -1;
    int64_t rows = 0;
    if (fscanf(file, "%*[^\n]") == 0) {
        while (rows < MOST_ROWS && fscanf(file, "%d,%lf,%lf%*[^\n]", &subject[rows], &times[rows], &values[rows]) == 3)
            rows++;
    }
    if (!feof(file)) rows = -1;
    fclose(file);
    return rows;
}

int main(int argc, char **argv) {
    int64_t rows = argc == 3 ? read_rows(argv[1]) : -1;
    if (rows < 0) {
        fprintf(stderr, "Usage: design PILOT.csv P, with rows of subject number, time and value.\n");
        return 2;
    }

    optdes_pilot *pilot = NULL;
    optdes_model *model = NULL;
    optdes_result *design = NULL;
    double r2 = 0;
    optdes_status status = optdes_pilot_from_rows(rows, subject, times, values, NULL, NULL, NULL, &pilot);
    if (status == OPTDES_OK) status = optdes_fit(pilot, NULL, NULL, &model);
    if (status == OPTDES_OK) status = optdes_design(model, atoi(argv[2]), "{\"search\": \"exact\"}", NULL, &design);
    if (status == OPTDES_OK) status = optdes_result_number(design, "r2", &r2);

    if (status == OPTDES_OK) {
        const optdes_field *best = optdes_result_find(design, "times");
        printf("Measure at");
        for (int64_t k = 0; k < best->rows; k++) printf(" %g", best->numbers[k]);
        printf("\nR2 %.6f\n", r2);
    } else {
        fprintf(stderr, "%s\n", optdes_last_error());
    }
    optdes_result_free(design);
    optdes_model_free(model);
    optdes_pilot_free(pilot);
    return status != OPTDES_OK;
}
