/* Linear algebra over a ring of degree N. Elements are given by their coefficients. */
#ifndef FFO_ALGEBRA_H
#define FFO_ALGEBRA_H

#include <ffo/ring.h>

FFO_BEGIN_C

/* The adjoints a*(x) = a(1/x) of `count` elements. */
FFO_API ffo_status ffo_ring_adjoint(ffo_context *ctx, double *out, const ffo_ring *ring,
                                    const double *in, size_t count);

/* For vectors of `length` elements: the sum of the means of a_i(r) conj(b_i(r)) over the roots r.
 * Ducas and Prest take N times this. */
FFO_API ffo_status ffo_ring_inner_product(ffo_context *ctx, double *out, const ffo_ring *ring,
                                          const double *a, const double *b, size_t length);
FFO_API ffo_status ffo_ring_norm(ffo_context *ctx, double *out, const ffo_ring *ring,
                                 const double *a, size_t length);

/* Embeds `count` elements of a cyclotomic ring of order m in x^m - 1, with m coefficients each. The
 * image has the same values at the primitive roots, and is zero at the others. */
FFO_API ffo_status ffo_ring_embed(ffo_context *ctx, double *out, const ffo_ring *ring,
                                  const double *in, size_t count);

/* The operator M: a rows x cols matrix over `ring` becomes a (k rows) x (k cols) matrix over
 * `subring`. Row i of the block of an entry a is ffo_ring_split of x^(e_i) a, so that
 * V(a b) = V(a) M(b). See ffo_ring_split for k, e_i and `subring`. */
FFO_API ffo_status ffo_ring_split_matrix(ffo_context *ctx, double *out, const ffo_ring *ring,
                                         const ffo_ring *subring, const double *in, size_t rows,
                                         size_t cols, ffo_form form);

/* Its inverse, giving a rows x cols matrix. Only the first row of each block is read. */
FFO_API ffo_status ffo_ring_merge_matrix(ffo_context *ctx, double *out, const ffo_ring *ring,
                                         const ffo_ring *subring, const double *in, size_t rows,
                                         size_t cols, ffo_form form);

/* gram = L D L* over the ring (Algorithm 1). `lower` gets the rows x rows unit lower triangular L,
 * and `diagonal` the `rows` elements of D. Either may be NULL. */
FFO_API ffo_status ffo_ring_ldl(ffo_context *ctx, double *lower, double *diagonal,
                                const ffo_ring *ring, size_t rows, const double *gram);

/* basis = L B~ over the ring (Algorithm 5). `lower` gets the rows x rows L, and `orthogonal` the
 * rows x cols B~, whose rows are orthogonal over the ring. Either may be NULL. */
FFO_API ffo_status ffo_ring_gram_schmidt(ffo_context *ctx, double *lower, double *orthogonal,
                                         const ffo_ring *ring, size_t rows, size_t cols,
                                         const double *basis);

FFO_END_C

#endif
