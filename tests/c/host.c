/* The library leaves the host's signals, streams and threads alone, and calls back only on the caller's thread. */
#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support.h"

static pthread_t caller;
static long threads_of_host;
static volatile sig_atomic_t interrupted;

static void on_interrupt(int number) { interrupted = number; }

/* Presses Ctrl-C on its second call, and cancels once the host's handler has seen it. */
static int press_ctrl_c(const char *stage, double fraction, double gap, void *calls) {
    CHECK(pthread_equal(pthread_self(), caller) && *stage);
    CHECK((isnan(fraction) || (fraction >= 0 && fraction <= 1)) && (isnan(gap) || gap >= 0));
    CHECK(!interrupted);
    if (++*(int *)calls == 2) raise(SIGINT);
    return interrupted;
}

static void check_cancelling(void) {
    int calls = 0;
    optdes_progress progress = {press_ctrl_c, &calls}, silent = {NULL, NULL};
    optdes_model *model;
    optdes_result *result;
    OK(optdes_simulation_model(201, &model));
    const char *endless = "{\"target\": \"trajectory\", \"search\": \"enumeration\", \"threads\": 3}";
    OK(optdes_design(model, 14, endless, &progress, &result));
    CHECK(calls == 2 && !strcmp(text(result, "stop_reason"), "cancelled"));
    CHECK(optdes_result_find(result, "times")->rows == 14);
    /* A bound covers the designs that the search never reached. The exchange search finds one of 0.980436. */
    CHECK(*numbers(result, "bound") > fmax(*numbers(result, "r2"), 0.980436));
    optdes_result_free(result);
    optdes_model_free(model);

    calls = interrupted = 0;
    optdes_pilot *pilot = simulated_pilot(300, NULL);
    OK(optdes_fit(pilot, NULL, &silent, &model));
    double before = best_r2(model, 2, NULL);
    endless = "{\"replicates\": 100000, \"threads\": 3}";
    CHECK(optdes_bootstrap(model, 4, endless, &progress, &result) == OPTDES_CANCELLED);
    CHECK(calls == 2 && !result && best_r2(model, 2, NULL) == before);
    optdes_model_free(model);
    optdes_pilot_free(pilot);
}

static void check_signals_and_threads(void) {
    const int watched[] = {SIGINT, SIGTERM, SIGQUIT, SIGPIPE, SIGCHLD, SIGHUP, SIGCONT, SIGWINCH, SIGUSR1, SIGUSR2};
    for (int k = 0; k < COUNT(watched); k++) signal(watched[k], on_interrupt);
    check_cancelling();
    for (int k = 0; k < COUNT(watched); k++) {
        describe("the handler of signal %d", watched[k]);
        CHECK(signal(watched[k], SIG_DFL) == on_interrupt);
    }
    describe("threads left after the calls");
    while (process_status("Threads") > threads_of_host) usleep(1000);
}

static void check_default_threads(void) {
    optdes_result *info;
    setenv("OPTDES_THREADS", "7", 1);
    OK(optdes_info(&info));
    CHECK(*numbers(info, "threads") == 7);
    unsetenv("OPTDES_THREADS");
    setenv("SLURM_CPUS_PER_TASK", "1", 1);
    OK(optdes_info(&info));
    CHECK(*numbers(info, "threads") == 1);
}

static void check_silence(void) {
    FILE *streams = tmpfile();
    int error_stream = dup(STDERR_FILENO);
    optdes_model *model;
    optdes_pilot *thin = simulated_pilot(3, "{\"visits\": [3, 4]}");
    dup2(fileno(streams), STDOUT_FILENO);
    dup2(fileno(streams), STDERR_FILENO);
    optdes_status refused = optdes_fit(thin, "{", NULL, &model), warned = optdes_fit(thin, NULL, NULL, &model);
    fflush(NULL);
    dup2(error_stream, STDERR_FILENO);
    struct stat written;
    CHECK(refused == OPTDES_BAD_INPUT && warned == OPTDES_OK);
    CHECK(!fstat(fileno(streams), &written) && written.st_size == 0);
}

int main(void) {
    threads_of_host = process_status("Threads");
    caller = pthread_self();
    in_child(check_signals_and_threads);
    in_child(check_default_threads);
    in_child(check_silence);
    return 0;
}
