/* Decodes random targets on an NTRU lattice, as a Falcon signer would without its Gaussian noise,
 * and shows the distances reached, their check and the time. Fails if any check does. */
#include "common.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TARGETS = 64,
    SHOWN = 5,
    RUNS = 10
};

/* Prints the lattice's shape, and returns half the diagonal of its Gram-Schmidt box. */
static double describe(ffo_context *ctx, const ffo_lattice *lattice, size_t degree) {
    double *norms = new_array(2 * degree, sizeof *norms);
    must(ctx, ffo_gram_schmidt_norms(ctx, norms, lattice));
    double least = INFINITY;
    double most = 0;
    double squares = 0;
    for (size_t i = 0; i < 2 * degree; i++) {
        least = fmin(least, norms[i]);
        most = fmax(most, norms[i]);
        squares += norms[i] * norms[i];
    }
    free(norms);
    printf("An NTRU lattice over x^%zu+1 with q = %d, of dimension %zu.\n", degree, FALCON_MODULUS,
           2 * degree);
    printf("Its Gram-Schmidt norms run from %.1f to %.1f, which is %.3f sqrt(q).\n\n", least, most,
           most / sqrt(FALCON_MODULUS));
    return sqrt(squares) / 2;
}

static bool judge(ffo_context *ctx, const ffo_lattice *lattice, const double *targets,
                  const double *points, double bound) {
    ffo_verdict verdicts[TARGETS];
    must(ctx, ffo_check(ctx, verdicts, lattice, targets, points, TARGETS, 0));
    printf("  target   distance   in the lattice   largest Gram-Schmidt offset\n");
    int right = 0;
    double farthest = 0;
    for (int i = 0; i < TARGETS; i++) {
        const ffo_verdict *verdict = &verdicts[i];
        right += verdict->in_lattice && verdict->in_box && verdict->distance <= bound;
        farthest = fmax(farthest, verdict->distance);
        if (i < SHOWN)
            printf("  %6d %10.1f %16s %29.5f\n", i, verdict->distance,
                   verdict->in_lattice ? "yes" : "NO", verdict->offset);
    }
    printf("     ...\n\nCheck: %d of %d points are in the lattice with every offset at most 1/2.\n",
           right, TARGETS);
    printf("The farthest is %.1f from its target; nearest plane promises %.1f.\n\n", farthest,
           bound);
    return right == TARGETS;
}

static double time_tree(ffo_context *ctx, const ffo_lattice *lattice) {
    double *basis = new_basis_of(ctx, lattice);
    double best = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        ffo_lattice *copy = NULL;
        double start = seconds_now();
        must(ctx, ffo_lattice_new(ctx, &copy, ffo_lattice_ring(lattice), 2, 2, basis));
        best = fmin(best, seconds_now() - start);
        ffo_lattice_free(copy);
    }
    free(basis);
    return best;
}

static double time_per_target(ffo_context *ctx, double *points, const ffo_lattice *lattice,
                              const double *targets, size_t count) {
    double best = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        double start = seconds_now();
        must(ctx, ffo_nearest(ctx, NULL, points, lattice, targets, count));
        best = fmin(best, seconds_now() - start);
    }
    return best / (double)count;
}

int main(int argc, char **argv) {
    if (argc != 2)
        die("usage: %s examples/data/ntru-512.json", argv[0]);
    ffo_context *ctx = new_context();
    ffo_lattice *lattice = load_ntru_lattice(ctx, argv[1]);
    size_t degree = ffo_ring_degree(ffo_lattice_ring(lattice));
    double *targets = new_falcon_targets(degree, TARGETS);
    double *points = new_array(2 * degree * TARGETS, sizeof *points);

    double bound = describe(ctx, lattice, degree);
    double tree = time_tree(ctx, lattice);
    double single = time_per_target(ctx, points, lattice, targets, 1);
    double batched = time_per_target(ctx, points, lattice, targets, TARGETS);
    bool right = judge(ctx, lattice, targets, points, bound);

    printf("Time on one thread, %s back end, best of %d:\n", ffo_context_backend(ctx), RUNS);
    printf("  %8.1f us  basis to tree\n", 1e6 * tree);
    printf("  %8.1f us  one target to its point\n", 1e6 * single);
    printf("  %8.1f us  a target, in a batch of %d\n", 1e6 * batched, TARGETS);

    free(points);
    free(targets);
    ffo_lattice_free(lattice);
    ffo_context_free(ctx);
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
