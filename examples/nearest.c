/* The core API: find the lattice point that a little noise has hidden.
 *
 *     cc nearest.c $(pkg-config --cflags --libs ffo) */
#include <ffo/ffo.h>

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    /* One row and one column over x^4 + 1: the multiples of b = 7 - 2x^2 + x^3. */
    const double basis[4] = {7, 0, -2, 1};
    /* (2 - x) b = 15 - 7x - 4x^2 + 4x^3, and noise. */
    const int64_t hidden[4] = {2, -1, 0, 0};
    const double target[4] = {15.9, -8.2, -3.5, 4.7};
    int64_t coords[4];
    double point[4];

    ffo_context *ctx = NULL;
    ffo_status status = ffo_context_new(&ctx);
    if (status != FFO_OK) {
        fprintf(stderr, "%s\n", ffo_status_text(status));
        return 1;
    }

    ffo_ring *ring = NULL;
    ffo_lattice *lattice = NULL;
    status = ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, 4);
    if (status == FFO_OK)
        status = ffo_lattice_new(ctx, &lattice, ring, 1, 1, basis);
    if (status == FFO_OK)
        status = ffo_nearest(ctx, coords, point, lattice, target, 1);

    if (status == FFO_OK) {
        for (int i = 0; i < 4; i++)
            printf("x^%d: target %4g, point %2g, coordinate %2" PRId64 "\n", i, target[i], point[i],
                   coords[i]);
    } else {
        fprintf(stderr, "%s\n", ffo_context_error(ctx));
    }

    ffo_lattice_free(lattice);
    ffo_ring_free(ring);
    ffo_context_free(ctx);
    return status == FFO_OK && memcmp(coords, hidden, sizeof hidden) == 0 ? 0 : 1;
}
