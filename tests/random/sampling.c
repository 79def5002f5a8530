#include "sampling.h"

#include <math.h>
#include <string.h>

void expect_fit(place where, double score, bool fit) {
    if (!(fit ? score < SUSPICIOUS : score >= SUSPICIOUS))
        fail_at(where, "scores %.1f, where %s", score,
                fit ? "the draws should fit" : "a fault should have been noticed");
}

histogram new_histogram(size_t bins) {
    return (histogram){bins, new_doubles(bins), new_doubles(bins)};
}

double chi_square_score(histogram seen) {
    double count = 0, weight = 0;
    for (size_t i = 0; i < seen.bins; i++) {
        count += seen.counts[i];
        weight += seen.weights[i];
    }
    double square = 0, bins = 0, pooled_excess = 0, pooled = 0;
    for (size_t i = 0; i < seen.bins; i++) {
        double expected = count * seen.weights[i] / weight, excess = seen.counts[i] - expected;
        if (expected < 20) {
            pooled += expected;
            pooled_excess += excess;
        } else {
            square += excess * excess / expected;
            bins++;
        }
    }
    EXPECT(bins > 0);
    /* The floor keeps one stray draw in a nearly empty pool from counting as many deviations. */
    square += pooled_excess * pooled_excess / fmax(pooled, 1);
    /* The cube root is close to normal, after Wilson and Hilferty. */
    double variance = 2 / (9 * bins);
    return (cbrt(square / bins) - 1 + variance) / sqrt(variance);
}

ffo_rng *new_rng(ffo_context *ctx, const char *seed) {
    ffo_rng *rng = NULL;
    EXPECT_OK(ctx, ffo_rng_new(ctx, &rng, seed, seed ? strlen(seed) : 0));
    return rng;
}

ffo_sampler *new_sampler(ffo_context *ctx, const ffo_lattice *lattice, double factor) {
    double bound;
    ffo_sampler *sampler = NULL;
    EXPECT_OK(ctx, ffo_smallest_sigma(ctx, &bound, lattice));
    EXPECT_OK(ctx, ffo_sampler_new(ctx, &sampler, lattice, factor * bound));
    return sampler;
}

double *near_orthogonal_basis(size_t degree, size_t rows, size_t cols, double diagonal,
                              double noise) {
    double *basis = random_integers(rows * cols * degree, noise);
    for (size_t i = 0; i < rows; i++)
        basis[(i * cols + i) * degree] += diagonal;
    return basis;
}

double *scaled(const double *values, size_t count, int exponent) {
    double *out = new_doubles(count);
    for (size_t i = 0; i < count; i++)
        out[i] = ldexp(values[i], exponent);
    return out;
}
