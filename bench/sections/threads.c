#include "common.h"
#include "sections/sections.h"
#include "workload.h"

static const column COLUMNS[] = {
    {"job", "Job"},
    {"one_thread_microseconds", "One thread us"},
    {"two_threads_microseconds", "Two threads us"},
    {"speedup", "Speed-up"},
    {0},
};

static const table THREADS = {
    "threads",
    "Two threads against one, on random 2x2 bases over x^d+1. Times are for a whole call.",
    COLUMNS};

static const struct {
    const char *label;
    void (*run)(void *state);
    size_t degree, rank;
    size_t targets;
} ROWS[] = {
    {"64 targets", run_batch, 512, 2, 64},   {"4096 targets", run_batch, 512, 2, 4096},
    {"64 targets", run_batch, 16384, 2, 64}, {"tree", run_tree, 65536, 2, 1},
    {"tree", run_tree, 1048576, 2, 1},       {"1x1 tree", run_tree, 1048576, 1, 1},
};

void bench_threads(report *out) {
    report_table(out, &THREADS);
    for (size_t row = 0; row < sizeof ROWS / sizeof *ROWS; row++) {
        workload work[2];
        job jobs[2];
        for (size_t i = 0; i < 2; i++) {
            work[i] = workload_of_rank(FFO_RING_NEGACYCLIC, ROWS[row].degree, ROWS[row].rank,
                                       ROWS[row].targets);
            must(work[i].ctx, ffo_context_set_threads(work[i].ctx, i + 1));
            jobs[i] = (job){.run = ROWS[row].run, .state = &work[i]};
        }
        time_jobs(jobs, 2, 4);
        for (size_t i = 0; i < 2; i++) {
            workload_check(&work[i]);
            workload_free(&work[i]);
        }
        double values[] = {microseconds(jobs[0].seconds), microseconds(jobs[1].seconds),
                           jobs[0].seconds / jobs[1].seconds};
        report_row(out, values, "%s, d = %zu", ROWS[row].label, ROWS[row].degree);
    }
}
