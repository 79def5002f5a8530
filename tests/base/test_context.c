/* context.h: back ends, statuses and messages. */
#include "harness.h"

#include <stdlib.h>
#include <string.h>

static void back_ends_are_listed_and_chosen(void **state) {
    (void)state;
    size_t count = backend_count();
    assert_string_equal(ffo_backend_name(0), "portable");
    assert_null(ffo_backend_name(SIZE_MAX));
    for (size_t b = 0; b < count; b++)
        assert_string_equal(ffo_context_backend(backend(b)), ffo_backend_name(b));
    ffo_context *ctx = new_context(0);
    assert_string_equal(ffo_context_error(ctx), "");
    EXPECT_OK(ctx, ffo_context_set_backend(ctx, NULL));
    assert_string_equal(ffo_context_backend(ctx), ffo_backend_name(count - 1));
    ffo_context_free(ctx);
}

static void a_wrong_back_end_changes_nothing(void **state) {
    (void)state;
#ifdef __aarch64__
    const char *foreign = "avx2";
#else
    const char *foreign = "neon";
#endif
    ffo_context *ctx = new_context(0);
    EXPECT_REFUSED(ctx, ffo_context_set_backend(ctx, "abacus"), FFO_ERROR_BACKEND, "abacus");
    EXPECT_REFUSED(ctx, ffo_context_set_backend(ctx, foreign), FFO_ERROR_BACKEND, foreign);
    assert_string_equal(ffo_context_backend(ctx), "portable");
    ffo_context_free(ctx);
}

static void the_environment_names_the_back_end(void **state) {
    (void)state;
    ffo_context *ctx = NULL;
    for (size_t b = 0; b < backend_count(); b++) {
        EXPECT(setenv("FFO_BACKEND", ffo_backend_name(b), 1) == 0);
        EXPECT(ffo_context_new(&ctx) == FFO_OK);
        assert_string_equal(ffo_context_backend(ctx), ffo_backend_name(b));
        ffo_context_free(ctx);
    }
    EXPECT(setenv("FFO_BACKEND", "abacus", 1) == 0);
    ffo_status status = ffo_context_new(&ctx);
    EXPECT(unsetenv("FFO_BACKEND") == 0);
    EXPECT(status == FFO_ERROR_BACKEND && ctx == NULL);
}

static void each_status_has_its_own_text(void **state) {
    (void)state;
    for (ffo_status a = FFO_OK; a <= FFO_ERROR_CANCELLED; a++)
        for (ffo_status b = a + 1; b <= FFO_ERROR_CANCELLED + 1; b++)
            assert_string_not_equal(ffo_status_text(a), ffo_status_text(b));
    assert_string_equal(ffo_version(), FFO_VERSION);
}

static void a_missing_context_is_refused(void **state) {
    (void)state;
    EXPECT(ffo_context_new(NULL) == FFO_ERROR_ARGUMENT);
    EXPECT(ffo_context_set_backend(NULL, NULL) == FFO_ERROR_ARGUMENT);
    EXPECT(ffo_context_set_threads(NULL, 1) == FFO_ERROR_ARGUMENT);
    EXPECT(ffo_context_set_memory_limit(NULL, 1) == FFO_ERROR_ARGUMENT);
    EXPECT(ffo_context_set_progress(NULL, NULL, NULL) == FFO_ERROR_ARGUMENT);
    EXPECT(ffo_context_set_fast_only(NULL, true) == FFO_ERROR_ARGUMENT);
    assert_non_null(ffo_context_error(NULL));
    assert_null(ffo_context_backend(NULL));
    ffo_context_free(NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(back_ends_are_listed_and_chosen),
        cmocka_unit_test(a_wrong_back_end_changes_nothing),
        cmocka_unit_test(the_environment_names_the_back_end),
        cmocka_unit_test(each_status_has_its_own_text),
        cmocka_unit_test(a_missing_context_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
