/* What the loader needs from the operating system and the processor. */
#ifndef OPTDES_PLATFORM_H
#define OPTDES_PLATFORM_H

#include <stddef.h>

typedef enum isa { ISA_BASELINE, ISA_AVX2, ISA_AVX512, ISA_COUNT } isa;
typedef void (*any_function)(void);

/* The widest instruction set that this processor and system support. */
isa widest_isa(void);

/* Opens the kernel of that name in the loader's own folder. On failure, gives NULL and appends why to `tried`. */
void *open_kernel(const char *name, char *tried, size_t size);

any_function find_function(void *library, const char *name);

/* Starts the kernel's runtime by telling it the loader's folder, in UTF-8. Gives 0 if there is no room for that. */
int start_runtime(void (*start)(const char *folder));

/* One thread at a time loads the kernel. */
void lock_loader(void);
void unlock_loader(void);

#endif
