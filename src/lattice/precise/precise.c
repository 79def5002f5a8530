/* Choosing the precision, and keeping a lattice's precise trees. */
#include "base/arith.h"
#include "base/memory.h"
#include "lattice/exact.h"
#include "lattice/precise/rank.h"

#include <math.h>

/* A lattice's own tree is this much more precise than a target near the origin needs, so that its
 * norms are right to the last bit of a double. */
static const size_t OWN_ACCURACY = 64;

ffo_status ffo_precise_new(ffo_context *ctx, ffo_precise **out, const ffo_lattice *lattice,
                           const ffo_rationals *matrix, size_t precision) {
    ffo_precise *tree = *out = ffo_allocate_zeroed(ctx, 1, sizeof *tree);
    if (!tree)
        return FFO_ERROR_MEMORY;
    size_t rows = tree->rows = lattice->rows, cols = tree->cols = lattice->cols;
    size_t degree = lattice->ring->degree;
    size_t top = matrix->count + (rows * cols + 2 * rows + ffo_triangle_size(rows)) * degree;
    /* Twice the slots of the tree in doubles, at most. */
    double estimate = (double)top + 2.0 * (double)rows * (double)lattice->ring->levels->tree_size;
    FFO_TRY(ffo_check_memory(ctx, estimate * ffo_number_size(precision)));
    FFO_TRY(ffo_precise_tower_init(ctx, &tree->tower, lattice->ring, precision));
    tree->matrix = ffo_numbers_new(ctx, top + rows * tree->tower.levels->tree_size, precision);
    if (!tree->matrix)
        return FFO_ERROR_MEMORY;
    tree->orthogonal = tree->matrix + matrix->count;
    tree->diagonal = tree->orthogonal + rows * cols * degree;
    tree->leaves = tree->diagonal + rows * degree;
    tree->tree = tree->leaves + rows * degree;
    return ffo_precise_evaluate(ctx, &tree->tower, tree->matrix, matrix);
}

void ffo_precise_free(ffo_precise *tree) {
    while (tree) {
        ffo_precise *next = tree->next;
        ffo_precise_tower_clear(&tree->tower);
        ffo_release(tree->matrix);
        ffo_release(tree);
        tree = next;
    }
}

/* Precisions are 128, 192, 256, 384, ..., so that a lattice collects few trees. */
static size_t precision_for(double bits) {
    size_t precision = 128;
    while ((double)precision < bits)
        precision += precision & (precision - 1) ? precision / 3 : precision / 2;
    return precision;
}

/* Decomposes the top at one precision. `*out` is fit to be freed even if this fails. */
static ffo_status attempt(ffo_context *ctx, ffo_precise **out, ffo_bounds *bounds,
                          const ffo_lattice *lattice, const ffo_rationals *matrix,
                          size_t precision) {
    FFO_TRY(ffo_precise_new(ctx, out, lattice, matrix, precision));
    size_t degree = lattice->ring->degree;
    ffo_findings findings = {.pivots =
                                 ffo_allocate(ctx, degree, lattice->rows * sizeof(double) + 1)};
    if (!findings.pivots)
        return FFO_ERROR_MEMORY;
    findings.negative = (bool *)(findings.pivots + degree * lattice->rows);
    ffo_status status = ffo_precise_decompose(ctx, *out, &findings);
    if (status == FFO_OK)
        status = ffo_refute_rank(ctx, *out, matrix, &findings);
    *bounds = findings.bounds;
    ffo_release(findings.pivots);
    return status;
}

/* The precision rises in every round. For a matrix of full rank the bounds settle at their true
 * values, and for any other the rank is refuted, so this ends. */
static ffo_status search(ffo_context *ctx, ffo_precise **out, ffo_lattice *lattice,
                         const ffo_rationals *matrix) {
    for (size_t precision = precision_for(0);;) {
        FFO_TRY(attempt(ctx, out, &lattice->bounds, lattice, matrix, precision));
        double needed = ffo_lost_bits(lattice, -INFINITY, false) + (double)OWN_ACCURACY;
        if (needed <= (double)precision)
            return ffo_precise_factor(ctx, *out);
        ffo_precise_free(*out);
        *out = NULL;
        /* Bounds from too low a precision may be far off, or infinite. */
        precision = precision_for(fmin(needed, 4.0 * (double)precision));
    }
}

ffo_status ffo_precise_build(ffo_context *ctx, ffo_lattice *lattice) {
    const ffo_rationals *matrix;
    ffo_precise *tree = NULL;
    FFO_TRY(ffo_exact_matrix(ctx, &matrix, lattice));
    ffo_status status = search(ctx, &tree, lattice, matrix);
    atomic_store(&lattice->precise_trees, tree);
    lattice->precise = tree;
    return status == FFO_OK ? ffo_precise_round(ctx, lattice, tree) : status;
}

ffo_status ffo_precise_tree(ffo_context *ctx, const ffo_precise **out, const ffo_lattice *lattice,
                            long size, bool in_coords, size_t accuracy) {
    /* It depends on the request alone, and not on the trees that earlier calls have left. */
    size_t precision =
        precision_for(ffo_lost_bits(lattice, (double)size, in_coords) + (double)accuracy);
    if (lattice->precise)
        precision = ffo_max(precision, lattice->precise->tower.precision);
    _Atomic(ffo_precise *) *list = &((ffo_lattice *)lattice)->precise_trees;
    for (*out = atomic_load(list); *out; *out = (*out)->next)
        if ((*out)->tower.precision == precision)
            return FFO_OK;

    /* Two threads may build the same tree. That costs less than a lock that a fork could find. */
    const ffo_rationals *matrix;
    ffo_precise *tree = NULL;
    ffo_bounds bounds;
    FFO_TRY(ffo_exact_matrix(ctx, &matrix, lattice));
    ffo_status status = attempt(ctx, &tree, &bounds, lattice, matrix, precision);
    if (status == FFO_OK)
        status = ffo_precise_factor(ctx, tree);
    if (status != FFO_OK) {
        ffo_precise_free(tree);
        return status;
    }
    tree->next = atomic_load(list);
    while (!atomic_compare_exchange_weak(list, &tree->next, tree))
        continue;
    *out = tree;
    return FFO_OK;
}
