/* The supply of candidates, and the draws for a sigma outside the constant-time range. */
#include "random/gaussian.h"

#include "base/arith.h"
#include "base/compiler.h"

#include <math.h>

/* So many refills hold 8,000 candidates at least, and one in nine or more is accepted. */
static const size_t MOST_STUCK = 1024;

void ffo_gaussian_init(ffo_gaussian *source, ffo_context *ctx, const ffo_rng *rng, uint64_t number,
                       size_t draws, uint64_t *words) {
    source->next = source->count = source->left_at_refill = source->stuck = 0;
    source->left = draws;
    source->ctx = ctx;
    source->status = FFO_OK;
    source->proposal = &ffo_standard_proposal;
    source->words = words;
    source->candidates = ffo_stream_of(rng, number, FFO_STREAM_CANDIDATES);
    source->offsets = ffo_stream_of(rng, number, FFO_STREAM_OFFSETS);
    source->next_offset = FFO_OFFSET_WORDS;
    for (size_t i = 0; i < FFO_MAX_WIDTH; i++) {
        source->values[i] = 0;
        source->bounds[i] = -INFINITY;
    }
}

void ffo_gaussian_refill(ffo_gaussian *source) {
    source->stuck = source->left == source->left_at_refill ? source->stuck + 1 : 0;
    source->left_at_refill = source->left;
    if (source->status == FFO_OK && source->stuck > MOST_STUCK)
        source->status = FFO_FAIL(source->ctx, FFO_ERROR_IO,
                                  "the random bytes are not random: every candidate is refused");
    size_t wanted = ffo_divide_up(2 * source->left + 1, FFO_MAX_WIDTH) * FFO_MAX_WIDTH;
    source->next = 0;
    source->count = ffo_min(wanted, FFO_CANDIDATES);
    if (source->status == FFO_OK)
        source->status =
            ffo_stream_read(source->ctx, source->words, &source->candidates, 2 * source->count);
    if (source->status == FFO_OK)
        ffo_gaussian_kernels_for(source->ctx->options.backend)
            ->prepare(source->values, source->bounds, source->words, source->count,
                      source->proposal);
    size_t first = source->status == FFO_OK ? source->count : 0;
    for (size_t i = first; i < source->count + FFO_MAX_WIDTH; i++) {
        source->values[i] = 0;
        source->bounds[i] = i < source->count ? INFINITY : -INFINITY;
    }
}

ffo_candidate ffo_next_candidate(ffo_gaussian *source) {
    if (source->next >= source->count)
        ffo_gaussian_refill(source);
    source->next++;
    return (ffo_candidate){source->values[source->next - 1], source->bounds[source->next - 1]};
}

uint64_t ffo_next_offset_word(ffo_gaussian *source) {
    if (source->next_offset == FFO_OFFSET_WORDS) {
        source->next_offset = 0;
        if (source->status == FFO_OK)
            source->status = ffo_stream_read(source->ctx, source->offset_words, &source->offsets,
                                             FFO_OFFSET_WORDS);
    }
    uint64_t word = source->offset_words[source->next_offset++];
    return source->status == FFO_OK ? word : 0;
}

/* Uniform below `count`, to within count / 2^128. */
static double next_offset(ffo_gaussian *source, uint64_t count) {
    ffo_uint128 low = (ffo_uint128)ffo_next_offset_word(source) * count;
    ffo_uint128 high = (ffo_uint128)ffo_next_offset_word(source) * count;
    return (double)(uint64_t)((high + (low >> 64)) >> 64);
}

/* A candidate stands for K integers around K z, with K odd and at least sigma / sigma0. None of
 * them is nearer to r than K (|z| - 1/2), so the same bound serves. */
static double draw_wide(ffo_gaussian *source, double r, double sigma) {
    uint64_t cell = (uint64_t)ceil(sigma / FFO_SIGMA0) | 1, half = cell / 2;
    double weight = 0.5 / (sigma * sigma);
    for (;;) {
        ffo_candidate candidate = ffo_next_candidate(source);
        double z = candidate.value * (double)cell;
        z += cell > 1 ? next_offset(source, cell) - (double)half : 0;
        if ((z - r) * (z - r) * weight < candidate.bound)
            return z;
    }
}

/* Weights are taken relative to that of zero, the largest, since all may be tiny. The exponent is
 * then at least w (z^2 - |z|), which is short of w0 h(z) by w0 / 4 at most. */
static double draw_narrow(ffo_gaussian *source, double r, double sigma) {
    double weight = fmin(0.5 / (sigma * sigma), 0x1p1000), penalty = source->proposal->weight / 4;
    for (;;) {
        ffo_candidate candidate = ffo_next_candidate(source);
        double z = candidate.value;
        if (z * (z - 2 * r) * weight + penalty < candidate.bound)
            return z;
    }
}

double ffo_gaussian_any(ffo_gaussian *source, double r, double sigma) {
    double z = sigma < 1 ? draw_narrow(source, r, sigma) : draw_wide(source, r, sigma);
    source->left--;
    return z;
}
