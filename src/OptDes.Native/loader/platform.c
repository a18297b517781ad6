#define _GNU_SOURCE
#include "platform.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __x86_64__
#include <cpuid.h>

static int has(unsigned word, unsigned bits) { return (word & bits) == bits; }

/* The kernels are compiled for x86-64-v3 and v4, and end the process on a processor that lacks any part of those. */
isa widest_isa(void) {
    unsigned a, b, c, d, basic, extended, saved_registers;
    if (!__get_cpuid(1, &a, &b, &basic, &d) || !__get_cpuid(0x80000001, &a, &b, &extended, &d)) return ISA_BASELINE;
    if (!has(basic, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C | bit_MOVBE) || !has(extended, bit_LZCNT))
        return ISA_BASELINE;
    __asm__("xgetbv" : "=a"(saved_registers), "=d"(d) : "c"(0));
    if (!has(saved_registers, 0x06) || !__get_cpuid_count(7, 0, &a, &b, &c, &d)) return ISA_BASELINE;
    if (!has(b, bit_AVX2 | bit_BMI | bit_BMI2)) return ISA_BASELINE;
    unsigned avx512 = bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL;
    return has(saved_registers, 0xe0) && has(b, avx512) ? ISA_AVX512 : ISA_AVX2;
}
#else
isa widest_isa(void) { return ISA_BASELINE; }
#endif

#ifdef _WIN32
#include <windows.h>

enum { LONGEST = 4096 };

static SRWLOCK gate = SRWLOCK_INIT;
static wchar_t folder[LONGEST];

void lock_loader(void) { AcquireSRWLockExclusive(&gate); }

void unlock_loader(void) { ReleaseSRWLockExclusive(&gate); }

void *open_kernel(const char *name, char *tried, size_t size) {
    wchar_t path[LONGEST];
    HMODULE self, library = NULL;
    DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    if (GetModuleHandleExW(flags, (LPCWSTR)&gate, &self) && GetModuleFileNameW(self, folder, LONGEST)) {
        *wcsrchr(folder, L'\\') = 0;
        swprintf(path, LONGEST, L"%ls\\liboptdes_%hs.dll", folder, name);
        library = LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    }
    size_t used = strlen(tried);
    if (!library) snprintf(tried + used, size - used, "\n  liboptdes_%s.dll: error %lu", name, GetLastError());
    return library;
}

any_function find_function(void *library, const char *name) { return (any_function)GetProcAddress(library, name); }

int start_runtime(void (*start)(const char *folder)) {
    char utf8[3 * LONGEST] = "";
    WideCharToMultiByte(CP_UTF8, 0, folder, -1, utf8, sizeof utf8, NULL, NULL);
    start(utf8);
    return 1;
}

#else
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

#ifdef __APPLE__
#define EXTENSION "dylib"
#else
#define EXTENSION "so"
#endif

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static char folder[PATH_MAX] = ".";

void lock_loader(void) { pthread_mutex_lock(&gate); }

void unlock_loader(void) { pthread_mutex_unlock(&gate); }

/* Runs at load, because the path may be relative to a working directory that the host later leaves. */
__attribute__((constructor)) static void find_folder(void) {
    Dl_info self;
    char path[PATH_MAX];
    if (!dladdr(&gate, &self) || !realpath(self.dli_fname, path)) return;
    *strrchr(path, '/') = 0;
    strcpy(folder, path);
}

void *open_kernel(const char *name, char *tried, size_t size) {
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/liboptdes_%s." EXTENSION, folder, name);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    size_t used = strlen(tried);
    if (!library) snprintf(tried + used, size - used, "\n  %s", dlerror());
    return library;
}

any_function find_function(void *library, const char *name) {
    any_function function;
    void *address = dlsym(library, name);
    memcpy(&function, &address, sizeof function);
    return function;
}

int start_runtime(void (*start)(const char *folder)) {
    /* The runtime ends the process if it cannot reserve its heap. */
    size_t least_room = (size_t)256 << 20;
    void *room = mmap(NULL, least_room, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (room == MAP_FAILED) return 0;
    munmap(room, least_room);

    /* It also ignores SIGPIPE, which is for the host to decide. */
    struct sigaction host;
    sigaction(SIGPIPE, NULL, &host);
    start(folder);
    sigaction(SIGPIPE, &host, NULL);
    return 1;
}
#endif
