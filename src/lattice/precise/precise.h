/* The precise path: the paper's recursion, written plainly over MPFR, for the lattices and targets
 * that doubles cannot decide. docs/precision.md says how the precision is chosen. */
#ifndef FFO_LATTICE_PRECISE_PRECISE_H
#define FFO_LATTICE_PRECISE_PRECISE_H

#include "lattice/lattice.h"
#include "lattice/precise/tower.h"

/* The tree at one precision. Elements are N numbers each. A subtree is the elements of its L below
 * the diagonal, row by row, and then its children's subtrees. */
struct ffo_precise {
    ffo_precise_tower tower;
    size_t rows, cols;
    ffo_number *matrix;     /* the basis or the Gram matrix */
    ffo_number *orthogonal; /* B~ */
    ffo_number *diagonal;   /* D, in the real parts */
    ffo_number *tree;
    ffo_number *leaves; /* in tower order */
    ffo_precise *next;  /* the lattice's list of trees */
};

/* What the top of the tree shows, slot by slot, in binary logarithms. */
typedef struct {
    double *pivots; /* for each row, of |D|; a NaN after a row whose D is not positive */
    bool *negative; /* for each slot: whether its last pivot is below zero */
    ffo_bounds bounds;
} ffo_findings;

/* Evaluates the matrix. `*out` is fit to be freed even if this fails. */
ffo_status ffo_precise_new(ffo_context *ctx, ffo_precise **out, const ffo_lattice *lattice,
                           const ffo_rationals *matrix, size_t precision);
void ffo_precise_free(ffo_precise *tree);

/* The top of the tree, by Algorithm 5 or Algorithm 1; then the rest, by Algorithm 3. */
ffo_status ffo_precise_decompose(ffo_context *ctx, ffo_precise *tree, ffo_findings *findings);
ffo_status ffo_precise_factor(ffo_context *ctx, ffo_precise *tree);

/* Gives a lattice its tree, at a precision that is enough for targets near the origin, or finds
 * that it is not full rank. */
ffo_status ffo_precise_build(ffo_context *ctx, ffo_lattice *lattice);

/* A tree of the lattice with errors below 2^-accuracy, for vectors or coordinates up to 2^size. It
 * is built on first use and lives as long as the lattice. */
ffo_status ffo_precise_tree(ffo_context *ctx, const ffo_precise **out, const ffo_lattice *lattice,
                            long size, bool in_coords, size_t accuracy);

/* Rounds the tree into the lattice's arrays of doubles, for the functions that only read those. */
ffo_status ffo_precise_round(ffo_context *ctx, ffo_lattice *lattice, const ffo_precise *tree);

/* Replaces the center of tower position `index` by the coordinate chosen for it. */
typedef void (*ffo_precise_leaf_fn)(void *state, mpfr_ptr center, size_t index);

/* Algorithm 4, from the last position to the first. With FFO_ROUND_OFF, each center is the target's
 * own coordinate. */
ffo_status ffo_precise_descend(ffo_context *ctx, const ffo_precise *tree,
                               const ffo_rationals *target, unsigned flags,
                               ffo_precise_leaf_fn leaf, void *state);

/* Gram-Schmidt vector number `index`, each column as coordinates in natural order. */
ffo_status ffo_precise_vector(ffo_context *ctx, double *out, const ffo_precise *tree, size_t index);

#endif
