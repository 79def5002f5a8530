#include "poly/digits.h"

#include "base/arith.h"
#include "base/big.h"
#include "base/compiler.h"

#include <string.h>

_Static_assert(GMP_NUMB_BITS == 64, "a limb is taken to be a 64-bit word");

/* Where the digits of one coefficient stand. */
typedef struct {
    double *data;
    size_t size, pitch, start;
} place;

FFO_INLINE place place_of(const ffo_window *window, size_t index) {
    return (place){window->planes.data, window->planes.size, window->planes.pitch,
                   (window->offset + index) * window->plan->stride};
}

FFO_INLINE double *digit_at(bool in_planes, place at, size_t digit) {
    return in_planes ? at.data + ffo_plane_index(at.start, at.size) + digit * at.pitch
                     : at.data + ffo_plane_index(at.start + digit, at.size);
}

/* Booth's recoding of the size, as in poly_kernels.c, with the sign on every digit. */
FFO_INLINE void load_integer(bool in_planes, place at, const mpz_t x, size_t digits, size_t bits) {
    size_t limbs = mpz_size(x), taken = 0, held_bits = 0;
    uint64_t held = 0, carry = 0, mask = ((uint64_t)1 << bits) - 1;
    const mp_limb_t *limb = x->_mp_d;
    double sign = mpz_sgn(x);
    for (size_t j = 0; j < digits; j++) {
        uint64_t field = held;
        if (held_bits >= bits) {
            held >>= bits;
            held_bits -= bits;
        } else {
            uint64_t next = taken < limbs ? limb[taken++] : 0;
            field |= next << held_bits;
            held = next >> (bits - held_bits);
            held_bits += 64 - bits;
        }
        field &= mask;
        uint64_t top = field >> (bits - 1);
        *digit_at(in_planes, at, j) = sign * (double)(int64_t)(field + carry - (top << bits));
        carry = top;
    }
}

static void load(const ffo_window *window, const void *factor) {
    const mpz_t *in = (const mpz_t *)factor + window->first;
    size_t bits = window->digits == 1 ? FFO_WHOLE_DIGIT : window->plan->digit_bits;
    memset(window->planes.data, 0, window->planes.count * window->planes.pitch * sizeof(double));
    for (size_t i = 0; i < window->count; i++) {
        if (window->plan->layout == FFO_DIGITS_IN_PLANES)
            load_integer(true, place_of(window, i), in[i], window->digits, bits);
        else
            load_integer(false, place_of(window, i), in[i], window->digits, bits);
    }
}

/* Carries upwards in two's complement. Shifts of negative numbers are arithmetic. */
FFO_INLINE void store_integer(bool in_planes, mpz_t x, place at, size_t digits, size_t bits) {
    mp_size_t limbs = (mp_size_t)(digits * bits / 64 + 2);
    mp_limb_t *first = mpz_limbs_write(x, limbs), *next = first;
    uint64_t held = 0, mask = ((uint64_t)1 << bits) - 1;
    size_t held_bits = 0;
    int64_t carry = 0;
    double scale = 2 / (double)at.size;
    for (size_t j = 0; j < digits; j++) {
        carry += ffo_plane_integer(digit_at(in_planes, at, j), scale);
        uint64_t field = (uint64_t)carry & mask;
        carry >>= bits;
        held |= field << held_bits;
        held_bits += bits;
        if (held_bits >= 64) {
            *next++ = held;
            held_bits -= 64;
            held = field >> (bits - held_bits);
        }
    }
    next[0] = held | (uint64_t)carry << held_bits;
    next[1] = (uint64_t)(carry >> 1 >> (63 - held_bits));
    /* The sign is as likely as not, so this negates without a branch. */
    uint64_t negative = carry < 0, increment = negative;
    for (mp_size_t i = 0; i < limbs; i++) {
        first[i] = (first[i] ^ -negative) + increment;
        increment &= first[i] == 0;
    }
    while (limbs > 0 && first[limbs - 1] == 0)
        limbs--;
    x->_mp_size = (int)(negative ? -limbs : limbs);
}

static void store(void *product, const ffo_window *window) {
    mpz_t *out = (mpz_t *)product + window->first;
    size_t bits = window->plan->digit_bits;
    for (size_t i = 0; i < window->count; i++) {
        if (window->plan->layout == FFO_DIGITS_IN_PLANES)
            store_integer(true, out[i], place_of(window, i), window->digits, bits);
        else
            store_integer(false, out[i], place_of(window, i), window->digits, bits);
    }
}

const ffo_codec ffo_digit_codec = {load, store};
