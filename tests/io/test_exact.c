/* Reading with no digit lost, against GMP's own fractions. */
#include "source.h"

#include <ffo/io_mpz.h>

static ffo_batch *batch_of(ffo_context *ctx, const char *text) {
    source from = source_of(text, 64);
    ffo_reader *reader = open_source(ctx, &from);
    ffo_batch *batch = NULL;
    EXPECT_OK(ctx, ffo_batch_new(ctx, &batch));
    EXPECT_OK(ctx, ffo_read_batch(ctx, batch, reader, 1, 1));
    ffo_reader_free(reader);
    return batch;
}

static void a_number_stays_a_double_while_one_is_enough(void **state) {
    (void)state;
    static const struct {
        const char *word, *fraction;
        bool is_double;
    } cases[] = {
        {"0.1", "3602879701896397/36028797018963968", true},
        {"0.1000000000000000000", "3602879701896397/36028797018963968", true},
        {"0.10000000000000000000", "1/10", false},
        {"-2.500000000000000000000", "-5/2", true},
        {"9007199254740991.9", "9007199254740992", true},
        {"9007199254740992.0", "9007199254740992", true},
        {"9007199254740992.5", "18014398509481985/2", false},
        {"-9007199254740993", "-9007199254740993", false},
        {"18446744073709551616", "18446744073709551616", true},
        {"1e22", "10000000000000000000000", true},
        {"1e23", "100000000000000000000000", false},
        {"0.000000000000000000000000", "0", true},
    };
    ffo_context *ctx = backend(0);
    mpq_t got, wanted;
    mpq_inits(got, wanted, NULL);
    for (size_t i = 0; i < LENGTH(cases); i++) {
        describe("%s", cases[i].word);
        assert_int_equal(mpq_set_str(wanted, cases[i].fraction, 10), 0);
        ffo_batch *batch = batch_of(ctx, cases[i].word);
        EXPECT_OK(
            ctx, ffo_batch_vector_mpz(ctx, (mpz_t *)mpq_numref(got), mpq_denref(got), batch, 0, 1));
        mpq_canonicalize(got);
        assert_true(mpq_equal(got, wanted));
        double value = 0;
        assert_int_equal(ffo_batch_vector(ctx, &value, batch, 0, 1),
                         cases[i].is_double ? FFO_OK : FFO_ERROR_RANGE);
        mpq_set_d(got, cases[i].is_double ? value : 0);
        assert_true(!cases[i].is_double || mpq_equal(got, wanted));
        ffo_batch_free(batch);
    }
    mpq_clears(got, wanted, NULL);
}

static void a_huge_exponent_is_refused_before_it_takes_memory(void **state) {
    (void)state;
    ffo_context *ctx = NULL;
    assert_int_equal(ffo_context_new(&ctx), FFO_OK);
    ffo_batch *batch = batch_of(ctx, "1e999999999");
    EXPECT_OK(ctx, ffo_context_set_memory_limit(ctx, 16 << 10));
    mpz_t number[1], denominator;
    mpz_inits(number[0], denominator, NULL);
    EXPECT_REFUSED(ctx, ffo_batch_vector_mpz(ctx, number, denominator, batch, 0, 1),
                   FFO_ERROR_LIMIT, "line 1: 1e999999999");
    EXPECT_REFUSED(ctx, ffo_batch_vector_mpz(ctx, number, denominator, batch, 1, 1),
                   FFO_ERROR_ARGUMENT, "no vector 1");
    mpz_clears(number[0], denominator, NULL);
    ffo_batch_free(batch);
    ffo_context_free(ctx);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_number_stays_a_double_while_one_is_enough),
        cmocka_unit_test(a_huge_exponent_is_refused_before_it_takes_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
