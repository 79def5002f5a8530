/* Evaluation, interpolation and bit reversal, against their definitions. */
#include "schoolbook.h"

#include <math.h>

static const real TURN = 6.283185307179586476925286766559005768L;

static real sum_of_powers(const double *a, size_t length, real x) {
    real sum = 0, power = 1;
    for (size_t i = 0; i < length; i++) {
        sum += a[i] * power;
        power *= x;
    }
    return sum;
}

static void real_values(void **state) {
    (void)state;
    seed_random(1);
    for (size_t count = 1; count < 120; count++) {
        size_t length = 1 + random_below(30);
        double *a = random_reals(length, 1), *points = random_reals(count, 1.1), *first = NULL;
        a[0] = 30;
        real *wanted = new_reals(count);
        for (size_t i = 0; i < count; i++)
            wanted[i] = sum_of_powers(a, length, points[i]);
        for (size_t i = 0; i < backend_count(); i++) {
            double *out = copy_doubles(points, count);
            EXPECT_OK(backend(i), ffo_poly_evaluate(backend(i), out, a, length, out, count));
            EXPECT_CLOSE(out, wanted, count, 1e-14L);
            if (first)
                EXPECT_SAME(out, first, count);
            first = out;
        }
    }
    double points[] = {1, 1e200}, a[] = {1, 1, 1};
    EXPECT_REFUSED(backend(0), ffo_poly_evaluate(backend(0), points, a, 3, points, 2),
                   FFO_ERROR_RANGE, "point 1");
}

static void exact_value(mpz_t out, big_poly a, const mpz_t x) {
    mpz_t power;
    mpz_init(power);
    mpz_set_ui(out, 0);
    for (size_t i = 0; i < a.length; i++) {
        mpz_pow_ui(power, x, i);
        mpz_addmul(out, power, a.at[i]);
    }
    mpz_clear(power);
}

static void exact_values(void **state) {
    (void)state;
    seed_random(2);
    ffo_context *ctx = backend(0);
    for (size_t i = 0; i < 1000; i++) {
        big_poly a = patterned((pattern)(i % PATTERN_COUNT), 1 + random_below(i % 7 ? 5 : 150),
                               i % 2 ? 63 : random_below(63));
        big_poly x = patterned(UNEVEN, 1, i % 3 ? 3 : 63), wanted = new_poly(1);
        exact_value(wanted.at[0], a, x.at[0]);
        int64_t word, *fitting = to_words(wanted);
        ffo_status status =
            ffo_poly_evaluate_i64(ctx, &word, to_words(a), a.length, to_words(x), 1);
        EXPECT(fitting ? status == FFO_OK && word == *fitting : status == FFO_ERROR_RANGE);
        EXPECT_OK(ctx, ffo_poly_evaluate_mpz(ctx, x.at, read_only(a), a.length, read_only(x), 1));
        expect_equal(x, wanted);
        free_poly(a);
        free_poly(x);
        free_poly(wanted);
    }
}

static void exact_interpolation(void **state) {
    (void)state;
    seed_random(3);
    ffo_context *ctx = backend(0);
    mpz_t denominator, value;
    mpz_inits(denominator, value, NULL);
    for (size_t n = 1; n < 20; n++) {
        big_poly x = patterned(RANDOM, n, 70), y = patterned(UNEVEN, n, 90), out = new_poly(n);
        EXPECT_OK(
            ctx, ffo_poly_interpolate_mpz(ctx, out.at, denominator, read_only(x), read_only(y), n));
        EXPECT(mpz_sgn(denominator) > 0);
        for (size_t i = 0; i < n; i++) {
            exact_value(value, out, x.at[i]);
            mpz_submul(value, denominator, y.at[i]);
            EXPECT(mpz_sgn(value) == 0);
        }
        for (size_t i = 0; i < n; i++)
            mpz_gcd(denominator, denominator, out.at[i]);
        EXPECT(mpz_cmp_ui(denominator, 1) == 0);
        mpz_set_si(x.at[0], -7);
        mpz_set_si(x.at[n - 1], -7);
        if (n > 1) {
            EXPECT_REFUSED(
                ctx,
                ffo_poly_interpolate_mpz(ctx, out.at, denominator, read_only(x), read_only(y), n),
                FFO_ERROR_ARGUMENT, "the point -7 is repeated");
            EXPECT(ffo_context_error_index(ctx) == n - 1);
        }
        free_poly(x);
        free_poly(y);
        free_poly(out);
    }
    mpz_clears(denominator, value, NULL);
}

/* Lagrange's polynomial for point j, multiplied out. */
static real *lagrange(const double *points, size_t n, size_t j) {
    real *out = new_reals(n);
    out[0] = 1;
    for (size_t k = 0; k < n; k++)
        for (size_t i = n; k != j && i-- > 0;)
            out[i] = ((i ? out[i - 1] : 0) - points[k] * out[i]) / ((real)points[j] - points[k]);
    return out;
}

static void real_interpolation_and_its_condition(void **state) {
    (void)state;
    seed_random(4);
    ffo_context *ctx = backend(0);
    for (size_t n = 1; n < 25; n++) {
        describe("%zu points", n);
        double *x = random_reals(n, 2), *y = random_reals(n, 1), *out = new_doubles(n), condition;
        real *wanted = new_reals(n), matrix = 0, inverse = 0;
        for (size_t j = 0; j < n; j++) {
            const real *column = lagrange(x, n, j);
            for (size_t i = 0; i < n; i++) {
                wanted[i] += y[j] * column[i];
                inverse += column[i] * column[i];
                matrix += powl(x[j], 2 * (real)i);
            }
        }
        EXPECT_OK(ctx, ffo_poly_interpolate(ctx, out, &condition, x, y, n));
        EXPECT_CLOSE(out, wanted, n, 1e-12L);
        EXPECT_CLOSE(&condition, &(real){sqrtl(matrix * inverse)}, 1, 1e-12L);
    }
    double out[5], x[] = {3, 0.25, -0.25, 0.25, 3}, far[] = {-1e308, 1e308}, condition;
    EXPECT_REFUSED(ctx, ffo_poly_interpolate(ctx, out, NULL, x, x, 5), FFO_ERROR_ARGUMENT,
                   "the point 0.25 is repeated, at indices 1 and 3");
    EXPECT_REFUSED(ctx, ffo_poly_interpolate(ctx, out, NULL, far, x, 2), FFO_ERROR_RANGE, "");
    EXPECT_OK(ctx, ffo_poly_interpolate(ctx, out, &condition, (double[]){0, 1e-200, 2e-200},
                                        (double[]){1, 1, 1}, 3));
    EXPECT(isinf(condition));
}

static void check_roots(size_t length, size_t count) {
    describe("length %zu at %zu roots", length, count);
    double *a = random_reals(length, 1), *values = new_doubles(2 * count);
    double *back = new_doubles(count);
    real *wanted = new_reals(2 * count), *folded = new_reals(count);
    for (size_t i = 0; i < length; i++) {
        folded[i % count] += a[i];
        for (size_t k = 0; k < count; k++) {
            real angle = TURN * (real)(i * k % count) / (real)count;
            wanted[2 * k] += a[i] * cosl(angle);
            wanted[2 * k + 1] += a[i] * sinl(angle);
        }
    }
    for (size_t i = 0; i < backend_count(); i++) {
        EXPECT_OK(backend(i), ffo_poly_evaluate_roots(backend(i), values, a, length, count));
        EXPECT_CLOSE(values, wanted, 2 * count, 1e-14L);
        EXPECT_OK(backend(i), ffo_poly_interpolate_roots(backend(i), back, values, count));
        EXPECT_CLOSE(back, folded, count, 1e-14L);
    }
}

static void roots_of_unity(void **state) {
    (void)state;
    seed_random(5);
    for (size_t count = 1; count <= (thin() ? 12 : 40); count++) {
        check_roots(count, count);
        check_roots(1 + random_below(3 * count), count);
    }
}

static void bit_reversal(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    for (size_t bits = 0; bits < 9; bits++) {
        size_t count = (size_t)1 << bits;
        int64_t *items = new_integers(3 * count);
        for (size_t i = 0; i < 3 * count; i++)
            items[i] = (int64_t)i;
        EXPECT_OK(ctx, ffo_bit_reverse(ctx, items, count, 3 * sizeof *items));
        for (size_t i = 0; i < 3 * count; i++) {
            size_t reversed = 0;
            for (size_t bit = 0; bit < bits; bit++)
                reversed = 2 * reversed + (i / 3 >> bit & 1);
            EXPECT(items[i] == (int64_t)(3 * reversed + i % 3));
        }
    }
    EXPECT_REFUSED(ctx, ffo_bit_reverse(ctx, new_integers(6), 6, 8), FFO_ERROR_ARGUMENT,
                   "power of two");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(real_values),
        cmocka_unit_test(exact_values),
        cmocka_unit_test(exact_interpolation),
        cmocka_unit_test(real_interpolation_and_its_condition),
        cmocka_unit_test(roots_of_unity),
        cmocka_unit_test(bit_reversal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
