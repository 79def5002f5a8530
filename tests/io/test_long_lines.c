/* Lines long enough for the vector code, read on every back end and written, against the C library.
 */
#include "source.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_WORDS = 300,
    RUN = 203 /* numbers written at once: three runs of the writer, two fours, and three more */
};

typedef int (*spelling_fn)(char *out);

static int64_t random_integer(size_t most_digits) {
    int64_t size = (int64_t)random_below((size_t)pow(10, (double)(1 + random_below(most_digits))));
    return random_below(2) ? size : -size;
}

static int spell_digit(char *out) {
    return sprintf(out, "%zu", random_below(10));
}

static int spell_short_integer(char *out) {
    int64_t value = random_integer(random_below(200) ? 6 : 9);
    return sprintf(out, "%0*" PRId64, (int)random_below(4), value);
}

static int spell_real(char *out) {
    double value = random_reals(1, pow(10, (double)random_below(12) - 4))[0];
    int digits = (int)random_below(24);
    size_t form = random_below(3);
    if (form == 0)
        return sprintf(out, "%.17g", value);
    return sprintf(out, form == 1 ? "%#.*f" : "%.*e", digits, value);
}

/* As near to a midpoint between doubles as 19 digits get: on it, for the larger ones. */
static int spell_midpoint(char *out) {
    double value = random_reals(1, pow(10, (double)random_below(19)))[0];
    return sprintf(out, "%.18Le", ((real)value + nextafter(value, INFINITY)) / 2);
}

static int spell_rounded(char *out) {
    return sprintf(out, "%.*f", 1 + (int)random_below(3), random_reals(1, 2)[0]);
}

static const spelling_fn SPELLINGS[] = {spell_digit, spell_short_integer, spell_real,
                                        spell_midpoint, spell_rounded};

static char *random_line(double *values, size_t width, spelling_fn spell) {
    char *line = temporary(width, 64);
    char *end = line;
    for (size_t i = 0; i < width; i++) {
        (void)spell(end);
        values[i] = strtod(end, &end);
        do
            *end++ = ' ';
        while (random_below(20) == 0);
    }
    *end = '\0';
    return line;
}

static void every_back_end_reads_as_libc(void **state) {
    (void)state;
    seed_random(1);
    for (size_t trial = 0; trial < (thin() ? 60 : 3000); trial++) {
        size_t mark = temporary_mark();
        size_t width = 2 + random_below(MOST_WORDS);
        double *wanted = new_doubles(width);
        const char *line = random_line(wanted, width, SPELLINGS[trial % LENGTH(SPELLINGS)]);
        describe("trial %zu", trial);
        for (size_t i = 0; i < backend_count(); i++) {
            ffo_context *ctx = backend(i);
            double *got = new_doubles(width);
            size_t fewer = 1 + random_below(width - 1);
            EXPECT_REFUSED(ctx, parse_vector(ctx, got, line, fewer), FFO_ERROR_FORMAT, "expected");
            EXPECT(got[fewer] == 0);
            EXPECT_OK(ctx, parse_vector(ctx, got, line, width));
            EXPECT_SAME(got, wanted, width);
        }
        release_to(mark);
    }
}

static void back_ends_agree_on_a_damaged_line(void **state) {
    (void)state;
    static const char strays[] = " \t\r-+.,eE/:09x\xb0\xff";
    seed_random(2);
    size_t trials = thin() ? 300 : 20000, refused = 0;
    for (size_t trial = 0; trial < trials; trial++) {
        size_t mark = temporary_mark();
        size_t width = 60;
        double *wanted = new_doubles(width), *got = new_doubles(width);
        char *line = random_line(wanted, width, SPELLINGS[trial % LENGTH(SPELLINGS)]);
        line[1 + random_below(strlen(line) - 1)] = strays[random_below(sizeof strays - 1)];
        describe("trial %zu", trial);
        ffo_status status = parse_vector(backend(0), wanted, line, width);
        refused += status != FFO_OK;
        for (size_t i = 1; i < backend_count(); i++) {
            EXPECT(parse_vector(backend(i), got, line, width) == status);
            if (status == FFO_OK)
                EXPECT_SAME(got, wanted, width);
        }
        release_to(mark);
    }
    EXPECT(refused > trials / 2 && refused < trials);
}

static void expect_written(const int64_t *integers, char separator) {
    char wanted[RUN * FFO_NUMBER_SIZE], got[RUN * FFO_NUMBER_SIZE];
    double reals[RUN];
    size_t length = 0;
    for (size_t i = 0; i < RUN; i++) {
        reals[i] = (double)integers[i];
        length += (size_t)sprintf(wanted + length, "%" PRId64 "%c", integers[i], separator);
    }
    wanted[--length] = '\0';
    EXPECT(ffo_format_integers(got, integers, RUN, separator) == length);
    assert_string_equal(got, wanted);
    EXPECT(ffo_format_reals(got, reals, RUN, separator) == length);
    assert_string_equal(got, wanted);
}

static void every_small_integer_is_written(void **state) {
    (void)state;
    int64_t values[RUN];
    for (int64_t first = -1000300; first < 1000300; first += thin() ? 50 * RUN : RUN) {
        for (int64_t i = 0; i < RUN; i++)
            values[i] = first + i;
        expect_written(values, ' ');
    }
}

static void any_number_may_interrupt_small_integers(void **state) {
    (void)state;
    static const int64_t large[] = {1000000, -1000000, INT32_MIN, UINT32_MAX, 0x100000005};
    static const double others[] = {0.5, -7.25, 1e-300, 1e300, NAN, -INFINITY};
    seed_random(3);
    for (size_t trial = 0; trial < RUN * LENGTH(large); trial++) {
        int64_t values[RUN];
        for (size_t i = 0; i < RUN; i++)
            values[i] = random_integer(6);
        values[trial % RUN] = large[trial % LENGTH(large)];
        expect_written(values, trial % 2 ? ',' : '\xa0');
    }
    for (size_t trial = 0; trial < 4 * LENGTH(others); trial++) {
        double values[] = {1, -20, 300, 0};
        values[trial % 4] = others[trial / 4];
        char wanted[4 * FFO_NUMBER_SIZE], got[4 * FFO_NUMBER_SIZE];
        (void)sprintf(wanted, "%g %g %g %g", values[0], values[1], values[2], values[3]);
        (void)ffo_format_reals(got, values, 4, ' ');
        assert_string_equal(got, wanted);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_back_end_reads_as_libc),
        cmocka_unit_test(back_ends_agree_on_a_damaged_line),
        cmocka_unit_test(every_small_integer_is_written),
        cmocka_unit_test(any_number_may_interrupt_small_integers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
