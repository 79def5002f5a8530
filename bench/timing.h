/* Timing on a noisy machine. Jobs that are to be compared take turns, so that they meet the same
 * conditions, and each is credited with its best sample. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

#include <stddef.h>

typedef struct job {
    void (*run)(void *state);
    void *state;
    double seconds; /* the result: the best time of one run */
} job;

/* Takes about `budget` seconds, or as long as a few runs of each job do. */
void time_jobs(job *jobs, size_t count, double budget);

static inline double microseconds(double seconds) {
    return 1e6 * seconds;
}

#endif
