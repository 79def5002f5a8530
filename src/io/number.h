/* One number from text. */
#ifndef FFO_IO_NUMBER_H
#define FFO_IO_NUMBER_H

#include "base/context.h"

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

#endif
