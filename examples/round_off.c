/* Nearest plane lands closer than round-off (Ducas and Prest, Fast Fourier Orthogonalization).
 *
 * For a random target, nearest plane leaves a residual that is uniform in the box of the
 * Gram-Schmidt vectors, and round-off one that is uniform in the parallelepiped of the basis. The
 * mean squared distances are therefore sum |b~_i|^2 / 12 and sum |b_i|^2 / 12, and |b~_i| <= |b_i|.
 * This program measures both on an NTRU basis, and fails if they stray from those predictions or if
 * nearest plane is not the closer. */
#include "common.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TARGETS = 128
};

/* At degree 512, the root mean square of 128 distances deviates by well under one percent. */
static const double TOLERANCE = 0.03;

static double sum_of_squares(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i] * values[i];
    return sum;
}

static double predict_nearest_plane(ffo_context *ctx, const ffo_lattice *lattice, size_t size) {
    double *norms = new_array(size, sizeof *norms);
    must(ctx, ffo_gram_schmidt_norms(ctx, norms, lattice));
    double sum = sum_of_squares(norms, size);
    free(norms);
    return sqrt(sum / 12);
}

static double predict_round_off(ffo_context *ctx, const ffo_lattice *lattice, size_t size) {
    double *vector = new_array(size, sizeof *vector);
    double sum = 0;
    for (size_t i = 0; i < size; i++) {
        must(ctx, ffo_basis_vector(ctx, vector, lattice, i));
        sum += sum_of_squares(vector, size);
    }
    free(vector);
    return sqrt(sum / 12);
}

static void measure(ffo_context *ctx, double *distances, const ffo_lattice *lattice,
                    const double *targets, size_t size, unsigned flags) {
    double *residuals = new_array(TARGETS * size, sizeof *residuals);
    must(ctx, ffo_nearest_with(ctx, NULL, residuals, lattice, targets, TARGETS, flags));
    for (size_t i = 0; i < TARGETS * size; i++)
        residuals[i] -= targets[i];
    for (size_t i = 0; i < TARGETS; i++)
        distances[i] = sqrt(sum_of_squares(residuals + i * size, size));
    free(residuals);
}

/* Prints a row of the table, and tells whether the prediction held. */
static bool compare(const char *method, const double *distances, double predicted) {
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < TARGETS; i++) {
        least = fmin(least, distances[i]);
        most = fmax(most, distances[i]);
    }
    double measured = sqrt(sum_of_squares(distances, TARGETS) / TARGETS);
    printf("%-14s %9.1f %9.1f %9.1f %9.1f\n", method, least, most, measured, predicted);
    return fabs(measured / predicted - 1) <= TOLERANCE;
}

int main(int argc, char **argv) {
    if (argc != 2)
        die("usage: %s examples/data/ntru-512.json", argv[0]);
    ffo_context *ctx = new_context();
    ffo_lattice *lattice = load_ntru_lattice(ctx, argv[1]);
    size_t degree = ffo_ring_degree(ffo_lattice_ring(lattice));
    size_t size = 2 * degree;
    double *targets = new_falcon_targets(degree, TARGETS);

    double plane[TARGETS];
    double rounded[TARGETS];
    measure(ctx, plane, lattice, targets, size, 0);
    measure(ctx, rounded, lattice, targets, size, FFO_ROUND_OFF);

    printf("Distances from %d random targets to a lattice of dimension %zu\n\n", TARGETS, size);
    printf("%-14s %9s %9s %9s %9s\n", "", "least", "most", "rms", "predicted");
    bool plane_holds = compare("nearest plane", plane, predict_nearest_plane(ctx, lattice, size));
    bool rounded_holds = compare("round-off", rounded, predict_round_off(ctx, lattice, size));

    int closer = 0;
    for (size_t i = 0; i < TARGETS; i++)
        closer += plane[i] < rounded[i];
    printf("\nNearest plane is closer for %d of %d targets.\n", closer, TARGETS);

    free(targets);
    ffo_lattice_free(lattice);
    ffo_context_free(ctx);
    return plane_holds && rounded_holds && closer == TARGETS ? EXIT_SUCCESS : EXIT_FAILURE;
}
