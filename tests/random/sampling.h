/* What the tests of sampling share. */
#ifndef FFO_TESTS_SAMPLING_H
#define FFO_TESTS_SAMPLING_H

#include "cases.h"

/* A score is a statistic in standard deviations. Right draws exceed this once in three million. */
#define SUSPICIOUS 5.0

#define EXPECT_FIT(score) expect_fit(HERE(#score), score, true)
#define EXPECT_MISFIT(score) expect_fit(HERE(#score), score, false)
void expect_fit(place where, double score, bool fit);

/* Counts, and the weights that they should be proportional to. Temporary memory. */
typedef struct {
    size_t bins;
    double *counts, *weights;
} histogram;

histogram new_histogram(size_t bins);

/* Pearson's chi-square as a score. Bins that expect fewer than 20 are pooled. */
double chi_square_score(histogram seen);

ffo_rng *new_rng(ffo_context *ctx, const char *seed);

/* With sigma at `factor` times the smoothing bound. */
ffo_sampler *new_sampler(ffo_context *ctx, const ffo_lattice *lattice, double factor);

/* `diagonal` times the identity, plus integers up to `noise` in size. */
double *near_orthogonal_basis(size_t degree, size_t rows, size_t cols, double diagonal,
                              double noise);

/* The values times 2^exponent. */
double *scaled(const double *values, size_t count, int exponent);

#endif
