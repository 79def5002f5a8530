/* Falcon's round-3 formats. A header byte has the kind in its high half and log2 N in its low half.
 * Bits follow, the most significant first, and zeros fill the last byte.
 *
 *     public key   0x00   h, in 14 bits a coefficient
 *     secret key   0x50   f and g in 6 bits (5 at degree 1024), then F in 8, in two's complement
 *     signature    0x30   the nonce, then for each coefficient of s2: its sign, the low 7 bits of
 *                         its size, and the rest of its size as that many zeros and a one
 *
 * The decoders take only what the encoders could write. Secret keys are read by the library. */
#ifndef FALCON_CODEC_H
#define FALCON_CODEC_H

#include "scheme.h"

/* Writes the secret key of the basis [[g, -f], [G, -F]], and the public key h. Returns false if a
 * coefficient is too large for the format. */
bool falcon_encode_keys(falcon_key_pair *out, const falcon_params *params, const int64_t *basis,
                        const int64_t *h);

falcon_error falcon_decode_public_key(const falcon_params **params, int64_t *h, falcon_bytes key);

/* The parameters that a secret key's header names, or NULL if it is no such header. */
const falcon_params *falcon_secret_key_params(falcon_bytes key);

/* Returns false if s2 does not fit the padded size. */
bool falcon_encode_signature(falcon_signature *out, const falcon_params *params,
                             const uint8_t *nonce, const int64_t *s2, falcon_format format);

falcon_error falcon_decode_signature(uint8_t *nonce, int64_t *s2, const falcon_params *params,
                                     falcon_bytes signature);

#endif
