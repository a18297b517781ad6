/* Ten thousand rounds of create, use and free do not grow the process, nor a forked child. */
#include <malloc.h>
#include <pthread.h>

#include "support.h"

/* With fewer subjects, each fit would take its uncertainty from the far slower likelihood. */
enum { SUBJECTS = 30, TIMES = 8, ROUNDS = 10000 };

static void *one_round(void *unused) {
    double times[TIMES], values[SUBJECTS * TIMES];
    for (int j = 0; j < TIMES; j++) times[j] = j;
    for (int i = 0; i < COUNT(values); i++) values[i] = sin(i / TIMES + 0.3 * (i % TIMES)) + 0.1 * sin(i * i);

    optdes_pilot *pilot;
    optdes_model *model;
    optdes_result *result;
    OK(optdes_pilot_from_matrix(SUBJECTS, TIMES, times, values, NULL, NULL, NULL, &pilot));
    OK(optdes_fit(pilot, "{\"method\": \"sample\"}", NULL, &model));
    best_r2(model, 3, NULL);
    OK(optdes_cross_validate(model, 2, "{\"folds\": 2, \"threads\": 2}", NULL, &result));
    optdes_result_free(result);
    REFUSED(optdes_design(model, 99, NULL, NULL, &result), "99");
    optdes_model_free(model);
    optdes_pilot_free(pilot);
    return unused;
}

/* Every other round runs on a thread that then ends. */
static void run(int rounds) {
    for (int round = 0; round < rounds; round += 2) {
        pthread_t thread;
        one_round(NULL);
        CHECK(!pthread_create(&thread, NULL, one_round, NULL) && !pthread_join(thread, NULL));
    }
}

static void check_growth(int rounds) {
    run(1000);
    long resident = process_status("VmRSS"), allocated = (long)(mallinfo2().uordblks >> 10);
    run(rounds);
    resident = process_status("VmRSS") - resident;
    allocated = (long)(mallinfo2().uordblks >> 10) - allocated;
    describe("%d rounds: %ld kB more resident, %ld kB more from malloc", rounds, resident, allocated);
    printf("%d rounds: %ld kB more resident, %ld kB more from malloc\n", rounds, resident, allocated);

    /* The collected heap may swell by 8 MB between collections. A pilot or model lost in each of ROUNDS would come to
     * 15 MB or more, and results and threads show in malloc's count. */
    CHECK(resident < 8192 && allocated < 256);
}

static void check_child(void) { check_growth(ROUNDS / 4); }

int main(void) {
    check_growth(ROUNDS);
    in_child(check_child);
    return 0;
}
