/* ring.h, and the operator M, against their definitions. */
#include "cases.h"

#include <string.h>

static const real TOLERANCE = 1e-12L;
static const ffo_form FORMS[] = {FFO_FORM_COEFFICIENTS, FFO_FORM_FOURIER};

/* Some elements, in one form. */
typedef struct {
    size_t size;
    const real *exact;
    double *input;
} written;

/* An input's lower half plane is not to be read, so it is spoilt. */
static written write_as(ffo_form form, const dense_ring *ring, const real *in, size_t count) {
    size_t n = ring->degree;
    if (form == FFO_FORM_COEFFICIENTS)
        return (written){count * n, in, narrow(in, count * n)};
    real *values = dense_evaluate(ring, in, count);
    double *input = narrow(values, 2 * count * n);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < 2 * n; j++)
            if (2 * ring->roots[j / 2] > ring->period)
                input[2 * n * i + j] = 12345;
    return (written){2 * count * n, values, input};
}

static void check_description(const dense_ring *dense) {
    ffo_context *ctx = backend(0);
    ffo_ring *ring = new_ring(ctx, dense->name);
    size_t n = dense->degree;
    EXPECT(ffo_ring_kind_of(ring) == dense->name.kind);
    EXPECT(ffo_ring_order(ring) == dense->name.order);
    EXPECT(ffo_ring_degree(ring) == n);
    int64_t *modulus = new_integers(n + 1);
    EXPECT_OK(ctx, ffo_ring_modulus(ctx, modulus, ring));
    EXPECT_SAME(modulus, dense->modulus, n + 1);
    size_t *exponents = temporary(n, sizeof *exponents);
    EXPECT_OK(ctx, ffo_ring_tower_exponents(ctx, exponents, ring));
    EXPECT(memcmp(exponents, dense->exponents, n * sizeof *exponents) == 0);
    ffo_ring_free(ring);
}

static void check_transform(const dense_ring *dense) {
    size_t n = dense->degree, count = n > 64 ? 2 : 9;
    double *coefficients = random_reals(count * n, 1);
    real *exact = widen(coefficients, count * n);
    written values = write_as(FFO_FORM_FOURIER, dense, exact, count);
    for (size_t b = 0; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        ffo_ring *ring = new_ring(ctx, dense->name);
        double *forward = new_doubles(values.size), *back = new_doubles(count * n);
        EXPECT_OK(ctx, ffo_ring_fft(ctx, forward, ring, coefficients, count));
        EXPECT_CLOSE(forward, values.exact, values.size, 1e-14L);
        EXPECT_OK(ctx, ffo_ring_ifft(ctx, back, ring, values.input, count));
        EXPECT_CLOSE(back, exact, count * n, TOLERANCE);
        ffo_ring_free(ring);
    }
}

/* a(x) = sum x^(e_i) a_i(x^s), for each of `count` elements a. */
static real *merge(const dense_ring *ring, const dense_ring *subring, const real *parts,
                   size_t count) {
    size_t n = ring->degree, m = subring->degree, s = ring->name.order / subring->name.order;
    real *out = new_reals(count * n);
    for (size_t a = 0; a < count; a++) {
        size_t mark = temporary_mark();
        real *wide = new_reals(ring->period);
        for (size_t first = 0; first < n; first += m)
            for (size_t j = 0; j < m; j++)
                wide[(ring->exponents[first] + s * j) % ring->period] += parts[a * n + first + j];
        memcpy(out + a * n, dense_substitute(ring, wide, ring->period, 1, 0), n * sizeof *out);
        release_to(mark);
    }
    return out;
}

static void check_v(const dense_ring *upper, const dense_ring *lower) {
    size_t n = upper->degree, count = n > 64 ? 1 : 3;
    real *exact = widen(random_reals(count * n, 1), count * n);
    for (size_t f = 0; f < LENGTH(FORMS); f++) {
        written parts = write_as(FORMS[f], lower, exact, count * n / lower->degree);
        written whole = write_as(FORMS[f], upper, merge(upper, lower, exact, count), count);
        for (size_t b = 0; b < backend_count(); b++) {
            ffo_context *ctx = backend(b);
            ffo_ring *ring = new_ring(ctx, upper->name), *subring = new_ring(ctx, lower->name);
            double *out = new_doubles(whole.size);
            EXPECT_OK(ctx, ffo_ring_split(ctx, out, ring, subring, whole.input, count, FORMS[f]));
            EXPECT_CLOSE(out, parts.exact, parts.size, TOLERANCE);
            EXPECT_OK(ctx, ffo_ring_merge(ctx, out, ring, subring, parts.input, count, FORMS[f]));
            EXPECT_CLOSE(out, whole.exact, whole.size, TOLERANCE);
            ffo_ring_free(ring);
            ffo_ring_free(subring);
        }
    }
}

/* V is a bijection, so M(a) is known by what its rows merge to: x^(e_i) times the rows of a. */
static real *checked_m(const dense_ring *upper, const dense_ring *lower, const real *matrix,
                       size_t rows, size_t cols) {
    size_t k = upper->degree / lower->degree, width = cols * upper->degree;
    ffo_context *ctx = backend(0);
    ffo_ring *ring = new_ring(ctx, upper->name), *subring = new_ring(ctx, lower->name);
    double *out = new_doubles(rows * k * width);
    EXPECT_OK(ctx, ffo_ring_split_matrix(ctx, out, ring, subring, narrow(matrix, rows * width),
                                         rows, cols, FFO_FORM_COEFFICIENTS));
    ffo_ring_free(ring);
    ffo_ring_free(subring);
    real *blocks = widen(out, rows * k * width);
    for (size_t row = 0; row < rows; row++) {
        for (size_t i = 0; i < k; i++) {
            real *merged = merge(upper, lower, blocks + (row * k + i) * width, cols);
            size_t shift = upper->exponents[i * lower->degree];
            EXPECT_CLOSE(narrow(merged, width),
                         dense_shift(upper, matrix + row * width, cols, shift), width, TOLERANCE);
        }
    }
    return blocks;
}

/* The inverse of M reads only the first row of each block. */
static void spoil_later_rows(written blocks, size_t rows, size_t k) {
    size_t width = blocks.size / (rows * k);
    for (size_t i = 0; i < rows * k; i++)
        for (size_t j = 0; j < width && i % k; j++)
            blocks.input[i * width + j] = 54321;
}

static void check_m(const dense_ring *upper, const dense_ring *lower) {
    size_t n = upper->degree, k = n / lower->degree;
    size_t rows = n > 32 ? 1 : 2, cols = n > 32 ? 1 : 3;
    real *matrix = widen(random_reals(rows * cols * n, 1), rows * cols * n);
    real *exact = checked_m(upper, lower, matrix, rows, cols);
    for (size_t f = 0; f < LENGTH(FORMS); f++) {
        written whole = write_as(FORMS[f], upper, matrix, rows * cols);
        written blocks = write_as(FORMS[f], lower, exact, rows * k * cols * k);
        spoil_later_rows(blocks, rows, k);
        for (size_t b = 0; b < backend_count(); b++) {
            ffo_context *ctx = backend(b);
            ffo_ring *ring = new_ring(ctx, upper->name), *subring = new_ring(ctx, lower->name);
            double *split = new_doubles(blocks.size), *merged = new_doubles(whole.size);
            EXPECT_OK(ctx, ffo_ring_split_matrix(ctx, split, ring, subring, whole.input, rows, cols,
                                                 FORMS[f]));
            EXPECT_CLOSE(split, blocks.exact, blocks.size, TOLERANCE);
            EXPECT_OK(ctx, ffo_ring_merge_matrix(ctx, merged, ring, subring, blocks.input, rows,
                                                 cols, FORMS[f]));
            EXPECT_CLOSE(merged, whole.exact, whole.size, TOLERANCE);
            ffo_ring_free(ring);
            ffo_ring_free(subring);
        }
    }
}

/* Each level of a tower is a ring of the sweep too, so this reaches every pair of levels. */
static void check_levels(const dense_ring *upper) {
    for (const dense_ring *lower = upper; lower; lower = dense_subring(lower)) {
        size_t mark = temporary_mark();
        describe("%s over %s", ring_text(upper->name), ring_text(lower->name));
        check_v(upper, lower);
        if (upper->degree <= 128)
            check_m(upper, lower);
        release_to(mark);
    }
}

static void moduli_and_tower_exponents(void **state) {
    (void)state;
    for_small_rings(check_description);
    for_large_rings(check_description);
}

static void transforms_evaluate_and_interpolate(void **state) {
    (void)state;
    for_small_rings(check_transform);
    for_large_rings(check_transform);
}

/* Reduction by a cyclotomic polynomial of many primes can magnify rounding errors without bound. */
static void check_round_trip(const dense_ring *dense) {
    size_t n = dense->degree;
    ffo_context *ctx = backend(backend_count() - 1);
    ffo_ring *ring = new_ring(ctx, dense->name);
    double *in = random_reals(n, 1.0 / 3), *values = new_doubles(2 * n), *back = new_doubles(n);
    EXPECT_OK(ctx, ffo_ring_fft(ctx, values, ring, in, 1));
    EXPECT_OK(ctx, ffo_ring_ifft(ctx, back, ring, values, 1));
    EXPECT_CLOSE(back, widen(in, n), n, 1e-9L);
    ffo_ring_free(ring);
}

static void orders_of_many_primes_keep_their_precision(void **state) {
    (void)state;
    with_ring(CYCLOTOMIC(2310), check_round_trip);
    with_ring(CYCLOTOMIC(15015), check_round_trip);
}

static void v_and_m_between_all_levels(void **state) {
    (void)state;
    for_small_rings(check_levels);
    for_large_rings(check_levels);
}

/* Worked by hand, so that the oracle and the library cannot share a misreading. */
static void the_oracle_gives_known_values(void **state) {
    (void)state;
    const size_t reversed[] = {0, 4, 2, 6, 1, 5, 3, 7}, mixed[] = {0, 3, 6, 9, 1, 4, 7, 10};
    assert_memory_equal(dense_ring_new(NEGACYCLIC(8))->exponents, reversed, sizeof reversed);
    const dense_ring *fifteen = dense_ring_new(CYCLOTOMIC(15));
    assert_memory_equal(fifteen->exponents, mixed, sizeof mixed);
    const int64_t modulus[] = {1, -1, 0, 1, -1, 1, 0, -1, 1};
    assert_memory_equal(fifteen->modulus, modulus, sizeof modulus);
    EXPECT(dense_ring_new(CYCLOTOMIC(105))->modulus[7] == -2);
    const real one_and_x[] = {1, 1};
    EXPECT(dense_inner_product(dense_ring_new(CYCLOTOMIC(3)), one_and_x, one_and_x, 1) == 1);
    release_to(0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_oracle_gives_known_values),
        cmocka_unit_test(moduli_and_tower_exponents),
        cmocka_unit_test(transforms_evaluate_and_interpolate),
        cmocka_unit_test(orders_of_many_primes_keep_their_precision),
        cmocka_unit_test(v_and_m_between_all_levels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
