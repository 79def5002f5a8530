/* Gram-Schmidt coordinates, and the check of a point that rests on them. */
#include <ffo/algebra.h>

#include "lattice/pass.h"

#include <math.h>

/* A descent that chooses zero at every leaf has the Gram-Schmidt coordinates for its centers. */
static void record_centers(void *state, double *coords, size_t position, size_t step,
                           size_t count) {
    double *centers = state;
    for (size_t i = position; count-- > 0; i += step) {
        centers[i] = coords[i];
        coords[i] = 0;
    }
}

static double largest_size(const double *values, size_t count) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    return largest;
}

static ffo_status coords_of(ffo_context *ctx, double *out, double *error,
                            const ffo_lattice *lattice, const double *vector, bool in_coords) {
    const ffo_ring *ring = lattice->ring;
    ffo_pass pass;
    FFO_TRY(ffo_pass_open(ctx, &pass, lattice, 1, ring->degree));
    ffo_pass_load(&pass, vector, in_coords);
    for (size_t row = lattice->rows; row-- > 0;) {
        ffo_pass_descend(&pass, row, record_centers, pass.spare);
        for (size_t i = 0; i < ring->degree; i++)
            out[row * ring->degree + i] = pass.spare[ring->tower_to_natural[i]];
    }
    double size = fmax(1, largest_size(out, lattice->rows * ring->degree));
    *error = ffo_plane_error(&lattice->estimate, pass.target_length[0]) +
             (2 * size - 1) * ffo_plane_error(&lattice->estimate, 0);
    if (!(*error <= FFO_TOLERANCE * size))
        return FFO_FAIL(ctx, FFO_ERROR_PRECISION,
                        "it is too large for double precision to decide with this basis");
    return FFO_OK;
}

ffo_status ffo_gram_schmidt_coords(ffo_context *ctx, double *out, const ffo_lattice *lattice,
                                   const double *vectors, size_t count, unsigned flags) {
    FFO_REQUIRE(ctx, lattice && ((out && vectors) || count == 0));
    size_t size, rank = lattice->rows * lattice->ring->degree;
    FFO_TRY(ffo_input_size(ctx, &size, lattice, flags, FFO_IN_COORDS));
    for (size_t i = 0; i < count; i++) {
        double error;
        ffo_status status = ffo_check_input(ctx, "it", vectors + i * size, size);
        if (status == FFO_OK)
            status = coords_of(ctx, out + i * rank, &error, lattice, vectors + i * size, flags);
        FFO_TRY(ffo_blame(ctx, status, "vector", i));
        FFO_TRY(ffo_report_progress(ctx, i + 1, count));
    }
    return FFO_OK;
}

typedef struct {
    const ffo_lattice *lattice;
    bool in_coords;
    size_t size, rank;
    double *difference; /* `size` numbers */
    double *offsets, *norms;
} checker;

static void subtract(const checker *job, const double *a, const double *b) {
    for (size_t i = 0; i < job->size; i++)
        job->difference[i] = a[i] - b[i];
}

/* A lattice point is its own nearest point. */
static ffo_status check_membership(ffo_context *ctx, bool *member, const checker *job,
                                   const double *point) {
    const ffo_lattice *lattice = job->lattice;
    *member = ffo_transfer_kernels_for(ctx->options.backend)->survey(point, job->size).integer;
    if (job->in_coords || (lattice->integer && !*member))
        return FFO_OK;
    FFO_TRY(ffo_nearest(ctx, NULL, job->difference, lattice, point, 1));
    subtract(job, point, job->difference);
    if (lattice->integer) {
        *member = largest_size(job->difference, job->size) == 0;
        return FFO_OK;
    }
    double distance;
    FFO_TRY(ffo_ring_norm(ctx, &distance, lattice->ring, job->difference, lattice->cols));
    *member = distance * lattice->estimate.plane_gain <= 2 * FFO_TOLERANCE;
    return FFO_OK;
}

static ffo_status check_one(ffo_context *ctx, ffo_verdict *out, const checker *job,
                            const double *target, const double *point) {
    const ffo_lattice *lattice = job->lattice;
    FFO_TRY(ffo_check_input(ctx, "it", target, job->size));
    FFO_TRY(ffo_check_input(ctx, "its point", point, job->size));
    FFO_TRY(check_membership(ctx, &out->in_lattice, job, point));
    subtract(job, target, point);
    double error;
    FFO_TRY(coords_of(ctx, job->offsets, &error, lattice, job->difference, job->in_coords));
    out->offset = largest_size(job->offsets, job->rank);
    out->in_box = out->offset <= 0.5 + FFO_TOLERANCE + error;
    if (!job->in_coords)
        return ffo_ring_norm(ctx, &out->distance, lattice->ring, job->difference, lattice->cols);
    double square = 0;
    for (size_t i = 0; i < job->rank; i++)
        square += job->offsets[i] * job->norms[i] * (job->offsets[i] * job->norms[i]);
    out->distance = sqrt(square);
    return FFO_OK;
}

ffo_status ffo_check(ffo_context *ctx, ffo_verdict *out, const ffo_lattice *lattice,
                     const double *targets, const double *points, size_t count, unsigned flags) {
    FFO_REQUIRE(ctx, lattice && ((out && targets && points) || count == 0));
    checker job = {.lattice = lattice, .in_coords = flags & FFO_IN_COORDS};
    FFO_TRY(ffo_input_size(ctx, &job.size, lattice, flags, FFO_IN_COORDS));
    job.rank = lattice->rows * lattice->ring->degree;
    job.difference = ffo_allocate(ctx, job.size + 2 * job.rank, sizeof(double));
    if (!job.difference)
        return FFO_ERROR_MEMORY;
    job.offsets = job.difference + job.size;
    job.norms = job.offsets + job.rank;
    ffo_status status = job.in_coords ? ffo_gram_schmidt_norms(ctx, job.norms, lattice) : FFO_OK;
    for (size_t i = 0; status == FFO_OK && i < count; i++)
        status = ffo_blame(
            ctx, check_one(ctx, &out[i], &job, targets + i * job.size, points + i * job.size),
            "target", i);
    ffo_release(job.difference);
    return status;
}
