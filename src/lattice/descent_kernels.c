/* Fast Fourier nearest plane below the root: Algorithm 4 of Ducas and Prest.
 *
 * The paper's center for child b is t_b + sum (t_a - z_a) L_ab over a > b. Here a node works in
 * place, in three phases, so that nothing but z has to wait for a child:
 *
 *   down     x <- split(t) L
 *   across   x_b <- x_b - sum z_a L_ab, and then child b turns x_b into z_b, from the last to the
 * first up       z <- merge(z_0, ..., z_(k-1))
 *
 * A binary node has L = r rho with a real rho = 2 alpha - 1. For u = t(r) and v = t(-r):
 *
 *   down     x_0 = v + alpha (u - v)     x_1 = (u - v) conj(r/2)
 *   across   y = (r/2) z_1               x_0 <- x_0 - 2 rho y
 *   up       z(r) = z_0 + 2 y            z(-r) = z_0 - 2 y
 *
 * The rest of this file arranges those same operations: two levels to a pass, and the last levels
 * in registers, where a single target is bound by latency. */
#include "lattice/tree.h"
#include "lattice/triangle.h"
#include "ring/step.h"

/* What a binary node knows of one slot. */
typedef struct {
    vec alpha;
    cvec half_root;
} binary;

FFO_INLINE binary binary_at_slot(slot at, const ffo_level *level, const double *node,
                                 size_t pairs) {
    return (binary){slot_table(at, node), slot_ctable(at, level->split_roots, 0, pairs)};
}

FFO_INLINE void down(cvec *u, cvec *v, binary node) {
    cvec difference = cvec_sub(*u, *v);
    *u = cvec_add_scaled(*v, node.alpha, difference);
    *v = cvec_mul_conj(difference, node.half_root);
}

FFO_INLINE void across(cvec *u, cvec *v, binary node) {
    *v = cvec_mul(*v, node.half_root);
    *u = cvec_sub_scaled(*u, vec_fma(node.alpha, vec_splat(4), vec_splat(-2)), *v);
}

FFO_INLINE void up(cvec *u, cvec *v) {
    cvec first = *u;
    *u = cvec_add_scaled(first, vec_splat(2), *v);
    *v = cvec_sub_scaled(first, vec_splat(2), *v);
}

typedef enum {
    DOWN,
    ACROSS,
    UP
} phase;

FFO_INLINE void binary_phase(phase now, cvec *u, cvec *v, binary node) {
    if (now == DOWN)
        down(u, v, node);
    else if (now == ACROSS)
        across(u, v, node);
    else
        up(u, v);
}

/* ---- Leaves. `hooked` says whether job->leaf is set, as a constant. ---- */

FFO_INLINE vec leaf(bool hooked, const ffo_descent *job, size_t position, vec center) {
    vec chosen = hooked ? center : vec_round(center);
    slot_store(batch_slot(position), job->coords, chosen);
    if (!hooked)
        return chosen;
    job->leaf(job->state, job->coords, position, 0, 1);
    return slot_load(batch_slot(position), job->coords);
}

/* x^2 + 1: the parts of the value at i are two orthogonal coordinates. */
FFO_INLINE cvec leaf_pair(bool hooked, const ffo_descent *job, size_t position, size_t step,
                          cvec center) {
    cdata coords = {job->coords, job->coords + step * VEC_WIDTH};
    cvec chosen = hooked ? center : (cvec){vec_round(center.re), vec_round(center.im)};
    slot_cstore(batch_slot(position), coords, chosen);
    if (!hooked)
        return chosen;
    job->leaf(job->state, job->coords, position, step, 2);
    return slot_cload(batch_slot(position), coords);
}

/* ---- The last levels of x^(2^n) + 1, in registers. ---- */

typedef struct {
    const ffo_level *level;
    const double *node;
    size_t position, stride;
} place;

FFO_INLINE place pure_child(place at, size_t pairs, size_t child) {
    size_t subtree = pairs * (size_t)__builtin_ctzll(pairs) / 2;
    return (place){at.level + 1, at.node + pairs + child * subtree, at.position + child * at.stride,
                   2 * at.stride};
}

FFO_INLINE void pure_phase(phase now, place at, size_t pairs, cvec *v) {
    FFO_UNROLL
    for (size_t j = 0; j < pairs; j++)
        binary_phase(now, &v[j], &v[j + pairs],
                     binary_at_slot(batch_slot(j), at.level, at.node, pairs));
}

FFO_INLINE void pure_2(bool hooked, const ffo_descent *job, place at, cvec *v) {
    pure_phase(DOWN, at, 1, v);
    v[1] = leaf_pair(hooked, job, at.position + at.stride, 2 * at.stride, v[1]);
    pure_phase(ACROSS, at, 1, v);
    v[0] = leaf_pair(hooked, job, at.position, 2 * at.stride, v[0]);
    pure_phase(UP, at, 1, v);
}

FFO_INLINE void pure_4(bool hooked, const ffo_descent *job, place at, cvec *v) {
    pure_phase(DOWN, at, 2, v);
    pure_2(hooked, job, pure_child(at, 2, 1), v + 2);
    pure_phase(ACROSS, at, 2, v);
    pure_2(hooked, job, pure_child(at, 2, 0), v);
    pure_phase(UP, at, 2, v);
}

FFO_INLINE void pure_8(bool hooked, const ffo_descent *job, place at, cdata x) {
    cvec v[8];
    FFO_UNROLL
    for (size_t j = 0; j < 8; j++)
        v[j] = slot_cload(batch_slot(j), x);
    pure_phase(DOWN, at, 4, v);
    pure_4(hooked, job, pure_child(at, 4, 1), v + 4);
    pure_phase(ACROSS, at, 4, v);
    pure_4(hooked, job, pure_child(at, 4, 0), v);
    pure_phase(UP, at, 4, v);
    FFO_UNROLL
    for (size_t j = 0; j < 8; j++)
        slot_cstore(batch_slot(j), x, v[j]);
}

/* ---- The last odd step, for a small prime, in registers. ---- */

FFO_INLINE void odd_foot(bool hooked, const ffo_descent *job, place at, size_t children, cdata x,
                         double *real) {
    odd_step step = small_step(at.level, children);
    vec v[STEP_MAX_PRIME], root = real_root_below(at.level);
    split_odd_reals(step, v, x, real, root);
    FFO_UNROLL
    for (size_t a = 1; a < children; a++) {
        FFO_UNROLL
        for (size_t b = 0; b < a; b++)
            v[b] = vec_fma(v[a], vec_splat(at.node[ffo_triangle_index(a, b)]), v[b]);
    }
    FFO_UNROLL
    for (size_t done = 0; done < children; done++) {
        size_t a = children - 1 - done;
        v[a] = leaf(hooked, job, at.position + a * at.stride, v[a]);
        FFO_UNROLL
        for (size_t b = 0; b < a; b++)
            v[b] = vec_fnma(v[a], vec_splat(at.node[ffo_triangle_index(a, b)]), v[b]);
    }
    merge_odd_reals(step, x, real, v, root);
}

/* ---- Any node, in memory. ---- */

FFO_INLINE void binary_phase_at(slot at, phase now, const ffo_level *level, const double *node,
                                size_t pairs, cdata x) {
    cvec u = slot_cload(at, x), v = slot_cload(slot_plus(at, pairs), x);
    binary_phase(now, &u, &v, binary_at_slot(at, level, node, pairs));
    slot_cstore(at, x, u);
    slot_cstore(slot_plus(at, pairs), x, v);
}

FFO_INLINE void binary_phase_all(bool batch, phase now, const ffo_level *level, const double *node,
                                 cdata x) {
    size_t pairs = level[1].pairs;
    FOR_EACH_SLOT(batch, pairs, binary_phase_at, now, level, node, pairs, x);
}

/* A phase of a node together with those of its children that border on it. */
FFO_INLINE void double_phase_at(slot at, phase now, const ffo_level *level, const double *node,
                                const double *child_node, size_t quarter, cdata x) {
    cvec v[4];
    FFO_UNROLL
    for (size_t i = 0; i < 4; i++)
        v[i] = slot_cload(slot_plus(at, i * quarter), x);
    if (now != DOWN)
        up(&v[now == ACROSS ? 2 : 0], &v[now == ACROSS ? 3 : 1]);
    FFO_UNROLL
    for (size_t i = 0; i < 2; i++)
        binary_phase(now, &v[i], &v[i + 2],
                     binary_at_slot(slot_plus(at, i * quarter), level, node, 2 * quarter));
    if (now != UP)
        down(&v[now == DOWN ? 2 : 0], &v[now == DOWN ? 3 : 1],
             binary_at_slot(at, level + 1, child_node, quarter));
    FFO_UNROLL
    for (size_t i = 0; i < 4; i++)
        slot_cstore(slot_plus(at, i * quarter), x, v[i]);
}

FFO_INLINE void double_node(bool batch, ffo_descend_fn descend, const ffo_descent *job, place at,
                            cdata x) {
    const ffo_level *level = at.level;
    size_t quarter = level[2].pairs;
    FFO_UNROLL
    for (size_t done = 0; done < 2; done++) {
        size_t child = 1 - done, position = at.position + child * at.stride;
        const double *node = at.node + ffo_child_node(level, child);
        cdata half = cdata_plus(batch, x, 2 * child * quarter);
        if (child)
            FOR_EACH_SLOT(batch, quarter, double_phase_at, DOWN, level, at.node, node, quarter, x);
        else
            FOR_EACH_SLOT(batch, quarter, double_phase_at, ACROSS, level, at.node, node, quarter,
                          x);
        descend(job, level + 2, node + ffo_child_node(level + 1, 1),
                cdata_plus(batch, half, quarter).re, NULL, position + 2 * at.stride);
        binary_phase_all(batch, ACROSS, level + 1, node, half);
        descend(job, level + 2, node + ffo_child_node(level + 1, 0), half.re, NULL, position);
    }
    FOR_EACH_SLOT(batch, quarter, double_phase_at, UP, level, at.node, at.node, quarter, x);
}

/* One real number of a single target, or of each in a batch. */
FFO_INLINE slot real_slot(bool batch, size_t index) {
    return (slot){batch, batch, index, 1};
}

FFO_INLINE void copy_real(bool batch, double *to, const double *from) {
    if (batch)
        vec_store(to, vec_load(from));
    else
        *to = *from;
}

/* The same three phases over the root 1, where r = 1; and over -1, where there is nothing to do
 * but to hand the parts of the value at i to the children. */
FFO_INLINE void binary_reals(bool batch, phase now, const ffo_level *level, const double *node,
                             cdata x, double *reals, double *first) {
    double *second = first + level[1].reals * entry_size(batch);
    if (level[1].minus && now != ACROSS) {
        cdata tail = cdata_plus(batch, x, 2 * level[1].pairs);
        size_t last = level[1].plus ? entry_size(batch) : 0;
        copy_real(batch, now == UP ? tail.re : first + last, now == UP ? first + last : tail.re);
        copy_real(batch, now == UP ? tail.im : second + last, now == UP ? second + last : tail.im);
    }
    if (!level[1].plus)
        return;
    double *minus_one = reals + entry_size(batch);
    slot at = real_slot(batch, 0);
    vec alpha = vec_splat(node[level[1].pairs]);
    vec u = slot_load(at, now == DOWN ? reals : first);
    vec v = slot_load(at, now == DOWN ? minus_one : second);
    if (now == DOWN) {
        slot_store(at, first, vec_fma(alpha, vec_sub(u, v), v));
        slot_store(at, second, vec_mul(vec_splat(0.5), vec_sub(u, v)));
    } else if (now == ACROSS) {
        slot_store(at, first, vec_fnma(vec_fma(alpha, vec_splat(2), vec_splat(-1)), v, u));
    } else {
        slot_store(at, reals, vec_add(u, v));
        slot_store(at, minus_one, vec_sub(u, v));
    }
}

FFO_INLINE void binary_node(bool batch, ffo_descend_fn descend, const ffo_descent *job, place at,
                            cdata x, double *reals) {
    const ffo_level *level = at.level;
    double *first = job->stack + level->stack * entry_size(batch);
    binary_reals(batch, DOWN, level, at.node, x, reals, first);
    binary_phase_all(batch, DOWN, level, at.node, x);
    descend(job, level + 1, at.node + ffo_child_node(level, 1),
            cdata_plus(batch, x, level[1].pairs).re, first + level[1].reals * entry_size(batch),
            at.position + at.stride);
    binary_reals(batch, ACROSS, level, at.node, x, reals, first);
    binary_phase_all(batch, ACROSS, level, at.node, x);
    descend(job, level + 1, at.node + ffo_child_node(level, 0), x.re, first, at.position);
    binary_reals(batch, UP, level, at.node, x, reals, first);
    binary_phase_all(batch, UP, level, at.node, x);
}

FFO_INLINE void add_multiple_at(slot at, double *x, vec factor, const double *row) {
    slot_store(at, x, vec_fma(factor, slot_table(at, row), slot_load(at, x)));
}

/* Adds sign * x_a * (row a of the real L) to the entries before x_a. */
FFO_INLINE void add_real_row(bool batch, double *x, const double *lower, size_t a, int sign) {
    vec factor = batch ? slot_load(batch_slot(a), x) : vec_splat(x[a]);
    FOR_EACH_SLOT(batch, a, add_multiple_at, x, sign < 0 ? vec_neg(factor) : factor,
                  lower + ffo_triangle_index(a, 0));
}

FFO_INLINE void odd_node(bool batch, ffo_descend_fn descend, const ffo_descent *job, place at,
                         size_t children, cdata x, double *reals) {
    const ffo_level *level = at.level;
    size_t pairs = level[1].pairs;
    double *child_reals = job->stack + level->stack * entry_size(batch);
    const double *real_lower = at.node + ffo_real_node(level);
    ffo_slots parent = {x.re, x.im, reals};
    triangle lower = {x, children, pairs, at.node, pairs};
    steps_for(batch)->split(level, &parent, child_reals, job->wide);
    FOR_EACH_SLOT(batch, pairs, triangle_multiply, lower);
    for (size_t a = 1; level[1].reals && a < children; a++)
        add_real_row(batch, child_reals, real_lower, a, 1);
    for (size_t a = children; a-- > 0;) {
        if (a + 1 < children)
            FOR_EACH_SLOT(batch, pairs, triangle_subtract, lower, a);
        descend(job, level + 1, at.node + ffo_child_node(level, a),
                cdata_plus(batch, x, a * pairs).re, child_reals + a * entry_size(batch),
                at.position + a * at.stride);
        if (level[1].reals)
            add_real_row(batch, child_reals, real_lower, a, -1);
    }
    steps_for(batch)->merge(level, &parent, child_reals, job->wide);
}

FFO_INLINE void any_node(bool batch, ffo_descend_fn descend, const ffo_descent *job, place at,
                         cdata x, double *reals) {
    const ffo_level *level = at.level;
    if (level->prime > 2)
        odd_node(batch, descend, job, at, level->children, x, reals);
    else if (level[1].prime == 2 && level[2].reals == 0 && level[2].pairs >= FFO_MAX_WIDTH)
        double_node(batch, descend, job, at, x);
    else
        binary_node(batch, descend, job, at, x, reals);
}

/* Returns whether the subtree is one of those that are kept in registers. */
FFO_INLINE bool foot(bool hooked, const ffo_descent *job, place at, cdata x, double *reals) {
    const ffo_level *level = at.level;
    if (level->pure && level->pairs == 8)
        pure_8(hooked, job, at, x);
    else if (level->pure && level->pairs == 1)
        slot_cstore(batch_slot(0), x,
                    leaf_pair(hooked, job, at.position, at.stride, slot_cload(batch_slot(0), x)));
    else if (level->degree == 1)
        vec_store(reals, leaf(hooked, job, at.position, vec_load(reals)));
    else if (level->prime == 2 || level[1].degree > 1 || level->prime > STEP_MAX_PRIME)
        return false;
    else if (level->children == 2)
        odd_foot(hooked, job, at, 2, x, reals);
    else if (level->children == 3)
        odd_foot(hooked, job, at, 3, x, reals);
    else if (level->children == 4)
        odd_foot(hooked, job, at, 4, x, reals);
    else if (level->children == 5)
        odd_foot(hooked, job, at, 5, x, reals);
    else if (level->children == 6)
        odd_foot(hooked, job, at, 6, x, reals);
    else
        odd_foot(hooked, job, at, 7, x, reals);
    return true;
}

static void descend_batch(const ffo_descent *job, const ffo_level *level, const double *node,
                          double *pairs, double *reals, size_t position) {
    place at = {level, node, position, level->stride};
    cdata x = {pairs, pairs + job->imaginary};
    if (!(job->leaf ? foot(true, job, at, x, reals) : foot(false, job, at, x, reals)))
        any_node(BATCH, descend_batch, job, at, x, reals);
}

/* Where the slots below would leave most of a vector empty, scalar code takes over. */
static void descend_single(const ffo_descent *job, const ffo_level *level, const double *node,
                           double *pairs, double *reals, size_t position) {
    if (VEC_WIDTH == 1 || (level->pairs < 12 && level->prime <= STEP_MAX_PRIME))
        FFO_SCALAR_TABLE(ffo_descent_kernels).batch(job, level, node, pairs, reals, position);
    else
        any_node(SINGLE, descend_single, job, (place){level, node, position, level->stride},
                 (cdata){pairs, pairs + job->imaginary}, reals);
}

const ffo_descent_kernels FFO_KERNEL_TABLE(ffo_descent_kernels) = {descend_single, descend_batch};
