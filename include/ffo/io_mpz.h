/* The twins of io.h for numbers of any size. The caller initialises and clears every mpz_t. */
#ifndef FFO_IO_MPZ_H
#define FFO_IO_MPZ_H

#include <ffo/io.h>

#include <gmp.h>

FFO_BEGIN_C

/* The twin of ffo_batch_parse. Anything but an integer gets FFO_ERROR_FORMAT. */
FFO_API ffo_status ffo_batch_parse_mpz(ffo_context *ctx, mpz_t *out, size_t *parsed,
                                       const ffo_batch *batch, size_t width);

/* The twin of ffo_batch_vector: number i is out[i] / denominator. The denominator divides a power
 * of ten, and is 1 if all are integers. One of them beyond FFO_MAX_BITS gets FFO_ERROR_LIMIT. */
FFO_API ffo_status ffo_batch_vector_mpz(ffo_context *ctx, mpz_t *out, mpz_t denominator,
                                        const ffo_batch *batch, size_t index, size_t width);

FFO_END_C

#endif
