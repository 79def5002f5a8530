#include "stream.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LANES = 8,               /* the library decodes this many targets side by side */
    BATCH_BYTES = 256 << 10, /* of vectors: with their text and results they stay in the cache */
    WIDEST_LANES = 4 << 20,  /* beyond these bytes for a set of lanes, vectors go one by one */
    ALL_BATCHES = 16 << 20,  /* bytes of vectors over all threads; each has scratch to match */
    MOST_WORKERS = 64
};

typedef struct stream stream;

typedef struct {
    stream *stream;
    pthread_t thread;
    ffo_context *ctx;
    items batch;
    printer out;
    size_t ticket;      /* the number of its batch */
    const char *blamed; /* the file of the first bad item of the batch, or NULL */
    char cause[1024];
} worker;

struct stream {
    const stream_job *job;
    output *file;
    size_t batch_size, most_workers;
    worker workers[MOST_WORKERS];

    pthread_mutex_t reading; /* guards the next three */
    input inputs[MOST_INPUTS];
    size_t tickets, worker_count;
    bool ended;

    pthread_mutex_t writing; /* guards the next two */
    size_t turn;
    bool failed;
    pthread_cond_t turn_changed;
    int stop[2]; /* a pipe that is written on failure, to wake a thread that waits for input */
};

/* Cuts the batch short before item `index`. A later call can only blame an earlier item. */
__attribute__((format(printf, 4, 5))) static void blame(worker *self, size_t source, size_t index,
                                                        const char *format, ...) {
    self->batch.count = index;
    self->blamed = self->stream->inputs[source].name;
    va_list values;
    va_start(values, format);
    (void)vsnprintf(self->cause, sizeof self->cause, format, values);
    va_end(values);
}

static bool read_input(worker *self, size_t source, size_t least, size_t most) {
    const input *file = &self->stream->inputs[source];
    if (ffo_read_batch(self->ctx, self->batch.text[source], file->reader, least, most) == FFO_OK)
        return true;
    blame(self, source, 0, "%s", input_error(file, self->ctx));
    return false;
}

/* Reads as many vectors from `source` as the first input gave, or makes sure that it ends too. */
static void read_partner(worker *self, size_t source) {
    size_t count = self->batch.count;
    size_t wanted = count ? count : 1;
    if (!read_input(self, source, wanted, wanted))
        return;
    size_t got = ffo_batch_count(self->batch.text[source]);
    if (got == count)
        return;
    size_t longer = got > count ? source : 0;
    size_t paired = got > count ? count : got;
    blame(self, longer, paired, "line %zu: %s ends before it has a vector to match this one",
          ffo_batch_line(self->batch.text[longer], paired),
          self->stream->inputs[source - longer].name);
}

static void start_worker(stream *shared);

static bool take_batch(worker *self) {
    stream *shared = self->stream;
    pthread_mutex_lock(&shared->reading);
    bool taken = !shared->ended;
    if (taken) {
        self->ticket = shared->tickets++;
        if (read_input(self, 0, 1, shared->batch_size))
            self->batch.count = ffo_batch_count(self->batch.text[0]);
        for (size_t source = 1; source < shared->job->input_count && !self->blamed; source++)
            read_partner(self, source);
        shared->ended = self->blamed || self->batch.count == 0;
        if (!shared->ended && self->batch.count == shared->batch_size)
            start_worker(shared);
    }
    pthread_mutex_unlock(&shared->reading);
    return taken;
}

static void parse_batch(worker *self) {
    const stream_job *job = self->stream->job;
    items *batch = &self->batch;
    for (size_t source = 0; source < job->input_count && batch->count > 0; source++) {
        size_t parsed = 0;
        ffo_status status = ffo_batch_parse(self->ctx, batch->vectors[source], &parsed,
                                            batch->text[source], job->width);
        if (status != FFO_OK && parsed < batch->count)
            blame(self, source, parsed, "%s", ffo_context_error(self->ctx));
    }
}

/* The library's message starts with the item's place in the batch, which the line replaces. */
static void blame_item(worker *self, size_t index, const char *message) {
    char place[32];
    size_t length = (size_t)snprintf(place, sizeof place, "target %zu: ", index);
    if (strncmp(message, place, length) == 0)
        message += length;
    blame(self, 0, index, "line %zu: %s", ffo_batch_line(self->batch.text[0], index), message);
}

static void answer_batch(worker *self) {
    const stream_job *job = self->stream->job;
    const items *batch = &self->batch;
    while (batch->count > 0 && job->solve(self->ctx, job->state, batch) != FFO_OK) {
        size_t index = ffo_context_error_index(self->ctx);
        if (index < batch->count)
            blame_item(self, index, ffo_context_error(self->ctx));
        else
            blame(self, 0, 0, "%s", ffo_context_error(self->ctx));
    }
    size_t printed = 0;
    const char *cause = job->print(&self->out, &printed, job->state, batch);
    if (cause)
        blame_item(self, printed, cause);
}

/* False if an earlier batch failed. */
static bool await_turn(void *state) {
    const worker *self = state;
    stream *shared = self->stream;
    pthread_mutex_lock(&shared->writing);
    while (!shared->failed && shared->turn != self->ticket)
        pthread_cond_wait(&shared->turn_changed, &shared->writing);
    bool granted = !shared->failed;
    pthread_mutex_unlock(&shared->writing);
    return granted;
}

static bool deliver_batch(worker *self) {
    stream *shared = self->stream;
    if (!await_turn(self))
        return false;
    printer_flush(&self->out);
    if (shared->job->gather)
        shared->job->gather(shared->job->state, &self->batch);
    if (self->blamed)
        complain(self->blamed, "%s", self->cause);
    bool failed = self->blamed || shared->file->error;
    pthread_mutex_lock(&shared->writing);
    shared->failed = failed;
    shared->turn++;
    pthread_cond_broadcast(&shared->turn_changed);
    pthread_mutex_unlock(&shared->writing);
    if (failed && write(shared->stop[1], "", 1) < 0)
        complain(NULL, "%s", strerror(errno));
    return !failed;
}

static void *work(void *state) {
    worker *self = state;
    while (take_batch(self)) {
        parse_batch(self);
        answer_batch(self);
        if (!deliver_batch(self))
            break;
    }
    return NULL;
}

/* Takes `ctx`, which may be NULL. The worker is to be closed even if this fails. */
static bool open_worker(worker *self, stream *shared, ffo_context *ctx) {
    const stream_job *job = shared->job;
    *self = (worker){.stream = shared, .ctx = ctx};
    self->batch.results = malloc(shared->batch_size * job->result_size);
    bool ready = printer_open(&self->out, shared->file) && self->batch.results && ctx;
    self->out.may_write = await_turn;
    self->out.state = self;
    for (size_t i = 0; ready && i < job->input_count; i++) {
        self->batch.vectors[i] = malloc(shared->batch_size * job->width * sizeof(double));
        ready = self->batch.vectors[i] && ffo_batch_new(ctx, &self->batch.text[i]) == FFO_OK;
    }
    return ready;
}

static void close_worker(worker *self) {
    printer_close(&self->out);
    free(self->batch.results);
    for (size_t i = 0; i < MOST_INPUTS; i++) {
        free(self->batch.vectors[i]);
        ffo_batch_free(self->batch.text[i]);
    }
    if (self != self->stream->workers) /* the first has the session's context */
        ffo_context_free(self->ctx);
}

/* Threads start one by one while batches come full, so a short input starts none. If one cannot
 * start, the job is only slower. */
static void start_worker(stream *shared) {
    if (shared->worker_count >= shared->most_workers)
        return;
    worker *helper = &shared->workers[shared->worker_count];
    ffo_context *ctx = NULL;
    (void)ffo_context_new(&ctx);
    if (open_worker(helper, shared, ctx) &&
        pthread_create(&helper->thread, NULL, work, helper) == 0) {
        shared->worker_count++;
    } else {
        close_worker(helper);
        shared->most_workers = shared->worker_count;
    }
}

static size_t clamp(size_t value, size_t least, size_t most) {
    if (value < least)
        return least;
    return value < most ? value : most;
}

/* The size of a batch does not depend on the threads, so neither does the way a tie is broken. */
static void plan_batches(stream *shared, size_t threads) {
    size_t vector_bytes = shared->job->width * sizeof(double);
    size_t lane_bytes = LANES * vector_bytes;
    shared->batch_size =
        lane_bytes > WIDEST_LANES ? 1 : LANES * clamp(BATCH_BYTES / lane_bytes, 1, 1024);
    size_t affordable = ALL_BATCHES / (shared->batch_size * vector_bytes);
    shared->most_workers = clamp(affordable, 1, clamp(threads, 1, MOST_WORKERS));
}

static outcome run_workers(stream *shared, const session *run) {
    plan_batches(shared, run->threads);
    if (shared->most_workers > 1)
        (void)ffo_context_set_threads(run->ctx, 1);
    shared->worker_count = 1;
    bool ready = open_worker(&shared->workers[0], shared, run->ctx);
    if (ready)
        (void)work(&shared->workers[0]);
    pthread_mutex_lock(&shared->reading);
    shared->ended = true; /* from here on, no worker starts */
    pthread_mutex_unlock(&shared->reading);
    for (size_t i = 1; i < shared->worker_count; i++)
        pthread_join(shared->workers[i].thread, NULL);
    for (size_t i = 0; i < shared->worker_count; i++)
        close_worker(&shared->workers[i]);
    if (!ready)
        return REFUSE(NULL, "out of memory");
    return shared->failed ? REFUSED : DONE;
}

outcome run_stream(const session *run, const stream_job *job) {
    stream shared = {.job = job,
                     .file = run->out->file,
                     .reading = PTHREAD_MUTEX_INITIALIZER,
                     .writing = PTHREAD_MUTEX_INITIALIZER,
                     .turn_changed = PTHREAD_COND_INITIALIZER};
    size_t opened = 0;
    bool ready = true;
    for (; ready && opened < job->input_count; opened++)
        ready = input_open(&shared.inputs[opened], run->ctx, job->paths[opened]);
    outcome result = REFUSED;
    if (ready && pipe(shared.stop) == 0) {
        for (size_t i = 0; i < opened; i++)
            shared.inputs[i].stop = shared.stop[0];
        result = run_workers(&shared, run);
        (void)close(shared.stop[0]);
        (void)close(shared.stop[1]);
    } else if (ready) {
        complain(NULL, "%s", strerror(errno));
    }
    for (size_t i = 0; i < opened; i++)
        input_close(&shared.inputs[i]);
    return result;
}
