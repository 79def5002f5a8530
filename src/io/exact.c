#include "io/exact.h"

#include "base/arith.h"
#include "base/big.h"
#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <mpfr.h>
#include <string.h>

enum {
    WORD_DIGITS = 18,
    PROBED_DIGITS = 1024, /* smaller numbers are probed for by the many */
    PROBED_COUNT = 256,
    FRACTION_BYTES = 96 /* with its two blocks, if they are short */
};

/* The digits of 2^FFO_MAX_BITS. */
static const int64_t MOST_DIGITS = (int64_t)FFO_MAX_BITS * 30103 / 100000 + 1;

static void multiply_by_tens(mpz_t x, size_t count) {
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, 10, count);
    mpz_mul(x, x, power);
    mpz_clear(power);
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

/* The digits with their sign, times 10^exponent if that is an integer. */
static ffo_status set_numerator(ffo_context *ctx, mpz_t out, ffo_significand number) {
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
    FFO_TRY(set_digits(ctx, out, number));
    if (zeros > 0)
        multiply_by_tens(out, zeros);
    if (number.negative)
        mpz_neg(out, out);
    return FFO_OK;
}

static ffo_status refuse_size(ffo_context *ctx, const char *word, size_t length, size_t line) {
    return FFO_FAIL(ctx, FFO_ERROR_LIMIT, "line %zu: %s needs more than the limit of %zu bits",
                    line, ffo_excerpt_of(word, length).text, FFO_MAX_BITS);
}

/* The word is numerator / 10^*decimals. */
static ffo_status parse_decimal(ffo_context *ctx, mpz_t numerator, size_t *decimals,
                                const char *word, size_t length, size_t line) {
    ffo_significand number;
    if (!ffo_scan_number(&number, word, length))
        return ffo_refuse_number(ctx, word, length, line);
    int64_t exponent = number.count ? number.exponent : 0, zeros = exponent > 0 ? exponent : 0;
    if ((int64_t)number.count + zeros > MOST_DIGITS || -exponent >= MOST_DIGITS)
        return refuse_size(ctx, word, length, line);
    *decimals = (size_t)(zeros - exponent);
    size_t digits = number.count + (size_t)zeros + *decimals;
    if (digits > PROBED_DIGITS)
        FFO_TRY(ffo_probe_memory(ctx, 8 * (double)digits));
    FFO_TRY(set_numerator(ctx, numerator, number));
    return mpz_sizeinbase(numerator, 2) > FFO_MAX_BITS ? refuse_size(ctx, word, length, line)
                                                       : FFO_OK;
}

/* What a word means, whether or not a double equals it, in lowest terms. `out` starts as zero. */
static ffo_status parse_exact(ffo_context *ctx, mpq_t out, const char *word, size_t length,
                              size_t line) {
    double value = 0;
    if (ffo_parse_number(&value, word) == word + length) {
        mpq_set_d(out, value);
        return FFO_OK;
    }
    const char *bar = memchr(word, '/', length);
    size_t upper = bar ? (size_t)(bar - word) : length, decimals = 0;
    FFO_TRY(parse_decimal(ctx, mpq_numref(out), &decimals, word, upper, line));
    if (!bar && decimals == 0)
        return FFO_OK;
    if (bar)
        FFO_TRY(parse_decimal(ctx, mpq_denref(out), &decimals, bar + 1, length - upper - 1, line));
    else
        mpz_ui_pow_ui(mpq_denref(out), 10, decimals);
    if (mpz_sgn(mpq_denref(out)) == 0)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: %s divides by zero", line,
                        ffo_excerpt_of(word, length).text);
    mpq_canonicalize(out);
    return FFO_OK;
}

static void clear_fraction(mpq_t fraction) {
    ffo_integer_clear(mpq_numref(fraction));
    ffo_integer_clear(mpq_denref(fraction));
}

/* The nearest double, in one rounding also where it is subnormal. */
static double round_fraction(const mpq_t fraction) {
    MPFR_DECL_INIT(value, 2 * DBL_MANT_DIG);
    int error = mpfr_set_q(value, fraction, MPFR_RNDZ);
    if (error && mpfr_min_prec(value) < 2 * DBL_MANT_DIG)
        (error < 0 ? mpfr_nextabove : mpfr_nextbelow)(value); /* so that it is no midpoint */
    return mpfr_get_d(value, MPFR_RNDN);
}

ffo_status ffo_fraction_to_double(ffo_context *ctx, double *out, const char *word, size_t length,
                                  size_t line, bool rounds) {
    FFO_TRY(ffo_probe_memory(ctx, 8 * PROBED_DIGITS));
    mpq_t fraction, rounded;
    mpq_inits(fraction, rounded, NULL);
    ffo_status status = parse_exact(ctx, fraction, word, length, line);
    *out = status == FFO_OK ? round_fraction(fraction) : 0;
    mpq_set_d(rounded, isfinite(*out) ? *out : 0);
    if (status == FFO_OK && (!isfinite(*out) || !(rounds || mpq_equal(fraction, rounded))))
        status = FFO_FAIL(ctx, FFO_ERROR_RANGE, "line %zu: a double cannot hold %s exactly", line,
                          ffo_excerpt_of(word, length).text);
    clear_fraction(fraction);
    clear_fraction(rounded);
    return status;
}

/* Adds a zero, having made sure of the memory for the list so far and for some more. */
static ffo_status add_fraction(ffo_context *ctx, ffo_numbers *list, size_t index) {
    FFO_TRY(ffo_check_memory(ctx, list->bytes));
    FFO_TRY(ffo_grow(ctx, &list->fractions, index + 1, sizeof *list->fractions));
    /* The list grows at each power of two, and may then take the room that was found before. */
    if (index % PROBED_COUNT == 0 || (index & (index - 1)) == 0)
        FFO_TRY(ffo_probe_memory(ctx, ffo_min(index + 8, PROBED_COUNT) * PROBED_DIGITS));
    mpq_init(list->fractions[index]);
    list->fraction_count = index + 1;
    return FFO_OK;
}

static void count_bytes(ffo_numbers *list, const mpq_t fraction) {
    size_t limbs = mpz_size(mpq_numref(fraction)) + mpz_size(mpq_denref(fraction));
    list->bytes += (double)(FRACTION_BYTES + limbs * sizeof(mp_limb_t));
}

static ffo_status leave_doubles(ffo_context *ctx, ffo_numbers *list) {
    for (size_t i = list->fraction_count; i < list->count; i++) {
        FFO_TRY(add_fraction(ctx, list, i));
        mpq_set_d(list->fractions[i], list->doubles[i]);
        count_bytes(list, list->fractions[i]);
    }
    ffo_release(list->doubles);
    list->doubles = NULL;
    return FFO_OK;
}

ffo_status ffo_numbers_append(ffo_context *ctx, ffo_numbers *list, const char *word, size_t length,
                              size_t line) {
    double value = 0;
    if (!list->fractions && ffo_parse_number(&value, word) == word + length) {
        FFO_TRY(ffo_grow(ctx, &list->doubles, list->count + 1, sizeof value));
        list->doubles[list->count++] = value;
        return FFO_OK;
    }
    FFO_TRY(leave_doubles(ctx, list));
    FFO_TRY(add_fraction(ctx, list, list->count));
    FFO_TRY(parse_exact(ctx, list->fractions[list->count], word, length, line));
    count_bytes(list, list->fractions[list->count++]);
    return FFO_OK;
}

ffo_status ffo_numbers_take_word(ffo_context *ctx, void *list, size_t place, const char *word,
                                 size_t length, size_t line) {
    (void)place;
    return ffo_numbers_append(ctx, list, word, length, line);
}

/* By halves, so that many denominators take quasi-linear time. False if it passes the limit. */
static bool find_multiple(mpz_t out, mpq_t *fractions, size_t count) {
    if (count == 1) {
        mpz_set(out, mpq_denref(fractions[0]));
    } else {
        mpz_t other;
        mpz_init(other);
        bool fits = find_multiple(out, fractions, count / 2) &&
                    find_multiple(other, fractions + count / 2, count - count / 2);
        if (fits)
            mpz_lcm(out, out, other);
        ffo_integer_clear(other);
        if (!fits)
            return false;
    }
    return mpz_sizeinbase(out, 2) <= FFO_MAX_BITS;
}

static ffo_status refuse_scale(ffo_context *ctx, size_t line) {
    return FFO_FAIL(ctx, FFO_ERROR_LIMIT,
                    "line %zu: over one denominator, the numbers need more than the limit of %zu "
                    "bits",
                    line, FFO_MAX_BITS);
}

static ffo_status find_denominator(ffo_context *ctx, mpz_t out, ffo_numbers *list, size_t line) {
    size_t bits = 0;
    for (size_t i = 0; i < list->count; i++)
        bits += mpz_sizeinbase(mpq_denref(list->fractions[i]), 2) - 1;
    mpz_set_ui(out, 1);
    if (bits == 0)
        return FFO_OK;
    FFO_TRY(
        ffo_probe_integers(ctx, 16 + ffo_bit_length(list->count), 2 * ffo_min(bits, FFO_MAX_BITS)));
    if (!find_multiple(out, list->fractions, list->count))
        return refuse_scale(ctx, line);
    double growth = (double)mpz_size(out) * (double)(list->count * sizeof(mp_limb_t));
    return ffo_probe_memory(ctx, list->bytes + growth);
}

ffo_status ffo_numbers_move(ffo_context *ctx, mpz_t *out, mpz_t denominator, ffo_numbers *list,
                            size_t line) {
    size_t small = 0;
    while (list->doubles && small < list->count && fabs(list->doubles[small]) < 0x1p63 &&
           list->doubles[small] == floor(list->doubles[small]))
        small++;
    if (small == list->count) {
        FFO_TRY(ffo_probe_integers(ctx, small, 64));
        for (size_t i = 0; i < small; i++)
            mpz_set_si(out[i], (long)list->doubles[i]);
        mpz_set_ui(denominator, 1);
        return FFO_OK;
    }
    FFO_TRY(leave_doubles(ctx, list));
    FFO_TRY(find_denominator(ctx, denominator, list, line));
    bool integers = mpz_cmp_ui(denominator, 1) == 0, fits = true;
    mpz_t factor;
    mpz_init(factor);
    for (size_t i = 0; fits && i < list->count; i++) {
        mpz_swap(out[i], mpq_numref(list->fractions[i]));
        if (!integers && mpz_sgn(out[i]) != 0) {
            mpz_divexact(factor, denominator, mpq_denref(list->fractions[i]));
            mpz_mul(out[i], out[i], factor);
        }
        fits = mpz_sizeinbase(out[i], 2) <= FFO_MAX_BITS;
    }
    ffo_integer_clear(factor);
    return fits ? FFO_OK : refuse_scale(ctx, line);
}

void ffo_numbers_clear(ffo_numbers *list) {
    ffo_release(list->doubles);
    for (size_t i = 0; i < list->fraction_count; i++)
        clear_fraction(list->fractions[i]);
    ffo_release(list->fractions);
    *list = (ffo_numbers){0};
}
