#include "fftw_peer.h"
#include "sections/sections.h"
#include "workload.h"

#include <math.h>

static const column COLUMNS[] = {
    {"job", "Job"},         {"microseconds", "us"},
    {"units", "Units"},     {"falcon_units", "Falcon, quoted"},
    {"goal_units", "Goal"}, {0},
};

static const table FALCON_512 = {
    "falcon_512", "A Falcon-512 basis, one thread. A batch has 64 targets; its time is for each.",
    COLUMNS};
static const table FALCON_1024 = {
    "falcon_1024",
    "A Falcon-1024 basis, likewise. Falcon takes about twice as long as at degree 512.", COLUMNS};

/* Falcon's figures are PQClean's AVX2 code at degree 512, in units. They are not measured here:
 * docs/performance.md says where they were. */
static const struct {
    const char *label;
    void (*run)(void *state);
    double targets;
    double falcon;
    double goal;
} ROWS[] = {
    {"basis to tree", run_tree, 1, 38, 19},
    {"one target to coordinates", run_single, 1, 46, 25},
    {"batch to coordinates", run_batch, BATCH, 46, 12},
    {"one target, with its point", run_single_points, 1, NAN, NAN},
    {"batch, with points", run_batch_points, BATCH, NAN, NAN},
};

enum {
    ROW_COUNT = sizeof ROWS / sizeof *ROWS
};

static void bench_degree(report *out, const table *layout, size_t degree) {
    workload work = workload_falcon(degree, BATCH);
    job jobs[ROW_COUNT + 1];
    for (size_t i = 0; i < ROW_COUNT; i++)
        jobs[i] = (job){.run = ROWS[i].run, .state = &work};
    jobs[ROW_COUNT] = fftw_peer_new(UNIT_LENGTH);
    time_jobs(jobs, ROW_COUNT + 1, 0.9);
    workload_check(&work);

    double unit = jobs[ROW_COUNT].seconds;
    bool quoted = degree == 512;
    report_table(out, layout);
    for (size_t i = 0; i < ROW_COUNT; i++) {
        double seconds = jobs[i].seconds / ROWS[i].targets;
        double values[] = {microseconds(seconds), seconds / unit, quoted ? ROWS[i].falcon : NAN,
                           quoted ? ROWS[i].goal : NAN};
        report_row(out, values, "%s", ROWS[i].label);
    }
    report_row(out, (double[]){microseconds(unit), 1, NAN, NAN}, "unit: FFTW of length 512");
    fftw_peer_free(jobs[ROW_COUNT]);
    workload_free(&work);
}

void bench_falcon(report *out) {
    bench_degree(out, &FALCON_512, 512);
    bench_degree(out, &FALCON_1024, 1024);
}
