#include "base/parallel.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* About 100 microseconds of arithmetic: a few times what starting a thread costs. */
static const double COST_WORTH_A_THREAD = 1e6;

typedef struct {
    ffo_task_fn task;
    const void *state;
    size_t count;
    atomic_size_t next;
    atomic_size_t done;
} job;

typedef struct {
    job *job;
    ffo_context *ctx;
    pthread_t thread;
    ffo_status status;
    size_t last_task;
} worker;

/* Tasks are claimed in order and a claimed task is finished, so the lowest failure is found. */
static void *work(void *argument) {
    worker *self = argument;
    job *shared = self->job;
    while ((self->last_task = atomic_fetch_add(&shared->next, 1)) < shared->count) {
        self->status = shared->task(self->ctx, shared->state, self->last_task);
        size_t done = atomic_fetch_add(&shared->done, 1) + 1;
        if (self->status == FFO_OK)
            self->status = ffo_report_progress(self->ctx, done, shared->count);
        if (self->status != FFO_OK) {
            atomic_store(&shared->next, shared->count);
            break;
        }
    }
    return NULL;
}

/* Starts the helper that follows `previous`. Without it the job is only slower. */
static bool start_helper(worker *helper, const worker *previous) {
    ffo_context *ctx = previous->ctx;
    if (!ctx->next_helper)
        ctx->next_helper = calloc(1, sizeof *ctx);
    if (!ctx->next_helper)
        return false;
    *helper = (worker){.job = previous->job, .ctx = ctx->next_helper};
    helper->ctx->options = ctx->options;
    helper->ctx->threads = 1;
    return pthread_create(&helper->thread, NULL, work, helper) == 0;
}

static ffo_status run_on_threads(ffo_context *ctx, job *shared, size_t threads) {
    worker workers[FFO_MAX_THREADS];
    workers[0] = (worker){.job = shared, .ctx = ctx};
    size_t started = 1;
    while (started < threads && start_helper(&workers[started], &workers[started - 1]))
        started++;
    size_t allowed = ctx->threads;
    ctx->threads = 1; /* the helpers' contexts are taken, so a task cannot spread further */
    work(&workers[0]);
    ctx->threads = allowed;

    const worker *first = &workers[0];
    for (size_t i = 1; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
        if (workers[i].status != FFO_OK &&
            (first->status == FFO_OK || workers[i].last_task < first->last_task))
            first = &workers[i];
    }
    if (first->ctx != ctx) {
        memcpy(ctx->message, first->ctx->message, sizeof ctx->message);
        ctx->error_index = first->ctx->error_index;
    }
    return first->status;
}

ffo_status ffo_parallel(ffo_context *ctx, ffo_task_fn task, const void *state, size_t count,
                        double cost) {
    size_t threads = ctx->threads < count ? ctx->threads : count;
    double worthwhile = (double)count * cost / COST_WORTH_A_THREAD;
    if (worthwhile < (double)threads)
        threads = (size_t)worthwhile;
    if (threads > 1) {
        job shared = {.task = task, .state = state, .count = count};
        return run_on_threads(ctx, &shared, threads);
    }
    for (size_t i = 0; i < count; i++) {
        FFO_TRY(task(ctx, state, i));
        FFO_TRY(ffo_report_progress(ctx, i + 1, count));
    }
    return FFO_OK;
}
