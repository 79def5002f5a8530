/* Integer polynomials for tests, and their products by the definition. */
#ifndef FFO_TESTS_SCHOOLBOOK_H
#define FFO_TESTS_SCHOOLBOOK_H

#include "cases.h"

#include <ffo/poly_mpz.h>

typedef struct {
    mpz_t *at;
    size_t length;
} big_poly;

typedef enum {
    RANDOM,
    ALL_EQUAL,   /* 2^bits - 1 */
    ALTERNATING, /* the same, with alternating signs */
    LOWEST,      /* -2^bits */
    UNEVEN,      /* random sizes up to `bits`, with long runs of equal bits */
    PATTERN_COUNT
} pattern;

big_poly new_poly(size_t length);
big_poly patterned(pattern kind, size_t length, size_t bits);
void free_poly(big_poly poly);

static inline const mpz_t *read_only(big_poly poly) {
    return (const mpz_t *)poly.at;
}

big_poly schoolbook(big_poly a, big_poly b);

/* The product's remainder, by long division. */
big_poly schoolbook_in(const dense_ring *ring, big_poly a, big_poly b);

/* Temporary memory; NULL if a coefficient does not fit. */
int64_t *to_words(big_poly poly);

void expect_equal(big_poly got, big_poly wanted);

#endif
