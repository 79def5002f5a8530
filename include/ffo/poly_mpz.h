/* The twins of poly.h for integers of any size. Every result is exact.
 *
 * The caller initialises and clears every mpz_t. C before C23 wants a cast to pass an array of
 * mpz_t as `const mpz_t *`. */
#ifndef FFO_POLY_MPZ_H
#define FFO_POLY_MPZ_H

#include <ffo/ring.h>

#include <gmp.h>

FFO_BEGIN_C

/* N coefficients each. `out` may be `a` or `b`. */
FFO_API ffo_status ffo_ring_multiply_mpz(ffo_context *ctx, mpz_t *out, const ffo_ring *ring,
                                         const mpz_t *a, const mpz_t *b);

FFO_END_C

#endif
