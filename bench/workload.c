#include "workload.h"

#include "common.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LARGEST_COEFFICIENT = 32
};

static void add_room_for_results(workload *work) {
    work->coords = new_array(work->count * work->rank * work->degree, sizeof *work->coords);
    work->points = new_array(work->count * work->rank * work->degree, sizeof *work->points);
}

workload workload_falcon(size_t degree, size_t count) {
    char path[sizeof DATA_DIR + 32];
    snprintf(path, sizeof path, "%s/ntru-%zu.json", DATA_DIR, degree);
    workload work = {.ctx = new_context(), .degree = degree, .rank = 2, .count = count};
    work.lattice = load_ntru_lattice(work.ctx, path);
    work.basis = new_basis_of(work.ctx, work.lattice);
    work.targets = new_falcon_targets(degree, count);
    add_room_for_results(&work);
    return work;
}

workload workload_of_rank(ffo_ring_kind kind, size_t order, size_t rank, size_t count) {
    workload work = {.ctx = new_context(), .rank = rank, .count = count};
    ffo_ring *ring = NULL;
    must(work.ctx, ffo_ring_new(work.ctx, &ring, kind, order));
    work.degree = ffo_ring_degree(ring);

    uint64_t seed = order;
    work.basis = new_array(rank * rank * work.degree, sizeof *work.basis);
    fill_uniform(work.basis, rank * rank * work.degree, -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT,
                 &seed);
    must(work.ctx, ffo_lattice_new(work.ctx, &work.lattice, ring, rank, rank, work.basis));
    ffo_ring_free(ring);

    /* Rows grow as the root of the degree. So do the targets, to stay many cells from the origin.
     */
    int64_t reach = (int64_t)(8 * LARGEST_COEFFICIENT * sqrt((double)work.degree));
    work.targets = new_array(count * rank * work.degree, sizeof *work.targets);
    fill_uniform(work.targets, count * rank * work.degree, -reach, reach, &seed);
    add_room_for_results(&work);
    return work;
}

workload workload_random(ffo_ring_kind kind, size_t order, size_t count) {
    return workload_of_rank(kind, order, 2, count);
}

bool has_backend(const char *name) {
    for (size_t i = 0; ffo_backend_name(i); i++)
        if (strcmp(ffo_backend_name(i), name) == 0)
            return true;
    return false;
}

void workload_free(workload *work) {
    free(work->points);
    free(work->coords);
    free(work->targets);
    free(work->basis);
    ffo_lattice_free(work->lattice);
    ffo_context_free(work->ctx);
}

static void decode(const workload *work, double *points, size_t count) {
    must(work->ctx,
         ffo_nearest(work->ctx, work->coords, points, work->lattice, work->targets, count));
}

void workload_check_points(const workload *work, size_t count) {
    ffo_verdict *verdicts = new_array(count, sizeof *verdicts);
    must(work->ctx,
         ffo_check(work->ctx, verdicts, work->lattice, work->targets, work->points, count, 0));
    for (size_t i = 0; i < count; i++) {
        if (!verdicts[i].in_lattice || !verdicts[i].in_box)
            die("degree %zu, target %zu: the point is %s the lattice, at offset %g", work->degree,
                i, verdicts[i].in_lattice ? "in" : "outside", verdicts[i].offset);
    }
    free(verdicts);
}

static void check_first(const workload *work, size_t count) {
    size_t length = count * work->rank * work->degree;
    memset(work->points, 0, length * sizeof *work->points);
    decode(work, work->points, count);
    workload_check_points(work, count);

    int64_t *alone = new_array(length, sizeof *alone);
    must(work->ctx, ffo_nearest(work->ctx, alone, NULL, work->lattice, work->targets, count));
    if (memcmp(alone, work->coords, length * sizeof *alone) != 0)
        die("degree %zu: the coordinates change when no points are asked for", work->degree);
    free(alone);
}

void workload_check(const workload *work) {
    check_first(work, 1);
    check_first(work, work->count);
}

ffo_lattice *workload_new_tree(const workload *work) {
    ffo_lattice *lattice = NULL;
    must(work->ctx, ffo_lattice_new(work->ctx, &lattice, ffo_lattice_ring(work->lattice),
                                    work->rank, work->rank, work->basis));
    return lattice;
}

void run_tree(void *state) {
    ffo_lattice_free(workload_new_tree(state));
}

void run_single(void *state) {
    decode(state, NULL, 1);
}

void run_batch(void *state) {
    const workload *work = state;
    decode(work, NULL, work->count);
}

void run_single_points(void *state) {
    const workload *work = state;
    decode(work, work->points, 1);
}

void run_batch_points(void *state) {
    const workload *work = state;
    decode(work, work->points, work->count);
}

void core_jobs(job *jobs, workload *work) {
    jobs[0] = (job){.run = run_tree, .state = work};
    jobs[1] = (job){.run = run_single, .state = work};
    jobs[2] = (job){.run = run_batch, .state = work};
}

core_times core_times_of(const job *jobs) {
    const workload *work = jobs[2].state;
    return (core_times){.tree = jobs[0].seconds,
                        .single = jobs[1].seconds,
                        .batched = jobs[2].seconds / (double)work->count};
}
