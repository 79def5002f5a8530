/* Numbers of any size, and their text. */
#ifndef FFO_CLI_FRACTIONS_H
#define FFO_CLI_FRACTIONS_H

#include "output.h"

#include <gmp.h>

typedef struct {
    size_t count;
    mpz_t *numerators;
    mpz_t denominator;
} fractions;

/* Zeros over 1. False if memory is short; they are to be freed either way. */
bool fractions_new(fractions *out, size_t count);
void fractions_free(fractions *vector);

static inline const mpz_t *numerators_of(const fractions *vector) {
    return (const mpz_t *)vector->numerators;
}

/* vector = minuend - vector */
void subtract_from(fractions *vector, const fractions *minuend);

void print_big_integer(printer *out, mpz_srcptr value);

/* With spaces between them, and so that they read back exactly. The denominator must divide a power
 * of ten, as that of any numbers read from text does. */
void print_fractions(printer *out, const fractions *vector);

typedef struct {
    char text[48];
} magnitude;

/* 2^bits as "%.*g" would write it, also beyond the range of a double. */
magnitude magnitude_of(double bits, int digits);

#endif
