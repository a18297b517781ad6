/* Every call that makes a handle, behind one signature, so that a test can spoil any argument of any of them. */
#ifndef ENTRY_POINTS_H
#define ENTRY_POINTS_H

#include "support.h"

/* Each array holds ROOM numbers, enough for any sizes up to LARGEST_SIZE. */
enum { LARGEST_SIZE = 64, ROOM = LARGEST_SIZE * LARGEST_SIZE, MOST_SIZES = 3, MOST_ARRAYS = 6 };

typedef struct arguments {
    const void *handles[2];
    int64_t sizes[MOST_SIZES];
    void *arrays[MOST_ARRAYS];
    const char *options;
} arguments;

typedef struct entry_point {
    const char *name;
    optdes_status (*call)(const arguments *given, const optdes_progress *progress, void *output);

    /* A letter for each handle: m for a model, p for a pilot. */
    const char *handles;

    /* Valid sizes, apart by spaces. */
    const char *sizes;

    /* A letter for each array, which valid_arguments explains; a capital if it may be NULL. */
    const char *arrays;

    /* The inside of a valid JSON object, or NULL if the call takes no options. */
    const char *options;

    /* The names of its options, apart by spaces. */
    const char *keys;
} entry_point;

extern const entry_point entry_points[];
extern const int entry_point_count;

/* Small valid arguments. The arrays may be changed, and last until the next call. */
arguments valid_arguments(const entry_point *entry);
int size_count(const entry_point *entry);

/* Makes the call, checks what must hold whatever the input, and frees the output. Cancels work that takes long. */
optdes_status attempt(const entry_point *entry, const arguments *given);

/* Checks that a model which was accepted can be used: each call on it gives a finite answer or refuses. */
void exercise(const optdes_model *model);

#endif
