/* What the transforms refuse, and what a context is left with. */
#include "harness.h"

#include <math.h>

static void test_lengths(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_fft_plan *plan = (void *)ctx;
    ffo_rfft_plan *real_plan = (void *)ctx;
    EXPECT_REFUSED(ctx, ffo_fft_plan_new(ctx, &plan, 0), FFO_ERROR_ARGUMENT, "at least 1");
    EXPECT_REFUSED(ctx, ffo_rfft_plan_new(ctx, &real_plan, 0), FFO_ERROR_ARGUMENT, "at least 1");
    EXPECT(!plan && !real_plan);
    EXPECT_REFUSED(ctx, ffo_fft_plan_new(ctx, &plan, SIZE_MAX), FFO_ERROR_LIMIT, "over the limit");
    EXPECT_REFUSED(ctx, ffo_rfft_plan_new(ctx, &real_plan, FFO_MAX_FFT_LENGTH + 2), FFO_ERROR_LIMIT,
                   "268435458 is over the limit");
    EXPECT(ffo_fft_plan_length(NULL) == 0 && ffo_rfft_plan_length(NULL) == 0);
    ffo_fft_plan_free(NULL);
    ffo_rfft_plan_free(NULL);
}

static void test_arguments(void **state) {
    (void)state;
    ffo_context *ctx = backend(0);
    ffo_fft_plan *plan = NULL;
    ffo_rfft_plan *real_plan = NULL;
    double x[8] = {0};
    EXPECT_NULL_REFUSED(ctx, ffo_fft_plan_new(ctx, NULL, 4));
    EXPECT_NULL_REFUSED(ctx, ffo_rfft_plan_new(ctx, NULL, 4));
    EXPECT(ffo_fft_plan_new(NULL, &plan, 4) == FFO_ERROR_ARGUMENT);
    EXPECT_OK(ctx, ffo_fft_plan_new(ctx, &plan, 4));
    EXPECT_OK(ctx, ffo_rfft_plan_new(ctx, &real_plan, 4));
    for (int inverse = 0; inverse < 2; inverse++) {
        __typeof__(ffo_fft) *complex_call = inverse ? ffo_ifft : ffo_fft;
        __typeof__(ffo_rfft) *real_call = inverse ? ffo_irfft : ffo_rfft;
        EXPECT(complex_call(NULL, x, plan, x, FFO_SIGN_PLUS) == FFO_ERROR_ARGUMENT);
        EXPECT_NULL_REFUSED(ctx, complex_call(ctx, NULL, plan, x, FFO_SIGN_PLUS));
        EXPECT_NULL_REFUSED(ctx, complex_call(ctx, x, NULL, x, FFO_SIGN_PLUS));
        EXPECT_NULL_REFUSED(ctx, complex_call(ctx, x, plan, NULL, FFO_SIGN_PLUS));
        EXPECT_REFUSED(ctx, complex_call(ctx, x, plan, x, 0), FFO_ERROR_ARGUMENT, "+1, not 0");
        EXPECT(real_call(NULL, x, real_plan, x, FFO_SIGN_PLUS) == FFO_ERROR_ARGUMENT);
        EXPECT_NULL_REFUSED(ctx, real_call(ctx, NULL, real_plan, x, FFO_SIGN_PLUS));
        EXPECT_NULL_REFUSED(ctx, real_call(ctx, x, NULL, x, FFO_SIGN_PLUS));
        EXPECT_NULL_REFUSED(ctx, real_call(ctx, x, real_plan, NULL, FFO_SIGN_PLUS));
        EXPECT_REFUSED(ctx, real_call(ctx, x, real_plan, x, 0), FFO_ERROR_ARGUMENT, "+1, not 0");
    }
    ffo_fft_plan_free(plan);
    ffo_rfft_plan_free(real_plan);
}

/* Raising the limit step by step makes each larger allocation fail in turn. */
static void check_memory_limits(size_t n) {
    describe("length %zu", n);
    ffo_context *ctx = new_context(backend_count() - 1);
    ffo_rfft_plan *plan = NULL;
    double *x = new_doubles(n + 2);
    x[0] = 3;
    size_t limit = 16;
    for (ffo_status status = FFO_ERROR_MEMORY; status != FFO_OK; limit += limit / 4) {
        EXPECT_OK(ctx, ffo_context_set_memory_limit(ctx, limit));
        status = plan ? FFO_OK : ffo_rfft_plan_new(ctx, &plan, n);
        EXPECT((status == FFO_OK) == (plan != NULL));
        status = plan ? ffo_rfft(ctx, x, plan, x, FFO_SIGN_MINUS) : status;
        if (status != FFO_OK)
            EXPECT_REFUSED(ctx, status, FFO_ERROR_MEMORY, "over the limit");
    }
    EXPECT(limit > 8 * n);
    for (size_t k = 0; k <= n / 2; k++)
        EXPECT(fabs(x[2 * k] - 3) + fabs(x[2 * k + 1]) < 1e-13);
    ffo_rfft_plan_free(plan);
    ffo_context_free(ctx);
}

static void test_memory_limits(void **state) {
    (void)state;
    static const size_t lengths[] = {1024, 1009, 2 * 67 * 3, 67 * 3};
    for (size_t i = 0; i < LENGTH(lengths); i++)
        check_memory_limits(lengths[i]);
}

/* Lanes beyond the end of a strip must not carry anything from one call to the next. */
static void test_a_nan_spreads_and_does_not_linger(void **state) {
    (void)state;
    const size_t n = 1001;
    for (size_t b = 0; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        ffo_fft_plan *plan = NULL;
        EXPECT_OK(ctx, ffo_fft_plan_new(ctx, &plan, n));
        double *x = new_doubles(2 * n), *out = new_doubles(2 * n);
        x[2 * n - 1] = NAN;
        EXPECT_OK(ctx, ffo_fft(ctx, out, plan, x, FFO_SIGN_MINUS));
        for (size_t k = 0; k < n; k++)
            EXPECT(isnan(out[2 * k]) || isnan(out[2 * k + 1]));
        x[2 * n - 1] = 0;
        EXPECT_OK(ctx, ffo_fft(ctx, out, plan, x, FFO_SIGN_PLUS));
        EXPECT_SAME(out, x, 2 * n);
        ffo_fft_plan_free(plan);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_lengths),
        cmocka_unit_test(test_arguments),
        cmocka_unit_test(test_memory_limits),
        cmocka_unit_test(test_a_nan_spreads_and_does_not_linger),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
