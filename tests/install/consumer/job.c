/* The main job, as a user's program in C or C++: from a basis to a nearest point and to samples.
 * It checks them by schoolbook arithmetic, and prints a digest of the samples. */
#include <ffo/ffo.h>
#include <ffo/lattice_mpz.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N = 8,
    SAMPLES = 2000,
    SIGMA = 100
};

/* One element of x^8 + 1. Its first coefficient exceeds the sum of the others in size by 25, so
 * no Gram-Schmidt norm is below that, and an error shorter than 12 is always removed. */
static const double basis[N] = {40, 3, -2, 1, 0, 5, -1, 3};
static const int64_t hidden[N] = {2, -1, 0, 7, -30, 4, 1, 9};

static ffo_context *ctx;

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s. %s\n", what, ctx ? ffo_context_error(ctx) : "");
        exit(1);
    }
}

static double point_of(const int64_t *coords, int k) {
    double sum = 0;
    for (int i = 0; i < N; i++)
        sum += (double)coords[i] * (i <= k ? basis[k - i] : -basis[N + k - i]);
    return sum;
}

static void decode(const ffo_lattice *lattice) {
    double target[N], point[N];
    int64_t coords[N];
    for (int k = 0; k < N; k++)
        target[k] = point_of(hidden, k) + (k % 2 ? 3.5 : -2.25);
    require(ffo_nearest(ctx, coords, point, lattice, target, 1) == FFO_OK, "nearest plane");
    for (int k = 0; k < N; k++)
        require(coords[k] == hidden[k] && point[k] == point_of(hidden, k), "the hidden point");
}

/* Calls GMP and MPFR itself, with no flags but ffo's. The target is a large multiple of the basis.
 */
static void decode_large(const ffo_lattice *lattice) {
    const double large = 1024.0 * 1024 * 1024 * 1024 * 1024 * 1024 * 1024 * 1024;
    mpz_t target[N], coords[N];
    for (int k = 0; k < N; k++) {
        mpz_init(coords[k]);
        mpz_init_set_d(target[k], basis[k] * large);
    }
    require(ffo_nearest_mpz(ctx, coords, NULL, lattice, (const mpz_t *)target, NULL, 1, 0) ==
                FFO_OK,
            "nearest plane on large numbers");
    mpfr_t power;
    mpfr_init_set_d(power, large, MPFR_RNDN);
    require(mpfr_cmp_z(power, coords[0]) == 0, "the large coordinate");
    mpfr_clear(power);
    for (int k = 0; k < N; k++) {
        require(k == 0 || mpz_sgn(coords[k]) == 0, "the other coordinates");
        mpz_clears(coords[k], target[k], NULL);
    }
}

static uint64_t sample(const ffo_lattice *lattice) {
    ffo_rng *rng = NULL;
    ffo_sampler *sampler = NULL;
    static int64_t coords[SAMPLES * N];
    static double points[SAMPLES * N];
    require(ffo_rng_new(ctx, &rng, "job", 3) == FFO_OK &&
                ffo_sampler_new(ctx, &sampler, lattice, SIGMA) == FFO_OK &&
                ffo_sample(ctx, coords, points, sampler, rng, NULL, SAMPLES) == FFO_OK,
            "sampling");
    ffo_sampler_free(sampler);
    ffo_rng_free(rng);

    double variance = 0;
    uint64_t digest = 0;
    for (int i = 0; i < SAMPLES * N; i++) {
        require(points[i] == point_of(&coords[i - i % N], i % N), "a sample in the lattice");
        variance += points[i] * points[i] / (SAMPLES * N);
        digest = digest * 1000003 + (uint64_t)coords[i];
    }
    /* Five standard errors. */
    require(variance > 0.944 * SIGMA * SIGMA && variance < 1.056 * SIGMA * SIGMA, "the variance");
    return digest;
}

int main(void) {
    ffo_ring *ring = NULL;
    ffo_lattice *lattice = NULL;
    require(strcmp(ffo_version(), FFO_VERSION) == 0, "the library's version");
    require(ffo_context_new(&ctx) == FFO_OK && ffo_context_set_threads(ctx, 2) == FFO_OK &&
                ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, N) == FFO_OK &&
                ffo_lattice_new(ctx, &lattice, ring, 1, 1, basis) == FFO_OK,
            "the tree");
    decode(lattice);
    decode_large(lattice);
    printf("checked %016" PRIx64 "\n", sample(lattice));
    ffo_lattice_free(lattice);
    ffo_ring_free(ring);
    ffo_context_free(ctx);
    return 0;
}
