#include "keys.h"

#include <string.h>

/* Most keys fit the format, so this many misses mean a fault. */
enum {
    MAX_ATTEMPTS = 64
};

static falcon_error search(ffo_context *ctx, falcon_key_pair *out, const falcon_params *params,
                           const ffo_ring *ring, ffo_rng *rng) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        ffo_ntru *key = NULL;
        if (ffo_ntru_generate(ctx, &key, ring, FALCON_Q, FFO_NTRU_QUALITY, rng) != FFO_OK)
            return ffo_context_error(ctx);
        bool fits = falcon_encode_keys(out, params, ffo_ntru_basis(key), ffo_ntru_public(key));
        ffo_ntru_free(key);
        if (fits)
            return NULL;
    }
    return "no key was found that fits the format";
}

falcon_error falcon_keygen(ffo_context *ctx, falcon_key_pair *out, size_t degree) {
    if (degree != 512 && degree != 1024)
        return "the degree must be 512 or 1024";
    ffo_ring *ring = NULL;
    ffo_rng *rng = NULL;
    falcon_error error =
        falcon_error_of(ctx, ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, degree));
    if (!error)
        error = falcon_error_of(ctx, ffo_rng_new(ctx, &rng, NULL, 0));
    if (!error)
        error = search(ctx, out, falcon_params_of(degree == 512 ? 9 : 10), ring, rng);
    ffo_rng_free(rng);
    ffo_ring_free(ring);
    return error;
}

static ptrdiff_t read_bytes(void *state, char *buffer, size_t size, bool wait) {
    (void)wait;
    falcon_bytes *rest = state;
    size_t length = size < rest->size ? size : rest->size;
    memcpy(buffer, rest->data, length);
    *rest = (falcon_bytes){rest->data + length, rest->size - length};
    return (ptrdiff_t)length;
}

falcon_error falcon_read_secret_key(ffo_context *ctx, const falcon_params **params, ffo_ntru **key,
                                    falcon_bytes bytes) {
    *params = falcon_secret_key_params(bytes);
    if (!*params || (*params)->sigma == 0)
        return "the header is not that of a secret key of degree 512 or 1024";
    ffo_reader *reader = NULL;
    ffo_status status = ffo_reader_new(ctx, &reader, read_bytes, &bytes);
    if (status == FFO_OK)
        status = ffo_read_ntru(ctx, key, reader, NULL, FALCON_Q);
    ffo_reader_free(reader);
    if (status == FFO_OK && ffo_ring_degree(ffo_ntru_ring(*key)) != (*params)->degree)
        return "the secret key has not the degree of its header";
    return falcon_error_of(ctx, status);
}
