/* What lattice.h, nearest.h and tree.h refuse: each with its status, and a message that says why.
 */
#include "cases.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double NOT_FINITE[] = {NAN, INFINITY, -INFINITY};

/* With cols = 0, `matrix` is a Gram matrix. */
static void expect_no_lattice(ring_name name, size_t rows, size_t cols, const double *matrix,
                              ffo_status status, const char *cause) {
    for (size_t b = 0; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        ffo_ring *ring = new_ring(ctx, name);
        ffo_lattice *lattice = temporary(1, 1);
        ffo_status got = cols ? ffo_lattice_new(ctx, &lattice, ring, rows, cols, matrix)
                              : ffo_lattice_new_gram(ctx, &lattice, ring, rows, matrix);
        ffo_ring_free(ring);
        EXPECT_REFUSED(ctx, got, status, cause);
        EXPECT(lattice == NULL);
    }
}

static void expect_singular(const dense_ring *ring, size_t rows, size_t cols, const real *basis) {
    expect_no_lattice(ring->name, rows, cols, narrow(basis, rows * cols * ring->degree),
                      FFO_ERROR_RANK, "rank");
    double *gram = narrow(dense_gram(ring, basis, rows, cols), rows * rows * ring->degree);
    expect_no_lattice(ring->name, rows, 0, gram, FFO_ERROR_RANK, "positive definite");
}

static void check_dependent_rows(const dense_ring *ring) {
    size_t n = ring->degree;
    expect_singular(ring, 1, 1, new_reals(n));
    for (size_t row = 0; row < 2; row++) {
        real *basis = widen(random_integers(4 * n, 20), 4 * n);
        memset(basis + 2 * row * n, 0, 2 * n * sizeof *basis);
        expect_singular(ring, 2, 2, basis);
    }
    real *mix = widen(random_integers(6 * n, 5), 6 * n);
    real *two_rows = widen(random_integers(8 * n, 20), 8 * n);
    expect_singular(ring, 3, 4, dense_product(ring, mix, two_rows, 3, 2, 4));
}

/* A multiple of one cyclotomic factor of the modulus vanishes at that factor's roots only. */
static void check_zero_divisors(const dense_ring *ring) {
    size_t n = ring->degree;
    for (size_t d = 1; d <= ring->period && ring->name.kind != FFO_RING_CYCLOTOMIC; d++) {
        if (ring->period % d || (ring->name.kind == FFO_RING_NEGACYCLIC && n % d == 0))
            continue;
        describe("%s, a multiple of cyclotomic(%zu)", ring_text(ring->name), d);
        const dense_ring *factor = dense_ring_new(CYCLOTOMIC(d));
        size_t length = factor->degree + 1;
        real *divisor =
            dense_substitute(ring, widen_integers(factor->modulus, length), length, 1, 0);
        real *row = widen(random_integers(2 * n, 20), 2 * n);
        expect_singular(ring, 1, 2, dense_product(ring, divisor, row, 1, 1, 2));
    }
}

static void zero_divisors(void **state) {
    (void)state;
    for_sample_rings(check_zero_divisors);
    with_ring(CYCLIC(105), check_zero_divisors);
    with_ring(CYCLIC(128), check_zero_divisors);
}

static void check_bad_gram_matrices(const dense_ring *ring) {
    size_t n = ring->degree;
    const dense_lattice *dense = dense_lattice_random(ring, 2, 2, true);
    real *exact = dense_gram(ring, dense->basis, 2, 2);
    double *gram = narrow(exact, 4 * n);
    gram[n + random_below(n)] += 1;
    expect_no_lattice(ring->name, 2, 0, gram, FFO_ERROR_ARGUMENT, "self-adjoint");
    if (ring->period > 2) {
        gram = narrow(exact, 4 * n);
        gram[3 * n + 1] += 1;
        expect_no_lattice(ring->name, 2, 0, gram, FFO_ERROR_ARGUMENT, "self-adjoint");
    }
    gram = narrow(dense_add(exact, -2, exact, 4 * n), 4 * n);
    expect_no_lattice(ring->name, 2, 0, gram, FFO_ERROR_RANK, "positive definite");
    gram = narrow(exact, 4 * n);
    for (size_t i = n; i < 3 * n; i++)
        gram[i] *= 1000; /* the diagonal stays positive, and the determinant does not */
    expect_no_lattice(ring->name, 2, 0, gram, FFO_ERROR_RANK, "positive definite");
}

static void check_matrices_that_are_not_finite(const dense_ring *ring) {
    size_t size = 4 * ring->degree;
    const dense_lattice *dense = dense_lattice_random(ring, 2, 2, true);
    const real *matrices[] = {dense_gram(ring, dense->basis, 2, 2), dense->basis};
    for (size_t i = 0; i < size; i += thin() ? 7 : 1) {
        for (size_t is_basis = 0; is_basis < 2; is_basis++) {
            double *matrix = narrow(matrices[is_basis], size);
            matrix[i] = NOT_FINITE[i % 3];
            expect_no_lattice(ring->name, 2, 2 * is_basis, matrix, FFO_ERROR_NOT_FINITE,
                              i % 3 ? "infinity" : "NaN");
        }
    }
}

static void expect_bad_target(ffo_context *ctx, ffo_status status, size_t index) {
    char start[40];
    (void)snprintf(start, sizeof start, "target %zu: ", index);
    EXPECT_REFUSED(ctx, status, FFO_ERROR_NOT_FINITE, start);
    EXPECT(strncmp(ffo_context_error(ctx), start, strlen(start)) == 0);
    EXPECT(ffo_context_error_index(ctx) == index);
}

/* The last column is zero, so that no product with the basis need see that part of a target. */
static void check_targets_that_are_not_finite(const dense_ring *ring) {
    enum {
        COUNT = 11
    };
    size_t n = ring->degree;
    double *basis = new_doubles(2 * n), *points = new_doubles(2 * n * COUNT);
    basis[0] = 7;
    ffo_lattice *lattice = new_lattice(backend(0), ring->name, 1, 2, basis);
    for (unsigned flags = 0; flags <= (FFO_IN_COORDS | FFO_ROUND_OFF); flags++) {
        size_t size = flags & FFO_IN_COORDS ? n : 2 * n;
        double *targets = random_reals(COUNT * size, 100);
        for (size_t i = 0; i < COUNT * size; i += thin() ? 23 : 1) {
            ffo_context *ctx = backend(random_below(backend_count()));
            double kept = targets[i];
            size_t bad = i / size;
            targets[i] = NOT_FINITE[random_below(3)];
            expect_bad_target(
                ctx, ffo_nearest_with(ctx, NULL, points, lattice, targets, COUNT, flags), bad);
            expect_bad_target(
                ctx, ffo_nearest_with(ctx, NULL, points, lattice, targets + bad * size, 1, flags),
                0);
            targets[i] = kept;
        }
    }
    ffo_lattice_free(lattice);
}

static void check_vectors_that_are_not_finite(const dense_ring *ring) {
    ffo_context *ctx = backend(backend_count() - 1);
    const dense_lattice *dense = dense_lattice_random(ring, 2, 2, true);
    ffo_lattice *lattice = new_lattice_like(ctx, dense);
    size_t size = 2 * dense->rank;
    double *good = new_doubles(size), *bad = new_doubles(size), *out = new_doubles(size);
    bad[size - 1] = NAN;
    ffo_verdict verdicts[2];
    const ffo_status status = FFO_ERROR_NOT_FINITE;
    EXPECT_REFUSED(ctx, ffo_gram_schmidt_coords(ctx, out, lattice, bad, 2, 0), status, "NaN");
    EXPECT_REFUSED(ctx, ffo_check(ctx, verdicts, lattice, bad, good, 2, 0), status, "NaN");
    EXPECT_REFUSED(ctx, ffo_check(ctx, verdicts, lattice, good, bad, 2, 0), status, "NaN");
    ffo_lattice_free(lattice);
}

static void the_first_bad_target_is_named_by_any_number_of_threads(void **state) {
    (void)state;
    const dense_lattice *dense = dense_lattice_random(dense_ring_new(NEGACYCLIC(32)), 2, 2, true);
    size_t count = 4001, n = dense->rank;
    double *targets = random_reals(count * n, 1000);
    int64_t *coords = new_integers(count * n);
    ffo_context *ctx = new_context(backend_count() - 1);
    ffo_lattice *lattice = new_lattice_like(ctx, dense);
    const size_t firsts[] = {4000, 2503, 2496, 1001, 17, 0};
    for (size_t i = 0; i < LENGTH(firsts); i += thin() ? 3 : 1) {
        for (size_t later = firsts[i]; later < count; later += 3)
            targets[later * n + random_below(n)] = NAN;
        for (size_t threads = 1; threads <= 8; threads *= 2) {
            EXPECT_OK(ctx, ffo_context_set_threads(ctx, threads));
            expect_bad_target(ctx, ffo_nearest(ctx, coords, NULL, lattice, targets, count),
                              firsts[i]);
        }
    }
    ffo_lattice_free(lattice);
    ffo_context_free(ctx);
    release_to(0);
}

static void bad_sizes(void **state) {
    (void)state;
    double *numbers = random_integers(FFO_MAX_RANK + 1, 100);
    expect_no_lattice(CYCLIC(4), 0, 2, numbers, FFO_ERROR_ARGUMENT, "row");
    expect_no_lattice(CYCLIC(4), 0, 0, numbers, FFO_ERROR_ARGUMENT, "row");
    expect_no_lattice(CYCLIC(4), 3, 2, numbers, FFO_ERROR_RANK, "rows");
    expect_no_lattice(CYCLIC(1), 1, FFO_MAX_RANK + 1, numbers, FFO_ERROR_LIMIT, "4096");
    expect_no_lattice(CYCLIC(4), SIZE_MAX, SIZE_MAX, numbers, FFO_ERROR_LIMIT, "4096");
    expect_no_lattice(CYCLIC(4), (size_t)1 << 32, 0, numbers, FFO_ERROR_LIMIT, "4096");
}

static bool stop_at_once(void *state, const ffo_node *node) {
    (void)node;
    ++*(size_t *)state;
    return false;
}

static const double SMALL[] = {7, 0, -2, 1}, SMALL_GRAM[] = {9, 0, 0, 0};

static void bad_arguments(void **state) {
    (void)state;
    const ffo_status bad = FFO_ERROR_ARGUMENT;
    ffo_context *ctx = backend(0);
    ffo_lattice *lattice = new_lattice(ctx, NEGACYCLIC(4), 1, 1, SMALL);
    double out[4];
    ffo_verdict verdict;
    size_t visits = 0;
    EXPECT_REFUSED(ctx, ffo_basis_vector(ctx, out, lattice, 4), bad, "4");
    EXPECT_REFUSED(ctx, ffo_gram_schmidt_vector(ctx, out, lattice, 4), bad, "4");
    EXPECT_REFUSED(ctx, ffo_nearest_with(ctx, NULL, out, lattice, SMALL, 1, 4), bad, "flag");
    EXPECT_REFUSED(ctx, ffo_gram_schmidt_coords(ctx, out, lattice, SMALL, 1, FFO_ROUND_OFF), bad,
                   "flag");
    EXPECT_REFUSED(ctx, ffo_check(ctx, &verdict, lattice, SMALL, SMALL, 1, FFO_ROUND_OFF), bad,
                   "flag");
    EXPECT_REFUSED(ctx, ffo_tree_multiply(ctx, out, lattice, SMALL, 1, FFO_L_INVERSE_TRANSPOSE + 1),
                   bad, "factor");
    EXPECT_REFUSED(ctx, ffo_tree_walk(ctx, lattice, FFO_FORM_FOURIER + 1, stop_at_once, &visits),
                   bad, "form");
    EXPECT_REFUSED(ctx, ffo_tree_walk(ctx, lattice, FFO_FORM_FOURIER, stop_at_once, &visits),
                   FFO_ERROR_CANCELLED, "");
    EXPECT(visits == 1);
    ffo_lattice_free(lattice);
}

static void a_gram_matrix_gives_no_vectors(void **state) {
    (void)state;
    const ffo_status bad = FFO_ERROR_ARGUMENT;
    ffo_context *ctx = backend(0);
    ffo_ring *ring = new_ring(ctx, NEGACYCLIC(4));
    ffo_lattice *lattice = NULL;
    EXPECT_OK(ctx, ffo_lattice_new_gram(ctx, &lattice, ring, 1, SMALL_GRAM));
    int64_t coords[4];
    double out[4];
    ffo_verdict verdict;
    EXPECT_REFUSED(ctx, ffo_nearest(ctx, coords, NULL, lattice, SMALL, 1), bad, "Gram");
    EXPECT_REFUSED(ctx, ffo_nearest_with(ctx, coords, out, lattice, SMALL, 1, FFO_IN_COORDS), bad,
                   "Gram");
    EXPECT_REFUSED(ctx, ffo_gram_schmidt_coords(ctx, out, lattice, SMALL, 1, 0), bad, "Gram");
    EXPECT_REFUSED(ctx, ffo_check(ctx, &verdict, lattice, SMALL, SMALL, 1, 0), bad, "Gram");
    EXPECT_REFUSED(ctx, ffo_basis_vector(ctx, out, lattice, 0), bad, "Gram");
    EXPECT_REFUSED(ctx, ffo_gram_schmidt_vector(ctx, out, lattice, 0), bad, "Gram");
    ffo_lattice_free(lattice);
    ffo_ring_free(ring);
}

static void nulls(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_lattice *lattice = new_lattice(ctx, NEGACYCLIC(4), 1, 1, SMALL), *made = NULL;
    double out[4];
    ffo_verdict verdict;
    for (int missing = 0; missing < 3; missing++) {
        double *o = missing == 0 ? NULL : out;
        const ffo_lattice *l = missing == 1 ? NULL : lattice;
        const double *i = missing == 2 ? NULL : SMALL_GRAM;
        const ffo_ring *ring = ffo_lattice_ring(l);
        EXPECT_NULL_REFUSED(ctx, ffo_lattice_new(ctx, o ? &made : NULL, ring, 1, 1, i));
        EXPECT_NULL_REFUSED(ctx, ffo_lattice_new_gram(ctx, o ? &made : NULL, ring, 1, i));
        EXPECT_NULL_REFUSED(ctx, ffo_gram_schmidt_coords(ctx, o, l, i, 1, 0));
        EXPECT_NULL_REFUSED(ctx, ffo_tree_multiply(ctx, o, l, i, 1, FFO_L));
        EXPECT_NULL_REFUSED(ctx, ffo_check(ctx, o ? &verdict : NULL, l, i, SMALL, 1, 0));
        if (o)
            EXPECT_NULL_REFUSED(ctx, ffo_nearest(ctx, NULL, o, l, i, 1));
        if (!i)
            continue;
        EXPECT_NULL_REFUSED(ctx, ffo_gram_schmidt_norms(ctx, o, l));
        EXPECT_NULL_REFUSED(ctx, ffo_basis_vector(ctx, o, l, 0));
        EXPECT_NULL_REFUSED(ctx, ffo_gram_schmidt_vector(ctx, o, l, 0));
        EXPECT_NULL_REFUSED(ctx,
                            ffo_tree_walk(ctx, l, FFO_FORM_FOURIER, o ? stop_at_once : NULL, o));
    }
    EXPECT_NULL_REFUSED(ctx, ffo_check(ctx, &verdict, lattice, SMALL, NULL, 1, 0));
    EXPECT(ffo_nearest(NULL, NULL, out, lattice, SMALL, 1) == FFO_ERROR_ARGUMENT);
    EXPECT(!ffo_lattice_rows(NULL) && !ffo_lattice_cols(NULL) && !ffo_lattice_is_integer(NULL));
    EXPECT(!ffo_lattice_precision(NULL) && ffo_lattice_log2_error(NULL) == 0);
    EXPECT(ffo_lattice_log2_volume(NULL) == 0);
    ffo_lattice_free(NULL);
    ffo_lattice_free(lattice);
}

static void a_long_row_hides_no_asymmetry(void **state) {
    (void)state;
    const double reals[] = {1e15, 0, 0, 0, 1.5, 0.9, 0, -0.9, 1};
    const double integers[] = {0x1p60, 0, 0, 0, 10, 9, 0, -9, 10};
    expect_no_lattice(CYCLIC(1), 3, 0, reals, FFO_ERROR_ARGUMENT, "row 2, column 3");
    expect_no_lattice(CYCLIC(1), 3, 0, integers, FFO_ERROR_ARGUMENT, "row 2, column 3");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SAMPLE_RINGS_TEST(check_dependent_rows),
        cmocka_unit_test(zero_divisors),
        SAMPLE_RINGS_TEST(check_bad_gram_matrices),
        cmocka_unit_test(a_long_row_hides_no_asymmetry),
        SAMPLE_RINGS_TEST(check_matrices_that_are_not_finite),
        SAMPLE_RINGS_TEST(check_targets_that_are_not_finite),
        SAMPLE_RINGS_TEST(check_vectors_that_are_not_finite),
        cmocka_unit_test(the_first_bad_target_is_named_by_any_number_of_threads),
        cmocka_unit_test(bad_sizes),
        cmocka_unit_test(bad_arguments),
        cmocka_unit_test(a_gram_matrix_gives_no_vectors),
        cmocka_unit_test(nulls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
