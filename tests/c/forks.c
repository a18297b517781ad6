/* Forked children work, with the parent's handles, whatever threads the parent has used. */
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#include "support.h"

static optdes_model *model;
static sem_t arrived, released;

/* Starts threads, and makes enough garbage for several collections. */
static void work(void) {
    CHECK(fabs(best_r2(model, 4, "{\"target\": \"trajectory\", \"threads\": 3}") - 0.8914874381) < 1e-10);
    for (int round = 0; round < 3; round++) {
        optdes_model *fitted;
        optdes_pilot *pilot = simulated_pilot(1500, "{\"threads\": 3}");
        OK(optdes_fit(pilot, "{\"method\": \"sample\", \"threads\": 3}", NULL, &fitted));
        optdes_pilot_free(pilot);
        optdes_model_free(fitted);
    }
}

static void *work_on_thread(void *then_wait) {
    work();
    if (then_wait) {
        sem_post(&arrived);
        sem_wait(&released);
    }
    return NULL;
}

/* New threads in a child take over the stacks of the parent's threads. */
static void work_on_new_threads(void) {
    pthread_t threads[3];
    for (int k = 0; k < COUNT(threads); k++) CHECK(!pthread_create(threads + k, NULL, work_on_thread, NULL));
    for (int k = 0; k < COUNT(threads); k++) pthread_join(threads[k], NULL);
    work();
}

static void work_and_fork_again(void) {
    work();
    in_child(work);
}

static int pause_then_cancel(const char *stage, double fraction, double gap, void *user_data) {
    (void)stage, (void)fraction, (void)gap, (void)user_data;
    sem_post(&arrived);
    sem_wait(&released);
    return 1;
}

static void *stay_inside_a_call(void *unused) {
    optdes_progress progress = {pause_then_cancel, NULL};
    optdes_result *design;
    OK(optdes_design(model, 14, "{\"target\": \"trajectory\", \"search\": \"exact\"}", &progress, &design));
    optdes_result_free(design);
    return unused;
}

static void expect_refusal(void) {
    optdes_result *design;
    CHECK(optdes_design(model, 2, NULL, NULL, &design) == OPTDES_LOAD_ERROR && !design);
    CHECK(strstr(optdes_last_error(), "forked"));
    optdes_model_free(model);
}

static void fork_beside(void *(*other_thread)(void *), void (*child)(void)) {
    pthread_t thread;
    CHECK(!pthread_create(&thread, NULL, other_thread, &arrived));
    sem_wait(&arrived);
    in_child(child);
    sem_post(&released);
    pthread_join(thread, NULL);
}

static void *call_and_announce_the_end(void *unused) {
    CHECK(best_r2(model, 1, NULL) > 0);
    sem_post(&arrived);
    usleep(5000);
    return unused;
}

int main(void) {
    sem_init(&arrived, 0, 0);
    sem_init(&released, 0, 0);
    OK(optdes_simulation_model(101, &model));

    describe("a fork straight after threaded work");
    for (int round = 0; round < trials(3); round++) {
        work();
        in_child(round % 2 ? work_and_fork_again : work_on_new_threads);
    }
    describe("a fork beside an idle thread that has used the library");
#ifdef __x86_64__
    fork_beside(work_on_thread, work_on_new_threads);
#else
    fork_beside(work_on_thread, expect_refusal);
#endif
    describe("a fork as such a thread is ending");
    pthread_t ending;
    CHECK(!pthread_create(&ending, NULL, call_and_announce_the_end, NULL) && !pthread_detach(ending));
    sem_wait(&arrived);
    in_child(work);
    describe("a fork in the middle of another thread's call");
    fork_beside(stay_inside_a_call, expect_refusal);
    describe("a fork after that call");
    in_child(work);
    return 0;
}
