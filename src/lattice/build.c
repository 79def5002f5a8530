/* Building the tree in doubles, and finding out whether they are enough. */
#include "base/parallel.h"
#include "lattice/lattice.h"
#include "lattice/tree.h"
#include "ring/element.h"

#include <string.h>

/* While squared lengths are within these, nothing on the fast path leaves the normal doubles. */
static const double SMALLEST_ROW = 0x1p-400, LARGEST_ROW = 0x1p400;

static const char *const ILL_CONDITIONED = "it is too ill-conditioned for doubles";

static ffo_status transform_entry(ffo_context *ctx, const void *state, size_t index) {
    const ffo_lattice *lattice = state;
    ffo_workspace space;
    if (!ffo_workspace_open(ctx, &space, lattice->ring, 0))
        return FFO_ERROR_MEMORY;
    ffo_evaluate(&space, lattice->top.matrix + index * space.element_size,
                 lattice->coefficients + index * lattice->ring->degree);
    return FFO_OK;
}

/* Leaves the row's spread in estimate.coords, until the estimate is made. */
static ffo_status factor_row(ffo_context *ctx, const void *state, size_t row) {
    const ffo_lattice *lattice = state;
    const ffo_ring *ring = lattice->ring;
    size_t work_size = ffo_whole_lines(ffo_factor_work_size(ring));
    ffo_factoring job = {lattice->leaves + row * ring->degree,
                         ffo_scratch(ctx, work_size + ring->pitch), 0};
    if (!job.work)
        return FFO_ERROR_MEMORY;
    double *diagonal = job.work + work_size;
    memcpy(diagonal, lattice->top.diagonal + row * ring->pitch, ring->slots * sizeof *diagonal);
    ffo_factor_kernels_for(ctx->options.backend)
        ->factor(&job, ring, lattice->trees + row * ring->levels->tree_size, diagonal);
    lattice->estimate.coords[row] = job.spread;
    return FFO_OK;
}

/* NULL, or why the top of the tree is of no use. */
static const char *fault_of_rows(const ffo_lattice *lattice) {
    for (size_t i = 0; i < lattice->rows; i++) {
        ffo_row_extremes row = lattice->top.extremes[i];
        if (!(row.largest >= SMALLEST_ROW && row.largest <= LARGEST_ROW))
            return "its numbers are too large or too small for doubles";
        if (row.least <= row.largest * 0x1p-100)
            return ILL_CONDITIONED;
    }
    return NULL;
}

ffo_status ffo_build_fast_tree(ffo_context *ctx, ffo_lattice *lattice) {
    const ffo_ring *ring = lattice->ring;
    size_t rows = lattice->rows;
    double cost = (double)(ring->degree + ring->levels->tree_size);
    FFO_TRY(ffo_parallel(ctx, transform_entry, lattice, rows * ffo_matrix_cols(lattice), cost));
    double *work = ffo_scratch(ctx, ffo_decompose_work_size(ring, rows, lattice->cols));
    if (!work)
        return FFO_ERROR_MEMORY;
    ffo_top_kernels_for(ctx->options.backend)->decompose(&lattice->top, work);
    lattice->reason = fault_of_rows(lattice);
    if (lattice->reason)
        return FFO_OK;
    FFO_TRY(ffo_parallel(ctx, factor_row, lattice, rows, cost));

    double spread = 1;
    for (size_t i = 0; i < rows; i++)
        spread = lattice->estimate.coords[i] > spread ? lattice->estimate.coords[i] : spread;
    ffo_estimate_init(&lattice->estimate, &lattice->top, lattice->leaves, spread);
    /* Half of the tolerance is left for the target. */
    if (!(ffo_plane_error(&lattice->estimate, 0) <= FFO_TOLERANCE / 2))
        lattice->reason = ILL_CONDITIONED;
    return FFO_OK;
}
