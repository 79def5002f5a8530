/* Making a lattice: checking the input, and building the tree. */
#include "lattice/lattice.h"

#include "base/parallel.h"
#include "lattice/tree.h"
#include "ring/element.h"
#include "ring/monomial.h"

#include <math.h>
#include <string.h>

/* Within these, no square or product on the fast path leaves the normal doubles. */
static const double SMALLEST_ROW = 0x1p-400, LARGEST_ROW = 0x1p400;

/* How far, relative to its largest entry, a real Gram matrix may be from self-adjoint. */
static const double ADJOINT_TOLERANCE = 0x1p-40;

static ffo_status check_shape(ffo_context *ctx, size_t rows, size_t cols) {
    if (rows == 0 || cols == 0)
        return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT, "a lattice needs at least one row and one column");
    if (rows > FFO_MAX_RANK || cols > FFO_MAX_RANK)
        return FFO_FAIL(ctx, FFO_ERROR_LIMIT, "%zu x %zu is over the limit of %zu rows and columns",
                        rows, cols, FFO_MAX_RANK);
    if (rows > cols)
        return FFO_FAIL(ctx, FFO_ERROR_RANK,
                        "a basis with more rows (%zu) than columns (%zu) is not full rank", rows,
                        cols);
    return FFO_OK;
}

/* The lattice and all its arrays are one block. */
static void carve_lattice(ffo_carver *carver, ffo_lattice *lattice) {
    const ffo_ring *ring = lattice->ring;
    size_t rows = lattice->rows, entries = rows * ffo_matrix_cols(lattice);
    size_t element = 2 * ring->pitch;
    (void)ffo_carve(carver, ffo_divide_up(sizeof *lattice, sizeof(double)));
    lattice->coefficients = ffo_carve(carver, entries * ring->degree);
    lattice->top = (ffo_top){.ring = ring, .rows = rows, .cols = lattice->cols};
    lattice->top.matrix = ffo_carve(carver, entries * element);
    lattice->top.projection = ffo_carve(carver, rows * lattice->cols * element);
    lattice->top.lower = ffo_carve(carver, ffo_triangle_size(rows) * element);
    lattice->top.diagonal = ffo_carve(carver, rows * ring->pitch);
    lattice->top.extremes = (ffo_row_extremes *)ffo_carve(carver, rows * 3);
    lattice->trees = ffo_carve(carver, rows * ring->levels->tree_size);
    lattice->leaves = ffo_carve(carver, rows * ring->degree);
    lattice->estimate.coords = ffo_carve(carver, rows);
}

static ffo_status allocate_lattice(ffo_context *ctx, ffo_lattice **out, const ffo_ring *ring,
                                   size_t rows, size_t cols) {
    /* Held against the limit first, so that the sizes below cannot wrap. */
    FFO_TRY(ffo_check_memory(ctx, (double)rows * (double)ring->levels->tree_size * 8));
    ffo_lattice shape = {.ring = (ffo_ring *)ring, .rows = rows, .cols = cols};
    ffo_carver carver = {0};
    carve_lattice(&carver, &shape);
    carver = (ffo_carver){ffo_allocate(ctx, carver.used, sizeof(double)), 0};
    if (!carver.block)
        return FFO_ERROR_MEMORY;
    *out = (ffo_lattice *)carver.block;
    carve_lattice(&carver, &shape);
    shape.ring = ffo_ring_retain(ring);
    **out = shape;
    return FFO_OK;
}

static ffo_status check_self_adjoint(ffo_context *ctx, const ffo_lattice *lattice, double peak) {
    size_t rows = lattice->rows, degree = lattice->ring->degree;
    double tolerance = lattice->integer && peak < 0x1p40 ? 0 : ADJOINT_TOLERANCE * peak;
    ffo_workspace space;
    double *adjoint = ffo_workspace_open(ctx, &space, lattice->ring, degree);
    if (!adjoint)
        return FFO_ERROR_MEMORY;
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j <= i; j++) {
            (void)ffo_move_exponents(&space, adjoint,
                                     lattice->coefficients + (i * rows + j) * degree, true, 0);
            const double *mirror = lattice->coefficients + (j * rows + i) * degree;
            for (size_t n = 0; n < degree; n++)
                if (fabs(adjoint[n] - mirror[n]) > tolerance)
                    return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT,
                                    "the Gram matrix is not self-adjoint: entry (%zu, %zu) is not "
                                    "the adjoint of entry (%zu, %zu)",
                                    j, i, i, j);
        }
    }
    return FFO_OK;
}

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

static ffo_status check_rows(ffo_context *ctx, const ffo_lattice *lattice) {
    double noise = ffo_rounding_error(lattice->ring, lattice->rows, lattice->cols);
    for (size_t i = 0; i < lattice->rows; i++) {
        ffo_row_extremes row = lattice->top.extremes[i];
        if (row.largest > LARGEST_ROW || (row.largest > 0 && row.largest < SMALLEST_ROW))
            return FFO_FAIL(ctx, FFO_ERROR_PRECISION,
                            "row %zu is too large or too small for double precision", i);
        if (row.least <= row.largest * noise * (lattice->cols ? noise : 1))
            return FFO_FAIL(ctx, FFO_ERROR_RANK,
                            lattice->cols
                                ? "the basis is not full rank, as far as doubles can "
                                  "tell: row %zu is a zero divisor or depends on those before it"
                                : "the Gram matrix is not positive definite of full "
                                  "rank, as far as doubles can tell, at row %zu",
                            i);
    }
    return FFO_OK;
}

static ffo_status build_tree(ffo_context *ctx, ffo_lattice *lattice) {
    const ffo_ring *ring = lattice->ring;
    size_t rows = lattice->rows;
    double cost = (double)(ring->degree + ring->levels->tree_size);
    FFO_TRY(ffo_parallel(ctx, transform_entry, lattice, rows * ffo_matrix_cols(lattice), cost));
    double *work = ffo_scratch(ctx, ffo_decompose_work_size(ring, rows, lattice->cols));
    if (!work)
        return FFO_ERROR_MEMORY;
    ffo_top_kernels_for(ctx->options.backend)->decompose(&lattice->top, work);
    FFO_TRY(check_rows(ctx, lattice));
    FFO_TRY(ffo_parallel(ctx, factor_row, lattice, rows, cost));

    double spread = 1;
    for (size_t i = 0; i < rows; i++)
        spread = lattice->estimate.coords[i] > spread ? lattice->estimate.coords[i] : spread;
    ffo_estimate_init(&lattice->estimate, &lattice->top, lattice->leaves, spread);
    double error = ffo_plane_error(&lattice->estimate, 0);
    if (!(error <= FFO_TOLERANCE / 2))
        return FFO_FAIL(ctx, FFO_ERROR_PRECISION,
                        "the basis is too ill-conditioned for double precision: the estimated "
                        "error in a Gram-Schmidt coordinate is %.1e",
                        error);
    return FFO_OK;
}

static ffo_status fill_lattice(ffo_context *ctx, ffo_lattice *lattice, const double *matrix) {
    size_t count = lattice->rows * ffo_matrix_cols(lattice) * lattice->ring->degree;
    memcpy(lattice->coefficients, matrix, count * sizeof *matrix);
    ffo_survey survey =
        ffo_transfer_kernels_for(ctx->options.backend)->survey(lattice->coefficients, count);
    if (!survey.finite)
        return ffo_require_finite(ctx, lattice->cols ? "the basis" : "the Gram matrix", matrix,
                                  count);
    lattice->integer = survey.integer;
    if (!lattice->cols)
        FFO_TRY(check_self_adjoint(ctx, lattice, survey.peak));
    return build_tree(ctx, lattice);
}

static ffo_status make_lattice(ffo_context *ctx, ffo_lattice **out, const ffo_ring *ring,
                               size_t rows, size_t cols, const double *matrix) {
    ffo_lattice *lattice = NULL;
    FFO_TRY(allocate_lattice(ctx, &lattice, ring, rows, cols));
    ffo_status status = fill_lattice(ctx, lattice, matrix);
    if (status == FFO_OK)
        *out = lattice;
    else
        ffo_lattice_free(lattice);
    return status;
}

ffo_status ffo_lattice_new(ffo_context *ctx, ffo_lattice **out, const ffo_ring *ring, size_t rows,
                           size_t cols, const double *basis) {
    if (out)
        *out = NULL;
    FFO_REQUIRE(ctx, out && ring && basis);
    FFO_TRY(check_shape(ctx, rows, cols));
    return make_lattice(ctx, out, ring, rows, cols, basis);
}

ffo_status ffo_lattice_new_gram(ffo_context *ctx, ffo_lattice **out, const ffo_ring *ring,
                                size_t rows, const double *gram) {
    if (out)
        *out = NULL;
    FFO_REQUIRE(ctx, out && ring && gram);
    FFO_TRY(check_shape(ctx, rows, rows));
    return make_lattice(ctx, out, ring, rows, 0, gram);
}

void ffo_lattice_free(ffo_lattice *lattice) {
    if (!lattice)
        return;
    ffo_ring_free(lattice->ring);
    ffo_release(lattice);
}
