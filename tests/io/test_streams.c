/* Vectors of every form arrive one by one, in constant memory, and whatever the locale. */
#include "cases.h"
#include "source.h"

#include <locale.h>
#include <string.h>

/* `start`, and then `part` without end. */
typedef struct {
    const char *next, *part;
} endless;

static ptrdiff_t read_endless(void *state, char *buffer, size_t size, bool wait) {
    (void)wait;
    endless *text = state;
    for (size_t i = 0; i < size; i++) {
        text->next = *text->next ? text->next : text->part;
        buffer[i] = *text->next++;
    }
    return (ptrdiff_t)size;
}

static const double WANTED[] = {1.5, -2, 3, 0};

static const endless FORMS[] = {
    {"", "1.5 -2 3 0\n"},      {"a;b;c;d\n", "1,5;-2;3;0\r\n# no\n\n"}, {"", "1.5,-2,3,0\n"},
    {"[", "[1.5, -2, 3, 0],"}, {"array([", "[[1.5 -2]\n [3 0]]\n\n"},   {"[", "3/2, -2, 3, 0; "},
    {"", "[-2*x + 1.5, 3]\n"}};

static void expect_vectors(ffo_context *ctx, ffo_reader *reader, size_t count) {
    ffo_batch *batch = NULL;
    EXPECT_OK(ctx, ffo_batch_new(ctx, &batch));
    ffo_ring *ring = new_ring(ctx, NEGACYCLIC(2));
    EXPECT_OK(ctx, ffo_reader_set_shape(ctx, reader, ring, 2));
    ffo_ring_free(ring);
    for (size_t done = 0; done < count; done += ffo_batch_count(batch)) {
        EXPECT_OK(ctx, ffo_read_batch(ctx, batch, reader, 1, 100));
        EXPECT(ffo_batch_count(batch) > 0);
        double got[LENGTH(WANTED)];
        EXPECT_OK(ctx, ffo_batch_vector(ctx, got, batch, ffo_batch_count(batch) - 1, LENGTH(got)));
        EXPECT_SAME(got, WANTED, LENGTH(got));
    }
    ffo_batch_free(batch);
    ffo_reader_free(reader);
}

static void expect_endless_forms(size_t count) {
    ffo_context *ctx = NULL;
    assert_int_equal(ffo_context_new(&ctx), FFO_OK);
    EXPECT_OK(ctx, ffo_context_set_memory_limit(ctx, 300 << 10));
    for (size_t i = 0; i < LENGTH(FORMS); i++) {
        describe("%s", FORMS[i].part);
        endless text = FORMS[i];
        ffo_reader *reader = NULL;
        EXPECT_OK(ctx, ffo_reader_new(ctx, &reader, read_endless, &text));
        expect_vectors(ctx, reader, count);
    }
    ffo_context_free(ctx);
}

static void more_text_than_memory_is_streamed(void **state) {
    (void)state;
    expect_endless_forms(thin() ? 30000 : 100000);
}

/* The source fails if it is waited for after the vector. */
static void a_vector_is_given_as_soon_as_it_ends(void **state) {
    (void)state;
    static const char *const texts[] = {"1.5 -2 3 0\n", "[[1.5, -2, 3, 0]", "[[1.5, -2], [3, 0]]",
                                        "[1.5 - 2x, 3]"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        describe("%s", texts[i]);
        source from = source_of(texts[i], 3);
        from.slow = from.broken = true;
        expect_vectors(backend(0), open_source(backend(0), &from), 1);
    }
}

static void vectors_are_selected_with_their_damage(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    source from = source_of("[1]\n[2]\n[3]\n[4", 5);
    ffo_reader *reader = open_source(ctx, &from);
    ffo_batch *all = NULL, *some = NULL;
    EXPECT_OK(ctx, ffo_batch_new(ctx, &all));
    EXPECT_OK(ctx, ffo_batch_new(ctx, &some));
    EXPECT_OK(ctx, ffo_read_batch(ctx, all, reader, 9, 9));
    ffo_ring *ring = new_ring(ctx, CYCLIC(1));
    EXPECT_REFUSED(ctx, ffo_reader_set_shape(ctx, reader, ring, 1), FFO_ERROR_ARGUMENT, "before");
    ffo_ring_free(ring);
    EXPECT_REFUSED(ctx, ffo_batch_select(ctx, some, all, (size_t[]){4}, 1), FFO_ERROR_ARGUMENT,
                   "no vector 4");
    EXPECT_OK(ctx, ffo_batch_select(ctx, some, all, (size_t[]){2, 1, 1, 3}, 4));
    double got[4];
    size_t parsed = 0;
    EXPECT_REFUSED(ctx, ffo_batch_parse(ctx, got, &parsed, some, 1), FFO_ERROR_FORMAT, "line 4: ");
    EXPECT(parsed == 3 && got[0] == 3 && got[1] == 2 && got[2] == 2);
    EXPECT(ffo_batch_line(some, 0) == 3);
    EXPECT_REFUSED(ctx, ffo_read_batch(ctx, all, reader, 1, 1), FFO_ERROR_FORMAT, "line 4: ");
    ffo_batch_free(all);
    ffo_batch_free(some);
    ffo_reader_free(reader);
}

/* Long numbers are the ones that pass through the C library. */
static void a_decimal_comma_in_the_locale_changes_nothing(void **state) {
    (void)state;
    if (!setlocale(LC_ALL, "de_DE"))
        skip();
    assert_string_equal(localeconv()->decimal_point, ",");
    expect_endless_forms(2);
    static const double wanted[] = {0.1, 0x1p-1074, 0x1p70, 1.0 / 3};
    double got[LENGTH(wanted)];
    EXPECT_OK(backend(0),
              parse_vector(backend(0), got,
                           "0.10000000000000000000001 4.9e-324 1180591620717411303424 1/3",
                           LENGTH(got)));
    EXPECT_SAME(got, wanted, LENGTH(got));
    char text[2 * FFO_NUMBER_SIZE];
    (void)ffo_format_reals(text, wanted, 2, ' ');
    assert_string_equal(text, "0.1 5e-324");
    (void)setlocale(LC_ALL, "C");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(more_text_than_memory_is_streamed),
        cmocka_unit_test(a_vector_is_given_as_soon_as_it_ends),
        cmocka_unit_test(vectors_are_selected_with_their_damage),
        cmocka_unit_test(a_decimal_comma_in_the_locale_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
