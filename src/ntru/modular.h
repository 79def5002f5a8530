/* Arithmetic modulo q, prime or not. Inputs are any words, and results are from 0 to q - 1. */
#ifndef FFO_NTRU_MODULAR_H
#define FFO_NTRU_MODULAR_H

#include "ntru/tower.h"

static inline int64_t ffo_residue(int64_t x, int64_t q) {
    int64_t rest = x > -q && x < q ? x : x % q;
    return rest + (q & -(int64_t)(rest < 0));
}

/* `out` may be `a` or `b`. */
ffo_status ffo_multiply_mod(ffo_context *ctx, int64_t *out, const ffo_ring *ring, const int64_t *a,
                            const int64_t *b, int64_t q);

/* h = g / f, if f is invertible. */
ffo_status ffo_divide_mod(ffo_context *ctx, int64_t *h, bool *invertible,
                          const ffo_ntru_tower *tower, const int64_t *g, const int64_t *f,
                          int64_t q);

/* The same, where an f that is not invertible is FFO_ERROR_ARGUMENT. */
ffo_status ffo_public_of(ffo_context *ctx, int64_t *h, const ffo_ntru_tower *tower,
                         const int64_t *g, const int64_t *f, int64_t q);

#endif
