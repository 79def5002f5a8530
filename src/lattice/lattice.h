#ifndef FFO_LATTICE_LATTICE_H
#define FFO_LATTICE_LATTICE_H

#include <ffo/lattice.h>

#include "base/rational.h"
#include "lattice/estimate.h"
#include "lattice/top.h"
#include "ring/element.h"

typedef struct ffo_precise ffo_precise;

struct ffo_lattice {
    atomic_size_t references;
    ffo_ring *ring;
    size_t rows, cols;
    bool integer;
    bool rounded; /* the coefficients are only the doubles nearest to the true ones */
    /* Of the basis or the Gram matrix; NULL for integers so small that top.matrix gives them back.
     */
    double *coefficients;
    ffo_top top;
    double *trees;  /* one for each row; see tree.h */
    double *leaves; /* N for each row, in natural order */
    ffo_estimate estimate;

    /* Set if doubles are not enough. The arrays above are then rounded from it, for reading only.
     */
    const ffo_precise *precise;
    const char *reason;
    ffo_bounds bounds;
    bool out_of_range; /* that rounding overflowed or underflowed */

    /* Made on first use, by whichever thread comes first, and never changed after. */
    _Atomic(ffo_rationals *) exact;
    _Atomic(ffo_precise *) precise_trees;
};

ffo_lattice *ffo_lattice_retain(const ffo_lattice *lattice);

/* Builds the tree in doubles. Sets lattice->reason if they are not enough. */
ffo_status ffo_build_fast_tree(ffo_context *ctx, ffo_lattice *lattice, const double *coefficients);

/* Into how many ranges of slots the top is cut, each of which finds extremes of its own. */
size_t ffo_top_parts(const ffo_lattice *lattice);

/* The N coefficients of entry number `index` of the matrix. They may be left in space->coords,
 * with `element` as room to work in. */
const double *ffo_entry_coefficients(const ffo_workspace *space, double *element,
                                     const ffo_lattice *lattice, size_t index);

/* FFO_ERROR_ARGUMENT unless the lattice's Gram matrix is self-adjoint. */
ffo_status ffo_check_self_adjoint(ffo_context *ctx, const ffo_lattice *lattice);

/* The number of basis vectors over Z. */
static inline size_t ffo_rank(const ffo_lattice *lattice) {
    return lattice->rows * lattice->ring->degree;
}

/* The elements in a row of the matrix that the lattice was made from, and all its coefficients. */
static inline size_t ffo_matrix_cols(const ffo_lattice *lattice) {
    return lattice->cols ? lattice->cols : lattice->rows;
}

static inline size_t ffo_matrix_size(const ffo_lattice *lattice) {
    return ffo_rank(lattice) * ffo_matrix_cols(lattice);
}

static inline const double *ffo_row_tree(const ffo_lattice *lattice, size_t row) {
    return lattice->trees + row * lattice->ring->levels->tree_size;
}

/* From tower order to natural order, within each row. */
static inline size_t ffo_natural_position(const ffo_lattice *lattice, size_t index) {
    size_t offset = index % lattice->ring->degree;
    return index - offset + lattice->ring->tower_to_natural[offset];
}

/* The slots of an entry of the basis, orthogonalized over the ring. */
void ffo_orthogonal_entry(const ffo_lattice *lattice, double *element, size_t row, size_t col);

/* FFO_ERROR_ARGUMENT for a lattice that was made from a Gram matrix. */
ffo_status ffo_require_basis(ffo_context *ctx, const ffo_lattice *lattice);

/* The same, unless `index` is a position in tower order and the lattice has a basis. */
ffo_status ffo_require_vector(ffo_context *ctx, const ffo_lattice *lattice, size_t index);

/* FFO_ERROR_RANGE if the tree cannot be held in doubles. */
ffo_status ffo_require_doubles(ffo_context *ctx, const ffo_lattice *lattice);

#endif
