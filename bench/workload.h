/* A square basis with targets, and the jobs of ffo that can be timed on it. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include "timing.h"

#include <ffo/ffo.h>

enum {
    BATCH = 64
};

typedef struct workload {
    ffo_context *ctx;
    ffo_lattice *lattice;
    double *basis;
    size_t degree;
    size_t rank;
    size_t count; /* of targets, and of the results that there is room for */
    double *targets;
    int64_t *coords;
    double *points;
} workload;

/* The NTRU basis of examples/data, of degree 512 or 1024, with a Falcon signer's targets. */
workload workload_falcon(size_t degree, size_t count);

/* Uniform integer coefficients. The same arguments give the same workload. */
workload workload_of_rank(ffo_ring_kind kind, size_t order, size_t rank, size_t count);

/* The same for a 2x2 basis. */
workload workload_random(ffo_ring_kind kind, size_t order, size_t count);

ffo_lattice *workload_new_tree(const workload *work);

bool has_backend(const char *name);

void workload_free(workload *work);

/* Dies unless ffo_check accepts the first `count` points. */
void workload_check_points(const workload *work, size_t count);

/* Dies unless all four ways of decoding below give right answers. */
void workload_check(const workload *work);

/* Each takes a workload. */
void run_tree(void *state);          /* ffo_lattice_new and ffo_lattice_free */
void run_single(void *state);        /* the first target to its coordinates */
void run_batch(void *state);         /* every target to its coordinates */
void run_single_points(void *state); /* the same two, giving points as well */
void run_batch_points(void *state);

/* Seconds for a tree, for one target alone, and for each target of a batch. */
typedef struct core_times {
    double tree;
    double single;
    double batched;
} core_times;

enum {
    CORE_JOBS = 3
};

/* Fills CORE_JOBS jobs, and reads their times once they have been timed. */
void core_jobs(job *jobs, workload *work);
core_times core_times_of(const job *jobs);

#endif
