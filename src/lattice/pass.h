/* One pass of the fast path over one target, or over one for each lane: the stages that nearest
 * plane, round-off and Gram-Schmidt coordinates are put together from. */
#ifndef FFO_LATTICE_PASS_H
#define FFO_LATTICE_PASS_H

#include <ffo/nearest.h>

#include "lattice/lattice.h"
#include "lattice/tree.h"
#include "ring/element.h"

typedef struct {
    const ffo_lattice *lattice;
    ffo_workspace space;
    const ffo_top_products *products;
    ffo_descend_fn descend;
    ffo_input input;
    /* A target such as (c, 0) then saves a transform, and the time shows that it has this form. */
    bool skips_zeros;
    size_t used;    /* how many lanes hold a target of their own */
    double *vector; /* cols elements */
    double *coords; /* rows elements */
    double *spare;  /* as many doubles as the caller asked for */
    /* For each lane. The lengths are those of estimate.h, and a NaN if the target holds one. */
    double target_length[FFO_MAX_WIDTH], coords_length[FFO_MAX_WIDTH];
    bool inexact[FFO_MAX_WIDTH]; /* an integer on the way to the power basis may be rounded */
} ffo_pass;

/* How many of `count` targets the next pass should take. It is a batch if that is more than one. */
size_t ffo_pass_width(const ffo_context *ctx, const ffo_lattice *lattice, size_t count);

/* The fewest of a call's `count` targets that should go to one thread together. */
size_t ffo_task_width(const ffo_context *ctx, const ffo_lattice *lattice, size_t count);

/* A rough count of the operations for one target. */
double ffo_pass_cost(const ffo_lattice *lattice);

/* The same in big numbers. */
static inline double ffo_exact_cost(const ffo_lattice *lattice) {
    return 100 * ffo_pass_cost(lattice);
}

/* Sets the pass up in the context's scratch memory. */
ffo_status ffo_pass_open(ffo_context *ctx, ffo_pass *pass, const ffo_lattice *lattice, size_t used,
                         size_t spare);

/* Leaves in `coords` the Gram-Schmidt coordinates over the ring. Inner products come singly. */
void ffo_pass_load(ffo_pass *pass, const double *targets, ffo_input input);

static inline ffo_input ffo_input_of(unsigned flags) {
    return flags & FFO_IN_COORDS ? FFO_INPUT_COORDS : FFO_INPUT_VECTOR;
}

/* Chooses the coordinates of all rows, and writes them out unless `out` is NULL. */
void ffo_pass_decode(ffo_pass *pass, int64_t *out, bool round_off);

/* The estimated error in the centers of a lane; a NaN or infinite if its answer is of no use. */
double ffo_pass_error(const ffo_pass *pass, size_t lane, bool round_off);

/* Descends the tree of one row, after all later rows. Leaves its coordinates in `coords`, and in
 * natural order in space.coords. */
void ffo_pass_descend(ffo_pass *pass, size_t row, ffo_leaf_fn leaf, void *state);

/* Accounts for the row's coordinates in space.coords, and writes them out unless `out` is NULL. */
void ffo_pass_store_row(ffo_pass *pass, int64_t *out, size_t row);

/* points = coords * basis, rounded for an integer basis. */
void ffo_pass_store_points(ffo_pass *pass, double *points);

/* Whether the rounded point of this lane is sure to be exact, if it has to be. */
bool ffo_pass_point_is_exact(const ffo_pass *pass, size_t lane);

/* Gram-Schmidt coordinates and the estimate of their error, or FFO_ERROR_PRECISION with no message.
 */
ffo_status ffo_fast_offsets(ffo_context *ctx, double *out, double *error,
                            const ffo_lattice *lattice, const double *vector, bool in_coords);

/* The size of one input, given the flags; fails if they do not suit the lattice. */
ffo_status ffo_input_size(ffo_context *ctx, size_t *size, const ffo_lattice *lattice,
                          unsigned flags, unsigned allowed);

#endif
