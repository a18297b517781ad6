/* No work outlives a cancelled call, and a call that is given one thread starts no other. */
#include "support.h"

enum { G = 1500, SUBJECTS = 400000 };
static double grid[G], covariance[G * G];
static long threads_at_start;

static int check_alone(const char *stage, double fraction, double gap, void *calls_left) {
    (void)stage, (void)fraction, (void)gap;
    CHECK(process_status("Threads") == threads_at_start);
    return --*(int *)calls_left == 0;
}

static int cancel(const char *stage, double fraction, double gap, void *unused) {
    (void)stage, (void)fraction, (void)gap, (void)unused;
    return 1;
}

static void small_job(void) {
    optdes_model *model;
    OK(optdes_simulation_model(51, &model));
    CHECK(fabs(best_r2(model, 3, "{\"target\": \"trajectory\"}") - 0.7638270259) < 1e-10);
}

static void check_large_sort(void) {
    static int32_t subjects[2 * SUBJECTS];
    static double times[2 * SUBJECTS], values[2 * SUBJECTS];
    for (int row = 0; row < 2 * SUBJECTS; row++) {
        subjects[row] = row / 2;
        times[row] = random_below(1000000);
        values[row] = random_below(1000);
    }
    int never = -1;
    optdes_progress progress = {check_alone, &never};
    optdes_pilot *pilot;
    OK(optdes_pilot_from_rows(2 * SUBJECTS, subjects, times, values, NULL, "{\"threads\": 1}", &progress, &pilot));
    CHECK(never < -1);
    optdes_pilot_free(pilot);
}

static void check_large_eigenproblem(void) {
    double noise = 1;
    optdes_model *model;
    optdes_result *result;
    for (int j = 0; j < G; j++) grid[j] = j + 1;
    for (int i = 0; i < G * G; i++) covariance[i] = fmin(grid[i / G], grid[i % G]);
    OK(optdes_model_create(G, grid, covariance, 1, &noise, NULL, NULL, "{\"threads\": 1}", NULL, &model));

    int calls_left = 2;
    optdes_progress alone = {check_alone, &calls_left}, shared = {cancel, NULL};
    CHECK(optdes_model_eigen(model, "{\"threads\": 1}", &alone, &result) == OPTDES_CANCELLED);
    CHECK(process_status("Threads") == threads_at_start);
    CHECK(optdes_model_eigen(model, "{\"threads\": 3}", &shared, &result) == OPTDES_CANCELLED);
    in_child(small_job);
}

int main(void) {
    threads_at_start = process_status("Threads");
    check_large_sort();
    check_large_eigenproblem();
    return 0;
}
