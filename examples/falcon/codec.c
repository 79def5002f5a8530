#include "codec.h"

#include <stdlib.h>
#include <string.h>

enum {
    PUBLIC_KEY = 0x00,
    SIGNATURE = 0x30,
    SECRET_KEY = 0x50,
    H_BITS = 14,
    BIG_FG_BITS = 8,
    LOW_BITS = 7,
    LARGEST_S2 = 2047
};

/* Both keep the last `held` bits, which make no whole byte, at the low end of `pending`. `used`
 * goes on counting past the end, where nothing is written and zeros are read. */
typedef struct bit_writer {
    uint8_t *data;
    size_t size, used;
    uint32_t pending;
    unsigned held;
} bit_writer;

typedef struct bit_reader {
    falcon_bytes bytes;
    size_t used;
    uint32_t pending;
    unsigned held;
} bit_reader;

/* At most 24 bits. */
static inline void put_bits(bit_writer *out, uint32_t value, unsigned count) {
    out->pending = out->pending << count | (value & ((1U << count) - 1));
    for (out->held += count; out->held >= 8; out->used++) {
        out->held -= 8;
        if (out->used < out->size)
            out->data[out->used] = (uint8_t)(out->pending >> out->held);
    }
}

static inline uint32_t get_bits(bit_reader *in, unsigned count) {
    for (; in->held < count; in->held += 8, in->used++)
        in->pending = in->pending << 8 | (in->used < in->bytes.size ? in->bytes.data[in->used] : 0);
    in->held -= count;
    return in->pending >> in->held & ((1U << count) - 1);
}

static size_t finish(bit_writer *out) {
    put_bits(out, 0, (8 - out->held) % 8);
    return out->used;
}

static uint8_t header(unsigned kind, const falcon_params *params) {
    unsigned log_degree = 0;
    while ((size_t)1 << log_degree < params->degree)
        log_degree++;
    return (uint8_t)(kind | log_degree);
}

static const falcon_params *params_in_header(unsigned kind, falcon_bytes in) {
    return in.size > 0 && (in.data[0] & 0xF0) == kind ? falcon_params_of(in.data[0] & 0x0F) : NULL;
}

/* The most negative value of a width is not allowed. */
static bool fits(const int64_t *values, size_t count, unsigned bits) {
    bool all = true;
    for (size_t i = 0; i < count; i++)
        all &= llabs(values[i]) < 1 << (bits - 1);
    return all;
}

static void put_all(bit_writer *out, const int64_t *values, size_t count, int sign, unsigned bits) {
    for (size_t i = 0; i < count; i++)
        put_bits(out, (uint32_t)(sign * values[i]), bits);
}

bool falcon_encode_keys(falcon_key_pair *out, const falcon_params *params, const int64_t *basis,
                        const int64_t *h) {
    size_t n = params->degree;
    /* G is not stored, but other implementations hold it in 8 bits when they recover it. */
    if (!fits(basis, 2 * n, params->fg_bits) || !fits(basis + 2 * n, 2 * n, BIG_FG_BITS))
        return false;

    bit_writer secret = {.data = out->secret_key, .size = sizeof out->secret_key};
    put_bits(&secret, header(SECRET_KEY, params), 8);
    put_all(&secret, basis + n, n, -1, params->fg_bits);
    put_all(&secret, basis, n, 1, params->fg_bits);
    put_all(&secret, basis + 3 * n, n, -1, BIG_FG_BITS);
    out->secret_size = finish(&secret);

    bit_writer public = {.data = out->public_key, .size = sizeof out->public_key};
    put_bits(&public, header(PUBLIC_KEY, params), 8);
    put_all(&public, h, n, 1, H_BITS);
    out->public_size = finish(&public);
    return true;
}

falcon_error falcon_decode_public_key(const falcon_params **params, int64_t *h, falcon_bytes key) {
    *params = params_in_header(PUBLIC_KEY, key);
    if (!*params)
        return "the header is not that of a public key";
    size_t degree = (*params)->degree;
    if (key.size != 1 + (H_BITS * degree + 7) / 8)
        return "the public key has the wrong length for its degree";
    bit_reader in = {.bytes = key, .used = 1};
    for (size_t i = 0; i < degree; i++) {
        h[i] = get_bits(&in, H_BITS);
        if (h[i] >= FALCON_Q)
            return "the public key has a coefficient of q or more";
    }
    return get_bits(&in, in.held) ? "the public key has padding bits that are not zero" : NULL;
}

const falcon_params *falcon_secret_key_params(falcon_bytes key) {
    return params_in_header(SECRET_KEY, key);
}

bool falcon_encode_signature(falcon_signature *out, const falcon_params *params,
                             const uint8_t *nonce, const int64_t *s2, falcon_format format) {
    memset(out->data, 0, params->padded_size);
    out->data[0] = header(SIGNATURE, params);
    memcpy(out->data + 1, nonce, FALCON_NONCE_SIZE);
    bit_writer bits = {
        .data = out->data, .size = params->padded_size, .used = 1 + FALCON_NONCE_SIZE};
    for (size_t i = 0; i < params->degree; i++) {
        if (llabs(s2[i]) > LARGEST_S2)
            return false;
        uint32_t size = (uint32_t)llabs(s2[i]);
        uint32_t sign_and_low = (uint32_t)(s2[i] < 0) << LOW_BITS | size % (1 << LOW_BITS);
        unsigned unary = (size >> LOW_BITS) + 1;
        put_bits(&bits, sign_and_low << unary | 1, 1 + LOW_BITS + unary);
    }
    size_t used = finish(&bits);
    out->size = format == FALCON_PADDED ? params->padded_size : used;
    return used <= params->padded_size;
}

static falcon_error get_coefficient(int64_t *out, bit_reader *in) {
    bool negative = get_bits(in, 1);
    int64_t size = get_bits(in, LOW_BITS);
    while (size <= LARGEST_S2 && !get_bits(in, 1))
        size += 1 << LOW_BITS;
    if (in->used > in->bytes.size)
        return "the signature is cut short";
    if (size > LARGEST_S2)
        return "the signature has a coefficient beyond 2047";
    if (negative && size == 0)
        return "the signature has a minus zero";
    *out = negative ? -size : size;
    return NULL;
}

static falcon_error check_padding(bit_reader *in, const falcon_params *params) {
    if (get_bits(in, in->held))
        return "the signature has padding bits that are not zero";
    if (in->used < in->bytes.size && in->bytes.size != params->padded_size)
        return "the signature has trailing bytes";
    while (in->used < in->bytes.size) {
        if (get_bits(in, 8))
            return "the signature has padding bytes that are not zero";
    }
    return NULL;
}

falcon_error falcon_decode_signature(uint8_t *nonce, int64_t *s2, const falcon_params *params,
                                     falcon_bytes signature) {
    if (params_in_header(SIGNATURE, signature) != params)
        return "the header is not that of a signature of the key's degree";
    bit_reader in = {.bytes = signature, .used = 1};
    for (size_t i = 0; i < FALCON_NONCE_SIZE; i++)
        nonce[i] = (uint8_t)get_bits(&in, 8);
    for (size_t i = 0; i < params->degree; i++) {
        falcon_error error = get_coefficient(&s2[i], &in);
        if (error)
            return error;
    }
    return check_padding(&in, params);
}
