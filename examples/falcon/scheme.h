/* What signer and verifier agree on: the parameters, and the hash of a message. */
#ifndef FALCON_SCHEME_H
#define FALCON_SCHEME_H

#include "falcon.h"

enum {
    FALCON_NONCE_SIZE = 40
};

typedef struct falcon_params {
    size_t degree;
    int64_t bound;      /* the largest |s1|^2 + |s2|^2 of a signature */
    size_t padded_size; /* of a signature, with its header and nonce */
    double sigma;       /* 0 for a degree that is only verified */
    unsigned fg_bits;   /* for a coefficient of f or g in a secret key */
} falcon_params;

/* For the degree 2^log_degree, or NULL if Falcon has no such degree. */
const falcon_params *falcon_params_of(unsigned log_degree);

/* The specification's HashToPoint: `degree` coefficients that are uniform modulo q. */
falcon_error falcon_hash_to_point(int64_t *point, size_t degree, const uint8_t *nonce,
                                  falcon_bytes message);

/* The representative of least size modulo q. */
static inline int64_t falcon_center(int64_t value) {
    int64_t rest = value % FALCON_Q;
    return rest + FALCON_Q * ((rest < -FALCON_Q / 2) - (rest > FALCON_Q / 2));
}

static inline falcon_error falcon_error_of(const ffo_context *ctx, ffo_status status) {
    return status == FFO_OK ? NULL : ffo_context_error(ctx);
}

#endif
