/* A ring's Fourier transform: a recursion of the steps of step.h, from the leaves up and back.
 *
 * A batch takes the recursion as it is. For a single element the levels below the cut are too
 * narrow, so neighbouring subtrees there form a batch: their coordinates are neighbours in natural
 * order, and one transposition puts their slots in place. */
#include "ring/step.h"

#define SCALAR FFO_SCALAR_TABLE(ffo_transform_kernels)

/* What a recursion shares. A batch finds coordinate i at coords + i * spacing. Above the cut,
 * `coords` holds the real slots of the subtrees: number i of subtree e at i * cut->stride + e. */
typedef struct {
    const ffo_level *cut;
    double *coords;
    size_t spacing;
    double *stack, *wide;
} recursion;

typedef void (*recurse_fn)(const recursion *shared, const ffo_level *level, const ffo_slots *x,
                           size_t position);

FFO_INLINE void pass(bool batch, bool merge, const recursion *shared, const ffo_level *level,
                     const ffo_slots *x, double *child_reals) {
    if (level->fused == 3)
        binary_pass(batch, merge, level, 3, (cdata){x->re, x->im});
    else if (level->fused == 2)
        binary_pass(batch, merge, level, 2, (cdata){x->re, x->im});
    else
        (merge ? steps_for(batch)->merge : steps_for(batch)->split)(level, x, child_reals,
                                                                    shared->wide);
}

FFO_INLINE void move(bool merge, double *slots, double *coords) {
    vec_store(merge ? slots : coords, vec_load(merge ? coords : slots));
}

FFO_INLINE void node(bool batch, bool merge, recurse_fn recurse, const recursion *shared,
                     const ffo_level *level, const ffo_slots *x, size_t position) {
    size_t lanes = entry_size(batch), steps = level->fused > 1 ? level->fused : 1;
    size_t children = steps > 1 ? (size_t)1 << steps : level->children;
    double *child_reals = shared->stack + level->stack * lanes;
    if (!merge)
        pass(batch, SPLIT, shared, level, x, child_reals);
    bool bottom = !batch && level + steps == shared->cut && shared->cut->reals == 0;
    for (size_t a = 0; !bottom && a < children; a++) {
        ffo_slots child = ffo_child_slots(level + steps - 1, x, child_reals, a, lanes);
        size_t first = position + (steps > 1 ? reverse_bits(a, steps) : a) * level->stride;
        if (batch && level[1].degree == 1)
            move(merge, child.reals, shared->coords + first * shared->spacing);
        else
            recurse(shared, level + steps, &child, first);
    }
    if (merge)
        pass(batch, MERGE, shared, level, x, child_reals);
}

/* All of x^(2n) + 1 for n = 2^steps, which is Z[i][x] / (x^n - i): coordinates j and j + n are the
 * parts of a complex number. */
FFO_INLINE void pure_subtree(bool merge, const ffo_level *level, size_t steps, cdata x,
                             double *coords, size_t spacing) {
    cvec v[8];
    size_t n = (size_t)1 << steps;
    FFO_UNROLL
    for (size_t i = 0; i < n; i++) {
        double *low = coords + reverse_bits(i, steps) * spacing;
        v[i] = merge ? (cvec){vec_load(low), vec_load(low + n * spacing)}
                     : slot_cload(batch_slot(i), x);
    }
    if (merge)
        merge_binary(batch_slot(0), level, steps, 1, v);
    else
        split_binary(batch_slot(0), level, steps, 1, v);
    FFO_UNROLL
    for (size_t i = 0; i < n; i++) {
        double *low = coords + reverse_bits(i, steps) * spacing;
        if (merge)
            slot_cstore(batch_slot(i), x, v[i]);
        else
            slot_cstore(batch_slot(0), (cdata){low, low + n * spacing}, v[i]);
    }
}

/* The last step, by a small prime. */
FFO_INLINE void prime_subtree(bool merge, const ffo_level *level, size_t children, cdata x,
                              double *real, double *coords, size_t spacing) {
    vec v[STEP_MAX_PRIME];
    if (!merge)
        split_odd_reals(small_step(level, children), v, x, real, real_root_below(level));
    FFO_UNROLL
    for (size_t a = 0; a < children; a++)
        move(merge, (double *)&v[a], coords + a * spacing);
    if (merge)
        merge_odd_reals(small_step(level, children), x, real, v, real_root_below(level));
}

FFO_INLINE void ninth_subtree(bool merge, const ffo_level *level, cdata x, double *coords,
                              size_t spacing) {
    if (!merge)
        split_odd(batch_slot(0), ninth_step(level), x);
    FFO_UNROLL
    for (size_t a = 0; a < 3; a++)
        prime_subtree(merge, level + 1, 2, cdata_plus(BATCH, x, a), NULL, coords + a * spacing,
                      3 * spacing);
    if (merge)
        merge_odd(batch_slot(0), ninth_step(level), x);
}

/* x^64 + 1, which lies under every large power of two, with constant bounds. */
FFO_INLINE void pure_64(bool merge, const ffo_level *level, cdata x, double *coords,
                        size_t spacing) {
    if (!merge)
        FOR_EACH_SLOT(BATCH, 8, binary_at, SPLIT, level, 2, 8, x);
    for (size_t a = 0; a < 4; a++)
        pure_subtree(merge, level + 2, 3, cdata_plus(BATCH, x, 8 * a),
                     coords + reverse_bits(a, 2) * spacing, 4 * spacing);
    if (merge)
        FOR_EACH_SLOT(BATCH, 8, binary_at, MERGE, level, 2, 8, x);
}

FFO_INLINE void batch_subtree(bool merge, recurse_fn recurse, const recursion *shared,
                              const ffo_level *level, const ffo_slots *x, size_t position) {
    double *coords = shared->coords + position * shared->spacing;
    size_t spacing = level->stride * shared->spacing;
    cdata pairs = {x->re, x->im};
    if (level->pure && level->degree == 64)
        pure_64(merge, level, pairs, coords, spacing);
    else if (level->foot == FFO_FOOT_PURE_16)
        pure_subtree(merge, level, 3, pairs, coords, spacing);
    else if (level->pure && level->pairs == 4)
        pure_subtree(merge, level, 2, pairs, coords, spacing);
    else if (level->foot == FFO_FOOT_NINTH)
        ninth_subtree(merge, level, pairs, coords, spacing);
    else if (level->degree == 3)
        prime_subtree(merge, level, 3, pairs, x->reals, coords, spacing);
    else if (level->degree == 5)
        prime_subtree(merge, level, 5, pairs, x->reals, coords, spacing);
    else if (level->degree == 1)
        move(merge, x->reals, coords);
    else
        node(BATCH, merge, recurse, shared, level, x, position);
}

static void evaluate_subtree(const recursion *shared, const ffo_level *level, const ffo_slots *x,
                             size_t position) {
    batch_subtree(MERGE, evaluate_subtree, shared, level, x, position);
}

static void interpolate_subtree(const recursion *shared, const ffo_level *level, const ffo_slots *x,
                                size_t position) {
    batch_subtree(SPLIT, interpolate_subtree, shared, level, x, position);
}

static void evaluate_top(const recursion *shared, const ffo_level *level, const ffo_slots *x,
                         size_t position) {
    if (level != shared->cut)
        node(SINGLE, MERGE, evaluate_top, shared, level, x, position);
    for (size_t i = 0; level == shared->cut && i < level->reals; i++)
        x->reals[i] = shared->coords[i * level->stride + position];
}

static void interpolate_top(const recursion *shared, const ffo_level *level, const ffo_slots *x,
                            size_t position) {
    if (level != shared->cut)
        node(SINGLE, SPLIT, interpolate_top, shared, level, x, position);
    for (size_t i = 0; level == shared->cut && i < level->reals; i++)
        shared->coords[i * level->stride + position] = x->reals[i];
}

/* The subtrees at the cut, a vector of them at a time. The last vector may repeat some. */
FFO_INLINE void below_cut(bool merge, const ffo_ring *ring, const ffo_slots *top, double *coords,
                          double *cut_reals, double *work) {
    const ffo_level *cut = ring->cut;
    double *slots = work + ffo_step_work_size(ring);
    ffo_slots x = {slots, slots + cut->pairs * VEC_WIDTH, slots + 2 * cut->pairs * VEC_WIDTH};
    recursion shared = {NULL, coords, 1, work, ffo_work_wide(ring, work)};
    for (size_t next = 0; next < cut->stride; next += VEC_WIDTH) {
        size_t first = next + VEC_WIDTH <= cut->stride ? next : cut->stride - VEC_WIDTH;
        double *re[VEC_WIDTH], *im[VEC_WIDTH];
        for (size_t lane = 0; lane < VEC_WIDTH; lane++) {
            re[lane] = top->re + ring->subtrees[first + lane].slot;
            im[lane] = top->im + ring->subtrees[first + lane].slot;
        }
        if (merge) {
            for (size_t lane = 0; lane < VEC_WIDTH; lane++) {
                prefetch(re[lane], cut->pairs);
                prefetch(im[lane], cut->pairs);
            }
            evaluate_subtree(&shared, cut, &x, first);
            batch_scatter(re, x.re, cut->pairs);
            batch_scatter(im, x.im, cut->pairs);
        }
        for (size_t i = 0; i < cut->reals; i++)
            move(!merge, x.reals + i * VEC_WIDTH, cut_reals + i * cut->stride + first);
        if (!merge) {
            batch_gather(x.re, (const double *const *)re, cut->pairs);
            batch_gather(x.im, (const double *const *)im, cut->pairs);
            interpolate_subtree(&shared, cut, &x, first);
        }
    }
}

static recursion above_cut(const ffo_ring *ring, double *work) {
    double *cut_reals = work + ffo_step_work_size(ring) + ring->cut->degree * FFO_MAX_WIDTH;
    return (recursion){ring->cut, cut_reals, 0, work, ffo_work_wide(ring, work)};
}

static void clear_imaginary_parts(const ffo_ring *ring, const ffo_slots *x, size_t lanes) {
    for (size_t i = ring->levels->pairs * lanes; i < ring->slots * lanes; i++)
        x->im[i] = 0;
}

static void evaluate_batch(const ffo_ring *ring, double *element, const double *coords,
                           double *work) {
    ffo_slots x = ffo_element_slots(ring, element, VEC_WIDTH);
    recursion shared = {NULL, (double *)coords, VEC_WIDTH, work, ffo_work_wide(ring, work)};
    evaluate_subtree(&shared, ring->levels, &x, 0);
    clear_imaginary_parts(ring, &x, VEC_WIDTH);
}

static void interpolate_batch(const ffo_ring *ring, double *coords, double *element, double *work) {
    ffo_slots x = ffo_element_slots(ring, element, VEC_WIDTH);
    recursion shared = {NULL, coords, VEC_WIDTH, work, ffo_work_wide(ring, work)};
    interpolate_subtree(&shared, ring->levels, &x, 0);
}

static void evaluate_single(const ffo_ring *ring, double *element, const double *coords,
                            double *work) {
    if (VEC_WIDTH == 1 || !ring->cut) {
        SCALAR.batch.evaluate(ring, element, coords, work);
        return;
    }
    ffo_slots x = ffo_element_slots(ring, element, 1);
    recursion shared = above_cut(ring, work);
    below_cut(MERGE, ring, &x, (double *)coords, shared.coords, work);
    evaluate_top(&shared, ring->levels, &x, 0);
    clear_imaginary_parts(ring, &x, 1);
}

static void interpolate_single(const ffo_ring *ring, double *coords, double *element,
                               double *work) {
    if (VEC_WIDTH == 1 || !ring->cut) {
        SCALAR.batch.interpolate(ring, coords, element, work);
        return;
    }
    ffo_slots x = ffo_element_slots(ring, element, 1);
    recursion shared = above_cut(ring, work);
    interpolate_top(&shared, ring->levels, &x, 0);
    below_cut(SPLIT, ring, &x, coords, shared.coords, work);
}

const ffo_transform_kernels FFO_KERNEL_TABLE(ffo_transform_kernels) = {
    .single = {1, evaluate_single, interpolate_single},
    .batch = {VEC_WIDTH, evaluate_batch, interpolate_batch},
};
