/* Batches go through the library in pieces that stay in the cache, so that converting between
 * NumPy's int64 and the library's doubles costs no pass over memory. */
#include "glue.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#if defined(__x86_64__) && defined(__GLIBC__)
#define VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORIZED
#endif

#ifndef CLOCK_MONOTONIC_COARSE
#define CLOCK_MONOTONIC_COARSE CLOCK_MONOTONIC
#endif

enum {
    REPORT_INTERVAL = 50, /* milliseconds; taking the GIL from a busy thread costs up to 5 */
    CACHE_LINE = 64,
    SUMS = 4,
    PIECE_NUMBERS = 1 << 13,
    THREAD_NUMBERS = 1 << 18, /* for each of several threads: enough to pay for starting it */
    LANES = 8                 /* a multiple of every back end's width */
};

static bool report_is_due(glue_watch *watch) {
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
    int64_t now = (int64_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
    if (now < watch->next_report)
        return false;
    watch->next_report = now + REPORT_INTERVAL;
    return true;
}

static bool hear_progress(void *state, size_t done, size_t total) {
    glue_watch *watch = state;
    if (watch->total)
        return !report_is_due(watch) || watch->report(NULL, watch->done, watch->total);
    return !(watch->listening || report_is_due(watch)) || watch->report(NULL, done, total);
}

ffo_status glue_watch_context(ffo_context *ctx, glue_watch *watch) {
    return ffo_context_set_progress(ctx, hear_progress, watch);
}

/* For |x| < 2^51, the bits of SHIFT + x are those of SHIFT plus x. Any other x changes the top 12.
 */
static const double SHIFT = 0x1.8p52;
static const uint64_t SHIFT_BITS = 0x4338000000000000;

VECTORIZED static bool integers_to_reals(double *out, const int64_t *in, size_t count) {
    uint64_t changed = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = (uint64_t)in[i] + SHIFT_BITS;
        double shifted;
        memcpy(&shifted, &bits, sizeof bits);
        changed |= bits ^ SHIFT_BITS;
        out[i] = shifted - SHIFT;
    }
    return changed >> 52 == 0;
}

VECTORIZED static bool reals_become_integers(double *numbers, size_t count) {
    uint64_t changed = 0;
    for (size_t i = 0; i < count; i++) {
        double shifted = numbers[i] + SHIFT;
        uint64_t bits;
        memcpy(&bits, &shifted, sizeof bits);
        changed |= bits ^ SHIFT_BITS;
        bits -= SHIFT_BITS;
        memcpy(numbers + i, &bits, sizeof bits);
    }
    return changed >> 52 == 0;
}

VECTORIZED static bool reals_are_within(const double *numbers, size_t count, double largest) {
    uint64_t beyond = 0;
    for (size_t i = 0; i < count; i++)
        beyond |= fabs(numbers[i]) > largest;
    return !beyond;
}

static uint64_t stir(uint64_t state, uint64_t word) {
    state = (state ^ word) * 0x9e3779b97f4a7c15;
    return state ^ state >> 32;
}

/* Fletcher's sums in each lane. The halves of a word are mixed first, since a change of sign or
 * exponent alone would carry out of the top. */
VECTORIZED static uint64_t add_fingerprints(uint64_t state, const char *vectors, size_t count,
                                            size_t width) {
    typedef uint64_t words __attribute__((vector_size(SUMS * sizeof(uint64_t))));
    for (; count > 0; count--) {
        words sum = {0}, weighted = {0}, next;
        for (size_t i = 0; i < width / SUMS; i++, vectors += sizeof next) {
            memcpy(&next, vectors, sizeof next);
            sum += next ^ next >> 29;
            weighted += sum;
        }
        for (size_t lane = 0; width >= SUMS && lane < SUMS; lane++)
            state = stir(state, stir(0, sum[lane]) + weighted[lane]);
        for (size_t i = 0; i < width % SUMS; i++, vectors += sizeof(uint64_t)) {
            uint64_t word;
            memcpy(&word, vectors, sizeof word);
            state = stir(state, word);
        }
    }
    return state;
}

uint64_t glue_fingerprint(const void *vectors, size_t count, size_t width) {
    return add_fingerprints(0, vectors, count, width);
}

typedef struct {
    int64_t *coords;
    double *points;
    const ffo_lattice *lattice;
    const ffo_sampler *sampler;
    ffo_rng *rng;
    const void *inputs;
    bool integer_inputs;
    size_t repeats;
    unsigned flags;
    double largest_point;
    size_t rank, dimension, width; /* of coordinates, a point and an input */
    double *staged;                /* a piece of the inputs, unless they are read where they are */
} batch;

static bool stage(const batch *job, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        size_t start = (first + i) / job->repeats * job->width;
        double *out = job->staged + i * job->width;
        if (!job->integer_inputs)
            memcpy(out, (const double *)job->inputs + start, job->width * sizeof *out);
        else if (!integers_to_reals(out, (const int64_t *)job->inputs + start, job->width))
            return false;
    }
    return true;
}

static ffo_status solve_piece(ffo_context *ctx, const batch *job, size_t first, size_t count) {
    if (job->staged && !stage(job, first, count))
        return FFO_ERROR_RANGE;
    const double *in = job->staged ? job->staged : (const double *)job->inputs + first * job->width;
    int64_t *coords = job->coords + first * job->rank;
    double *points = job->dimension ? job->points + first * job->dimension : NULL;
    ffo_status status =
        job->sampler
            ? ffo_sample_with(ctx, coords, points, job->sampler, job->rng, in, count, job->flags)
            : ffo_nearest_with(ctx, coords, points, job->lattice, in, count, job->flags);
    if (status != FFO_OK || !points)
        return status;
    bool fits = ffo_lattice_is_integer(job->lattice)
                    ? reals_become_integers(points, count * job->dimension)
                    : reals_are_within(points, count * job->dimension, job->largest_point);
    return fits ? FFO_OK : FFO_ERROR_RANGE;
}

static size_t piece_size(const ffo_context *ctx, const batch *job, size_t total) {
    size_t threads = ffo_context_threads(ctx);
    size_t groups = (threads > 1 ? THREAD_NUMBERS : PIECE_NUMBERS) / (LANES * job->rank);
    size_t size = threads * LANES * (groups ? groups : 1);
    return size < total ? size : total;
}

static ffo_status solve_pieces(ffo_context *ctx, glue_watch *watch, const batch *job, size_t size) {
    while (watch->done < watch->total) {
        size_t first = watch->done, left = watch->total - first, count = left < size ? left : size;
        if (job->repeats == 1) {
            const char *inputs = (const char *)job->inputs + first * job->width * sizeof(double);
            watch->fingerprint = add_fingerprints(watch->fingerprint, inputs, count, job->width);
        }
        ffo_status status = solve_piece(ctx, job, first, count);
        if (status != FFO_OK)
            return status;
        watch->done += count;
        if (watch->listening && !watch->report(NULL, watch->done, watch->total))
            return FFO_ERROR_CANCELLED;
    }
    return FFO_OK;
}

static ffo_status solve_with_room(ffo_context *ctx, glue_watch *watch, batch *job) {
    size_t size = piece_size(ctx, job, watch->total);
    if (job->integer_inputs || job->repeats > 1) {
        size_t lines = size * job->width * sizeof(double) / CACHE_LINE + 1;
        job->staged = aligned_alloc(CACHE_LINE, lines * CACHE_LINE);
        if (!job->staged)
            return FFO_ERROR_RANGE;
    }
    ffo_status status = solve_pieces(ctx, watch, job, size);
    free(job->staged);
    return status;
}

ffo_status glue_solve(ffo_context *ctx, glue_watch *watch, void *coords, void *points,
                      const ffo_lattice *lattice, const ffo_sampler *sampler, const void *seed,
                      size_t seed_size, uint64_t position, const void *inputs, bool integer_inputs,
                      size_t count, size_t repeats, unsigned flags, double largest_point) {
    size_t degree = ffo_ring_degree(ffo_lattice_ring(lattice));
    batch job = {.coords = coords,
                 .points = points,
                 .lattice = lattice,
                 .sampler = sampler,
                 .inputs = inputs,
                 .integer_inputs = integer_inputs,
                 .repeats = repeats,
                 .flags = flags,
                 .largest_point = largest_point,
                 .rank = ffo_lattice_rows(lattice) * degree,
                 .dimension = ffo_lattice_cols(lattice) * degree};
    job.width = flags & FFO_IN_COORDS ? job.rank : job.dimension;
    watch->done = 0;
    watch->fingerprint = 0;
    ffo_status status = sampler ? ffo_rng_new(ctx, &job.rng, seed, seed_size) : FFO_OK;
    if (status == FFO_OK && sampler)
        status = ffo_rng_seek(ctx, job.rng, position);
    watch->total = count * repeats;
    if (status == FFO_OK && watch->total > 0)
        status = solve_with_room(ctx, watch, &job);
    watch->total = 0;
    ffo_rng_free(job.rng);
    return status;
}

ffo_status glue_transform(ffo_context *ctx, glue_watch *watch, double *out, size_t out_pitch,
                          const void *plan, const double *in, size_t in_pitch, size_t count,
                          bool real, bool inverse, ffo_sign sign) {
    for (size_t i = 0; i < count; i++, out += out_pitch, in += in_pitch) {
        ffo_status status = real ? (inverse ? ffo_irfft : ffo_rfft)(ctx, out, plan, in, sign)
                                 : (inverse ? ffo_ifft : ffo_fft)(ctx, out, plan, in, sign);
        if (status != FFO_OK)
            return status;
        if (!hear_progress(watch, i + 1, count))
            return FFO_ERROR_CANCELLED;
    }
    return FFO_OK;
}
