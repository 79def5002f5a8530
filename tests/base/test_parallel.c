/* base/parallel.h: each task runs once, and the lowest failure is the one reported. */
#include "base/parallel.h"
#include "harness.h"

#include <sched.h>

enum {
    TASKS = 200
};
static const double WORTH_A_THREAD = 1e9;
static const size_t THREADS[] = {1, 2, 3, 16, 0};

typedef struct {
    int64_t *runs;
    size_t first_to_fail;
} tally;

static ffo_status count_run(ffo_context *worker, const void *state, size_t index) {
    const tally *counts = state;
    counts->runs[index]++;
    if (index % 8 == 0 || index == counts->first_to_fail)
        sched_yield(); /* lets later tasks overtake this one */
    if (index >= counts->first_to_fail)
        return FFO_FAIL(worker, index == counts->first_to_fail ? FFO_ERROR_RANGE : FFO_ERROR_RANK,
                        "task %zu failed", index);
    return FFO_OK;
}

static void each_task_runs_once(void **state) {
    (void)state;
    ffo_context *ctx = new_context(0);
    for (size_t t = 0; t < LENGTH(THREADS); t++) {
        tally counts = {new_integers(TASKS), TASKS};
        EXPECT_OK(ctx, ffo_context_set_threads(ctx, THREADS[t]));
        EXPECT_OK(ctx, ffo_parallel(ctx, count_run, &counts, TASKS, WORTH_A_THREAD));
        for (size_t i = 0; i < TASKS; i++)
            EXPECT(counts.runs[i] == 1);
    }
    ffo_context_free(ctx);
}

static void the_lowest_failure_is_reported(void **state) {
    (void)state;
    ffo_context *ctx = new_context(0);
    for (size_t round = 0; round < 4 * LENGTH(THREADS); round++) {
        tally counts = {new_integers(TASKS), 77};
        EXPECT_OK(ctx, ffo_context_set_threads(ctx, THREADS[round % LENGTH(THREADS)]));
        EXPECT_REFUSED(ctx, ffo_parallel(ctx, count_run, &counts, TASKS, WORTH_A_THREAD),
                       FFO_ERROR_RANGE, "task 77 failed");
    }
    ffo_context_free(ctx);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_task_runs_once),
        cmocka_unit_test(the_lowest_failure_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
