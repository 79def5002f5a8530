/* A signature of the point c is a short (s1, s2) with s1 + s2 h = c mod q. Only s2 is sent. */
#include "codec.h"

#include <stdlib.h>

struct falcon_verifier {
    const falcon_params *params;
    ffo_ring *ring;
    int64_t h[FALCON_MAX_DEGREE];
};

falcon_error falcon_verifier_new(ffo_context *ctx, falcon_verifier **out, falcon_bytes public_key) {
    *out = NULL;
    falcon_verifier *verifier = calloc(1, sizeof *verifier);
    if (!verifier)
        return "no memory for a public key";
    falcon_error error = falcon_decode_public_key(&verifier->params, verifier->h, public_key);
    if (!error)
        error = falcon_error_of(
            ctx, ffo_ring_new(ctx, &verifier->ring, FFO_RING_NEGACYCLIC, verifier->params->degree));
    if (error)
        falcon_verifier_free(verifier);
    else
        *out = verifier;
    return error;
}

void falcon_verifier_free(falcon_verifier *verifier) {
    if (verifier)
        ffo_ring_free(verifier->ring);
    free(verifier);
}

falcon_error falcon_verify(ffo_context *ctx, const falcon_verifier *verifier, falcon_bytes message,
                           falcon_bytes signature) {
    const falcon_params *params = verifier->params;
    uint8_t nonce[FALCON_NONCE_SIZE];
    int64_t s2[FALCON_MAX_DEGREE];
    int64_t point[FALCON_MAX_DEGREE];
    int64_t product[FALCON_MAX_DEGREE];
    falcon_error error = falcon_decode_signature(nonce, s2, params, signature);
    if (!error)
        error = falcon_hash_to_point(point, params->degree, nonce, message);
    if (!error)
        error = falcon_error_of(
            ctx, ffo_ring_multiply_i64(ctx, product, verifier->ring, s2, verifier->h));
    if (error)
        return error;

    int64_t squares = 0;
    for (size_t i = 0; i < params->degree; i++) {
        int64_t s1 = falcon_center(point[i] - product[i]);
        squares += s1 * s1 + s2[i] * s2[i];
    }
    return squares <= params->bound ? NULL : "the signature does not match the message and the key";
}
