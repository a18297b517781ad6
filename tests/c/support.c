#include "support.h"

#include <signal.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static char description[4096];

void describe(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(description, sizeof description, format, arguments);
    va_end(arguments);
}

static void exit_as_failed(void) { _exit(1); }

void note_failure(const char *file, int line, const char *condition) {
    static int failures;
    fprintf(stderr, "%s:%d: failed: %s\n  trying: %s\n  last error: %s\n", file, line, condition, description,
        optdes_last_error());
    if (++failures == 1) atexit(exit_as_failed);
    if (failures == 200) exit_as_failed();
}

void fail(const char *file, int line, const char *condition) {
    note_failure(file, line, condition);
    _exit(1);
}

static void report_signal(int number) {
    fprintf(stderr, "%s\n  trying: %s\n", number == SIGALRM ? "hang" : "crash", description);
    _exit(1);
}

__attribute__((constructor)) static void catch_signals(void) {
    signal(SIGALRM, report_signal);
    signal(SIGABRT, report_signal);
    signal(SIGSEGV, report_signal);
}

const double *numbers(const optdes_result *result, const char *name) {
    const optdes_field *field = optdes_result_find(result, name);
    CHECK(field && field->numbers);
    return field->numbers;
}

const char *text(const optdes_result *result, const char *name) {
    const optdes_field *field = optdes_result_find(result, name);
    CHECK(field && field->kind == OPTDES_TEXT);
    return field->text;
}

optdes_pilot *simulated_pilot(int64_t subjects, const char *options) {
    optdes_result *data;
    optdes_pilot *pilot;
    OK(optdes_simulate(subjects, options, NULL, &data));
    const optdes_field *id = optdes_result_find(data, "id");
    int32_t *codes = malloc((size_t)id->rows * sizeof *codes);
    for (int64_t row = 0; row < id->rows; row++) codes[row] = (int32_t)id->numbers[row];
    OK(optdes_pilot_from_rows(id->rows, codes, numbers(data, "time"), numbers(data, "value"), numbers(data, "response"),
        NULL, NULL, &pilot));
    free(codes);
    optdes_result_free(data);
    return pilot;
}

double best_r2(const optdes_model *model, int64_t p, const char *options) {
    optdes_result *design;
    OK(optdes_design(model, p, options, NULL, &design));
    double r2 = *numbers(design, "r2");
    optdes_result_free(design);
    return r2;
}

void require_forced_isa(void) {
    const char *isa = getenv("OPTDES_ISA");
    if (!isa) return;
    int lacks_avx2 = 1, lacks_avx512 = 1;
#ifdef __x86_64__
    lacks_avx2 = !__builtin_cpu_supports("avx2");
    lacks_avx512 = !__builtin_cpu_supports("avx512vl");
#endif
    if ((!strcmp(isa, "avx2") && lacks_avx2) || (!strcmp(isa, "avx512") && lacks_avx512)) exit(77);
    optdes_result *info;
    OK(optdes_info(&info));
    CHECK(!strcmp(text(info, "isa"), isa));
    optdes_result_free(info);
}

void in_child(void (*body)(void)) {
    fflush(stdout);
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(60);
        body();
        fflush(stdout);
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

long process_status(const char *name) {
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    CHECK(file);
    do CHECK(fgets(line, sizeof line, file));
    while (strncmp(line, name, strlen(name)));
    fclose(file);
    return atol(line + strlen(name) + 1);
}

double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int setting(const char *name, int usual) { return getenv(name) ? atoi(getenv(name)) : usual; }

int random_below(int bound) {
    static int seeded;
    if (!seeded++) srand48(setting("OPTDES_TEST_SEED", 0));
    return (int)(drand48() * bound);
}

int trials(int usual) { return usual * setting("OPTDES_TEST_SCALE", 1); }
