/* Nearest plane and round-off for a batch of targets. */
#include "base/parallel.h"
#include "lattice/pass.h"

typedef struct {
    const ffo_lattice *lattice;
    int64_t *coords;
    double *points;
    const double *targets;
    size_t count, target_size;
    size_t per_task;
    unsigned flags;
} request;

static void nearest_plane(ffo_pass *pass, int64_t *coords) {
    for (size_t row = pass->lattice->rows; row-- > 0;) {
        ffo_pass_descend(pass, row, NULL, NULL);
        ffo_pass_store_row(pass, coords, row);
    }
}

static void round_off(ffo_pass *pass, int64_t *coords) {
    const ffo_workspace *space = &pass->space;
    for (size_t row = pass->lattice->rows; row-- > 0;)
        pass->products->subtract(&pass->lattice->top, pass->coords, row);
    for (size_t row = 0; row < pass->lattice->rows; row++) {
        double *element = pass->coords + row * space->element_size;
        space->transform->interpolate(space->ring, space->coords, element, space->work);
        ffo_transfer_kernels_for(space->backend)
            ->round(space->coords, space->ring->degree * space->lanes);
        space->transform->evaluate(space->ring, element, space->coords, space->work);
        ffo_pass_store_row(pass, coords, row);
    }
}

static ffo_status judge_lane(ffo_context *ctx, const request *job, const ffo_pass *pass,
                             size_t lane, size_t index) {
    const ffo_lattice *lattice = job->lattice;
    double length = pass->target_length[lane] + pass->coords_length[lane];
    double error = job->flags & FFO_ROUND_OFF ? ffo_round_error(&lattice->estimate, length)
                                              : ffo_plane_error(&lattice->estimate, length);
    bool exact = !pass->inexact[lane] &&
                 (!job->points || !lattice->integer || ffo_pass_point_is_exact(pass, lane));
    if (error <= FFO_TOLERANCE && exact)
        return FFO_OK;
    FFO_TRY(
        ffo_require_finite(ctx, "it", job->targets + index * job->target_size, job->target_size));
    return FFO_FAIL(ctx, FFO_ERROR_PRECISION,
                    "it is too large for double precision to decide with this basis");
}

static ffo_status decode_some(ffo_context *ctx, const request *job, size_t first, size_t used) {
    const ffo_lattice *lattice = job->lattice;
    size_t degree = lattice->ring->degree;
    int64_t *coords = job->coords ? job->coords + first * lattice->rows * degree : NULL;
    ffo_pass pass;
    FFO_TRY(ffo_pass_open(ctx, &pass, lattice, used, 0));
    ffo_pass_load(&pass, job->targets + first * job->target_size, job->flags & FFO_IN_COORDS);
    (job->flags & FFO_ROUND_OFF ? round_off : nearest_plane)(&pass, coords);
    if (job->points)
        ffo_pass_store_points(&pass, job->points + first * lattice->cols * degree);
    for (size_t lane = 0; lane < used; lane++)
        FFO_TRY(ffo_blame(ctx, judge_lane(ctx, job, &pass, lane, first + lane), "target",
                          first + lane));
    return FFO_OK;
}

static ffo_status decode_task(ffo_context *ctx, const void *state, size_t task) {
    const request *job = state;
    size_t first = task * job->per_task, end = ffo_min(first + job->per_task, job->count);
    for (size_t used; first < end; first += used) {
        used = ffo_pass_width(ctx, job->lattice, end - first);
        FFO_TRY(decode_some(ctx, job, first, used));
    }
    return FFO_OK;
}

ffo_status ffo_decode(ffo_context *ctx, int64_t *coords, double *points, const ffo_lattice *lattice,
                      const double *targets, size_t count, unsigned flags) {
    FFO_REQUIRE(ctx, lattice && (targets || count == 0));
    request job = {lattice, coords, points, targets, count, 0, 0, flags};
    FFO_TRY(ffo_input_size(ctx, &job.target_size, lattice, flags, FFO_IN_COORDS | FFO_ROUND_OFF));
    if (points)
        FFO_TRY(ffo_require_basis(ctx, lattice));
    double cost = ffo_pass_cost(lattice);
    /* Whole batches, and enough of them that handing out a task costs nothing. */
    job.per_task = ffo_pass_width(ctx, lattice, SIZE_MAX / 4) * (1 + (size_t)(4096 / cost));
    return ffo_parallel(ctx, decode_task, &job, ffo_divide_up(count, job.per_task),
                        cost * (double)job.per_task);
}

ffo_status ffo_nearest(ffo_context *ctx, int64_t *coords, double *points,
                       const ffo_lattice *lattice, const double *targets, size_t count) {
    return ffo_decode(ctx, coords, points, lattice, targets, count, 0);
}
