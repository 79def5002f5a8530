/* The logarithm of base/arith.h, against long double. */
#include "base/arith.h"
#include "harness.h"

#include <float.h>
#include <math.h>

static void expect_logarithm(double x) {
    describe("log2(%a)", x);
    double got = ffo_log2(x);
    real wanted = log2l(x);
    EXPECT_CLOSE(&got, &wanted, 1, 4 * DBL_EPSILON);
}

static void logarithms_of_powers_of_two_are_exact(void **state) {
    (void)state;
    for (int exponent = DBL_MIN_EXP - DBL_MANT_DIG; exponent < DBL_MAX_EXP; exponent++)
        EXPECT(ffo_log2(ldexp(1, exponent)) == exponent);
}

static void logarithms_are_good_to_a_few_units(void **state) {
    (void)state;
    size_t count = thin() ? 1000 : 50000;
    seed_random(1);
    const double *offsets = random_reals(count, 0.5);
    for (size_t i = 0; i < count; i++) {
        expect_logarithm(1 + offsets[i]);
        expect_logarithm(1 + ldexp(offsets[i], -(int)random_below(50)));
        expect_logarithm(ldexp(1 + offsets[i], (int)random_below(2080) - 1060));
    }
    const double edges[] = {DBL_MAX, 3 * DBL_TRUE_MIN, M_SQRT1_2, nextafter(M_SQRT1_2, 0), M_SQRT2};
    for (size_t i = 0; i < LENGTH(edges); i++)
        expect_logarithm(edges[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(logarithms_of_powers_of_two_are_exact),
        cmocka_unit_test(logarithms_are_good_to_a_few_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
