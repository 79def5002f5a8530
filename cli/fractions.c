#include "fractions.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_DIGITS = 20, /* a shorter real below 2^53 would be read as the nearest double */
    SHORT_TEXT = 1024
};

bool fractions_new(fractions *out, size_t count) {
    out->numerators = calloc(count, sizeof *out->numerators);
    out->count = out->numerators ? count : 0;
    for (size_t i = 0; i < out->count; i++)
        mpz_init(out->numerators[i]);
    mpz_init_set_ui(out->denominator, 1);
    return out->numerators != NULL;
}

void fractions_free(fractions *vector) {
    for (size_t i = 0; i < vector->count; i++)
        mpz_clear(vector->numerators[i]);
    free(vector->numerators);
    mpz_clear(vector->denominator);
}

void subtract_from(fractions *vector, const fractions *minuend) {
    for (size_t i = 0; i < vector->count; i++) {
        mpz_ptr x = vector->numerators[i];
        mpz_mul(x, x, minuend->denominator);
        mpz_neg(x, x);
        mpz_addmul(x, minuend->numerators[i], vector->denominator);
    }
    mpz_mul(vector->denominator, vector->denominator, minuend->denominator);
}

static void print_zeros(printer *out, size_t count) {
    for (size_t i = 0; i < count; i++)
        print_char(out, '0');
}

/* Prints value / 10^decimals, with zeros after it if it has fewer than `least` digits. */
static void print_decimal(printer *out, mpz_srcptr value, size_t decimals, size_t least) {
    char room[SHORT_TEXT];
    size_t size = mpz_sizeinbase(value, 10) + 2;
    char *text = size <= sizeof room ? room : malloc(size);
    if (!text) {
        out->file->error = ENOMEM;
        return;
    }
    size_t sign = mpz_sgn(value) < 0;
    size_t count = strlen(mpz_get_str(text, 10, value)) - sign;
    size_t whole = count > decimals ? count - decimals : 0;
    print_bytes(out, text, sign + whole);
    if (decimals > 0) {
        print_text(out, "%s.", whole ? "" : "0");
        print_zeros(out, decimals - (count - whole));
        print_bytes(out, text + sign + whole, count - whole);
        print_zeros(out, least > count ? least - count : 0);
    }
    if (text != room)
        free(text);
}

void print_big_integer(printer *out, mpz_srcptr value) {
    if (mpz_fits_slong_p(value))
        print_integers(out, &(int64_t){mpz_get_si(value)}, 1, ' ');
    else
        print_decimal(out, value, 0, 0);
}

/* For lowest terms and a denominator above 1. Uses both up. */
static void print_proper(printer *out, mpz_t numerator, mpz_t denominator) {
    size_t twos = mpz_scan1(denominator, 0);
    if (mpz_sizeinbase(denominator, 2) == twos + 1 && twos <= DBL_MANT_DIG - DBL_MIN_EXP &&
        mpz_sizeinbase(numerator, 2) <= DBL_MANT_DIG) {
        print_reals(out, &(double){ldexp(mpz_get_d(numerator), -(int)twos)}, 1, ' ');
        return;
    }
    mpz_t factor;
    mpz_init(factor);
    mpz_tdiv_q(factor, numerator, denominator);
    size_t least = mpz_sizeinbase(factor, 2) <= DBL_MANT_DIG ? EXACT_DIGITS : 0;
    mpz_set_ui(factor, 5);
    size_t fives = mpz_remove(denominator, denominator, factor);
    size_t decimals = twos > fives ? twos : fives;
    mpz_ui_pow_ui(factor, 5, decimals - fives);
    mpz_mul(numerator, numerator, factor);
    mpz_mul_2exp(numerator, numerator, decimals - twos);
    print_decimal(out, numerator, decimals, least);
    mpz_clear(factor);
}

void print_fractions(printer *out, const fractions *vector) {
    bool integers = mpz_cmp_ui(vector->denominator, 1) == 0;
    mpq_t number;
    mpq_init(number);
    for (size_t i = 0; i < vector->count; i++) {
        if (i > 0)
            print_char(out, ' ');
        if (integers) {
            print_big_integer(out, vector->numerators[i]);
            continue;
        }
        mpq_set_num(number, vector->numerators[i]);
        mpq_set_den(number, vector->denominator);
        mpq_canonicalize(number);
        if (mpz_cmp_ui(mpq_denref(number), 1) == 0)
            print_big_integer(out, mpq_numref(number));
        else
            print_proper(out, mpq_numref(number), mpq_denref(number));
    }
    mpq_clear(number);
}

magnitude magnitude_of(double bits, int digits) {
    magnitude shown;
    if (!isfinite(bits) || fabs(bits) < 1000) {
        (void)snprintf(shown.text, sizeof shown.text, "%.*g", digits, exp2(bits));
        return shown;
    }
    /* The decade is taken after rounding, so that 9.99999999 becomes 1 of the next. */
    double decades = bits * log10(2), exponent = floor(decades), unit = pow(10, digits - 1);
    double leading = round(pow(10, decades - exponent) * unit) / unit;
    bool carries = leading >= 10;
    (void)snprintf(shown.text, sizeof shown.text, "%.*ge%+ld", digits, carries ? 1 : leading,
                   (long)exponent + carries);
    return shown;
}
