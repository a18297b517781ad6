/* Large matrices and searches give known answers under the environment's OPTDES_ISA. */
#include "support.h"

enum { G = 201, SUBJECTS = 600 };
static double grid[G], covariance[G * G], values[SUBJECTS * G];

static void check_brownian_motion(void) {
    double noise = 1e-12;
    optdes_model *model;
    optdes_result *result;
    for (int i = 0; i < G * G; i++) covariance[i] = fmin(grid[i / G], grid[i % G]);
    OK(optdes_model_create(G, grid, covariance, 1, &noise, NULL, NULL, NULL, NULL, &model));
    OK(optdes_design(model, 1, NULL, NULL, &result));
    CHECK(*numbers(result, "times") == 0.75 && fabs(*numbers(result, "r2") - 0.75) < 1e-4);
    optdes_result_free(result);

    /* Under the trapezoid rule its eigenvalues are (h / 2 sin((k + 1/2) pi h / 2))^2 exactly. */
    OK(optdes_model_eigen(model, NULL, NULL, &result));
    const optdes_field *functions = optdes_result_find(result, "eigenfunctions");
    for (int k = 0; k < 10; k++) {
        double h = grid[1], frequency = (k + 0.5) * M_PI;
        CHECK(fabs(numbers(result, "eigenvalues")[k] - pow(h / (2 * sin(frequency * h / 2)), 2)) < 1e-12);
        for (int j = 0; j < G; j++) {
            double found = functions->numbers[j * functions->columns + k];
            CHECK(fabs(fabs(found) - fabs(M_SQRT2 * sin(frequency * grid[j]))) < 1e-8);
        }
    }
    optdes_result_free(result);
    optdes_model_free(model);
}

static void check_sample_covariance(void) {
    double mean[G] = {0};
    optdes_pilot *pilot;
    optdes_model *model;
    optdes_result *fields;
    for (int i = 0; i < SUBJECTS * G; i++) {
        values[i] = (i % G ? values[i - 1] : 0) + random_below(1001) / 1000.0 - 0.5;
        mean[i % G] += values[i] / SUBJECTS;
    }
    OK(optdes_pilot_from_matrix(SUBJECTS, G, grid, values, NULL, NULL, NULL, &pilot));
    OK(optdes_fit(pilot, "{\"method\": \"sample\", \"noise_variance\": 0}", NULL, &model));
    OK(optdes_model_fields(model, &fields));
    for (int cell = 0; cell < G * G; cell += 7) {
        int s = cell / G, t = cell % G;
        double sum = 0;
        for (int i = 0; i < SUBJECTS; i++) sum += (values[i * G + s] - mean[s]) * (values[i * G + t] - mean[t]);
        CHECK(fabs(numbers(fields, "covariance")[cell] - sum / (SUBJECTS - 1)) < 1e-10);
    }
    optdes_result_free(fields);
    optdes_model_free(model);
    optdes_pilot_free(pilot);
}

static void check_reference_values(void) {
    const struct { int grid_size, p; const char *options; double r2, tolerance; } references[] = {
        {51, 8, "{\"target\": \"trajectory\", \"search\": \"exact\"}", 0.9579284858, 1e-10},
        {101, 6, "{\"target\": \"response\", \"search\": \"exact\"}", 0.988120539, 1e-9},
        {365, 4, "{\"target\": \"trajectory\", \"search\": \"exact\"}", 0.8917164459, 1e-10},
    };
    for (int k = 0; k < COUNT(references); k++) {
        optdes_model *model;
        describe("the paper's model, G = %d", references[k].grid_size);
        OK(optdes_simulation_model(references[k].grid_size, &model));
        double r2 = best_r2(model, references[k].p, references[k].options);
        CHECK(fabs(r2 - references[k].r2) < references[k].tolerance);
        optdes_model_free(model);
    }
}

int main(void) {
    require_forced_isa();
    for (int j = 0; j < G; j++) grid[j] = j / (G - 1.0);
    check_brownian_motion();
    check_sample_covariance();
    check_reference_values();
    return 0;
}
