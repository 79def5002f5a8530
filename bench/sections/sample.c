#include "common.h"
#include "fftw_peer.h"
#include "sections/sections.h"
#include "workload.h"

#include <math.h>
#include <string.h>

static const column COLUMNS[] = {
    {"job", "Job"},         {"microseconds", "us"},
    {"units", "Units"},     {"falcon_units", "Falcon, quoted"},
    {"goal_units", "Goal"}, {0},
};

static const table SAMPLE = {
    "sample",
    "`ffo_sample` on Falcon bases at Falcon's sigma, one thread, from a center to its point, with\n"
    "the random bytes of a seeded generator. A batch has 64 centers; its time is for each.",
    COLUMNS};

/* The number of rejections varies, and the best time of one call would be that of the luckiest. */
enum {
    SINGLES = 8
};

typedef struct sampling {
    workload work;
    ffo_sampler *sampler;
    ffo_rng *rng;
} sampling;

static void draw(const sampling *state, size_t first, size_t count) {
    const workload *work = &state->work;
    size_t offset = first * 2 * work->degree;
    must(work->ctx, ffo_sample(work->ctx, NULL, work->points + offset, state->sampler, state->rng,
                               work->targets + offset, count));
}

static void run_singles(void *state) {
    for (size_t i = 0; i < SINGLES; i++)
        draw(state, i, 1);
}

static void run_together(void *state) {
    draw(state, 0, BATCH);
}

/* A distance has the mean sigma sqrt(2N), and a relative deviation of 1 / sqrt(4N), below 2.3%. */
static void check(sampling *state, void (*run)(void *state), size_t count, double sigma) {
    const workload *work = &state->work;
    memset(work->points, 0, count * 2 * work->degree * sizeof *work->points);
    run(state);
    ffo_verdict verdicts[BATCH];
    must(work->ctx,
         ffo_check(work->ctx, verdicts, work->lattice, work->targets, work->points, count, 0));
    double expected = sigma * sqrt(2 * (double)work->degree);
    for (size_t i = 0; i < count; i++) {
        if (!verdicts[i].in_lattice || fabs(verdicts[i].distance / expected - 1) > 0.15)
            die("degree %zu, center %zu: the sample is %s the lattice, at distance %g for %g",
                work->degree, i, verdicts[i].in_lattice ? "in" : "outside", verdicts[i].distance,
                expected);
    }
}

static void bench_degree(report *out, size_t degree, double sigma) {
    sampling state = {.work = workload_falcon(degree, BATCH)};
    ffo_context *ctx = state.work.ctx;
    must(ctx, ffo_sampler_new(ctx, &state.sampler, state.work.lattice, sigma));
    must(ctx, ffo_rng_new(ctx, &state.rng, "bench", 5));
    job jobs[] = {{.run = run_singles, .state = &state},
                  {.run = run_together, .state = &state},
                  fftw_peer_new(UNIT_LENGTH)};
    time_jobs(jobs, 3, 0.9);
    check(&state, run_singles, SINGLES, sigma);
    check(&state, run_together, BATCH, sigma);

    double single = jobs[0].seconds / SINGLES;
    double batched = jobs[1].seconds / BATCH;
    double unit = jobs[2].seconds;
    bool quoted = degree == 512;
    double falcon = quoted ? 204 : NAN;
    report_row(out, (double[]){microseconds(single), single / unit, falcon, quoted ? 100 : NAN},
               "degree %zu, one sample", degree);
    report_row(out, (double[]){microseconds(batched), batched / unit, falcon, quoted ? 60 : NAN},
               "degree %zu, in a batch", degree);
    fftw_peer_free(jobs[2]);
    ffo_rng_free(state.rng);
    ffo_sampler_free(state.sampler);
    workload_free(&state.work);
}

void bench_sample(report *out) {
    report_table(out, &SAMPLE);
    bench_degree(out, 512, 165.7366171829776);
    bench_degree(out, 1024, 168.38857144654395);
}
