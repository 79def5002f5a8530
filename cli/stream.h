/* Runs a job over files of vectors, in constant memory. Each thread takes a batch of lines in turn,
 * parses, solves and prints it on its own, and writes when the batches before it are written. */
#ifndef FFO_CLI_STREAM_H
#define FFO_CLI_STREAM_H

#include "cli.h"

enum {
    MOST_INPUTS = 2
};

/* Item i is vector i of each input. */
typedef struct {
    size_t count;
    ffo_batch *text[MOST_INPUTS];
    double *vectors[MOST_INPUTS];
    void *results;
} items;

typedef struct {
    const char *const *paths;
    size_t input_count;
    size_t width;       /* numbers in a vector */
    size_t result_size; /* bytes for an item */
    void *state;
    /* These two run on several threads at once. When an item is refused, `solve` is called again
     * for those before it. */
    ffo_status (*solve)(ffo_context *ctx, const void *state, const items *batch);
    /* Returns NULL, or why it stopped at item number *printed. */
    const char *(*print)(printer *out, size_t *printed, const void *state, const items *batch);
    /* If set, it sees one batch at a time, in order. */
    void (*gather)(void *state, const items *batch);
} stream_job;

/* Stops at the first bad line, having printed the results of all before it. */
outcome run_stream(const session *run, const stream_job *job);

#endif
