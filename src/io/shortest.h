/* The shortest decimal that reads back as a given double, by Giulietti's Schubfach method. */
#ifndef FFO_IO_SHORTEST_H
#define FFO_IO_SHORTEST_H

#include "io/powers.h"

#include <stdbool.h>
#include <string.h>

/* digits * 10^exponent. A normal double gets 16 or 17 digits, trailing zeros included. */
typedef struct {
    uint64_t digits;
    int exponent;
} ffo_decimal;

/* floor(power * factor / 2^128), made odd if it is inexact. */
FFO_INLINE uint64_t scale_to_odd(ffo_power power, uint64_t factor) {
    ffo_uint128 product = ffo_power_times(power, factor);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

FFO_INLINE ffo_power power_rounded_up(int exponent) {
    ffo_power power = ffo_power_of_ten(exponent);
    power.low += exponent < 0 || exponent > FFO_MOST_EXACT_POWER; /* no entry carries */
    return power;
}

/* The reals that round to c 2^q form an interval. With 10^k just below its length, it holds at
 * least one multiple of 10^k and at most one of 10^(k+1). The latter is shortest if it exists;
 * otherwise the nearest of the former is. All is measured in quarters of 10^k. */
FFO_INLINE ffo_decimal ffo_shortest_decimal(double positive) {
    uint64_t bits;
    memcpy(&bits, &positive, sizeof bits);
    uint64_t hidden = (uint64_t)1 << 52;
    int biased = (int)(bits >> 52);
    uint64_t c = biased ? bits % hidden + hidden : bits;
    int q = (biased ? biased : 1) - 1075;
    bool lopsided = c == hidden && biased > 1; /* the double below is half as far away */

    int k = (q * 1262611 - (lopsided ? 524031 : 0)) >> 22; /* log10(2) and log10(4/3) */
    int shift = q + ffo_power_log2(-k) + 1;
    ffo_power power = power_rounded_up(-k);
    uint64_t open = c & 1; /* a tie rounds to the even neighbour */
    uint64_t lower = scale_to_odd(power, (4 * c - 2 + lopsided) << shift) + open;
    uint64_t middle = scale_to_odd(power, (4 * c) << shift);
    uint64_t upper = scale_to_odd(power, (4 * c + 2) << shift) - open;

    uint64_t below = middle / 4;
    uint64_t tens = below / 10;
    bool tens_below_fits = lower <= 40 * tens;
    bool tens_above_fits = 40 * tens + 40 <= upper;
    bool below_fits = lower <= 4 * below;
    bool above_fits = 4 * below + 4 <= upper;
    bool above_is_nearer = middle + (below & 1) > 4 * below + 2;
    uint64_t nearest = below + (above_fits & (above_is_nearer | !below_fits));
    bool shorter = (tens > 0) & (tens_below_fits != tens_above_fits);
    uint64_t choice = -(uint64_t)shorter; /* a mask, because a branch here cannot be predicted */
    return (ffo_decimal){(nearest & ~choice) | (10 * (tens + tens_above_fits) & choice), k};
}

#endif
