/* One number from text. */
#ifndef FFO_IO_NUMBER_H
#define FFO_IO_NUMBER_H

#include "base/context.h"
#include "io/powers.h"

#include <string.h>

/* Reads [+-]digits[.digits][e[+-]digits] and returns where it ends. Returns NULL if there is none,
 * if it overflows, or if it is written as an integer and no double equals it. The text must end
 * with something else than a digit, and have eight readable bytes from there on. */
const char *ffo_parse_number(double *out, const char *text);

/* Says why a word is not a number that ffo_parse_number takes. */
ffo_status ffo_refuse_number(ffo_context *ctx, const char *word, size_t length, size_t line);

/* The start of a user's text, in printable ASCII, for a message. */
typedef struct {
    char text[64];
} ffo_excerpt;

ffo_excerpt ffo_excerpt_of(const char *text, size_t length);

static inline bool ffo_is_digit(int c) {
    return c >= '0' && c <= '9';
}

/* The double nearest to digits * 10^exponent. The product is too small by less than 2, so it rounds
 * as the exact one does unless a midpoint lies that close. Gives up there, and outside the normal
 * doubles. */
FFO_INLINE bool ffo_round_quickly(double *out, uint64_t digits, int64_t exponent) {
    *out = 0;
    if (digits == 0 || exponent < FFO_LEAST_POWER || exponent > FFO_MOST_POWER)
        return digits == 0;
    int zeros = __builtin_clzll(digits);
    ffo_uint128 product = ffo_power_times(ffo_power_of_ten((int)exponent), digits << zeros);
    uint64_t high = (uint64_t)(product >> 64);
    int top = (int)(high >> 63);
    uint64_t half = (uint64_t)1 << (9 + top);
    int biased = 1023 + 63 + top - zeros + ffo_power_log2((int)exponent);
    bool near_midpoint =
        (uint64_t)product + 2 <= 2 && ((high + ((uint64_t)product >> 63)) & (2 * half - 1)) == half;
    if (near_midpoint || biased < 1 || biased > 2045)
        return false;
    /* The leading bit adds 1 to the exponent, and so does a carry out of the rounding. */
    uint64_t bits = ((uint64_t)(biased - 1) << 52) + ((high >> (9 + top)) + 1) / 2;
    memcpy(out, &bits, sizeof bits);
    return true;
}

#endif
