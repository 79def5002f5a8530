/* The steps of step.h over whole arrays, each small radix with code of its own. */
#include "base/memory.h"
#include "fft/plan.h"
#include "ring/step.h"

#define SCALAR FFO_SCALAR_TABLE(ffo_step_kernels)

/* The widest back end that is sure to run wherever this copy does. */
#if defined(FFO_ISA_AVX512)
#define PLAN_BACKEND FFO_BACKEND_AVX512
#elif defined(FFO_ISA_AVX2) || defined(FFO_ISA_FMA)
#define PLAN_BACKEND FFO_BACKEND_AVX2
#elif defined(__aarch64__)
#define PLAN_BACKEND FFO_BACKEND_NEON
#else
#define PLAN_BACKEND FFO_BACKEND_PORTABLE
#endif

/* A plan fills vectors with one sequence, so it takes the lanes in turn. After the p vectors, the
 * wide area holds the plan's work area, and then the lane at hand. */
static void planned_transform(const ffo_fft_plan *plan, double *wide, int sign) {
    size_t p = plan->length;
    ffo_ends ends = ffo_ends_for(sign, 1);
    double *work = wide + ffo_whole_lines(2 * p * VEC_WIDTH);
    if (VEC_WIDTH == 1) {
        ffo_fft_run(plan, PLAN_BACKEND, wide, wide, &ends, work);
        return;
    }
    double *lane = work + plan->work_size;
    for (double *first = wide; first < wide + VEC_WIDTH; first++) {
        for (size_t i = 0; i < 2 * p; i++)
            lane[i] = first[i * VEC_WIDTH];
        ffo_fft_run(plan, PLAN_BACKEND, lane, lane, &ends, work);
        for (size_t i = 0; i < 2 * p; i++)
            first[i * VEC_WIDTH] = lane[i];
    }
}

static void prime_transform(const ffo_level *level, double *wide, int sign) {
    if (level->prime_plan)
        planned_transform(level->prime_plan, wide, sign);
    else
        butterfly_odd((cvec *)wide, (cvec *)wide + level->prime, level->prime, level->prime_roots,
                      sign);
}

FFO_INLINE void odd_at(slot at, bool merge, odd_step step, cdata x) {
    if (merge)
        merge_odd(at, step, x);
    else
        split_odd(at, step, x);
}

FFO_INLINE void odd_pass(bool batch, bool merge, odd_step step, cdata x) {
    FOR_EACH_SLOT(batch, step.pairs, odd_at, merge, step, x);
}

FFO_INLINE void small_reals(bool merge, odd_step step, cdata tail, double *real, vec *children) {
    if (merge)
        merge_odd_reals(step, tail, real, children, real_root_below(step.level));
    else
        split_odd_reals(step, children, tail, real, real_root_below(step.level));
}

static void merge_wide_reals(const ffo_level *level, cdata tail, double *real, const vec *children,
                             cvec *wide) {
    wide[level->prime - 1] = cvec_splat(0, 0);
    for (size_t a = 0; a < level->children; a++)
        wide[a] =
            (cvec){a % 2 && level[1].minus ? vec_neg(children[a]) : children[a], vec_splat(0)};
    prime_transform(level, (double *)wide, 1);
    if (level->reals)
        vec_store(real, wide[0].re);
    for (size_t c = 1; c <= level->prime / 2; c++)
        slot_cstore(batch_slot(c - 1), tail, wide[c]);
}

static void split_wide_reals(const ffo_level *level, vec *children, cdata tail, const double *real,
                             cvec *wide) {
    size_t p = level->prime;
    wide[0] = (cvec){level->reals ? vec_load(real) : vec_splat(0), vec_splat(0)};
    for (size_t c = 1; c <= p / 2; c++) {
        wide[c] = slot_cload(batch_slot(c - 1), tail);
        wide[p - c] = cvec_conj(wide[c]);
    }
    prime_transform(level, (double *)wide, -1);
    vec shift = level->reals ? vec_splat(0) : wide[p - 1].re;
    double scale = 1 / (double)p;
    for (size_t a = 0; a < level->children; a++)
        children[a] = vec_mul(vec_sub(wide[a].re, shift),
                              vec_splat(a % 2 && level[1].minus ? -scale : scale));
}

FFO_INLINE void step_reals(bool merge, const ffo_level *level, const ffo_slots *parent,
                           vec *children, cvec *wide) {
    cdata tail =
        cdata_plus(BATCH, (cdata){parent->re, parent->im}, level->children * level[1].pairs);
    double *reals = parent->reals;
    if (level->prime == 2 && merge)
        merge_binary_reals(level[1].plus, level[1].minus, tail, reals, children);
    else if (level->prime == 2)
        split_binary_reals(level[1].plus, level[1].minus, children, tail, reals);
    else if (level->children == 2)
        small_reals(merge, small_step(level, 2), tail, reals, children);
    else if (level->children == 3)
        small_reals(merge, small_step(level, 3), tail, reals, children);
    else if (level->children == 4)
        small_reals(merge, small_step(level, 4), tail, reals, children);
    else if (level->children == 5)
        small_reals(merge, small_step(level, 5), tail, reals, children);
    else if (level->children == 6)
        small_reals(merge, small_step(level, 6), tail, reals, children);
    else if (level->children == 7)
        small_reals(merge, small_step(level, 7), tail, reals, children);
    else if (merge)
        merge_wide_reals(level, tail, reals, children, wide);
    else
        split_wide_reals(level, children, tail, reals, wide);
}

static void merge_reals(const ffo_level *level, const ffo_slots *parent, double *child_reals,
                        double *wide) {
    step_reals(MERGE, level, parent, (vec *)child_reals, (cvec *)wide);
}

static void split_reals(const ffo_level *level, const ffo_slots *parent, double *child_reals,
                        double *wide) {
    step_reals(SPLIT, level, parent, (vec *)child_reals, (cvec *)wide);
}

FFO_INLINE void step(bool batch, bool merge, const ffo_level *level, const ffo_slots *parent,
                     double *child_reals, double *wide) {
    if (level[1].reals && batch)
        (merge ? merge_reals : split_reals)(level, parent, child_reals, wide);
    else if (level[1].reals)
        (merge ? SCALAR.reals.merge : SCALAR.reals.split)(level, parent, child_reals, wide);
    cdata x = {parent->re, parent->im};
    if (level[1].pairs == 0)
        return;
    if (level->prime == 2)
        binary_pass(batch, merge, level, 1, x);
    else if (level->children == 2)
        odd_pass(batch, merge, small_step(level, 2), x);
    else if (level->children == 3)
        odd_pass(batch, merge, small_step(level, 3), x);
    else if (level->children == 4)
        odd_pass(batch, merge, small_step(level, 4), x);
    else if (level->children == 5)
        odd_pass(batch, merge, small_step(level, 5), x);
    else if (level->children == 6)
        odd_pass(batch, merge, small_step(level, 6), x);
    else if (level->children == 7)
        odd_pass(batch, merge, small_step(level, 7), x);
    else
        odd_pass(
            batch, merge,
            (odd_step){level, level->prime, level->children, level[1].pairs, false, (cvec *)wide},
            x);
}

static void merge_batch(const ffo_level *level, const ffo_slots *parent, double *child_reals,
                        double *wide) {
    step(BATCH, MERGE, level, parent, child_reals, wide);
}

static void split_batch(const ffo_level *level, const ffo_slots *parent, double *child_reals,
                        double *wide) {
    step(BATCH, SPLIT, level, parent, child_reals, wide);
}

static void merge_single(const ffo_level *level, const ffo_slots *parent, double *child_reals,
                         double *wide) {
    if (VEC_WIDTH == 1)
        merge_batch(level, parent, child_reals, wide);
    else
        step(SINGLE, MERGE, level, parent, child_reals, wide);
}

static void split_single(const ffo_level *level, const ffo_slots *parent, double *child_reals,
                         double *wide) {
    if (VEC_WIDTH == 1)
        split_batch(level, parent, child_reals, wide);
    else
        step(SINGLE, SPLIT, level, parent, child_reals, wide);
}

const ffo_step_kernels FFO_KERNEL_TABLE(ffo_step_kernels) = {
    .single = {split_single, merge_single},
    .batch = {split_batch, merge_batch},
    .reals = {split_reals, merge_reals},
    .prime_transform = prime_transform,
};
