/* Each method of an exact product by itself, whether or not it would be chosen, and what the proof
 * of the error bound rests on. */
#include "schoolbook.h"

#include "poly/cache.h"
#include "poly/digits.h"
#include "poly/kronecker.h"

#include <math.h>
#include <mpfr.h>

static ffo_shape shape_of(big_poly poly) {
    return (ffo_shape){poly.length, ffo_integers_bits(read_only(poly), poly.length) + 1, INFINITY};
}

static void check_layout(ffo_digit_layout layout, big_poly a, big_poly b, big_poly wanted) {
    ffo_product product = {shape_of(a), shape_of(b), false};
    ffo_product_plan plan = ffo_plan_exact(&product, layout, 1, 1);
    EXPECT(isfinite(plan.cost));
    for (size_t i = 0; i < backend_count(); i++) {
        big_poly out = new_poly(wanted.length);
        EXPECT_OK(backend(i), ffo_convolve(backend(i), out.at,
                                           ffo_digit_kernels_for(backend(i)->options.backend),
                                           &product, &plan, a.at, b.at));
        expect_equal(out, wanted);
        free_poly(out);
    }
}

static void each_method_is_exact(void **state) {
    (void)state;
    seed_random(1);
    for (size_t i = 0; i < (thin() ? 30 : 300); i++) {
        pattern kind = (pattern)(i % PATTERN_COUNT);
        size_t b_length = 1 + random_below(40), a_length = b_length + random_below(i % 3 ? 9 : 400);
        size_t a_bits = random_below(200), b_bits = random_below(i % 2 ? 200 : 30);
        describe("pattern %d, %zu of %zu bits by %zu of %zu bits", kind, a_length, a_bits, b_length,
                 b_bits);
        big_poly a = patterned(kind, a_length, a_bits), b = patterned(kind, b_length, b_bits);
        big_poly wanted = schoolbook(a, b), out = new_poly(wanted.length);
        check_layout(FFO_DIGITS_IN_PLANES, a, b, wanted);
        check_layout(FFO_DIGITS_SIDE_BY_SIDE, a, b, wanted);
        EXPECT_OK(backend(0), ffo_kronecker_multiply(backend(0), out.at, read_only(a), a_length,
                                                     read_only(b), b_length, a_bits + b_bits + 6));
        expect_equal(out, wanted);
        free_poly(a);
        free_poly(b);
        free_poly(wanted);
        free_poly(out);
    }
}

/* The error of a plan, worked out again from docs/polynomials.md with the largest digits. */
static double worst_error(const ffo_product_plan *plan, size_t n, size_t a_width, size_t b_width) {
    double a = exp2((double)(plan->a_digits > 1 ? plan->digit_bits : a_width) - 1);
    double b = exp2((double)(plan->b_digits > 1 ? plan->digit_bits : b_width) - 1);
    double ka = (double)plan->a_digits, kb = (double)plan->b_digits;
    bool in_planes = plan->layout == FFO_DIGITS_IN_PLANES;
    double terms = in_planes ? fmin(ka, kb) : 1, pairs = in_planes ? terms : sqrt(ka * kb);
    return (11.25 * log2((double)plan->size / 2) + 2 * terms) * 0x1p-53 * pairs * (double)n * a * b;
}

static void plans_keep_to_the_bound(void **state) {
    (void)state;
    seed_random(2);
    for (size_t i = 0; i < 5000; i++) {
        size_t n = 1 + random_below((size_t)2 << random_below(22));
        size_t a_width = 1 + random_below(i % 4 ? 70 : 3000), b_width = 1 + random_below(70);
        describe("%zu of %zu and %zu bits", n, a_width, b_width);
        ffo_product product = {{n, a_width, INFINITY}, {n, b_width, INFINITY}, false};
        ffo_product_plan plan = ffo_plan_exact(&product, (ffo_digit_layout)random_below(2), 1, 1);
        EXPECT(isfinite(plan.cost) && worst_error(&plan, n, a_width, b_width) < 0.5);
    }
}

/* Digits all at their largest, with signs that follow one frequency, put all the weight on a few
 * points of the transform. */
static void errors_stay_below_the_bound(void **state) {
    (void)state;
    size_t n = 512;
    double *a = new_doubles(n), *out = new_doubles(2 * n - 1), top = 0x1p20 - 1;
    for (size_t frequency = 0; frequency <= n; frequency += thin() ? 128 : 16) {
        for (size_t i = 0; i < n; i++)
            a[i] = (i * frequency + n / 2) / n % 2 ? -top : top;
        ffo_context *ctx = backend(backend_count() - 1);
        EXPECT_OK(ctx, ffo_poly_multiply(ctx, out, a, n, a, n));
        for (size_t k = 0; k < 2 * n - 1; k++) {
            double exact = 0;
            for (size_t i = k < n ? 0 : k + 1 - n; i <= k && i < n; i++)
                exact += a[i] * a[k - i];
            EXPECT(fabs(out[k] - exact) < ffo_product_error(2 * n, 1) * (double)n * top * top);
        }
    }
}

/* `turns` is the angle of r_node, by the tree's own definition. */
static void check_roots_below(const double *table, size_t size, size_t node, double turns) {
    if (node >= size / 8)
        return;
    const double angles[] = {turns, turns / 2, turns / 4, turns / 4 + 0.125};
    mpfr_t angle, part;
    mpfr_inits2(120, angle, part, (mpfr_ptr)NULL);
    for (size_t i = 0; i < 8; i++) {
        mpfr_const_pi(angle, MPFR_RNDN);
        mpfr_mul_d(angle, angle, 2 * angles[i / 2], MPFR_RNDN);
        (i % 2 ? mpfr_sin : mpfr_cos)(part, angle, MPFR_RNDN);
        mpfr_sub_d(part, part, table[ffo_root_index(node, i / 2) + i % 2 * 8], MPFR_RNDN);
        EXPECT(fabs(mpfr_get_d(part, MPFR_RNDA)) <= 0x1p-54 + 0x1p-90);
    }
    mpfr_clears(angle, part, (mpfr_ptr)NULL);
    check_roots_below(table, size, 2 * node, turns / 2);
    check_roots_below(table, size, 2 * node + 1, turns / 2 + 0.25);
}

static void roots_are_rounded_to_nearest(void **state) {
    (void)state;
    size_t size = thin() ? 1 << 10 : 1 << 15;
    check_roots_below(ffo_poly_roots(backend(0), size), size, 1, 0.125);
    mpfr_free_cache();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_method_is_exact),
        cmocka_unit_test(plans_keep_to_the_bound),
        cmocka_unit_test(errors_stay_below_the_bound),
        cmocka_unit_test(roots_are_rounded_to_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
