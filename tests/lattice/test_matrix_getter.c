/* A lattice gives back exactly the matrix that it was made from, in lowest terms. */
#include "exact_lattice.h"

#include "harness.h"

static void expect_matrix(ffo_context *ctx, ffo_lattice *lattice, const long *wanted, size_t count,
                          long denominator) {
    mpz_t *got = new_bigs(count + 1);
    mpz_set_si(got[count], -99);
    EXPECT_OK(ctx, ffo_lattice_matrix_mpz(ctx, got, lattice));
    for (size_t i = 0; i < count; i++)
        EXPECT(mpz_get_si(got[i]) == wanted[i]);
    EXPECT(mpz_get_si(got[count]) == -99);
    EXPECT_OK(ctx, ffo_lattice_denominator_mpz(ctx, got[0], lattice));
    EXPECT(mpz_get_si(got[0]) == denominator);
    EXPECT_NULL_REFUSED(ctx, ffo_lattice_matrix_mpz(ctx, NULL, lattice));
    ffo_lattice_free(lattice);
}

static void bases_and_gram_matrices(void **state) {
    (void)state;
    ffo_context *ctx = new_context(0);
    ffo_ring *ring;
    ffo_lattice *lattice;
    EXPECT_OK(ctx, ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, 2));

    EXPECT_OK(ctx, ffo_lattice_new(ctx, &lattice, ring, 1, 2, (double[]){1.5, -2, 0, 0.25}));
    expect_matrix(ctx, lattice, (long[]){6, -8, 0, 1}, 4, 4);

    const double gram[] = {9, 0, 1, -2, 1, 2, 7, 0};
    EXPECT_OK(ctx, ffo_lattice_new_gram(ctx, &lattice, ring, 2, gram));
    expect_matrix(ctx, lattice, (long[]){9, 0, 1, -2, 1, 2, 7, 0}, 8, 1);

    mpz_t *sixths = new_bigs(3);
    mpz_set_si(sixths[0], (1L << 61) + 2);
    mpz_set_si(sixths[1], -4);
    mpz_set_si(sixths[2], 6);
    EXPECT_OK(ctx,
              ffo_lattice_new_mpz(ctx, &lattice, ring, 1, 1, (const mpz_t *)sixths, sixths[2]));
    expect_matrix(ctx, lattice, (long[]){(1L << 60) + 1, -2}, 2, 3);

    EXPECT_NULL_REFUSED(ctx, ffo_lattice_matrix_mpz(ctx, sixths, NULL));
    ffo_ring_free(ring);
    ffo_context_free(ctx);
    release_exact();
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(bases_and_gram_matrices)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
