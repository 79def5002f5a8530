/* Falcon signatures in the round-3 formats, on ffo's public API. This is an example and not library
 * API, because the FN-DSA standard may still change these formats. It has had no audit, and does
 * not run in constant time. */
#ifndef FALCON_H
#define FALCON_H

#include <ffo/ffo.h>

/* Sizes in bytes are those of the largest degree. */
enum {
    FALCON_Q = 12289,
    FALCON_MAX_DEGREE = 1024,
    FALCON_MAX_SECRET_KEY = 2305,
    FALCON_MAX_PUBLIC_KEY = 1793,
    FALCON_MAX_SIGNATURE = 1280 /* of those that falcon_sign makes */
};

/* NULL for success, or else the cause, which lasts until the context's next call. */
typedef const char *falcon_error;

typedef struct falcon_bytes {
    const uint8_t *data;
    size_t size;
} falcon_bytes;

typedef struct falcon_key_pair {
    uint8_t secret_key[FALCON_MAX_SECRET_KEY];
    uint8_t public_key[FALCON_MAX_PUBLIC_KEY];
    size_t secret_size;
    size_t public_size;
} falcon_key_pair;

/* For degree 512 or 1024. The caller wipes `out` after use. */
falcon_error falcon_keygen(ffo_context *ctx, falcon_key_pair *out, size_t degree);

/* A secret key with its tree, kept between signatures. One thread uses it at a time. */
typedef struct falcon_signer falcon_signer;

falcon_error falcon_signer_new(ffo_context *ctx, falcon_signer **out, falcon_bytes secret_key);
void falcon_signer_free(falcon_signer *signer);

typedef enum falcon_format {
    FALCON_COMPRESSED, /* as short as it comes out */
    FALCON_PADDED      /* the same, with zeros up to 666 or 1280 bytes */
} falcon_format;

typedef struct falcon_signature {
    uint8_t data[FALCON_MAX_SIGNATURE];
    size_t size;
} falcon_signature;

falcon_error falcon_sign(ffo_context *ctx, falcon_signature *out, falcon_signer *signer,
                         falcon_bytes message, falcon_format format);

/* A decoded public key, of any degree from 2 to 1024. Degrees below 512 give no security. */
typedef struct falcon_verifier falcon_verifier;

falcon_error falcon_verifier_new(ffo_context *ctx, falcon_verifier **out, falcon_bytes public_key);
void falcon_verifier_free(falcon_verifier *verifier);

/* Succeeds only for a valid signature, in either format. */
falcon_error falcon_verify(ffo_context *ctx, const falcon_verifier *verifier, falcon_bytes message,
                           falcon_bytes signature);

#endif
