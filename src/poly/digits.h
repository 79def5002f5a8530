/* GMP integers as the signed digits of a plan. Factors and product are arrays of mpz_t. */
#ifndef FFO_POLY_DIGITS_H
#define FFO_POLY_DIGITS_H

#include "poly/convolve.h"

extern const ffo_codec ffo_digit_codec;

#endif
