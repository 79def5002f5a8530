/* Roots of unity against long double. */
#include "fft/roots.h"
#include "harness.h"

#include <math.h>

/* sin(pi/2 quarters/period). The angle is brought into the first quadrant in integers, so that
 * small values keep their relative precision and zeros are exact. */
static real sine(size_t quarters, size_t period) {
    size_t within = quarters % (2 * period);
    real size = sinl(M_PI_2l * (real)(within > period ? 2 * period - within : within) / period);
    return quarters % (4 * period) < 2 * period ? size : -size;
}

/* Half a unit in the last place, and a little for the error of long double. */
static bool is_rounding_of(double got, real exact) {
    int exponent = 0;
    (void)frexpl(exact, &exponent);
    return exact == 0 ? got == 0 : fabsl(got - exact) <= ldexpl(0.505L, exponent - 53);
}

static void check_root(const ffo_roots *roots, size_t exponent) {
    size_t period = roots->period;
    describe("root %zu of %zu", exponent, period);
    ffo_complex root = ffo_root(roots, exponent), mirror = ffo_root(roots, period - exponent);
    EXPECT(is_rounding_of(root.re, sine(4 * exponent + period, period)));
    EXPECT(is_rounding_of(root.im, sine(4 * exponent, period)));
    EXPECT(mirror.re == root.re && mirror.im == -root.im);
    ffo_complex later = ffo_root(roots, exponent + 3 * period);
    EXPECT(later.re == root.re && later.im == root.im);
}

static void check_period(size_t period, size_t samples) {
    ffo_roots roots;
    EXPECT_OK(backend(0), ffo_roots_init(backend(0), &roots, period));
    for (size_t i = 0; i < samples; i++)
        check_root(&roots, samples == period ? i : random_below(period));
    for (size_t octant = 0; octant < 8; octant++) {
        check_root(&roots, octant * period / 8);
        check_root(&roots, octant * period / 8 + 1);
    }
    ffo_roots_clear(&roots);
}

static void every_root_of_small_periods(void **state) {
    (void)state;
    for (size_t period = 1; period <= (thin() ? 40U : 300U); period++)
        check_period(period, period);
}

static void some_roots_of_large_periods(void **state) {
    (void)state;
    const size_t periods[] = {1018,
                              2048,
                              2304,
                              19683,
                              1000003,
                              (size_t)1 << 21,
                              43046721,
                              FFO_MAX_ORDER,
                              2 * FFO_MAX_ORDER - 2,
                              2 * FFO_MAX_ORDER};
    seed_random(1);
    for (size_t i = 0; i < LENGTH(periods); i++)
        check_period(periods[i], thin() ? 100 : 2000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_root_of_small_periods),
        cmocka_unit_test(some_roots_of_large_periods),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
