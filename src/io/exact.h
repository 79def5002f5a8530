/* Text to fractions, for numbers that no double equals. */
#ifndef FFO_IO_EXACT_H
#define FFO_IO_EXACT_H

#include "io/number.h"

#include <gmp.h>

/* The denominator 2^twos * 5^fives, which serves both decimals and doubles. */
typedef struct {
    uint32_t twos, fives;
} ffo_scale;

/* The digits with their sign, times 10^exponent if that is an integer. */
ffo_status ffo_numerator_of(ffo_context *ctx, mpz_t out, ffo_significand number);

/* What a word means to ffo_parse_number, whether or not a double equals it. */
ffo_status ffo_parse_exact(ffo_context *ctx, mpz_t out, ffo_scale *scale, const char *word,
                           size_t length, size_t line);

/* Puts the fractions over one denominator. A refusal names `line`. */
ffo_status ffo_common_denominator(ffo_context *ctx, mpz_t *numerators, mpz_t denominator,
                                  const ffo_scale *scales, size_t count, size_t line);

/* A list that starts as {0}. It holds doubles until a number needs more, and fractions from then.
 */
typedef struct {
    size_t count;
    double *doubles;
    mpz_t *numerators;
    ffo_scale *scales;
} ffo_numbers;

ffo_status ffo_numbers_append(ffo_context *ctx, ffo_numbers *list, const char *word, size_t length,
                              size_t line);
void ffo_numbers_clear(ffo_numbers *list);

#endif
