/* Rings by their definitions: schoolbook products, long division, and sums over the roots. Nothing
 * here calls the library. Results are temporary memory. */
#ifndef FFO_TESTS_DENSE_RING_H
#define FFO_TESTS_DENSE_RING_H

#include "harness.h"

typedef struct {
    ffo_ring_kind kind;
    size_t order;
} ring_name;

typedef struct {
    ring_name name;
    size_t degree;
    size_t period;     /* the least P with x^P = 1 */
    size_t *roots;     /* the roots are exp(2 pi i roots[j] / P), counterclockwise */
    int64_t *modulus;  /* degree + 1 coefficients */
    size_t *exponents; /* the tower order */
    real *mean_power;  /* for t < P, the mean of r^t over the roots r; that is <x^t, 1> */
} dense_ring;

const dense_ring *dense_ring_new(ring_name name);

/* The next level of the tower; NULL below order 1. */
const dense_ring *dense_subring(const dense_ring *ring);

/* The element sum of in[j] x^(shift + j stride), for j < length. */
real *dense_substitute(const dense_ring *ring, const real *in, size_t length, size_t stride,
                       size_t shift);

/* x^shift times each of `count` elements. */
real *dense_shift(const dense_ring *ring, const real *in, size_t count, size_t shift);

/* The product of a rows x inner and an inner x cols matrix. Zeros in `b` cost nothing. */
real *dense_product(const dense_ring *ring, const real *a, const real *b, size_t rows, size_t inner,
                    size_t cols);

/* The transpose of a matrix, with a(1/x) for each entry a. */
real *dense_adjoint(const dense_ring *ring, const real *in, size_t rows, size_t cols);

/* B B* */
real *dense_gram(const dense_ring *ring, const real *basis, size_t rows, size_t cols);

/* The Fourier form of `count` elements. */
real *dense_evaluate(const dense_ring *ring, const real *in, size_t count);

/* For vectors of `length` elements. */
real dense_inner_product(const dense_ring *ring, const real *a, const real *b, size_t length);

/* `count` elements from coordinates in the basis x^e, in tower order, to coefficients. */
real *dense_from_tower(const dense_ring *ring, const real *in, size_t count);

/* The N x N matrix that takes a row of coefficients back to those coordinates. */
real *dense_to_tower_matrix(const dense_ring *ring);

real *dense_identity(size_t n);

/* `count` rows of n numbers, times an n x n matrix or its transpose. */
real *dense_apply(const real *in, size_t count, const real *matrix, size_t n, bool transposed);

/* a + factor b */
real *dense_add(const real *a, real factor, const real *b, size_t count);

#endif
