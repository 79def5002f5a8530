#include "common.h"
#include "sections/sections.h"
#include "timing.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const column COLUMNS[] = {
    {"length", "Length"},
    {"microseconds", "ffo us"},
    {"fftw_microseconds", "FFTW us"},
    {"speed_ratio", "Speed"},
    {"error", "ffo error"},
    {"fftw_error", "FFTW error"},
    {"error_ratio", "Error ratio"},
    {0},
};

static const table COMPLEX_TABLE = {
    "fft_complex",
    "Complex transforms, out of place, one thread. Speed is FFTW's time over ffo's. Errors are\n"
    "relative, in the Euclidean norm, in units of 2^-53.",
    COLUMNS};

static const table REAL_TABLE = {"fft_real", "Real to complex, likewise.", COLUMNS};

static const size_t OTHER_LENGTHS[] = {1000, 1009, 1536, 44100, 65537};

enum {
    FIRST_POWER = 6,
    LAST_POWER = 20,
    ERROR_POINTS = 1 << 14, /* short transforms are repeated on new inputs up to this many */
    WRONG_ERROR = 20
};

/* Both libraries work on the same arrays. One of ffo's plans is NULL. */
typedef struct {
    size_t length, in_size, out_size;
    double *in, *out;
    ffo_context *ctx;
    ffo_fft_plan *complex_plan;
    ffo_rfft_plan *real_plan;
    fftw_plan peer;
} contest;

static void run_ffo(void *state) {
    const contest *c = state;
    must(c->ctx, c->real_plan ? ffo_rfft(c->ctx, c->out, c->real_plan, c->in, FFO_SIGN_MINUS)
                              : ffo_fft(c->ctx, c->out, c->complex_plan, c->in, FFO_SIGN_MINUS));
}

static void run_fftw(void *state) {
    fftw_execute(((const contest *)state)->peer);
}

static contest contest_new(size_t n, bool real) {
    contest c = {n, real ? n : 2 * n, real ? 2 * (n / 2 + 1) : 2 * n, .ctx = new_context()};
    c.in = aligned_alloc(64, (c.in_size + 7) / 8 * 64);
    c.out = aligned_alloc(64, (c.out_size + 7) / 8 * 64);
    if (!c.in || !c.out)
        die("out of memory");
    must(c.ctx, real ? ffo_rfft_plan_new(c.ctx, &c.real_plan, n)
                     : ffo_fft_plan_new(c.ctx, &c.complex_plan, n));
    c.peer = real ? fftw_plan_dft_r2c_1d((int)n, c.in, (fftw_complex *)c.out, FFTW_MEASURE)
                  : fftw_plan_dft_1d((int)n, (fftw_complex *)c.in, (fftw_complex *)c.out,
                                     FFTW_FORWARD, FFTW_MEASURE);
    if (!c.peer)
        die("FFTW could not plan a transform of length %zu", n);
    return c;
}

static void contest_free(contest *c) {
    fftw_destroy_plan(c->peer);
    ffo_fft_plan_free(c->complex_plan);
    ffo_rfft_plan_free(c->real_plan);
    ffo_context_free(c->ctx);
    free(c->in);
    free(c->out);
}

/* Uniform in [-1/2, 1/2], with all 53 bits in use. `wide` gets the same, as complex numbers. */
static void fill_input(const contest *c, long double *wide, uint64_t *seed) {
    fill_uniform(c->in, c->in_size, -500000000000, 500000000000, seed);
    memset(wide, 0, 2 * c->length * sizeof *wide);
    for (size_t j = 0; j < c->in_size; j++) {
        c->in[j] /= 1e12;
        wide[c->real_plan ? 2 * j : j] = c->in[j];
    }
}

/* Of both jobs, against FFTW's transform in long double. */
static void measure_errors(double errors[2], const job jobs[2], const contest *c) {
    long double *exact = new_array(2 * c->length, sizeof *exact), energy = 0, squares[2] = {0};
    fftwl_plan reference = fftwl_plan_dft_1d((int)c->length, (fftwl_complex *)exact,
                                             (fftwl_complex *)exact, FFTW_FORWARD, FFTW_ESTIMATE);
    uint64_t seed = c->length;
    for (size_t points = 0; points < ERROR_POINTS; points += c->length) {
        fill_input(c, exact, &seed);
        fftwl_execute(reference);
        for (size_t k = 0; k < c->out_size; k++)
            energy += exact[k] * exact[k];
        for (size_t side = 0; side < 2; side++) {
            memset(c->out, 0, c->out_size * sizeof *c->out);
            jobs[side].run(jobs[side].state);
            for (size_t k = 0; k < c->out_size; k++)
                squares[side] += (c->out[k] - exact[k]) * (c->out[k] - exact[k]);
        }
    }
    for (size_t side = 0; side < 2; side++) {
        errors[side] = 0x1p53 * sqrt((double)(squares[side] / energy));
        if (!(errors[side] < WRONG_ERROR))
            die("%s's transform of length %zu is wrong", side ? "FFTW" : "ffo", c->length);
    }
    fftwl_destroy_plan(reference);
    free(exact);
}

/* Returns the ratio of the speeds. */
static double bench_length(report *out, size_t length, bool real) {
    contest c = contest_new(length, real);
    job jobs[2] = {{.run = run_ffo, .state = &c}, {.run = run_fftw, .state = &c}};
    double errors[2];
    measure_errors(errors, jobs, &c);
    time_jobs(jobs, 2, 0.25);
    double speed = jobs[1].seconds / jobs[0].seconds;
    report_row(out,
               (double[]){microseconds(jobs[0].seconds), microseconds(jobs[1].seconds), speed,
                          errors[0], errors[1], errors[0] / errors[1]},
               "%zu", length);
    contest_free(&c);
    return speed;
}

static void bench_table(report *out, const table *layout, bool real) {
    report_table(out, layout);
    double logarithms = 0;
    for (int power = FIRST_POWER; power <= LAST_POWER; power++)
        logarithms += log(bench_length(out, (size_t)1 << power, real));
    double mean = exp(logarithms / (LAST_POWER - FIRST_POWER + 1));
    report_row(out, (double[]){NAN, NAN, mean, NAN, NAN, NAN}, "geometric mean of those");
    for (size_t i = 0; i < sizeof OTHER_LENGTHS / sizeof *OTHER_LENGTHS; i++)
        (void)bench_length(out, OTHER_LENGTHS[i], real);
}

void bench_fft(report *out) {
    fftw_forget_wisdom();
    bench_table(out, &COMPLEX_TABLE, false);
    bench_table(out, &REAL_TABLE, true);
}
