#include "common.h"
#include "sections/sections.h"
#include "workload.h"

static const column COLUMNS[] = {
    {"shape", "Basis"},
    {"tree_microseconds", "Tree us"},
    {"single_microseconds", "One us"},
    {"batched_microseconds", "Batch us"},
    {"tree_speed", "Tree *"},
    {"single_speed", "One *"},
    {"batched_speed", "Batch *"},
    {0},
};

static const table RANKS = {"ranks",
                            "Random square bases over x^512+1, one thread. Starred columns are the "
                            "speed beside the\n`portable` back end.",
                            COLUMNS};

static void bench_rank(report *out, size_t rank) {
    workload work[2];
    job jobs[2 * CORE_JOBS];
    for (size_t i = 0; i < 2; i++) {
        work[i] = workload_of_rank(FFO_RING_NEGACYCLIC, 512, rank, BATCH);
        core_jobs(jobs + i * CORE_JOBS, &work[i]);
    }
    must(work[1].ctx, ffo_context_set_backend(work[1].ctx, "portable"));
    time_jobs(jobs, sizeof jobs / sizeof *jobs, 0.6);
    core_times own = core_times_of(jobs), portable = core_times_of(jobs + CORE_JOBS);
    double values[] = {microseconds(own.tree),       microseconds(own.single),
                       microseconds(own.batched),    portable.tree / own.tree,
                       portable.single / own.single, portable.batched / own.batched};
    report_row(out, values, "%zu x %zu", rank, rank);
    for (size_t i = 0; i < 2; i++) {
        workload_check(&work[i]);
        workload_free(&work[i]);
    }
}

void bench_ranks(report *out) {
    static const size_t ranks[] = {1, 2, 3, 4, 8};
    report_table(out, &RANKS);
    for (size_t i = 0; i < sizeof ranks / sizeof *ranks; i++)
        bench_rank(out, ranks[i]);
}
