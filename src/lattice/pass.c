#include "lattice/pass.h"

/* A batch takes a vector's width times the memory of one target. Past this many doubles it loses
 * more to the cache than its lanes gain. */
static const size_t LARGEST_BATCH = (size_t)1 << 19;

size_t ffo_pass_width(const ffo_context *ctx, const ffo_lattice *lattice, size_t count) {
    size_t lanes = ffo_transform_kernels_for(ctx->options.backend)->batch.lanes;
    size_t memory = (lattice->rows + lattice->cols + 1) * lattice->ring->degree * lanes;
    /* A batch costs about as much as a third of its lanes would one by one. */
    if (3 * count <= lanes || (memory > LARGEST_BATCH && lattice->ring->slots >= lanes))
        return 1;
    return ffo_min(count, lanes);
}

double ffo_pass_cost(const ffo_lattice *lattice) {
    const ffo_ring *ring = lattice->ring;
    return 4.0 * (double)lattice->rows *
           (double)(ring->levels->tree_size + ffo_matrix_cols(lattice) * ring->degree);
}

static void carve_pass(ffo_pass *pass, ffo_carver *carver, ffo_backend backend, size_t spare) {
    const ffo_lattice *lattice = pass->lattice;
    ffo_workspace_carve(&pass->space, carver, lattice->ring, backend, pass->used > 1);
    pass->vector = ffo_carve(carver, lattice->cols * pass->space.element_size);
    pass->coords = ffo_carve(carver, lattice->rows * pass->space.element_size);
    pass->spare = ffo_carve(carver, spare);
}

ffo_status ffo_pass_open(ffo_context *ctx, ffo_pass *pass, const ffo_lattice *lattice, size_t used,
                         size_t spare) {
    ffo_backend backend = ctx->options.backend;
    const ffo_top_kernels *top = ffo_top_kernels_for(backend);
    const ffo_descent_kernels *descent = ffo_descent_kernels_for(backend);
    *pass = (ffo_pass){.lattice = lattice,
                       .products = used > 1 ? &top->batch : &top->single,
                       .descend = used > 1 ? descent->batch : descent->single,
                       .used = used};
    ffo_carver carver = {0};
    carve_pass(pass, &carver, backend, spare);
    carver = (ffo_carver){ffo_scratch(ctx, carver.used), 0};
    if (!carver.block)
        return FFO_ERROR_MEMORY;
    carve_pass(pass, &carver, backend, spare);
    return FFO_OK;
}

void ffo_pass_load(ffo_pass *pass, const double *targets, bool in_coords) {
    const ffo_lattice *lattice = pass->lattice;
    const ffo_workspace *space = &pass->space;
    size_t degree = lattice->ring->degree, count = in_coords ? lattice->rows : lattice->cols;
    double *elements = in_coords ? pass->coords : pass->vector;
    for (size_t i = 0; i < count; i++) {
        double peak[FFO_MAX_WIDTH] = {0}, *element = elements + i * space->element_size;
        const double *data = space->transfer->load(space->coords, targets + i * degree,
                                                   (ffo_rows){count * degree, pass->used}, degree);
        space->transfer->raise_peak(peak, data, degree);
        ffo_evaluate(space, element, data);
        for (size_t lane = 0; lane < pass->used; lane++) {
            /* Every coefficient reaches every slot, so one slot shows a NaN. */
            double nan = 0 * (element[lane] + element[space->element_size / 2 + lane]);
            double *length = &pass->target_length[lane];
            if (in_coords)
                *length += lattice->estimate.coords[i] * peak[lane];
            else if (lattice->estimate.target * peak[lane] > *length)
                *length = lattice->estimate.target * peak[lane];
            *length += nan;
        }
    }
    if (in_coords)
        pass->products->multiply(&lattice->top, pass->coords);
    else
        pass->products->project(&lattice->top, pass->coords, pass->vector);
}

void ffo_pass_descend(ffo_pass *pass, size_t row, ffo_leaf_fn leaf, void *state) {
    const ffo_workspace *space = &pass->space;
    const ffo_ring *ring = space->ring;
    ffo_slots x = ffo_element_slots(ring, pass->coords + row * space->element_size, space->lanes);
    ffo_descent job = {space->coords,           leaf,        state,
                       space->element_size / 2, space->work, ffo_work_wide(ring, space->work)};
    pass->products->subtract(&pass->lattice->top, pass->coords, row);
    pass->descend(&job, ring->levels, ffo_row_tree(pass->lattice, row), x.re, x.reals, 0);
}

/* Integers in natural order as coefficients. */
static const double *exact_powers(ffo_pass *pass, const double *coords) {
    double peak[FFO_MAX_WIDTH] = {0};
    const double *powers = ffo_to_powers(&pass->space, peak, coords);
    for (size_t lane = 0; powers != coords && lane < pass->used; lane++)
        pass->inexact[lane] |= peak[lane] > 0x1p51;
    return powers;
}

void ffo_pass_store_row(ffo_pass *pass, int64_t *out, size_t row) {
    const ffo_workspace *space = &pass->space;
    size_t degree = space->ring->degree;
    double peak[FFO_MAX_WIDTH] = {0};
    space->transfer->raise_peak(peak, space->coords, degree);
    for (size_t lane = 0; lane < pass->used; lane++)
        pass->coords_length[lane] += pass->lattice->estimate.coords[row] * peak[lane];
    if (out)
        space->transfer->store_integers(out + row * degree,
                                        (ffo_rows){pass->lattice->rows * degree, pass->used},
                                        exact_powers(pass, space->coords), degree);
}

void ffo_pass_store_points(ffo_pass *pass, double *points) {
    const ffo_lattice *lattice = pass->lattice;
    const ffo_workspace *space = &pass->space;
    size_t degree = space->ring->degree;
    pass->products->combine(&lattice->top, pass->vector, pass->coords);
    for (size_t c = 0; c < lattice->cols; c++) {
        double *coords = space->lanes > 1 ? space->coords : points + c * degree;
        double peak[FFO_MAX_WIDTH] = {0};
        space->transform->interpolate(space->ring, coords, pass->vector + c * space->element_size,
                                      space->work);
        if (lattice->integer)
            ffo_transfer_kernels_for(space->backend)->round(coords, degree * space->lanes);
        space->transfer->store(points + c * degree, (ffo_rows){lattice->cols * degree, pass->used},
                               lattice->integer ? exact_powers(pass, coords)
                                                : ffo_to_powers(space, peak, coords),
                               degree);
    }
}

bool ffo_pass_point_is_exact(const ffo_pass *pass, size_t lane) {
    const ffo_estimate *estimate = &pass->lattice->estimate;
    return pass->coords_length[lane] * estimate->point_error < 0.5;
}

ffo_status ffo_input_size(ffo_context *ctx, size_t *size, const ffo_lattice *lattice,
                          unsigned flags, unsigned allowed) {
    if (flags & ~allowed)
        return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT, "this call does not take the flags 0x%x",
                        flags & ~allowed);
    *size = (flags & FFO_IN_COORDS ? lattice->rows : lattice->cols) * lattice->ring->degree;
    return flags & FFO_IN_COORDS ? FFO_OK : ffo_require_basis(ctx, lattice);
}
