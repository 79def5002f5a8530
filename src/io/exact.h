/* Words to fractions, for numbers that no double equals. A word is a number, or p/q. */
#ifndef FFO_IO_EXACT_H
#define FFO_IO_EXACT_H

#include "io/number.h"

#include <gmp.h>

/* For p/q. Unless it `rounds`, it gives FFO_ERROR_RANGE if no double equals the word. */
ffo_status ffo_fraction_to_double(ffo_context *ctx, double *out, const char *word, size_t length,
                                  size_t line, bool rounds);

/* A list that starts as {0}. It holds doubles until a number needs more, and fractions from then.
 */
typedef struct {
    size_t count;
    double *doubles;
    mpq_t *fractions;
    size_t fraction_count; /* that are initialised */
    double bytes;          /* that they take */
} ffo_numbers;

ffo_status ffo_numbers_append(ffo_context *ctx, ffo_numbers *list, const char *word, size_t length,
                              size_t line);

/* The same as an ffo_word_fn. */
ffo_status ffo_numbers_take_word(ffo_context *ctx, void *list, size_t place, const char *word,
                                 size_t length, size_t line);

/* Moves the numbers out, over their least common denominator. A refusal names `line`. */
ffo_status ffo_numbers_move(ffo_context *ctx, mpz_t *out, mpz_t denominator, ffo_numbers *list,
                            size_t line);

/* Leaves the list as {0}. */
void ffo_numbers_clear(ffo_numbers *list);

#endif
