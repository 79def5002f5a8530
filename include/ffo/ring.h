/* Rings, their Fourier transform, and the steps of their towers. */
#ifndef FFO_RING_H
#define FFO_RING_H

#include <ffo/context.h>

FFO_BEGIN_C

/* The largest order of a ring. */
#define FFO_MAX_ORDER ((size_t)1 << 26)

/* In each kind, |a|^2 is the mean of |a(r)|^2 over the roots r of the modulus. That is the sum of
 * the squared coefficients, except in a cyclotomic ring whose order is not a power of two. */
typedef enum ffo_ring_kind {
    FFO_RING_CYCLIC = 0,     /* x^order - 1. Order 1 is Z. */
    FFO_RING_NEGACYCLIC = 1, /* x^order + 1 */
    FFO_RING_CYCLOTOMIC = 2  /* the cyclotomic polynomial of that order, of degree phi(order) */
} ffo_ring_kind;

/* How an element of a ring of degree N is written down. */
typedef enum ffo_form {
    FFO_FORM_COEFFICIENTS = 0, /* N doubles */
    /* N complex numbers: its values at the roots of the modulus, counterclockwise from 1. An input
     * must take conjugate values at conjugate roots: only the closed upper half plane is read. */
    FFO_FORM_FOURIER = 1
} ffo_form;

typedef struct ffo_ring ffo_ring;

FFO_API ffo_status ffo_ring_new(ffo_context *ctx, ffo_ring **out, ffo_ring_kind kind, size_t order);
FFO_API void ffo_ring_free(ffo_ring *ring);

FFO_API ffo_ring_kind ffo_ring_kind_of(const ffo_ring *ring);
FFO_API size_t ffo_ring_order(const ffo_ring *ring);
FFO_API size_t ffo_ring_degree(const ffo_ring *ring);

/* The N + 1 coefficients of the modulus. */
FFO_API ffo_status ffo_ring_modulus(ffo_context *ctx, int64_t *out, const ffo_ring *ring);

/* The tower permutation: the N exponents e, in order, for which x^e * row are a lattice's basis
 * vectors over Z. Those of a cyclotomic ring are below its order, but may exceed N - 1. */
FFO_API ffo_status ffo_ring_tower_exponents(ffo_context *ctx, size_t *out, const ffo_ring *ring);

/* `count` elements from coefficients to Fourier form, and back. */
FFO_API ffo_status ffo_ring_fft(ffo_context *ctx, double *values, const ffo_ring *ring,
                                const double *coefficients, size_t count);
FFO_API ffo_status ffo_ring_ifft(ffo_context *ctx, double *coefficients, const ffo_ring *ring,
                                 const double *values, size_t count);

/* The operator V of Ducas and Prest. Each of `count` elements a of `ring` becomes k elements a_i of
 * `subring`, k being the ratio of the degrees: a(x) = sum x^(e_i) a_i(x^s), where s is the ratio of
 * the orders and e_i is tower exponent number i * degree(subring).
 *
 * `subring` is a level of the tower: a ring of the same kind, whose order is what remains after
 * dividing by the smallest prime factor any number of times, zero included. */
FFO_API ffo_status ffo_ring_split(ffo_context *ctx, double *out, const ffo_ring *ring,
                                  const ffo_ring *subring, const double *in, size_t count,
                                  ffo_form form);

/* The inverse of ffo_ring_split: count * k elements of `subring` become `count` of `ring`. */
FFO_API ffo_status ffo_ring_merge(ffo_context *ctx, double *out, const ffo_ring *ring,
                                  const ffo_ring *subring, const double *in, size_t count,
                                  ffo_form form);

FFO_END_C

#endif
