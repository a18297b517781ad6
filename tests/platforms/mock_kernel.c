/* Has every function that the loader binds. Each call fails, with a message that says what the loader told it. */
#include <optdes.h>
#include <stdio.h>

static char message[4096];

void optdes_kernel_start(const char *folder) {
    snprintf(message, sizeof message, "the kernel was started in %s", folder);
}

const char *optdes_last_error(void) { return message; }

#define CALL(name, output, parameters, arguments) \
    optdes_status name parameters { return OPTDES_BAD_INPUT; }
#include "calls.def"

const optdes_field *optdes_result_fields(const optdes_result *result, int64_t *count) { return NULL; }
const optdes_field *optdes_result_find(const optdes_result *result, const char *name) { return NULL; }
optdes_status optdes_result_number(const optdes_result *result, const char *name, double *x) { return OPTDES_OK; }
void optdes_result_free(optdes_result *result) {}
void optdes_pilot_free(optdes_pilot *pilot) {}
void optdes_model_free(optdes_model *model) {}
