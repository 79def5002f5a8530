/* The rings x^n + 1 for n = N, N/2, ..., 1, and integers as words and as GMP's. */
#ifndef FFO_NTRU_TOWER_H
#define FFO_NTRU_TOWER_H

#include "base/big.h"
#include "ring/ring.h"

/* The degree halves from one ring to the next. */
typedef struct {
    ffo_ring *rings[FFO_MAX_LEVELS];
} ffo_ntru_tower;

/* Leaves the tower fit to be cleared, even if it fails. */
ffo_status ffo_ntru_tower_init(ffo_context *ctx, ffo_ntru_tower *tower, const ffo_ring *ring);
void ffo_ntru_tower_clear(ffo_ntru_tower *tower);

/* A new array, or NULL for want of memory. The words are followed by `extra` zeros. */
mpz_t *ffo_widen(ffo_context *ctx, const int64_t *words, size_t count, size_t extra);

/* Whether all are below 2^63 in size. If not, nothing is written. */
bool ffo_narrow(int64_t *out, const mpz_t *integers, size_t count);

#endif
