/* algebra.h against its definitions. The operator M stands with V, in test_ring.c. */
#include "cases.h"

#include <math.h>
#include <string.h>

static const real TOLERANCE = 1e-10L;

static void check_adjoint(const dense_ring *dense) {
    size_t count = 3, size = count * dense->degree;
    double *in = random_reals(size, 1), *out = new_doubles(size);
    real *wanted = dense_adjoint(dense, widen(in, size), 1, count);
    for (size_t b = 0; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        ffo_ring *ring = new_ring(ctx, dense->name);
        EXPECT_OK(ctx, ffo_ring_adjoint(ctx, out, ring, in, count));
        EXPECT_CLOSE(out, wanted, size, 1e-12L);
        ffo_ring_free(ring);
    }
}

static real mean_over_roots(const dense_ring *ring, const real *a, const real *b, size_t length) {
    real *left = dense_evaluate(ring, a, length), *right = dense_evaluate(ring, b, length), sum = 0;
    for (size_t i = 0; i < 2 * length * ring->degree; i++)
        sum += left[i] * right[i];
    return sum / (real)ring->degree;
}

static void check_inner_product(const dense_ring *dense) {
    size_t length = 2, size = length * dense->degree;
    double *u = random_reals(size, 1), *v = random_reals(size, 1), got = 0;
    real *a = widen(u, size), *b = widen(v, size);
    real product = mean_over_roots(dense, a, b, length);
    real norm = sqrtl(dense_inner_product(dense, a, a, length));
    EXPECT(fabsl(dense_inner_product(dense, a, b, length) - product) < 1e-15L * (real)size);
    for (size_t i = 0; i < backend_count(); i++) {
        ffo_context *ctx = backend(i);
        ffo_ring *ring = new_ring(ctx, dense->name);
        EXPECT_OK(ctx, ffo_ring_inner_product(ctx, &got, ring, u, v, length));
        EXPECT(fabsl(got - product) < 1e-14L * (real)size);
        EXPECT_OK(ctx, ffo_ring_norm(ctx, &got, ring, u, length));
        EXPECT_CLOSE(&got, &norm, 1, 1e-14L);
        ffo_ring_free(ring);
    }
}

/* The image is known by its values at all m-th roots. */
static void check_embedding(const dense_ring *dense) {
    if (dense->name.kind != FFO_RING_CYCLOTOMIC)
        return;
    size_t n = dense->degree, m = dense->name.order, count = n > 64 ? 1 : 3;
    double *in = random_reals(count * n, 1), *first = NULL;
    real *values = dense_evaluate(dense, widen(in, count * n), count);
    real *wanted = new_reals(2 * count * m);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < n; j++)
            memcpy(wanted + 2 * (i * m + dense->roots[j]), values + 2 * (i * n + j),
                   2 * sizeof *values);
    for (size_t b = 0; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        ffo_ring *ring = new_ring(ctx, dense->name);
        double *out = new_doubles(count * m);
        EXPECT_OK(ctx, ffo_ring_embed(ctx, out, ring, in, count));
        first = first ? first : out;
        EXPECT_SAME(out, first, count * m);
        ffo_ring_free(ring);
    }
    real *image = dense_evaluate(dense_ring_new(CYCLIC(m)), widen(first, count * m), count);
    EXPECT_CLOSE(narrow(image, 2 * count * m), wanted, 2 * count * m, 1e-12L);
}

static void expect_unit_lower(const double *lower, size_t rows, size_t n) {
    for (size_t i = 0; i < rows; i++)
        for (size_t j = i; j < rows; j++)
            for (size_t k = 0; k < n; k++)
                EXPECT(fabs(lower[(i * rows + j) * n + k] - (i == j && k == 0)) < 1e-13);
}

static real *diagonal_matrix(const double *entries, size_t rows, size_t n) {
    real *out = new_reals(rows * rows * n);
    for (size_t i = 0; i < rows; i++)
        for (size_t k = 0; k < n; k++)
            out[(i * rows + i) * n + k] = entries[i * n + k];
    return out;
}

/* L and D of Algorithm 1, and L and B~ of Algorithm 5. */
typedef struct {
    double *ldl_lower, *diagonal, *lower, *orthogonal;
} factors;

/* Either all outputs at once, or each with NULL for the other. */
static factors decompose(ffo_context *ctx, const dense_lattice *dense, const real *exact_gram,
                         bool at_once) {
    size_t rows = dense->rows, cols = dense->cols, square = rows * dense->rank;
    double *basis = narrow(dense->basis, rows * dense->dimension);
    double *gram = narrow(exact_gram, square);
    factors out = {new_doubles(square), new_doubles(dense->rank), new_doubles(square),
                   new_doubles(rows * dense->dimension)};
    ffo_ring *ring = new_ring(ctx, dense->ring->name);
    EXPECT_OK(ctx,
              ffo_ring_ldl(ctx, out.ldl_lower, at_once ? out.diagonal : NULL, ring, rows, gram));
    EXPECT_OK(ctx, ffo_ring_gram_schmidt(ctx, out.lower, at_once ? out.orthogonal : NULL, ring,
                                         rows, cols, basis));
    if (!at_once) {
        EXPECT_OK(ctx, ffo_ring_ldl(ctx, NULL, out.diagonal, ring, rows, gram));
        EXPECT_OK(ctx, ffo_ring_gram_schmidt(ctx, NULL, out.orthogonal, ring, rows, cols, basis));
    }
    ffo_ring_free(ring);
    return out;
}

/* Both decompositions are unique, so their equations define them. */
static void check_shape(const dense_ring *ring, size_t rows, size_t cols, bool integer) {
    describe("%s, %zu x %zu", ring_text(ring->name), rows, cols);
    const dense_lattice *dense = dense_lattice_random(ring, rows, cols, integer);
    size_t n = ring->degree, square = rows * rows * n, oblong = rows * cols * n;
    real *gram = dense_gram(ring, dense->basis, rows, cols);
    factors got = decompose(backend(0), dense, gram, true);
    expect_unit_lower(got.ldl_lower, rows, n);
    expect_unit_lower(got.lower, rows, n);

    real *l = widen(got.ldl_lower, square), *d = diagonal_matrix(got.diagonal, rows, n);
    real *ld = dense_product(ring, l, d, rows, rows, rows);
    real *ldl = dense_product(ring, ld, dense_adjoint(ring, l, rows, rows), rows, rows, rows);
    EXPECT_CLOSE(narrow(ldl, square), gram, square, TOLERANCE);

    real *orthogonal = widen(got.orthogonal, oblong);
    real *basis = dense_product(ring, widen(got.lower, square), orthogonal, rows, rows, cols);
    EXPECT_CLOSE(narrow(basis, oblong), dense->basis, oblong, TOLERANCE);
    EXPECT_CLOSE(narrow(dense_gram(ring, orthogonal, rows, cols), square), d, square, TOLERANCE);

    for (size_t b = 0; b < backend_count(); b++) {
        factors other = decompose(backend(b), dense, gram, false);
        EXPECT_SAME(other.ldl_lower, got.ldl_lower, square);
        EXPECT_SAME(other.diagonal, got.diagonal, rows * n);
        EXPECT_SAME(other.lower, got.lower, square);
        EXPECT_SAME(other.orthogonal, got.orthogonal, oblong);
    }
}

static void check_decompositions(const dense_ring *ring) {
    bool integer = ring->name.order % 2;
    check_shape(ring, 1, 2, integer);
    check_shape(ring, 2, 2, !integer);
    if (ring->degree <= 32)
        check_shape(ring, 3, 4, integer);
}

static void check_elements(const dense_ring *ring) {
    check_adjoint(ring);
    check_inner_product(ring);
    check_embedding(ring);
}

static void adjoint_inner_product_and_embedding(void **state) {
    (void)state;
    for_small_rings(check_elements);
    for_large_rings(check_elements);
}

static void ldl_and_gram_schmidt_over_the_ring(void **state) {
    (void)state;
    for_small_rings(check_decompositions);
    with_ring(CYCLOTOMIC(105), check_decompositions);
    if (!thin())
        with_ring(NEGACYCLIC(256), check_decompositions);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(adjoint_inner_product_and_embedding),
        cmocka_unit_test(ldl_and_gram_schmidt_over_the_ring),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
