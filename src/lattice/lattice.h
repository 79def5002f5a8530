#ifndef FFO_LATTICE_LATTICE_H
#define FFO_LATTICE_LATTICE_H

#include <ffo/lattice.h>

#include "lattice/estimate.h"
#include "lattice/top.h"

struct ffo_lattice {
    ffo_ring *ring;
    size_t rows, cols;
    bool integer;
    double *coefficients; /* of the basis or the Gram matrix, as given */
    ffo_top top;
    double *trees;  /* one for each row; see tree.h */
    double *leaves; /* N for each row, in natural order */
    ffo_estimate estimate;
};

/* The number of elements in a row of the matrix that the lattice was made from. */
static inline size_t ffo_matrix_cols(const ffo_lattice *lattice) {
    return lattice->cols ? lattice->cols : lattice->rows;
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

#endif
