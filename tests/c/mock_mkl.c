/* Stands in for MKL with 64-bit integers. It ends the process unless the calling thread was told to work alone. */
#include <stdint.h>
#include <stdlib.h>

static __thread int local_threads;
int mock_products;

int MKL_Set_Num_Threads_Local(int threads) {
    int before = local_threads;
    local_threads = threads;
    return before;
}

void dgemm_(const char *form_a, const char *form_b, const int64_t *m, const int64_t *n, const int64_t *inner,
    const double *alpha, const double *a, const int64_t *lda, const double *b, const int64_t *ldb, const double *beta,
    double *c, const int64_t *ldc) {
    if (local_threads != 1 || *form_a != 'N' || *alpha != 1 || *beta != 1) abort();
    __sync_fetch_and_add(&mock_products, 1);
    for (int64_t j = 0; j < *n; j++) {
        for (int64_t k = 0; k < *inner; k++) {
            double factor = *form_b == 'N' ? b[k + j * *ldb] : b[j + k * *ldb];
            for (int64_t i = 0; i < *m; i++) c[i + j * *ldc] += a[i + k * *lda] * factor;
        }
    }
}
