/* Makes the .NET runtime a good guest on Linux. In each kernel, ld --wrap sends the runtime's calls here.
 *
 * A forked child has only the thread that forked, yet the runtime's garbage collector goes on visiting all threads that
 * it knew. glibc meanwhile gives their stacks and thread-local storage to new threads, and the child hangs or crashes.
 * So the runtime gets no thread of its own, its thread-local storage is kept out of glibc's hands, and a fork waits
 * until no thread is inside it.
 *
 * Only on x64 does the runtime find that storage through a function that can be wrapped. Elsewhere it uses TLS
 * descriptors, so a child is refused if a thread that the runtime knew has been left behind.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* ---- The threads that the runtime knows ---- */

typedef struct known_thread {
    int is_inside;  /* until it ends */
    int is_ending;
    _Alignas(16) char storage[];
} known_thread;

extern const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden")));
static pthread_key_t thread_key;
static atomic_int known_threads;

static known_thread *new_thread(void) {
    const char *image = (const char *)&__ehdr_start;
    const ElfW(Phdr) *segment = (const ElfW(Phdr) *)(image + __ehdr_start.e_phoff);
    while (segment->p_type != PT_TLS) segment++;
    known_thread *own = calloc(1, sizeof *own + segment->p_memsz);
    if (!own || pthread_setspecific(thread_key, own)) abort(); /* as glibc's own __tls_get_addr does */
    memcpy(own->storage, image + segment->p_vaddr, segment->p_filesz);
    known_threads++;
    return own;
}

static known_thread *this_thread(void) {
    known_thread *own = pthread_getspecific(thread_key);
    return own ? own : new_thread();
}

#ifdef __x86_64__
enum { STORAGE_OUTLIVES_FORK = 1 };

typedef struct tls_index {
    unsigned long module, offset;
} tls_index;

void *__wrap___tls_get_addr(const tls_index *index) { return this_thread()->storage + index->offset; }
#else
enum { STORAGE_OUTLIVES_FORK = 0 };
#endif

/* ---- Forks ---- */

enum { FORK_PATIENCE_SECONDS = 1, ENDING_PATIENCE_MILLISECONDS = 100 };

/* Held for reading by each thread inside the runtime, and for writing during a fork. */
static pthread_rwlock_t inside = PTHREAD_RWLOCK_INITIALIZER;
static pthread_mutex_t forking = PTHREAD_MUTEX_INITIALIZER;
static int was_idle, unusable;

/* The loader brackets every call with these. Gives 0 in the child of a fork that the runtime cannot survive. */
int optdes_kernel_enter(void) { return !unusable && pthread_rwlock_rdlock(&inside) == 0 && this_thread(); }

void optdes_kernel_leave(void) {
    if (!unusable) pthread_rwlock_unlock(&inside);
}

static int would_lose_storage(void) {
    return !STORAGE_OUTLIVES_FORK && known_threads > (pthread_getspecific(thread_key) != NULL);
}

static void before_fork(void) {
    struct timespec deadline;
    pthread_mutex_lock(&forking);

    /* A host's join, such as Python's, may return just before its thread ends. */
    for (int waited = 0; waited < ENDING_PATIENCE_MILLISECONDS && !unusable && would_lose_storage(); waited++)
        usleep(1000);
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += FORK_PATIENCE_SECONDS;
    was_idle = !unusable && pthread_rwlock_timedwrlock(&inside, &deadline) == 0;
}

static void in_parent(void) {
    if (was_idle) pthread_rwlock_unlock(&inside);
    pthread_mutex_unlock(&forking);
}

static void in_child(void) {
    unusable = !was_idle || would_lose_storage();
    pthread_rwlock_init(&inside, NULL);
    pthread_mutex_unlock(&forking);
}

/* ---- Starting and ending threads ---- */

typedef struct task {
    void *(*start)(void *);
    void *argument;
} task;

/* A join returns before the thread has ended, so the runtime's threads stay inside until they have. */
static void *run_inside(void *given) {
    task own = *(task *)given;
    free(given);
    this_thread()->is_inside = optdes_kernel_enter();
    return own.start(own.argument);
}

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    /* The first is the finalizer thread, asked for as the runtime starts. Collector.cs does its work. */
    static int started;
    if (!started) {
        started = 1;
        return 0;
    }
    task *given = malloc(sizeof *given);
    if (!given) return ENOMEM;
    *given = (task){start, argument};
    int failure = __real_pthread_create(thread, attributes, run_inside, given);
    if (failure) free(given);
    return failure;
}

/* Runs twice as a thread ends: before the runtime's own destructor, whose key is younger, and after it. */
static void end_thread(void *value) {
    known_thread *own = value;
    if (!own->is_ending++) {
        pthread_setspecific(thread_key, own);
        if (!own->is_inside) own->is_inside = optdes_kernel_enter();
        return;
    }
    known_threads--;
    if (own->is_inside) optdes_kernel_leave();
    free(own);
}

__attribute__((constructor(101))) static void set_up(void) {
    pthread_key_create(&thread_key, end_thread);
    pthread_atfork(before_fork, in_parent, in_child);
}

/* ---- ulimit -v ---- */

int __real_getrlimit64(int, struct rlimit64 *);

/* The runtime reserves half of the limit, and ends the process if the host has left less. So it is told the rest. */
int __wrap_getrlimit64(int resource, struct rlimit64 *limit) {
    int failure = __real_getrlimit64(resource, limit);
    if (failure || resource != RLIMIT_AS || limit->rlim_cur == RLIM64_INFINITY) return failure;
    FILE *sizes = fopen("/proc/self/statm", "re");
    unsigned long pages;
    if (sizes && fscanf(sizes, "%lu", &pages) == 1) {
        rlim64_t used = (rlim64_t)pages * (rlim64_t)sysconf(_SC_PAGESIZE);
        if (used < limit->rlim_cur) limit->rlim_cur -= used;
    }
    if (sizes) fclose(sizes);
    return 0;
}
