/* What ring.h and algebra.h refuse. */
#include "cases.h"

#include <math.h>

enum {
    ROOM = 1024 /* enough numbers for any input or output here */
};
static const ffo_form PLAIN = FFO_FORM_COEFFICIENTS;

static void bad_orders_and_kinds(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_ring *kept = new_ring(ctx, CYCLIC(4));
    for (ffo_ring_kind kind = FFO_RING_CYCLIC; kind <= FFO_RING_CYCLOTOMIC; kind++) {
        ffo_ring *ring = kept;
        EXPECT_REFUSED(ctx, ffo_ring_new(ctx, &ring, kind, 0), FFO_ERROR_ARGUMENT, "order");
        EXPECT(ring == NULL);
        EXPECT_REFUSED(ctx, ffo_ring_new(ctx, &ring, kind, FFO_MAX_ORDER + 1), FFO_ERROR_LIMIT,
                       "order");
        EXPECT_REFUSED(ctx, ffo_ring_new(ctx, &ring, kind, SIZE_MAX), FFO_ERROR_LIMIT, "order");
    }
    ffo_ring *ring = kept;
    EXPECT_REFUSED(ctx, ffo_ring_new(ctx, &ring, FFO_RING_CYCLOTOMIC + 1, 4), FFO_ERROR_ARGUMENT,
                   "kind");
    EXPECT(ring == NULL);
    ffo_ring_free(kept);
}

static void nulls(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_ring *ring = new_ring(ctx, CYCLOTOMIC(12)), *none = NULL;
    double *in = random_reals(ROOM, 1), *out = new_doubles(ROOM);
    EXPECT(ffo_ring_new(NULL, &none, FFO_RING_CYCLIC, 4) == FFO_ERROR_ARGUMENT && !none);
    EXPECT_NULL_REFUSED(ctx, ffo_ring_new(ctx, NULL, FFO_RING_CYCLIC, 4));
    EXPECT_NULL_REFUSED(ctx, ffo_ring_modulus(ctx, NULL, ring));
    EXPECT_NULL_REFUSED(ctx, ffo_ring_tower_exponents(ctx, NULL, ring));
    EXPECT_NULL_REFUSED(ctx, ffo_ring_split(ctx, out, ring, NULL, in, 1, PLAIN));
    EXPECT_NULL_REFUSED(ctx, ffo_ring_inner_product(ctx, out, ring, in, NULL, 1));
    EXPECT_NULL_REFUSED(ctx, ffo_ring_ldl(ctx, out, NULL, ring, 1, NULL));
    EXPECT_NULL_REFUSED(ctx, ffo_ring_gram_schmidt(ctx, out, NULL, NULL, 1, 1, in));
    for (int missing = 0; missing < 3; missing++) {
        double *o = missing == 0 ? NULL : out;
        const double *i = missing == 1 ? NULL : in;
        const ffo_ring *r = missing == 2 ? NULL : ring;
        EXPECT_NULL_REFUSED(ctx, ffo_ring_fft(ctx, o, r, i, 1));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_ifft(ctx, o, r, i, 1));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_split(ctx, o, r, ring, i, 1, PLAIN));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_merge(ctx, o, r, ring, i, 1, PLAIN));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_split_matrix(ctx, o, r, ring, i, 1, 1, PLAIN));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_merge_matrix(ctx, o, r, ring, i, 1, 1, PLAIN));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_adjoint(ctx, o, r, i, 1));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_embed(ctx, o, r, i, 1));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_norm(ctx, o, r, i, 1));
        EXPECT_NULL_REFUSED(ctx, ffo_ring_inner_product(ctx, o, r, i, in, 1));
    }
    EXPECT(ffo_ring_order(NULL) == 0 && ffo_ring_degree(NULL) == 0 && ffo_ring_kind_of(NULL) == 0);
    ffo_ring_free(NULL);
    ffo_ring_free(ring);
}

/* The tower of order 12 is 12, 6, 3, 1. */
static void rings_that_are_not_in_the_tower(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_ring *ring = new_ring(ctx, CYCLIC(12));
    double *in = random_reals(ROOM, 1), *out = new_doubles(ROOM);
    const ring_name strangers[] = {CYCLIC(4), CYCLIC(2), CYCLIC(5), CYCLIC(24), NEGACYCLIC(6)};
    for (size_t i = 0; i < LENGTH(strangers); i++) {
        describe("%s", ring_text(strangers[i]));
        ffo_ring *other = new_ring(ctx, strangers[i]);
        const ffo_status bad = FFO_ERROR_ARGUMENT;
        EXPECT_REFUSED(ctx, ffo_ring_split(ctx, out, ring, other, in, 1, PLAIN), bad, "tower");
        EXPECT_REFUSED(ctx, ffo_ring_merge(ctx, out, ring, other, in, 1, PLAIN), bad, "tower");
        EXPECT_REFUSED(ctx, ffo_ring_split_matrix(ctx, out, ring, other, in, 1, 1, PLAIN), bad,
                       "tower");
        EXPECT_REFUSED(ctx, ffo_ring_merge_matrix(ctx, out, ring, other, in, 1, 1, PLAIN), bad,
                       "tower");
        ffo_ring_free(other);
    }
    EXPECT_REFUSED(ctx, ffo_ring_split(ctx, out, ring, ring, in, 1, FFO_FORM_FOURIER + 1),
                   FFO_ERROR_ARGUMENT, "form");
    EXPECT_REFUSED(ctx, ffo_ring_embed(ctx, out, ring, in, 1), FFO_ERROR_ARGUMENT, "cyclotomic");
    ffo_ring_free(ring);
}

static void matrices_that_have_no_decomposition(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_ring *ring = new_ring(ctx, CYCLIC(2));
    double *out = new_doubles(ROOM);
    const double indefinite[] = {1, 2}, skew[] = {4, 0, 1, 0, 2, 0, 4, 0}, broken[] = {3, NAN};
    const double zero_divisor[] = {1, 1}, dependent[] = {3, 1, 0, 2, 1, 3, 2, 0};
    EXPECT_REFUSED(ctx, ffo_ring_ldl(ctx, out, NULL, ring, 1, indefinite), FFO_ERROR_RANK,
                   "positive definite");
    EXPECT_REFUSED(ctx, ffo_ring_ldl(ctx, out, NULL, ring, 2, skew), FFO_ERROR_ARGUMENT,
                   "self-adjoint");
    EXPECT_REFUSED(ctx, ffo_ring_ldl(ctx, out, NULL, ring, 1, broken), FFO_ERROR_NOT_FINITE, "NaN");
    EXPECT_REFUSED(ctx, ffo_ring_gram_schmidt(ctx, out, NULL, ring, 1, 1, zero_divisor),
                   FFO_ERROR_RANK, "rank");
    EXPECT_REFUSED(ctx, ffo_ring_gram_schmidt(ctx, out, NULL, ring, 2, 2, dependent),
                   FFO_ERROR_RANK, "rank");
    EXPECT_REFUSED(ctx, ffo_ring_gram_schmidt(ctx, out, NULL, ring, 1, 1, broken),
                   FFO_ERROR_NOT_FINITE, "NaN");
    ffo_ring_free(ring);
}

static void a_ring_over_the_memory_limit(void **state) {
    (void)state;
    ffo_context *ctx = new_context(0);
    ffo_ring *ring = NULL;
    EXPECT_OK(ctx, ffo_context_set_memory_limit(ctx, 1 << 16));
    EXPECT_REFUSED(ctx, ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, FFO_MAX_ORDER),
                   FFO_ERROR_MEMORY, "limit");
    EXPECT(ring == NULL);
    ffo_ring_free(new_ring(ctx, NEGACYCLIC(16)));
    ffo_context_free(ctx);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_orders_and_kinds),
        cmocka_unit_test(nulls),
        cmocka_unit_test(rings_that_are_not_in_the_tower),
        cmocka_unit_test(matrices_that_have_no_decomposition),
        cmocka_unit_test(a_ring_over_the_memory_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
