/* The rings that sweeps go through, and the library's objects for them. */
#ifndef FFO_TESTS_CASES_H
#define FFO_TESTS_CASES_H

#include "dense_lattice.h"

#define CYCLIC(order) ((ring_name){FFO_RING_CYCLIC, order})
#define NEGACYCLIC(order) ((ring_name){FFO_RING_NEGACYCLIC, order})
#define CYCLOTOMIC(order) ((ring_name){FFO_RING_CYCLOTOMIC, order})

/* Such as "x^8+1". Temporary memory. */
const char *ring_text(ring_name name);

/* Runs `check` on a ring, with the generator seeded by its name, and releases temporary memory. */
typedef void (*ring_check)(const dense_ring *ring);
void with_ring(ring_name name, ring_check check);

/* Every order up to 64 of the three kinds. */
void for_small_rings(ring_check check);

/* A spread of orders from 105 to 2304: powers of two, smooth orders, squares and large primes. */
void for_large_rings(ring_check check);

/* One small ring for each sort of tower, for tests whose subject is not the ring. */
void for_sample_rings(ring_check check);

/* The cmocka test that does so. */
void run_on_sample_rings(void **state);
#define SAMPLE_RINGS_TEST(check)                                                                   \
    {                                                                                              \
#check, run_on_sample_rings, NULL, NULL, &(ring_check) {                                   \
            check                                                                                  \
        }                                                                                          \
    }

ffo_ring *new_ring(ffo_context *ctx, ring_name name);

/* The lattice holds the only reference to its ring. */
ffo_lattice *new_lattice(ffo_context *ctx, ring_name name, size_t rows, size_t cols,
                         const double *basis);
ffo_lattice *new_lattice_like(ffo_context *ctx, const dense_lattice *dense);

#endif
