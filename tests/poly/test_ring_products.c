/* Products in a ring, against schoolbook multiplication and long division. */
#include "schoolbook.h"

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
    }
    ffo_ring_free(ring);
    free_poly(a);
    free_poly(b);
    free_poly(wanted);
}

static void check_ring(const dense_ring *dense) {
    static const size_t bits[][2] = {{3, 12}, {27, 27}, {31, 30}, {5, 400}, {130, 63}};
    for (size_t i = 0; i < LENGTH(bits); i += dense->degree > 300 ? 3 : 1)
        check_exact(dense, (pattern)random_below(PATTERN_COUNT), bits[i][0], bits[i][1]);
}

static void products_in_every_kind_of_ring(void **state) {
    (void)state;
    for_small_rings(check_ring);
    if (!thin())
        for_large_rings(check_ring);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(products_in_every_kind_of_ring),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
