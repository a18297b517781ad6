/* The loader picks the widest kernel that it finds beside itself, and says what it tried when there is none. */
#include <dlfcn.h>
#include <unistd.h>

#include "support.h"

static char folder[] = "/tmp/optdes loader XXXXXX";
static const char *native;

static void shell(const char *format) {
    char command[8192];
    snprintf(command, sizeof command, format, native, folder);
    CHECK(system(command) == 0);
}

static void check_widest_by_default(void) {
    optdes_result *info;
    const char *expected = "baseline";
#ifdef __x86_64__
    expected = __builtin_cpu_supports("avx512vl") ? "avx512" : __builtin_cpu_supports("avx2") ? "avx2" : expected;
#endif
    OK(optdes_info(&info));
    CHECK(!strcmp(text(info, "isa"), expected));
}

static void check_unknown_isa(void) {
    optdes_result *info = (void *)folder;
    setenv("OPTDES_ISA", "sse9", 1);
    CHECK(optdes_info(&info) == OPTDES_LOAD_ERROR && !info);
    CHECK(strstr(optdes_last_error(), "sse9") && strstr(optdes_last_error(), "baseline, avx2, avx512"));
    unsetenv("OPTDES_ISA");
    OK(optdes_info(&info));
}

static void check_a_copy_elsewhere(void) {
    __typeof__(optdes_info) *info;
    __typeof__(optdes_last_error) *last_error;
    __typeof__(optdes_result_find) *find;
    optdes_result *result;
    shell("cp '%s/liboptdes.so' '%s/copy.so'");
    CHECK(!chdir(folder));
    void *copy = dlopen("./copy.so", RTLD_NOW | RTLD_LOCAL);
    CHECK(copy && !chdir("/"));
    *(void **)&info = dlsym(copy, "optdes_info");
    *(void **)&last_error = dlsym(copy, "optdes_last_error");
    *(void **)&find = dlsym(copy, "optdes_result_find");

    CHECK(info(&result) == OPTDES_LOAD_ERROR && !result);
    CHECK(strstr(last_error(), folder) && strstr(last_error(), "liboptdes_baseline.so"));
    shell("cp '%s/liboptdes_baseline.so' '%s'");
    CHECK(info(&result) == OPTDES_OK && !strcmp(find(result, "isa")->text, "baseline"));
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && mkdtemp(folder));
    native = argv[1];
    unsetenv("OPTDES_ISA");
    in_child(check_widest_by_default);
    in_child(check_unknown_isa);
    in_child(check_a_copy_elsewhere);
    shell("%.0srm -r '%s'");
    return 0;
}
