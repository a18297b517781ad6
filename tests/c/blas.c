/* A BLAS gives the right product, on the job's threads alone, before and after a fork, with its settings as they were.
 * The argument is the library that must be found, "managed" for none, or "limited" to try the limits on memory.
 */
#include <dlfcn.h>
#include <sys/resource.h>

#include "support.h"

/* Large enough for a BLAS, and a multiple of no block. */
enum { G = 301, SUBJECTS = 2301 };
static double grid[G], mean[G], values[SUBJECTS * G];
static optdes_pilot *pilot;

static const char *provider(void) {
    optdes_result *info;
    OK(optdes_info(&info));
    return text(info, "blas");
}

static void draw_pilot(void) {
    for (int j = 0; j < G; j++) grid[j] = j;
    for (int i = 0; i < SUBJECTS * G; i++) {
        values[i] = (i % G ? values[i - 1] : 0) + random_below(1001) / 1000.0 - 0.5;
        mean[i % G] += values[i] / SUBJECTS;
    }
    OK(optdes_pilot_from_matrix(SUBJECTS, G, grid, values, NULL, "{\"threads\": 1}", NULL, &pilot));
}

static const double *checked_covariance(int threads) {
    char options[128];
    optdes_model *model;
    optdes_result *fields;
    snprintf(options, sizeof options, "{\"method\": \"sample\", \"noise_variance\": 0, \"threads\": %d}", threads);
    OK(optdes_fit(pilot, options, NULL, &model));
    OK(optdes_model_fields(model, &fields));
    const double *covariance = numbers(fields, "covariance");
    for (int cell = 0; cell < G * G; cell += 37) {
        int s = cell / G, t = cell % G;
        double sum = 0;
        for (int i = 0; i < SUBJECTS; i++) sum += (values[i * G + s] - mean[s]) * (values[i * G + t] - mean[t]);
        CHECK(fabs(covariance[cell] - sum / (SUBJECTS - 1)) < 1e-10);
    }
    return covariance;
}

static const double *on_one_thread;

static void check_three_threads(void) { CHECK(!memcmp(checked_covariance(3), on_one_thread, G * G * sizeof(double))); }

static int is_loaded(const char *part_of_name) {
    char line[4096];
    int found = 0;
    FILE *maps = fopen("/proc/self/maps", "r");
    while (fgets(line, sizeof line, maps)) found |= strstr(line, part_of_name) != NULL;
    fclose(maps);
    return found;
}

/* Even a generous limit: what a BLAS maps as it loads grows with the machine's cores. */
static void check_unused_under(int resource) {
    struct rlimit limit = {(rlim_t)6000000 << 10, RLIM_INFINITY};
    CHECK(!setrlimit(resource, &limit));
    CHECK(!strcmp(provider(), "managed") && !is_loaded("openblas"));
}

static void check_unused_under_ulimit_v(void) { check_unused_under(RLIMIT_AS); }

static void check_unused_under_ulimit_d(void) { check_unused_under(RLIMIT_DATA); }

static void check_provider(const char *expected) {
    describe("the provider in use is %s", provider());
    CHECK(!strcmp(provider(), expected));
    void *library = dlopen(expected, RTLD_LAZY | RTLD_NOLOAD);
    CHECK(library || !is_loaded("openblas"));
    int (*set_local_threads)(int) = NULL, (*get_threads)(void) = NULL, *products = NULL;
    if (library) {
        *(void **)&set_local_threads = dlsym(library, "MKL_Set_Num_Threads_Local");
        *(void **)&get_threads = dlsym(library, "openblas_get_num_threads");
        products = dlsym(library, "mock_products");
    }
    if (set_local_threads) set_local_threads(5);
    int hosts_threads = get_threads ? get_threads() : 0;
    long threads = process_status("Threads");

    draw_pilot();
    on_one_thread = checked_covariance(1);
    CHECK(process_status("Threads") == threads);
    CHECK(!set_local_threads || set_local_threads(5) == 5);
    CHECK(!get_threads || get_threads() == hosts_threads);
    CHECK(!products || *products > 0);
    in_child(check_three_threads);
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    if (strcmp(argv[1], "limited")) {
        check_provider(argv[1]);
    } else {
        in_child(check_unused_under_ulimit_v);
        in_child(check_unused_under_ulimit_d);
    }
    return 0;
}
