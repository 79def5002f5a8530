/* The Gaussian on the integers, by rejection. docs/sampling.md derives its accuracy.
 *
 * A center is split into its nearest integer and r, with |r| <= 1/2. A candidate z is drawn with
 * weight exp(-w0 h(z)), for h(z) = max(|z| - 1/2, 0)^2 and w0 = 1 / (2 sigma0^2). That lies above
 * exp(-w (z - r)^2) for every r and every w = 1 / (2 sigma^2) with sigma <= sigma0. With u uniform,
 * the candidate is accepted if
 *
 *   w (z - r)^2 + penalty  <  w0 h(z) - ln u
 *
 * The right side, the candidate's bound, knows neither center nor sigma. So candidates are prepared
 * in bulk, and all that a leaf waits for is three operations and a comparison. */
#ifndef FFO_RANDOM_GAUSSIAN_H
#define FFO_RANDOM_GAUSSIAN_H

#include "random/rng.h"
#include "simd/dispatch.h"

/* As in Falcon. */
#define FFO_SIGMA0 1.8205

enum {
    FFO_THRESHOLDS = 19,
    FFO_CANDIDATES = 256, /* the most that are prepared at once */
    FFO_OFFSET_WORDS = 64
};

typedef struct {
    double weight; /* w0 */
    /* 2^75 times the probability that |z| > m, as its high 52 bits and its low 23. */
    double thresholds[FFO_THRESHOLDS][2];
} ffo_proposal;

extern const ffo_proposal ffo_standard_proposal;

/* The randomness of one sample. Candidates are used in order and once each, so the result does not
 * depend on how many are prepared or tested at a time. */
typedef struct {
    /* A window may reach past the last candidate, to bounds that refuse everything. */
    double values[FFO_CANDIDATES + 2 * FFO_MAX_WIDTH], bounds[FFO_CANDIDATES + 2 * FFO_MAX_WIDTH];
    size_t next, count;
    size_t left;                  /* the draws still to come, which says how many to prepare */
    size_t left_at_refill, stuck; /* refills in a row with no draw between them */
    ffo_context *ctx;
    ffo_status status; /* after a failure, every draw is zero */
    const ffo_proposal *proposal;
    uint64_t *words; /* scratch for two words a candidate */
    ffo_stream candidates, offsets;
    uint64_t offset_words[FFO_OFFSET_WORDS];
    size_t next_offset;
} ffo_gaussian;

void ffo_gaussian_init(ffo_gaussian *source, ffo_context *ctx, const ffo_rng *rng, uint64_t number,
                       size_t draws, uint64_t *words);

/* Replaces the candidates, all of which are used up. */
void ffo_gaussian_refill(ffo_gaussian *source);

/* What the test needs of a sigma between `floor` and sigma0. The penalty ln(sigma / floor) makes
 * the rate of acceptance the same for all of them. */
typedef struct {
    double weight, penalty;
} ffo_width;

/* An integer near r, for any sigma below FFO_WIDEST_SIGMA. Its time depends on sigma. */
double ffo_gaussian_any(ffo_gaussian *source, double r, double sigma);

/* Up to this, a draw is an exact double. */
#define FFO_WIDEST_SIGMA 0x1p40

/* The pieces of a draw, for wider ones yet. */
typedef struct {
    double value, bound;
} ffo_candidate;

ffo_candidate ffo_next_candidate(ffo_gaussian *source);
uint64_t ffo_next_offset_word(ffo_gaussian *source);

/* The draws of a batch, in constant time: each lane has its own source, and all share the widths.
 */
typedef struct {
    ffo_gaussian *sources;
    size_t lanes, used;      /* lanes past the used ones copy the last */
    const ffo_width *widths; /* stands just after the next to be used, and moves down */
} ffo_draws;

typedef struct {
    /* From two words each to `count` values and bounds; count is a multiple of FFO_MAX_WIDTH. */
    void (*prepare)(double *values, double *bounds, const uint64_t *words, size_t count,
                    const ffo_proposal *proposal);
    void (*widths)(ffo_width *out, const double *sigmas, size_t count, double floor);
    /* With a state of ffo_draws, replaces one or two centers by their draws, the later first. */
    void (*draw)(void *state, double *centers, size_t position, size_t step, size_t count);
} ffo_gaussian_kernels;

FFO_DECLARE_KERNELS(ffo_gaussian_kernels)

#endif
