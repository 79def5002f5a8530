#include "poly/kronecker.h"

#include "poly/common.h"

#include <string.h>

/* Adds up the coefficients of one sign, in size, each in its slot of `slot` limbs. */
static void pack_sign(mpz_t out, const mpz_t *in, size_t length, size_t slot, int sign) {
    mp_limb_t *limbs = mpz_limbs_write(out, (mp_size_t)(length * slot + 1));
    memset(limbs, 0, length * slot * sizeof *limbs);
    for (size_t i = 0; i < length; i++)
        if (mpz_sgn(in[i]) == sign)
            memcpy(limbs + i * slot, mpz_limbs_read(in[i]), mpz_size(in[i]) * sizeof *limbs);
    mpz_limbs_finish(out, (mp_size_t)(length * slot));
}

static void pack(mpz_t out, const mpz_t *in, size_t length, size_t slot) {
    mpz_t negative;
    mpz_init(negative);
    pack_sign(out, in, length, slot, 1);
    pack_sign(negative, in, length, slot, -1);
    mpz_sub(out, out, negative);
    ffo_integer_clear(negative);
}

/* A slot whose top bit is set holds a negative number, which has borrowed from the next. */
static void unpack(mpz_t *out, size_t length, const mpz_t packed, size_t slot) {
    mp_size_t size = (mp_size_t)slot;
    mp_limb_t borrowed = 0;
    for (size_t i = 0; i < length; i++) {
        mp_limb_t *limbs = mpz_limbs_write(out[i], size);
        for (size_t j = 0; j < slot; j++)
            limbs[j] = mpz_getlimbn(packed, (mp_size_t)(i * slot + j));
        borrowed = mpn_add_1(limbs, limbs, size, borrowed);
        bool negative = limbs[slot - 1] >> (GMP_NUMB_BITS - 1);
        if (negative)
            borrowed = mpn_neg(limbs, limbs, size);
        mpz_limbs_finish(out[i], negative != (mpz_sgn(packed) < 0) ? -size : size);
    }
}

ffo_status ffo_kronecker_multiply(ffo_context *ctx, mpz_t *out, const mpz_t *a, size_t a_length,
                                  const mpz_t *b, size_t b_length, size_t bits) {
    size_t slot = bits / GMP_NUMB_BITS + 1, length = a_length + b_length - 1;
    FFO_TRY(ffo_check_gmp_size(ctx, (double)slot * GMP_NUMB_BITS * (double)(length + 2)));
    /* The factors, the product twice, and GMP's work area, which is under five products long. */
    FFO_TRY(ffo_probe_integers(ctx, length, 8 * slot * GMP_NUMB_BITS));
    mpz_t x, y, product;
    mpz_inits(x, y, product, NULL);
    pack(x, a, a_length, slot);
    pack(y, b, b_length, slot);
    mpz_mul(product, x, y);
    unpack(out, length, product, slot);
    ffo_integer_clear(x);
    ffo_integer_clear(y);
    ffo_integer_clear(product);
    return FFO_OK;
}
