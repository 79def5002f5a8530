/* The library inside someone else's program: lifetimes, alignment, threads, fork and limits. */
#include "cases.h"

#include <pthread.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Targets with their answers from one thread. test_dense.c holds such answers to the oracle. */
typedef struct {
    ring_name name;
    size_t rank, count;
    double *basis, *targets, *points;
    int64_t *coords;
    ffo_lattice *lattice;
} job;

static job new_job(const dense_ring *ring, size_t count) {
    size_t n = 2 * ring->degree;
    job j = {.name = ring->name, .rank = n, .count = count, .basis = random_integers(2 * n, 100)};
    j.targets = random_reals(count * n, 20000);
    j.points = new_doubles(count * n);
    j.coords = new_integers(count * n);
    ffo_context *ctx = backend(backend_count() - 1);
    j.lattice = new_lattice(ctx, j.name, 2, 2, j.basis);
    EXPECT_OK(ctx, ffo_nearest(ctx, j.coords, j.points, j.lattice, j.targets, count));
    return j;
}

/* Enough work for several threads. */
static job long_job(void) {
    seed_random(1);
    return new_job(dense_ring_new(NEGACYCLIC(256)), 203);
}

/* Uses nothing of cmocka's, so any thread or process may call it. */
static bool repeats(ffo_context *ctx, const job *j, const ffo_lattice *lattice, int64_t *coords) {
    return ffo_nearest(ctx, coords, NULL, lattice, j->targets, j->count) == FFO_OK &&
           memcmp(coords, j->coords, j->count * j->rank * sizeof *coords) == 0;
}

static void check_freeing_in_any_order(const dense_ring *dense) {
    job j = new_job(dense, 3);
    for (int ring_first = 0; ring_first < 2; ring_first++) {
        ffo_context *maker = new_context(0);
        ffo_ring *ring = new_ring(maker, j.name);
        ffo_lattice *lattice = NULL, *sibling = NULL;
        double *basis = copy_doubles(j.basis, 2 * j.rank);
        EXPECT_OK(maker, ffo_lattice_new(maker, &sibling, ring, 2, 2, basis));
        EXPECT_OK(maker, ffo_lattice_new(maker, &lattice, ffo_lattice_ring(sibling), 2, 2, basis));
        memset(basis, 0, 2 * j.rank * sizeof *basis);
        ffo_context_free(maker);
        ffo_lattice_free(sibling);
        if (ring_first)
            ffo_ring_free(ring);
        for (size_t b = 0; b < backend_count(); b++)
            EXPECT(repeats(backend(b), &j, lattice, new_integers(j.count * j.rank)));
        ffo_lattice_free(lattice);
        if (!ring_first) {
            EXPECT(ffo_ring_degree(ring) == dense->degree);
            ffo_ring_free(ring);
        }
    }
    ffo_lattice_free(j.lattice);
}

/* An array that starts `skip` numbers into a cache line, between guards. */
enum {
    LINE = 8,
    GUARD = 0x5a
};

static void *guarded(size_t count, size_t skip) {
    size_t bytes = (count + 4 * (size_t)LINE) * sizeof(double);
    double *block = memset(temporary(bytes, 1), GUARD, bytes);
    return block + LINE + (skip - (uintptr_t)block / sizeof *block) % LINE;
}

static void expect_guards(const void *array, size_t count) {
    const unsigned char *start = array, *end = start + count * sizeof(double);
    for (size_t i = 0; i < LINE * sizeof(double); i++)
        EXPECT(*(start - 1 - i) == GUARD && end[i] == GUARD);
}

static void check_unaligned_arrays(const dense_ring *ring) {
    job j = new_job(ring, 9);
    for (size_t round = 0; round < LINE * backend_count(); round++) {
        ffo_context *ctx = backend(round / LINE);
        size_t count = round % 2 ? 1 : j.count, size = count * j.rank;
        double *basis = memcpy(guarded(2 * j.rank, round), j.basis, 2 * j.rank * sizeof *basis);
        double *targets = memcpy(guarded(size, round + 1), j.targets, size * sizeof *targets);
        double *points = guarded(size, round + 2), *norms = guarded(j.rank, round);
        int64_t *coords = guarded(size, round + 5);
        ffo_lattice *lattice = new_lattice(ctx, j.name, 2, 2, basis);
        EXPECT_OK(ctx, ffo_nearest(ctx, coords, points, lattice, targets, count));
        EXPECT_OK(ctx, ffo_gram_schmidt_norms(ctx, norms, lattice));
        EXPECT_SAME(coords, j.coords, size);
        EXPECT_SAME(points, j.points, size);
        EXPECT_SAME(targets, j.targets, size);
        expect_guards(coords, size);
        expect_guards(points, size);
        expect_guards(norms, j.rank);
        ffo_lattice_free(lattice);
    }
    ffo_lattice_free(j.lattice);
}

static void check_missing_outputs_and_no_targets(const dense_ring *ring) {
    job j = new_job(ring, 9);
    for (size_t b = 0; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        double *points = new_doubles(j.count * j.rank);
        EXPECT_OK(ctx, ffo_nearest(ctx, NULL, points, j.lattice, j.targets, j.count));
        EXPECT_SAME(points, j.points, j.count * j.rank);
        EXPECT_OK(ctx, ffo_nearest(ctx, NULL, NULL, j.lattice, j.targets, j.count));

        void *none = guarded(0, 0);
        EXPECT_OK(ctx, ffo_nearest(ctx, none, none, j.lattice, j.targets, 0));
        EXPECT_OK(ctx, ffo_gram_schmidt_coords(ctx, none, j.lattice, j.targets, 0, 0));
        EXPECT_OK(ctx, ffo_check(ctx, none, j.lattice, j.targets, j.points, 0, 0));
        EXPECT_OK(ctx, ffo_tree_multiply(ctx, none, j.lattice, j.targets, 0, FFO_L));
        EXPECT_OK(ctx, ffo_ring_fft(ctx, none, ffo_lattice_ring(j.lattice), j.targets, 0));
        expect_guards(none, 0);
    }
    ffo_lattice_free(j.lattice);
}

typedef struct {
    const job *job;
    ffo_context *ctx;
    int64_t *coords;
    pthread_t thread;
    bool right;
} sharer;

/* Decodes in the shared lattice, and in lattices of its own over the shared ring. */
static void *share(void *argument) {
    sharer *self = argument;
    const job *j = self->job;
    self->right = true;
    for (int round = 0; round < (thin() ? 2 : 40); round++) {
        ffo_lattice *own = NULL;
        ffo_status made =
            ffo_lattice_new(self->ctx, &own, ffo_lattice_ring(j->lattice), 2, 2, j->basis);
        self->right = self->right && made == FFO_OK &&
                      repeats(self->ctx, j, round % 2 ? own : j->lattice, self->coords);
        ffo_lattice_free(own);
    }
    return NULL;
}

static void check_sharing_between_threads(const dense_ring *ring) {
    job j = new_job(ring, 35);
    sharer sharers[4];
    for (size_t i = 0; i < LENGTH(sharers); i++)
        sharers[i] = (sharer){.job = &j,
                              .ctx = new_context(i % backend_count()),
                              .coords = new_integers(j.count * j.rank)};
    for (size_t i = 0; i < LENGTH(sharers); i++)
        EXPECT(pthread_create(&sharers[i].thread, NULL, share, &sharers[i]) == 0);
    for (size_t i = 0; i < LENGTH(sharers); i++)
        EXPECT(pthread_join(sharers[i].thread, NULL) == 0);
    for (size_t i = 0; i < LENGTH(sharers); i++) {
        EXPECT(sharers[i].right);
        ffo_context_free(sharers[i].ctx);
    }
    ffo_lattice_free(j.lattice);
}

static void a_context_that_used_threads_survives_fork(void **state) {
    (void)state;
    job j = long_job();
    int64_t *coords = new_integers(j.count * j.rank);
    ffo_context *ctx = new_context(backend_count() - 1);
    EXPECT_OK(ctx, ffo_context_set_threads(ctx, 4));
    EXPECT(repeats(ctx, &j, j.lattice, coords));
    memset(coords, 0, j.count * j.rank * sizeof *coords);
    pid_t child = fork();
    if (child == 0) {
        alarm(120); /* turns a deadlock into a failure */
        _exit(repeats(ctx, &j, j.lattice, coords) ? 0 : 1);
    }
    int status = -1;
    EXPECT(child > 0 && waitpid(child, &status, 0) == child && status == 0);
    EXPECT(repeats(ctx, &j, j.lattice, coords));
    ffo_lattice_free(j.lattice);
    ffo_context_free(ctx);
    release_to(0);
}

typedef struct {
    pthread_t caller;
    size_t calls, done;
    bool go_on, misled;
} watcher;

static bool watch(void *state, size_t done, size_t total) {
    watcher *w = state;
    w->misled |= !pthread_equal(pthread_self(), w->caller) || done < w->done || done > total;
    w->done = done;
    w->calls++;
    return w->go_on;
}

static void progress_is_reported_and_can_cancel(void **state) {
    (void)state;
    job j = long_job();
    int64_t *coords = new_integers(j.count * j.rank);
    ffo_context *ctx = new_context(backend_count() - 1);
    for (size_t threads = 1; threads <= 3; threads += 2) {
        watcher w = {.caller = pthread_self(), .go_on = false};
        EXPECT_OK(ctx, ffo_context_set_threads(ctx, threads));
        EXPECT_OK(ctx, ffo_context_set_progress(ctx, watch, &w));
        ffo_status status = ffo_nearest(ctx, coords, NULL, j.lattice, j.targets, j.count);
        /* Helper threads may finish all the work before the caller has any to report. */
        if (threads == 1 || w.calls > 0)
            EXPECT_REFUSED(ctx, status, FFO_ERROR_CANCELLED, "cancel");
        EXPECT(w.calls <= 1);
        w = (watcher){.caller = pthread_self(), .go_on = true};
        EXPECT(repeats(ctx, &j, j.lattice, coords));
        EXPECT(!w.misled && (threads > 1 || w.calls > 1));
    }
    ffo_lattice_free(j.lattice);
    ffo_context_free(ctx);
    release_to(0);
}

static void a_long_construction_can_be_cancelled(void **state) {
    (void)state;
    size_t n = (size_t)1 << 15;
    ffo_context *ctx = new_context(backend_count() - 1);
    ffo_ring *ring = new_ring(ctx, NEGACYCLIC(n));
    watcher w = {.caller = pthread_self(), .go_on = false};
    EXPECT_OK(ctx, ffo_context_set_progress(ctx, watch, &w));
    ffo_lattice *lattice = NULL;
    EXPECT_REFUSED(ctx, ffo_lattice_new(ctx, &lattice, ring, 2, 2, random_integers(4 * n, 100)),
                   FFO_ERROR_CANCELLED, "cancel");
    EXPECT(lattice == NULL);
    ffo_ring_free(ring);
    ffo_context_free(ctx);
    release_to(0);
}

static void the_memory_limit_refuses_and_lifts(void **state) {
    (void)state;
    job j = long_job();
    int64_t *coords = new_integers(j.count * j.rank);
    ffo_context *ctx = new_context(0);
    ffo_lattice *lattice = NULL;
    const ffo_ring *ring = ffo_lattice_ring(j.lattice);
    EXPECT_OK(ctx, ffo_context_set_memory_limit(ctx, 1024));
    EXPECT_REFUSED(ctx, ffo_lattice_new(ctx, &lattice, ring, 2, 2, j.basis), FFO_ERROR_MEMORY,
                   "limit");
    EXPECT(lattice == NULL);
    EXPECT_REFUSED(ctx, ffo_nearest(ctx, coords, NULL, j.lattice, j.targets, j.count),
                   FFO_ERROR_MEMORY, "limit");
    EXPECT_OK(ctx, ffo_context_set_memory_limit(ctx, 0));
    EXPECT(repeats(ctx, &j, j.lattice, coords));
    ffo_lattice_free(j.lattice);
    ffo_context_free(ctx);
    release_to(0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SAMPLE_RINGS_TEST(check_freeing_in_any_order),
        SAMPLE_RINGS_TEST(check_unaligned_arrays),
        SAMPLE_RINGS_TEST(check_missing_outputs_and_no_targets),
        SAMPLE_RINGS_TEST(check_sharing_between_threads),
        cmocka_unit_test(a_context_that_used_threads_survives_fork),
        cmocka_unit_test(progress_is_reported_and_can_cancel),
        cmocka_unit_test(a_long_construction_can_be_cancelled),
        cmocka_unit_test(the_memory_limit_refuses_and_lifts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
