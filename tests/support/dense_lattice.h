/* A lattice as its n x n Gram matrix over Z in tower order, factored as L D L^T in cubic time.
 * Nothing here calls the library. Results are temporary memory. */
#ifndef FFO_TESTS_DENSE_LATTICE_H
#define FFO_TESTS_DENSE_LATTICE_H

#include "dense_ring.h"

typedef struct {
    const dense_ring *ring;
    size_t rows, cols;
    size_t rank;      /* n = rows * N */
    size_t dimension; /* cols * N */
    const real *basis;
    real *pairings; /* <x^t, a> for each entry a of the basis and each t < 2 * period */
    real *gram, *lower, *diagonal;
} dense_lattice;

const dense_lattice *dense_lattice_new(const dense_ring *ring, size_t rows, size_t cols,
                                       const real *basis);

/* Coefficients up to 100 in size. Bases are drawn until one is well within the reach of doubles
 * and has no Gram-Schmidt norm below 2, so that no lattice vector is as short as that. */
const dense_lattice *dense_lattice_random(const dense_ring *ring, size_t rows, size_t cols,
                                          bool integer);

/* coords * basis */
real *dense_point(const dense_lattice *lattice, const real *coords);

/* The vector with these coordinates in the basis in tower order. */
real *dense_tower_point(const dense_lattice *lattice, const real *tower_coords);

/* The x with x L = in, and the x with x L^T = in. */
real *dense_solve(const dense_lattice *lattice, const real *in);
real *dense_solve_transposed(const dense_lattice *lattice, const real *in);

/* From a vector to its Gram-Schmidt coordinates, and from those to a vector in the span. */
real *dense_gram_schmidt_coords(const dense_lattice *lattice, const real *vector);
real *dense_gram_schmidt_sum(const dense_lattice *lattice, const real *coords);

typedef struct {
    real *coords; /* in the power basis */
    real *point;
    real offset; /* the largest distance to an integer at any rounding: near 1/2 is near a tie */
} dense_answer;

/* Algorithm 2, and round-off, for the target with these Gram-Schmidt coordinates. */
dense_answer dense_nearest_plane(const dense_lattice *lattice, const real *target);
dense_answer dense_round_off(const dense_lattice *lattice, const real *target);

#endif
