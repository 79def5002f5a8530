#include "io/exact.h"

#include "base/arith.h"
#include "base/big.h"
#include "base/memory.h"

#include <float.h>
#include <math.h>

enum {
    WORD_DIGITS = 18,
    PROBED_DIGITS = 4096 /* smaller numbers are probed for by the many */
};

/* The digits of 2^FFO_MAX_BITS. */
static const int64_t MOST_DIGITS = (int64_t)FFO_MAX_BITS * 30103 / 100000 + 1;

static void multiply_by_powers(mpz_t x, size_t twos, size_t fives) {
    if (fives > 0 && mpz_sgn(x) != 0) {
        mpz_t power;
        mpz_init(power);
        mpz_ui_pow_ui(power, 5, fives);
        mpz_mul(x, x, power);
        mpz_clear(power);
    }
    mpz_mul_2exp(x, x, twos);
}

static ffo_status set_digits(ffo_context *ctx, mpz_t out, ffo_significand number) {
    /* GMP wants no point and a NUL at the end, and the text is not ours to change. */
    char *digits = ffo_allocate(ctx, number.count + 1, 1);
    if (!digits)
        return FFO_ERROR_MEMORY;
    char *next = digits;
    for (const char *c = number.first; c < number.last; c++)
        if (*c != '.')
            *next++ = *c;
    *next = '\0';
    (void)mpz_set_str(out, digits, 10);
    ffo_release(digits);
    return FFO_OK;
}

ffo_status ffo_numerator_of(ffo_context *ctx, mpz_t out, ffo_significand number) {
    size_t zeros = number.count > 0 && number.exponent > 0 ? (size_t)number.exponent : 0;
    if (number.count + zeros <= WORD_DIGITS) {
        int64_t size = 0;
        for (const char *c = number.first; number.count > 0 && c < number.last; c++)
            size = *c == '.' ? size : 10 * size + (*c - '0');
        for (size_t i = 0; i < zeros; i++)
            size *= 10;
        mpz_set_si(out, number.negative ? -size : size);
        return FFO_OK;
    }
    if (number.count + zeros > PROBED_DIGITS)
        FFO_TRY(ffo_probe_memory(ctx, 8 * (double)(number.count + zeros)));
    FFO_TRY(set_digits(ctx, out, number));
    multiply_by_powers(out, zeros, zeros);
    if (number.negative)
        mpz_neg(out, out);
    return FFO_OK;
}

static void set_double(mpz_t out, ffo_scale *scale, double value) {
    *scale = (ffo_scale){0, 0};
    if (value == floor(value)) {
        mpz_set_d(out, value);
        return;
    }
    int exponent = 0;
    int64_t digits = (int64_t)ldexp(frexp(value, &exponent), DBL_MANT_DIG);
    int zeros = __builtin_ctzll((uint64_t)digits);
    mpz_set_si(out, digits / ((int64_t)1 << zeros));
    scale->twos = (uint32_t)(DBL_MANT_DIG - exponent - zeros);
}

static ffo_status refuse_size(ffo_context *ctx, const char *word, size_t length, size_t line) {
    return FFO_FAIL(ctx, FFO_ERROR_LIMIT, "line %zu: %s needs more than the limit of %zu bits",
                    line, ffo_excerpt_of(word, length).text, FFO_MAX_BITS);
}

ffo_status ffo_parse_exact(ffo_context *ctx, mpz_t out, ffo_scale *scale, const char *word,
                           size_t length, size_t line) {
    double value = 0;
    if (ffo_parse_number(&value, word) == word + length) {
        set_double(out, scale, value);
        return FFO_OK;
    }
    ffo_significand number;
    if (!ffo_scan_number(&number, word, length))
        return ffo_refuse_number(ctx, word, length, line);
    int64_t zeros = number.exponent > 0 ? number.exponent : 0;
    int64_t decimals = zeros - number.exponent;
    if ((int64_t)number.count + zeros > MOST_DIGITS || decimals >= MOST_DIGITS)
        return refuse_size(ctx, word, length, line);
    *scale = (ffo_scale){(uint32_t)decimals, (uint32_t)decimals};
    FFO_TRY(ffo_numerator_of(ctx, out, number));
    return mpz_sizeinbase(out, 2) > FFO_MAX_BITS ? refuse_size(ctx, word, length, line) : FFO_OK;
}

ffo_status ffo_common_denominator(ffo_context *ctx, mpz_t *numerators, mpz_t denominator,
                                  const ffo_scale *scales, size_t count, size_t line) {
    size_t twos = 0, fives = 0;
    for (size_t i = 0; i < count; i++) {
        twos = ffo_max(twos, scales[i].twos);
        fives = ffo_max(fives, scales[i].fives);
    }
    mpz_set_ui(denominator, 1);
    if (twos == 0 && fives == 0)
        return FFO_OK;
    FFO_TRY(ffo_probe_integers(ctx, count + 4, twos + 3 * fives));
    multiply_by_powers(denominator, twos, fives);
    bool fits = mpz_sizeinbase(denominator, 2) <= FFO_MAX_BITS;
    for (size_t i = 0; fits && i < count; i++) {
        multiply_by_powers(numerators[i], twos - scales[i].twos, fives - scales[i].fives);
        fits = mpz_sizeinbase(numerators[i], 2) <= FFO_MAX_BITS;
    }
    if (fits)
        return FFO_OK;
    return FFO_FAIL(ctx, FFO_ERROR_LIMIT,
                    "line %zu: over one denominator, the numbers need more than the limit of %zu "
                    "bits",
                    line, FFO_MAX_BITS);
}

static ffo_status leave_doubles(ffo_context *ctx, ffo_numbers *list) {
    FFO_TRY(ffo_probe_integers(ctx, list->count + 1, DBL_MANT_DIG));
    FFO_TRY(ffo_grow(ctx, &list->scales, list->count + 1, sizeof *list->scales));
    FFO_TRY(ffo_grow(ctx, &list->numerators, list->count + 1, sizeof *list->numerators));
    for (size_t i = 0; i < list->count; i++) {
        mpz_init(list->numerators[i]);
        set_double(list->numerators[i], list->scales + i, list->doubles[i]);
    }
    ffo_release(list->doubles);
    list->doubles = NULL;
    return FFO_OK;
}

ffo_status ffo_numbers_append(ffo_context *ctx, ffo_numbers *list, const char *word, size_t length,
                              size_t line) {
    double value = 0;
    if (!list->numerators && ffo_parse_number(&value, word) == word + length) {
        FFO_TRY(ffo_grow(ctx, &list->doubles, list->count + 1, sizeof value));
        list->doubles[list->count++] = value;
        return FFO_OK;
    }
    if (!list->numerators)
        FFO_TRY(leave_doubles(ctx, list));
    if (list->count % 256 == 0)
        FFO_TRY(ffo_probe_integers(ctx, 256, (size_t)4 * PROBED_DIGITS));
    FFO_TRY(ffo_grow(ctx, &list->scales, list->count + 1, sizeof *list->scales));
    FFO_TRY(ffo_grow(ctx, &list->numerators, list->count + 1, sizeof *list->numerators));
    size_t last = list->count++;
    mpz_init(list->numerators[last]);
    return ffo_parse_exact(ctx, list->numerators[last], list->scales + last, word, length, line);
}

void ffo_numbers_clear(ffo_numbers *list) {
    ffo_release(list->doubles);
    ffo_integers_free(list->numerators, list->count);
    ffo_release(list->scales);
}
