/* Products in a ring, against schoolbook multiplication and long division. */
#include "schoolbook.h"

static void check_words(ffo_context *ctx, const ffo_ring *ring, big_poly a, big_poly b,
                        big_poly wanted) {
    int64_t *x = to_words(a), *y = to_words(b), *fitting = to_words(wanted);
    if (!x || !y)
        return;
    ffo_status status = ffo_ring_multiply_i64(ctx, x, ring, x, y);
    if (fitting) {
        EXPECT_OK(ctx, status);
        EXPECT_SAME(x, fitting, wanted.length);
    } else {
        EXPECT_REFUSED(ctx, status, FFO_ERROR_RANGE, "does not fit 64 bits");
    }
}

static void check_exact(const dense_ring *dense, pattern kind, size_t a_bits, size_t b_bits) {
    size_t n = dense->degree;
    describe("%s, pattern %d, %zu and %zu bits", ring_text(dense->name), kind, a_bits, b_bits);
    big_poly a = patterned(kind, n, a_bits), b = patterned(kind, n, b_bits);
    big_poly wanted = schoolbook_in(dense, a, b);
    ffo_ring *ring = new_ring(backend(0), dense->name);
    for (size_t i = 0; i < backend_count(); i++) {
        ffo_context *ctx = backend(i);
        big_poly out = new_poly(n);
        for (size_t j = 0; j < n; j++)
            mpz_set(out.at[j], (i % 2 ? a : b).at[j]);
        EXPECT_OK(ctx, ffo_ring_multiply_mpz(ctx, out.at, ring, read_only(i % 2 ? out : a),
                                             read_only(i % 2 ? b : out)));
        expect_equal(out, wanted);
        free_poly(out);
        check_words(ctx, ring, a, b, wanted);
    }
    ffo_ring_free(ring);
    free_poly(a);
    free_poly(b);
    free_poly(wanted);
}

static void check_reals(const dense_ring *dense) {
    size_t n = dense->degree;
    double *a = random_reals(n, 1), *b = random_reals(n, 100), *first = NULL;
    real *wanted = dense_product(dense, widen(a, n), widen(b, n), 1, 1, 1);
    ffo_ring *ring = new_ring(backend(0), dense->name);
    for (size_t i = 0; i < backend_count(); i++) {
        double *out = copy_doubles(b, n);
        EXPECT_OK(backend(i), ffo_ring_multiply(backend(i), out, ring, a, out));
        EXPECT_CLOSE(out, wanted, n, 1e-13L);
        if (first)
            EXPECT_SAME(out, first, n);
        first = out;
    }
    ffo_ring_free(ring);
}

static void check_ring(const dense_ring *dense) {
    check_reals(dense);
    static const size_t bits[][2] = {{3, 12}, {27, 27}, {31, 30}, {5, 400}, {130, 63}};
    for (size_t i = 0; i<LENGTH(bits); i += dense->degree> 300 ? 3 : 1)
        check_exact(dense, (pattern)random_below(PATTERN_COUNT), bits[i][0], bits[i][1]);
}

static void products_in_every_kind_of_ring(void **state) {
    (void)state;
    for_small_rings(check_ring);
    if (!thin())
        for_large_rings(check_ring);
}

static void check_long_integers(const dense_ring *dense) {
    size_t bits = 12000 / dense->degree + 40;
    for (pattern kind = 0; kind < PATTERN_COUNT; kind++) {
        check_exact(dense, kind, bits, bits);
        check_exact(dense, kind, 3 * bits, 9);
        check_exact(dense, kind, 25, 30);
    }
}

static void long_integers_modulo_powers_of_two(void **state) {
    (void)state;
    for (size_t n = 1; n <= (thin() ? 16 : 256); n *= 2)
        with_ring(NEGACYCLIC(n), check_long_integers);
}

/* (1 + x)(1 - x) 2^80 is zero modulo x^2 - 1. */
static void only_the_result_must_fit(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_ring *ring = new_ring(ctx, CYCLIC(2));
    int64_t c = (int64_t)1 << 40, a[] = {c, c}, b[] = {c, -c};
    EXPECT_OK(ctx, ffo_ring_multiply_i64(ctx, a, ring, a, b));
    EXPECT(a[0] == 0 && a[1] == 0);
    ffo_ring_free(ring);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(products_in_every_kind_of_ring),
        cmocka_unit_test(long_integers_modulo_powers_of_two),
        cmocka_unit_test(only_the_result_must_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
