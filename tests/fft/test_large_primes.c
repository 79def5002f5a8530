/* Rings whose order has a prime factor that takes a plan, against the values of the polynomial. */
#include "cases.h"

#include <math.h>

enum {
    SAMPLES = 6
};

static size_t gcd(size_t a, size_t b) {
    return b ? gcd(b, a % b) : a;
}

/* Root number `index`, counterclockwise from 1, in turns. */
static real angle_of(ring_name name, size_t index) {
    if (name.kind == FFO_RING_NEGACYCLIC)
        return (real)(2 * index + 1) / (real)(2 * name.order);
    size_t exponent = index;
    for (size_t e = 0; name.kind == FFO_RING_CYCLOTOMIC && e <= exponent; e++)
        exponent += gcd(e, name.order) != 1;
    return (real)exponent / (real)name.order;
}

static void expect_horner(const double *value, const double *coefficients, size_t n, real turns) {
    real cosine = cosl(8 * atanl(1) * turns), sine = sinl(8 * atanl(1) * turns), re = 0, im = 0;
    for (size_t j = n; j-- > 0;) {
        real next = re * cosine - im * sine + coefficients[j];
        im = re * sine + im * cosine;
        re = next;
    }
    /* The second term is for the root's own rounding, which Horner's rule raises to the n. */
    EXPECT(hypotl(value[0] - re, value[1] - im) < (1e-14L + 1e-18L * (real)n) * sqrtl((real)n));
}

static void check_ring(ring_name name, size_t first_backend) {
    describe("%s", ring_text(name));
    size_t mark = temporary_mark();
    ffo_ring *ring = new_ring(backend(backend_count() - 1), name);
    size_t n = ffo_ring_degree(ring);
    double *coefficients = random_reals(n, 1), *first = new_doubles(3 * n);
    for (size_t b = first_backend; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        double *results = b == first_backend ? first : new_doubles(3 * n);
        EXPECT_OK(ctx, ffo_ring_fft(ctx, results, ring, coefficients, 1));
        EXPECT_OK(ctx, ffo_ring_ifft(ctx, results + 2 * n, ring, results, 1));
        EXPECT_SAME(results, first, 3 * n);
    }
    for (size_t i = 0; i < SAMPLES; i++) {
        size_t index = i ? random_below(n) : 0;
        expect_horner(first + 2 * index, coefficients, n, angle_of(name, index));
    }
    EXPECT_CLOSE(first + 2 * n, widen(coefficients, n), n, 1e-12L);
    ffo_ring_free(ring);
    release_to(mark);
}

/* Rader's 131 and 257, Bluestein's 167; 131 * 137 has such a step over complex slots too. */
static void test_planned_steps(void **state) {
    (void)state;
    static const size_t orders[] = {127, 131, 167, 2 * 257, 24 * 131, 131 * 137};
    static const ffo_ring_kind kinds[] = {FFO_RING_CYCLIC, FFO_RING_NEGACYCLIC,
                                          FFO_RING_CYCLOTOMIC};
    seed_random(1);
    for (size_t i = 0; i < LENGTH(orders); i++)
        for (size_t k = thin() ? 2 : 0; k < LENGTH(kinds); k++)
            check_ring((ring_name){kinds[k], orders[i]}, 0);
}

/* The direct sum would take 10^12 operations. */
static void test_a_prime_near_a_million(void **state) {
    (void)state;
    if (thin())
        skip();
    check_ring((ring_name){FFO_RING_CYCLIC, 999983}, backend_count() - 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_planned_steps),
        cmocka_unit_test(test_a_prime_near_a_million),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
