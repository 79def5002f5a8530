#include "lattice/estimate.h"

#include <math.h>

/* Independent rounding errors add up in their squares, and this counts them. */
static double roundings(const ffo_ring *ring, size_t rows, size_t cols) {
    size_t count = 4 + rows + cols;
    for (const ffo_level *level = ring->levels; level->children; level++)
        count += level->prime;
    return (double)count;
}

double ffo_rounding_error(const ffo_ring *ring, size_t rows, size_t cols) {
    return 2 * sqrt(roundings(ring, rows, cols)) * 0x1p-53;
}

/* The most that a length in the ring's norm is exceeded by that of the coordinates in the tower. */
static double skew(const ffo_ring *ring) {
    double square = 1;
    for (const ffo_level *level = ring->levels; level->children; level++)
        square *= level->children < level->prime ? (double)level->children : 1;
    return sqrt(square);
}

void ffo_estimate_init(ffo_estimate *estimate, const ffo_top *top, const double *leaves,
                       double spread) {
    const ffo_ring *ring = top->ring;
    /* From the largest of an element's coefficients to its norm. */
    double norm = sqrt((double)ring->order);
    double square = 0, first_leaves = 0, least_leaf = INFINITY, largest_dual = 0, basis_box = 0;
    for (size_t i = 0; i < top->rows; i++) {
        double length = sqrt(top->extremes[i].largest), dual = sqrt(top->extremes[i].dual);
        /* Within a row, the first leaf is the largest and the last is the least. */
        double first = leaves[i * ring->degree], last = leaves[(i + 1) * ring->degree - 1];
        estimate->coords[i] = length * norm;
        square += top->extremes[i].largest * top->extremes[i].dual;
        first_leaves += first;
        least_leaf = last > least_leaf ? least_leaf : last;
        largest_dual = dual > largest_dual ? dual : largest_dual;
        basis_box += length * norm / 2;
    }
    double condition = sqrt(square), box = sqrt(first_leaves) * norm / 2;
    estimate->rounding = ffo_rounding_error(ring, top->rows, top->cols);
    estimate->target = norm * sqrt((double)top->cols) * (top->rows < top->cols ? 1 + condition : 1);
    estimate->plane_constant = box * ((top->cols ? condition : condition * condition) + spread);
    estimate->plane_gain = 1 / sqrt(least_leaf);
    estimate->round_constant = basis_box;
    estimate->round_gain = largest_dual * skew(ring);
    /* An exact point is worth the worst case: every rounding of three transforms adds up. */
    estimate->point_error = 9 * roundings(ring, top->rows, top->cols) * 0x1p-53 * skew(ring);
}
