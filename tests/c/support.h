/* What the C and C++ tests share. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <math.h>
#include <optdes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define EXPECT(condition) ((condition) ? (void)0 : note_failure(__FILE__, __LINE__, #condition))
#define OK(call) CHECK((call) == OPTDES_OK)
#define REFUSED(call, words) CHECK((call) == OPTDES_BAD_INPUT && strstr(optdes_last_error(), words))

/* Says what is being tried, for the report of a failure or a crash. */
void describe(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* CHECK ends the test at once. EXPECT goes on, so that one run of random trials shows all that is wrong. */
void note_failure(const char *file, int line, const char *condition);
void fail(const char *file, int line, const char *condition) __attribute__((noreturn));

/* The numbers of a field that must exist. */
const double *numbers(const optdes_result *result, const char *name);
const char *text(const optdes_result *result, const char *name);

/* A pilot with responses, from optdes_simulate with these options. */
optdes_pilot *simulated_pilot(int64_t subjects, const char *options);

double best_r2(const optdes_model *model, int64_t p, const char *options);

/* Ends the test as skipped if the processor lacks OPTDES_ISA, and otherwise checks that it is in use. */
void require_forced_isa(void);

/* Runs a function in a forked child, and checks that it returns within a minute. */
void in_child(void (*body)(void));

/* A number from /proc/self/status, such as "VmRSS" (in kB) or "Threads". */
long process_status(const char *name);

double seconds(void);

/* Below bound. The sequence starts from OPTDES_TEST_SEED, or 0. */
int random_below(int bound);

/* A number of random trials, times OPTDES_TEST_SCALE if that is set. */
int trials(int usual);

#ifdef __cplusplus
}
#endif

#endif
