/* From the bytes of a secret key to its trapdoor. */
#ifndef FALCON_KEYS_H
#define FALCON_KEYS_H

#include "codec.h"

/* The library recovers G, checks that fG - gF = q, and builds the tree. The caller frees `*key`
 * even after a failure. */
falcon_error falcon_read_secret_key(ffo_context *ctx, const falcon_params **params, ffo_ntru **key,
                                    falcon_bytes bytes);

#endif
