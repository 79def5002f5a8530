/* The table, the stream and the prepared candidates, against their definitions. */
#include "sampling.h"

#include "base/compiler.h"
#include "random/gaussian.h"

#include <math.h>
#include <mpfr.h>
#include <openssl/evp.h>
#include <string.h>

enum {
    PRECISION = 256,
    TERMS = 64
};

/* The most that is allowed, in units of 2^-53 (1 + the size of what is compared). */
static const double BOUND_ERROR = 2.5, TEST_ERROR = 6;

static const ffo_proposal *const PROPOSAL = &ffo_standard_proposal;

static ffo_uint128 threshold(size_t m) {
    return (ffo_uint128)(uint64_t)PROPOSAL->thresholds[m][0] << 23 |
           (uint64_t)PROPOSAL->thresholds[m][1];
}

/* w0 h(m) */
static void height(mpfr_ptr out, double m) {
    mpfr_set_d(out, m > 0 ? (m - 0.5) * (m - 0.5) : 0, MPFR_RNDN);
    mpfr_mul_d(out, out, PROPOSAL->weight, MPFR_RNDN);
}

/* The weight of all z with |z| >= first. */
static void tail(mpfr_ptr out, size_t first) {
    MPFR_DECL_INIT(term, PRECISION);
    mpfr_set_ui(out, 0, MPFR_RNDN);
    for (size_t m = first; m < TERMS; m++) {
        height(term, (double)m);
        mpfr_neg(term, term, MPFR_RNDN);
        mpfr_exp(term, term, MPFR_RNDN);
        mpfr_mul_2ui(term, term, m > 0, MPFR_RNDN);
        mpfr_add(out, out, term, MPFR_RNDN);
    }
}

static void the_table_is_the_rounded_tails(void **state) {
    (void)state;
    EXPECT(fabsl(PROPOSAL->weight * 2 * 1.8205L * 1.8205L - 1) < 0x1p-52);
    MPFR_DECL_INIT(total, PRECISION);
    MPFR_DECL_INIT(x, PRECISION);
    tail(total, 0);
    for (size_t m = 0; m <= FFO_THRESHOLDS; m++) {
        describe("threshold %zu", m);
        tail(x, m + 1);
        mpfr_div(x, x, total, MPFR_RNDN);
        mpfr_mul_2ui(x, x, 75, MPFR_RNDN);
        mpfr_round(x, x);
        if (m < FFO_THRESHOLDS) {
            const double *parts = PROPOSAL->thresholds[m];
            EXPECT(parts[0] == floor(parts[0]) && parts[1] >= 0 && parts[1] < 0x1p23);
            mpfr_sub_d(x, x, parts[0] * 0x1p23, MPFR_RNDN);
            mpfr_sub_d(x, x, parts[1], MPFR_RNDN);
        }
        EXPECT(mpfr_zero_p(x));
    }
}

static void mix(uint32_t *x, size_t a, size_t b, size_t d, int bits) {
    x[a] += x[b];
    x[d] ^= x[a];
    x[d] = x[d] << bits | x[d] >> (32 - bits);
}

/* Bernstein's definition, with a 64-bit counter and a 64-bit nonce. */
static void chacha20_block(uint64_t *out, const unsigned char *key, uint64_t counter,
                           uint64_t nonce) {
    uint32_t in[16] = {0x61707865, 0x3320646e, 0x79622d32, 0x6b206574}, x[16];
    for (size_t i = 0; i < FFO_KEY_SIZE; i++)
        in[4 + i / 4] |= (uint32_t)key[i] << 8 * (i % 4);
    for (size_t i = 0; i < 2; i++) {
        in[12 + i] = (uint32_t)(counter >> 32 * i);
        in[14 + i] = (uint32_t)(nonce >> 32 * i);
    }
    memcpy(x, in, sizeof x);
    for (size_t step = 0; step < 80; step++) {
        size_t a = step % 4, slant = step / 4 % 2;
        size_t b = 4 + (a + slant) % 4, c = 8 + (a + 2 * slant) % 4, d = 12 + (a + 3 * slant) % 4;
        mix(x, a, b, d, 16);
        mix(x, c, d, b, 12);
        mix(x, a, b, d, 8);
        mix(x, c, d, b, 7);
    }
    for (size_t i = 0; i < 8; i++)
        out[i] = (x[2 * i] + in[2 * i]) | (uint64_t)(x[2 * i + 1] + in[2 * i + 1]) << 32;
}

static void expect_stream(ffo_stream stream, const unsigned char *key, uint64_t first_block) {
    uint64_t got[8 * 40], wanted[8 * 40];
    EXPECT_OK(backend(0), ffo_stream_read(backend(0), got, &stream, 24));
    EXPECT_OK(backend(0), ffo_stream_read(backend(0), got + 24, &stream, LENGTH(got) - 24));
    for (size_t i = 0; i < LENGTH(got) / 8; i++)
        chacha20_block(wanted + 8 * i, key, first_block + i, stream.number);
    EXPECT_SAME(got, wanted, LENGTH(got));
}

static void streams_are_chacha20_under_the_hash_of_the_seed(void **state) {
    (void)state;
    unsigned char key[FFO_KEY_SIZE] = {0};
    uint64_t block[8];
    chacha20_block(block, key, 0, 0); /* RFC 8439, A.1 */
    EXPECT(block[0] == 0x903df1a0ade0b876U && block[7] == 0x8665eeb269b687c3U);

    static const char HASHED[] = "ffo rng 1\0seed";
    EVP_MD_CTX *hash = EVP_MD_CTX_new();
    EXPECT(EVP_DigestInit(hash, EVP_shake256()) &&
           EVP_DigestUpdate(hash, HASHED, sizeof HASHED - 1) &&
           EVP_DigestFinalXOF(hash, key, sizeof key));
    EVP_MD_CTX_free(hash);
    ffo_rng *rng = new_rng(backend(0), "seed");
    const uint64_t numbers[] = {0, 1, 0x0123456789abcdefU, UINT64_MAX - 1};
    for (size_t i = 0; i < LENGTH(numbers); i++) {
        expect_stream(ffo_stream_of(rng, numbers[i], FFO_STREAM_CANDIDATES), key, 0);
        expect_stream(ffo_stream_of(rng, numbers[i], FFO_STREAM_OFFSETS), key, (uint64_t)1 << 56);
        for (uint64_t before = 3; before < 30; before += 11) /* the counter's low half carries */
            expect_stream((ffo_stream){rng, numbers[i], 0x100000000U - before}, key,
                          0x100000000U - before);
    }
    ffo_rng_free(rng);
}

static uint64_t any_word(void) {
    return random_below(SIZE_MAX);
}

/* Edge cases, and then pairs whose u and whose 75 bits have every size. */
static uint64_t *candidate_words(size_t count) {
    uint64_t *words = temporary(2 * count, sizeof *words), *at = words;
    for (size_t i = 0; i < (size_t)10 * FFO_THRESHOLDS; i++) {
        ffo_uint128 bits = threshold(i / 10) + 2 - i % 5;
        *at++ = any_word() << 12 | ((uint64_t)bits & 0xfff);
        *at++ = (uint64_t)(bits >> 12) << 1 | (i / 5 % 2);
    }
    for (size_t i = 0; i < 4; i++) {
        *at++ = i & 1 ? UINT64_MAX : 0;
        *at++ = i & 2 ? UINT64_MAX : 0;
    }
    for (size_t i = 0; i < 512; i++) { /* where the logarithm changes its exponent */
        *at++ = ((i & 64 ? 0xb504f333f9de6484U : 0x8000000000000000U) + (i / 128 << 11) - 4096) >>
                i % 64;
        *at++ = any_word();
    }
    for (; at < words + 2 * count; at++)
        *at = any_word() >> (random_below(2) ? 0 : random_below(64));
    return words;
}

/* Sets the exact bound, and returns the value. */
static double exact_candidate(mpfr_ptr bound, const uint64_t *words) {
    ffo_uint128 bits = (ffo_uint128)(words[1] >> 1) << 12 | (words[0] & 0xfff);
    double m = 0;
    for (size_t i = 0; i < FFO_THRESHOLDS; i++)
        m += bits < threshold(i);
    MPFR_DECL_INIT(u, 96);
    mpfr_set_ui(u, words[0], MPFR_RNDN);
    mpfr_add_d(u, u, 0.5, MPFR_RNDN);
    mpfr_div_2ui(u, u, 64, MPFR_RNDN);
    mpfr_log(u, u, MPFR_RNDN);
    height(bound, m);
    mpfr_sub(bound, bound, u, MPFR_RNDN);
    return words[1] & 1 ? -m : m;
}

static double error_of(double got, mpfr_srcptr exact) {
    MPFR_DECL_INIT(error, 53);
    mpfr_sub_d(error, exact, got, MPFR_RNDN);
    return fabs(mpfr_get_d(error, MPFR_RNDN)) * 0x1p53 / (1 + fabs(got));
}

static void candidates_match_their_words(void **state) {
    (void)state;
    seed_random(1);
    size_t count = (size_t)FFO_CANDIDATES * (thin() ? 8 : 256);
    const uint64_t *words = candidate_words(count);
    double *values = new_doubles(2 * count), *bounds = values + count, *first = NULL;
    for (size_t b = 0; b < backend_count(); b++) {
        for (size_t i = 0; i < count; i += FFO_CANDIDATES)
            ffo_gaussian_kernels_for(backend(b)->options.backend)
                ->prepare(values + i, bounds + i, words + 2 * i, FFO_CANDIDATES, PROPOSAL);
        first = first ? first : copy_doubles(values, 2 * count);
        EXPECT_SAME(values, first, 2 * count);
    }
    double worst = 0;
    MPFR_DECL_INIT(bound, PRECISION);
    for (size_t i = 0; i < count; i++) {
        describe("candidate %zu", i);
        EXPECT(values[i] == exact_candidate(bound, words + 2 * i));
        worst = fmax(worst, error_of(bounds[i], bound));
    }
    print_message("A bound errs by at most %.2f times 2^-53 (1 + bound)\n", worst);
    EXPECT(worst <= BOUND_ERROR);
}

/* Whether the kernel takes z with this bound, ahead of a candidate that it cannot refuse. */
static bool accepts(ffo_context *ctx, double z, double bound, double r, const ffo_width *width) {
    static ffo_gaussian source;
    ffo_gaussian_init(&source, ctx, NULL, 0, 1, NULL);
    source.count = FFO_MAX_WIDTH;
    source.values[0] = z;
    source.bounds[0] = bound;
    source.values[1] = z + 1;
    source.bounds[1] = INFINITY;
    ffo_draws draws = {&source, 1, 1, width + 1};
    ffo_gaussian_kernels_for(ctx->options.backend)->draw(&draws, &r, 0, 0, 1);
    return r == z;
}

/* The largest bound that is refused, which is the exponent as the kernel has it. */
static double turning_point(ffo_context *ctx, double z, double near, double r,
                            const ffo_width *width) {
    double low = near - 1e-12 * (1 + near), high = near + 1e-12 * (1 + near);
    EXPECT(!accepts(ctx, z, low, r, width) && accepts(ctx, z, high, r, width));
    for (int step = 0; step < 20; step++) {
        double middle = (low + high) / 2;
        *(accepts(ctx, z, middle, r, width) ? &high : &low) = middle;
    }
    return low;
}

/* (z - r)^2 / (2 sigma^2) + ln(sigma / floor) */
static void exact_exponent(mpfr_ptr out, double z, double r, double sigma, double least) {
    MPFR_DECL_INIT(penalty, 96);
    mpfr_set_d(penalty, sigma, MPFR_RNDN);
    mpfr_div_d(penalty, penalty, least, MPFR_RNDN);
    mpfr_log(penalty, penalty, MPFR_RNDN);
    mpfr_set_d(out, z, MPFR_RNDN);
    mpfr_sub_d(out, out, r, MPFR_RNDN);
    mpfr_div_d(out, out, sigma, MPFR_RNDN);
    mpfr_sqr(out, out, MPFR_RNDN);
    mpfr_div_2ui(out, out, 1, MPFR_RNDN);
    mpfr_add(out, out, penalty, MPFR_RNDN);
}

static void acceptance_turns_at_the_exponent(void **state) {
    (void)state;
    seed_random(2);
    size_t count = thin() ? 1000 : 60000;
    const double *uniform = random_reals(3 * count, 0.5);
    double worst = 0;
    MPFR_DECL_INIT(exponent, PRECISION);
    for (size_t i = 0; i < count; i++) {
        ffo_context *ctx = backend(i % backend_count());
        double z = (double)random_below(2 * FFO_THRESHOLDS + 1) - FFO_THRESHOLDS;
        double r = uniform[3 * i] / 3 * 2.999, least = 1.25 + uniform[3 * i + 1] / 2;
        double sigma = least + (FFO_SIGMA0 - least) * (uniform[3 * i + 2] + 0.5);
        ffo_width width;
        ffo_gaussian_kernels_for(ctx->options.backend)->widths(&width, &sigma, 1, least);
        exact_exponent(exponent, z, r, sigma, least);
        double got = turning_point(ctx, z, mpfr_get_d(exponent, MPFR_RNDN), r, &width);
        worst = fmax(worst, error_of(got, exponent));
    }
    print_message("An exponent errs by at most %.2f times 2^-53 (1 + exponent)\n", worst);
    EXPECT(worst <= TEST_ERROR);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_is_the_rounded_tails),
        cmocka_unit_test(streams_are_chacha20_under_the_hash_of_the_seed),
        cmocka_unit_test(candidates_match_their_words),
        cmocka_unit_test(acceptance_turns_at_the_exponent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
