/* Powers of ten in binary, for converting between decimals and doubles. */
#ifndef FFO_IO_POWERS_H
#define FFO_IO_POWERS_H

#include "base/compiler.h"

#include <stdint.h>

enum {
    FFO_LEAST_POWER = -326, /* below it, 19 digits make no normal double */
    FFO_MOST_POWER = 324,
    FFO_MOST_EXACT_POWER = 55 /* 5^55 < 2^128 < 5^56 */
};

/* The first 128 bits of a power, rounded down. */
typedef struct {
    uint64_t high, low;
} ffo_power;

extern const ffo_power ffo_powers_of_ten[FFO_MOST_POWER - FFO_LEAST_POWER + 1];

static inline ffo_power ffo_power_of_ten(int exponent) {
    return ffo_powers_of_ten[exponent - FFO_LEAST_POWER];
}

/* floor(log2(10^exponent)) over the range of the table: log2(10) is 1741647 / 2^19. */
static inline int ffo_power_log2(int exponent) {
    return (exponent * 1741647) >> 19;
}

/* floor(power * factor / 2^64). */
static inline ffo_uint128 ffo_power_times(ffo_power power, uint64_t factor) {
    return (ffo_uint128)power.high * factor + (((ffo_uint128)power.low * factor) >> 64);
}

#endif
