/* liboptdes: on the first call, loads the kernel compiled for this processor, and forwards every call to it. */
#ifdef _WIN32
#define OPTDES_API __declspec(dllexport)
#else
#define OPTDES_API __attribute__((visibility("default")))
#endif

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "optdes.h"
#include "platform.h"

#define OTHER_FUNCTIONS(X) \
    X(optdes_last_error) X(optdes_result_fields) X(optdes_result_find) X(optdes_result_number) \
    X(optdes_result_free) X(optdes_pilot_free) X(optdes_model_free)

static struct {
#define POINTER(name) __typeof__(name) *name;
#define CALL(name, output, parameters, arguments) POINTER(name)
#include "calls.def"
#undef CALL
    OTHER_FUNCTIONS(POINTER)
    void (*start)(const char *folder);
    int (*enter)(void); /* this and leave exist only on Linux */
    void (*leave)(void);
} kernel;

static const char *const isa_names[ISA_COUNT] = {"baseline", "avx2", "avx512"};
static atomic_int loaded;
static _Thread_local char load_error[2048];

/* Gives the name of a function that the library lacks, or NULL. */
static const char *bind(void *library) {
#define BIND(name) if (!(kernel.name = (__typeof__(name) *)find_function(library, #name))) return #name;
#define CALL(name, output, parameters, arguments) BIND(name)
#include "calls.def"
#undef CALL
    OTHER_FUNCTIONS(BIND)
    kernel.start = (void (*)(const char *))find_function(library, "optdes_kernel_start");
    if (!kernel.start) return "optdes_kernel_start";
    kernel.enter = (int (*)(void))find_function(library, "optdes_kernel_enter");
    kernel.leave = find_function(library, "optdes_kernel_leave");
    return NULL;
}

static optdes_status refuse(optdes_status status, const char *format, const char *detail) {
    snprintf(load_error, sizeof load_error, format, detail);
    return status;
}

static optdes_status load(void) {
    int widest = widest_isa(), narrowest = ISA_BASELINE;
    const char *forced = getenv("OPTDES_ISA");
    if (forced && *forced) {
        while (narrowest < ISA_COUNT && strcmp(forced, isa_names[narrowest])) narrowest++;
        if (narrowest == ISA_COUNT)
            return refuse(OPTDES_LOAD_ERROR, "OPTDES_ISA is '%s'; the choices are baseline, avx2, avx512.", forced);
        if (narrowest > widest)
            return refuse(OPTDES_LOAD_ERROR, "OPTDES_ISA is '%s', which this processor lacks. Unset it.", forced);
        widest = narrowest;
    }

    void *library = NULL;
    strcpy(load_error, "No OptDes kernel could be loaded. Keep the kernels beside liboptdes, or reinstall. Tried:");
    for (int level = widest; level >= narrowest && !library; level--)
        library = open_kernel(isa_names[level], load_error, sizeof load_error);
    if (!library) return OPTDES_LOAD_ERROR;

    const char *missing = bind(library);
    if (missing) return refuse(OPTDES_LOAD_ERROR, "The OptDes kernel lacks %s. Reinstall OptDes.", missing);
    if (!start_runtime(kernel.start))
        return refuse(OPTDES_OUT_OF_MEMORY, "%s", "Out of memory: the kernel has no room to start. Raise ulimit -v.");
    loaded = 1;
    return OPTDES_OK;
}

static int enter(void) { return loaded && (!kernel.enter || kernel.enter()); }

static void leave(void) {
    if (kernel.leave) kernel.leave();
}

static optdes_status load_and_enter(void) {
    optdes_status status = OPTDES_OK;
    if (!loaded) {
        lock_loader();
        if (!loaded) status = load();
        unlock_loader();
    }
    if (status != OPTDES_OK) return status;
    load_error[0] = 0;
    return enter() ? OPTDES_OK : refuse(OPTDES_LOAD_ERROR, "%s",
        "This process was forked while OptDes was at work on another thread, and cannot use it. "
        "Fork between calls (on Arm, once the other threads that made them have ended), "
        "or start processes without forking.");
}

#define CALL(name, output, parameters, arguments) \
    optdes_status name parameters {               \
        optdes_status status = load_and_enter();  \
        if (status != OPTDES_OK) {                \
            if (output) *output = NULL;           \
            return status;                        \
        }                                         \
        status = kernel.name arguments;           \
        leave();                                  \
        return status;                            \
    }
#include "calls.def"

#define FREE(kind)                               \
    void kind##_free(kind *handle) {             \
        if (!handle || !enter()) return;         \
        kernel.kind##_free(handle);              \
        leave();                                 \
    }
FREE(optdes_result)
FREE(optdes_pilot)
FREE(optdes_model)

const char *optdes_version(void) { return OPTDES_VERSION; }

const char *optdes_last_error(void) {
    if (load_error[0] || !enter()) return load_error;
    const char *message = kernel.optdes_last_error();
    leave();
    return message;
}

const optdes_field *optdes_result_fields(const optdes_result *result, int64_t *count) {
    if (count) *count = 0;
    if (!enter()) return NULL;
    const optdes_field *fields = kernel.optdes_result_fields(result, count);
    leave();
    return fields;
}

const optdes_field *optdes_result_find(const optdes_result *result, const char *name) {
    if (!enter()) return NULL;
    const optdes_field *field = kernel.optdes_result_find(result, name);
    leave();
    return field;
}

optdes_status optdes_result_number(const optdes_result *result, const char *name, double *number) {
    optdes_status status = load_and_enter();
    if (status != OPTDES_OK) return status;
    status = kernel.optdes_result_number(result, name, number);
    leave();
    return status;
}
