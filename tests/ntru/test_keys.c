/* Keys and preimages against schoolbook arithmetic in 128 bits. */
#include "harness.h"

#include "base/compiler.h"

#include <math.h>
#include <string.h>

#define LARGEST FFO_NTRU_MAX_MODULUS

static size_t degree_of(const ffo_ntru *key) {
    return ffo_ring_degree(ffo_ntru_ring(key));
}

/* Coefficient k of a b modulo x^n + 1. */
static ffo_int128 coefficient(const int64_t *a, const int64_t *b, size_t n, size_t k) {
    ffo_int128 sum = 0;
    for (size_t i = 0; i <= k; i++)
        sum += (ffo_int128)a[i] * b[k - i];
    for (size_t i = k + 1; i < n; i++)
        sum -= (ffo_int128)a[i] * b[n + k - i];
    return sum;
}

static void expect_image(const ffo_ntru *key, const int64_t *vector, const int64_t *image) {
    size_t n = degree_of(key);
    for (size_t k = 0; k < n; k++) {
        ffo_int128 value = coefficient(vector + n, ffo_ntru_public(key), n, k) + vector[k];
        EXPECT((value - (image ? image[k] : 0)) % ffo_ntru_modulus(key) == 0);
    }
}

static void expect_basis(const ffo_ntru *key) {
    size_t n = degree_of(key);
    const int64_t *b = ffo_ntru_basis(key), *h = ffo_ntru_public(key);
    int64_t q = ffo_ntru_modulus(key);
    for (size_t k = 0; k < n; k++) {
        EXPECT(coefficient(b, b + 3 * n, n, k) - coefficient(b + n, b + 2 * n, n, k) ==
               (k ? 0 : q));
        EXPECT(h[k] >= 0 && h[k] < q);
    }
    expect_image(key, b, NULL);
}

/* The second row lies in the box of the first. */
static void expect_reduced(ffo_context *ctx, const ffo_ntru *key) {
    size_t n = degree_of(key);
    double *row = narrow(widen_integers(ffo_ntru_basis(key) + 2 * n, 2 * n), 2 * n);
    double *offsets = new_doubles(2 * n);
    EXPECT_OK(ctx, ffo_gram_schmidt_coords(ctx, offsets, ffo_ntru_lattice(key), row, 1, 0));
    EXPECT(largest_size(widen(offsets, n), n) <= 0.5 + 0x1p-18);
}

static void expect_quality(ffo_context *ctx, const ffo_ntru *key, double quality) {
    size_t rank = 2 * degree_of(key);
    double *norms = new_doubles(rank);
    EXPECT_OK(ctx, ffo_gram_schmidt_norms(ctx, norms, ffo_ntru_lattice(key)));
    EXPECT(largest_size(widen(norms, rank), rank) <=
           quality * sqrt((double)ffo_ntru_modulus(key)) * (1 + 1e-12));
}

static ffo_ntru *generate(ffo_context *ctx, size_t n, int64_t q, double quality, uint64_t number) {
    describe("degree %zu, modulus %lld, number %d", n, (long long)q, (int)number);
    ffo_ring *ring;
    ffo_rng *rng;
    ffo_ntru *key;
    EXPECT_OK(ctx, ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, n));
    EXPECT_OK(ctx, ffo_rng_new(ctx, &rng, "ntru", 4));
    EXPECT_OK(ctx, ffo_rng_seek(ctx, rng, number));
    EXPECT_OK(ctx, ffo_ntru_generate(ctx, &key, ring, q, quality, rng));
    EXPECT(ffo_rng_position(rng) == number + 1);
    ffo_rng_free(rng);
    ffo_ring_free(ring);
    return key;
}

static int64_t *random_words(size_t count) {
    int64_t *words = new_integers(count);
    for (size_t i = 0; i < count; i++)
        words[i] = (int64_t)((uint64_t)random_below(1U << 31) << 33 | random_below(1U << 31));
    return words;
}

static void expect_verdicts(ffo_context *ctx, const ffo_ntru *key, const int64_t *image,
                            int64_t *vector, double sigma) {
    size_t n = degree_of(key);
    real square = 0;
    for (size_t i = 0; i < 2 * n; i++)
        square += (real)vector[i] * (real)vector[i];
    EXPECT(fabsl(sqrtl(square) / sigma - sqrt(2 * (double)n)) < 5);
    ffo_ntru_verdict verdict;
    EXPECT_OK(ctx, ffo_ntru_check(ctx, &verdict, key, image, vector, 1));
    EXPECT(verdict.is_preimage);
    EXPECT_CLOSE(&verdict.squared_norm, &square, 1, square < 0x1p53 ? 0 : 1e-12);
    vector[random_below(n)]++;
    EXPECT_OK(ctx, ffo_ntru_check(ctx, &verdict, key, image, vector, 1));
    EXPECT(!verdict.is_preimage);
}

static void expect_preimages(ffo_context *ctx, const ffo_ntru *key) {
    size_t n = degree_of(key), count = n > 256 ? 1 : 3;
    int64_t q = ffo_ntru_modulus(key), *images = random_words(count * n);
    int64_t *vectors = new_integers(2 * count * n), *found = new_integers(count * n);
    double sigma;
    ffo_sampler *sampler;
    ffo_rng *rng;
    ffo_ntru *public_key;
    EXPECT_OK(ctx, ffo_smallest_sigma(ctx, &sigma, ffo_ntru_lattice(key)));
    EXPECT_OK(ctx, ffo_sampler_new(ctx, &sampler, ffo_ntru_lattice(key), sigma));
    EXPECT_OK(ctx, ffo_rng_new(ctx, &rng, "ntru", 4));
    EXPECT_OK(ctx,
              ffo_ntru_new_public(ctx, &public_key, ffo_ntru_ring(key), q, ffo_ntru_public(key)));
    EXPECT_OK(ctx, ffo_ntru_preimage(ctx, vectors, key, sampler, rng, images, count));
    EXPECT_OK(ctx, ffo_ntru_image(ctx, found, public_key, vectors, count));
    for (size_t i = 0; i < count * n; i++)
        EXPECT(found[i] == (images[i] % q + q) % q);
    for (size_t i = 0; i < count; i++) {
        expect_image(key, vectors + 2 * i * n, images + i * n);
        expect_verdicts(ctx, public_key, images + i * n, vectors + 2 * i * n, sigma);
    }
    ffo_ntru_free(public_key);
    ffo_rng_free(rng);
    ffo_sampler_free(sampler);
}

static void check_key(ffo_context *ctx, size_t n, int64_t q, double quality) {
    size_t mark = temporary_mark();
    ffo_ntru *key = generate(ctx, n, q, quality, 0), *again;
    expect_basis(key);
    expect_reduced(ctx, key);
    expect_quality(ctx, key, quality);
    expect_preimages(ctx, key);
    EXPECT_OK(ctx, ffo_ntru_new(ctx, &again, ffo_ntru_ring(key), 0, ffo_ntru_basis(key)));
    EXPECT(ffo_ntru_modulus(again) == q);
    EXPECT_SAME(ffo_ntru_public(again), ffo_ntru_public(key), n);
    ffo_ntru_free(again);
    ffo_ntru_free(key);
    release_to(mark);
}

static void keys_of_every_degree_and_kind_of_modulus(void **state) {
    (void)state;
    static const int64_t moduli[] = {2,
                                     17,
                                     257,
                                     2048,
                                     12289,
                                     30030,
                                     ((int64_t)1 << 36) - 1048575,
                                     ((int64_t)1 << 48) + 1,
                                     LARGEST - 57,
                                     LARGEST};
    size_t turn = 0;
    for (size_t n = 1; n <= (thin() ? 16 : 256); n *= 2)
        for (size_t i = 0; i < LENGTH(moduli); i++)
            check_key(backend(turn++ % backend_count()), n, moduli[i], FFO_NTRU_QUALITY);
}

static void the_largest_degree(void **state) {
    (void)state;
    if (thin())
        skip();
    check_key(backend(backend_count() - 1), 4096, 12289, FFO_NTRU_QUALITY);
    check_key(backend(backend_count() - 1), 4096, LARGEST - 57, FFO_NTRU_QUALITY);
}

static void other_qualities(void **state) {
    (void)state;
    check_key(backend(0), 8, 12289, 1.05);
    check_key(backend(0), 64, 3329, 1.12);
    check_key(backend(0), 64, 3, 1.3);
    check_key(backend(0), 1, 3, 1.5);
    check_key(backend(0), 16, 12289, 1e300);
}

static uint64_t digest_of(const ffo_ntru *key) {
    uint64_t digest = 0;
    for (size_t i = 0; i < 4 * degree_of(key); i++)
        digest = digest * 0x100000001b3 + (uint64_t)ffo_ntru_basis(key)[i];
    return digest;
}

/* A seed must give the same key in every release. */
static void seeded_keys_are_pinned(void **state) {
    (void)state;
    static const struct {
        size_t degree;
        int64_t q;
        uint64_t number, digest;
    } pinned[] = {{512, 12289, 0, 0x747ae669acebf0d3},
                  {512, 12289, 1, 0x73121b166d73c731},
                  {2, 12289, 0, 0xa86c5d74a82d1c8b},
                  {128, 17, 0, 0x95c5d2a018a7724b},
                  {32, LARGEST, 0, 0xc3216470d470b61d}};
    for (size_t i = 0; i < LENGTH(pinned) * backend_count(); i++) {
        size_t row = i / backend_count();
        ffo_ntru *key = generate(backend(i % backend_count()), pinned[row].degree, pinned[row].q,
                                 FFO_NTRU_QUALITY, pinned[row].number);
        if (digest_of(key) != pinned[row].digest)
            fail_at(HERE("the digest"), "is 0x%016llx", (unsigned long long)digest_of(key));
        ffo_ntru_free(key);
    }
}

static void check_completion(size_t n, int64_t q, const int64_t *f, const int64_t *g) {
    describe("completing in degree %zu", n);
    ffo_context *ctx = backend(0);
    ffo_ring *ring;
    ffo_ntru *key;
    EXPECT_OK(ctx, ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, n));
    EXPECT_OK(ctx, ffo_ntru_complete(ctx, &key, ring, q, f, g));
    for (size_t i = 0; i < n; i++)
        EXPECT(ffo_ntru_basis(key)[i] == g[i] && ffo_ntru_basis(key)[n + i] == -f[i]);
    expect_basis(key);
    if (largest_size(widen_integers(ffo_ntru_basis(key), 4 * n), 4 * n) < 0x1p53)
        expect_reduced(ctx, key);
    ffo_ntru_free(key);
    ffo_ring_free(ring);
}

static void pairs_that_no_search_would_draw(void **state) {
    (void)state;
    check_completion(2, 7, (int64_t[]){2, 1}, (int64_t[]){2, -1}); /* both resultants are 5 */
    check_completion(4, LARGEST, (int64_t[]){0, 1, 0, 0}, (int64_t[]){0, 0, 0, 0});
    check_completion(4, LARGEST - 57, (int64_t[]){1, 1, 0, 0}, (int64_t[]){0, 0, 1, 0});
    check_completion(2, 3, (int64_t[]){LARGEST / 4, 1}, (int64_t[]){5, LARGEST / 8});
    /* Powers of the unit 1 + x - x^3, whose values at the roots are 2^50 and more apart. */
    int64_t unit[] = {1, 1, 0, -1}, f[4] = {1}, g[4];
    for (size_t power = 1; power <= 40; power++) {
        memcpy(g, f, sizeof f);
        for (size_t k = 0; k < 4; k++)
            f[k] = (int64_t)coefficient(g, unit, 4, k);
        if (power % 10 == 0)
            check_completion(4, 12289, f, g);
    }
}

static void completing_a_key_gives_it_back(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_ntru *key = generate(ctx, 64, 12289, FFO_NTRU_QUALITY, 5), *again;
    const int64_t *basis = ffo_ntru_basis(key);
    int64_t f[64];
    for (size_t i = 0; i < 64; i++)
        f[i] = -basis[64 + i];
    EXPECT_OK(ctx, ffo_ntru_complete(ctx, &again, ffo_ntru_ring(key), 12289, f, basis));
    EXPECT_SAME(ffo_ntru_basis(again), basis, 4 * LENGTH(f));
    ffo_ntru_free(again);
    ffo_ntru_free(key);
}

static void images_of_the_extreme_words(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    for (size_t n = 1; n <= 256; n *= 4) {
        ffo_ntru *key = generate(ctx, n, 12289, FFO_NTRU_QUALITY, 0);
        int64_t *vector = new_integers(2 * n), *image = new_integers(n);
        for (size_t i = 0; i < 2 * n; i++)
            vector[i] = random_below(2) ? INT64_MIN : INT64_MAX;
        EXPECT_OK(ctx, ffo_ntru_image(ctx, image, key, vector, 1));
        expect_image(key, vector, image);
        ffo_ntru_free(key);
    }
}

int main(void) {
    seed_random(7);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_of_every_degree_and_kind_of_modulus),
        cmocka_unit_test(the_largest_degree),
        cmocka_unit_test(other_qualities),
        cmocka_unit_test(seeded_keys_are_pinned),
        cmocka_unit_test(pairs_that_no_search_would_draw),
        cmocka_unit_test(completing_a_key_gives_it_back),
        cmocka_unit_test(images_of_the_extreme_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
