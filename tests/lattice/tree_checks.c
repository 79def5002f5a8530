/* The walked tree, the products with L, and single vectors against the oracle. */
#include "subject.h"

#include <string.h>

enum {
    MAX_DEPTH = 16,
    LARGEST_EXPANDED = 64 /* above this rank, L is known by its product with a random vector */
};

/* A walk, with a copy of each node. Nodes at one depth share a ring. */
typedef struct {
    ffo_form form;
    ffo_node *nodes;
    size_t count, room;
    const dense_ring *rings[MAX_DEPTH];
} record;

static size_t entries_of(const ffo_node *node) {
    return node->size * (node->size - 1) / 2;
}

static size_t numbers_in(const record *walk, const ffo_node *node) {
    size_t degree = walk->rings[node->depth]->degree;
    return entries_of(node) * degree * (walk->form == FFO_FORM_FOURIER ? 2 : 1);
}

static bool record_node(void *state, const ffo_node *node) {
    record *walk = state;
    EXPECT(walk->count < walk->room && node->depth < MAX_DEPTH);
    ring_name name = {ffo_ring_kind_of(node->ring), ffo_ring_order(node->ring)};
    if (!walk->rings[node->depth])
        walk->rings[node->depth] = dense_ring_new(name);
    EXPECT(walk->rings[node->depth]->name.order == name.order);
    ffo_node *copy = &walk->nodes[walk->count++];
    *copy = *node;
    copy->ring = NULL;
    copy->lower = copy_doubles(node->lower, numbers_in(walk, node));
    copy->leaves = copy_doubles(node->leaves, node->leaves ? node->size : 0);
    return true;
}

static record walk_tree(ffo_context *ctx, const ffo_lattice *lattice, size_t rank, ffo_form form) {
    record walk = {.form = form, .nodes = temporary(2 * rank, sizeof(ffo_node)), .room = 2 * rank};
    EXPECT_OK(ctx, ffo_tree_walk(ctx, lattice, form, record_node, &walk));
    return walk;
}

/* Each node comes before its children, which share out its positions in order. Returns D. */
static double *checked_leaves(const record *walk, const dense_lattice *dense) {
    double *leaves = new_doubles(dense->rank);
    size_t position = 0, depth = 0, ends[MAX_DEPTH];
    EXPECT(walk->count > 0 && walk->nodes[0].size == dense->rows);
    for (size_t i = 0; i < walk->count; i++) {
        const ffo_node *node = &walk->nodes[i];
        EXPECT(node->first == position && node->depth == depth);
        size_t degree = walk->rings[depth]->degree, span = node->size * degree;
        EXPECT(depth ? node->size > 1 && span == walk->rings[depth - 1]->degree
                     : span == dense->rank);
        EXPECT(position + span <= dense->rank && (node->leaves != NULL) == (degree == 1));
        ends[depth++] = position + span;
        for (size_t j = 0; node->leaves && j < node->size; j++)
            leaves[position++] = node->leaves[j];
        while (depth > 0 && ends[depth - 1] == position)
            depth--;
    }
    EXPECT(position == dense->rank);
    return leaves;
}

/* Multiplies the node's part of a row vector, as `size` elements of its ring, by the node's L. */
static void apply_node(real *part, const ffo_node *node, const real *lower, const dense_ring *ring,
                       const real *to_tower) {
    size_t n = ring->degree, mark = temporary_mark();
    for (size_t a = 1; a < node->size; a++) {
        if (largest_size(part + a * n, n) == 0)
            continue;
        real *element = dense_from_tower(ring, part + a * n, 1);
        real *row = dense_product(ring, element, lower + a * (a - 1) / 2 * n, 1, 1, a);
        real *change = dense_apply(row, a, to_tower, n, false);
        for (size_t j = 0; j < a * n; j++)
            part[j] += change[j];
        release_to(mark);
    }
}

/* Theorem 1: L is a node's L times the direct sum of those of its children. */
static void apply_tree(real *vectors, size_t count, size_t rank, const record *walk) {
    const real *to_tower[MAX_DEPTH] = {0};
    for (size_t i = 0; i < walk->count; i++) {
        const ffo_node *node = &walk->nodes[i];
        const dense_ring *ring = walk->rings[node->depth];
        if (node->size == 1)
            continue;
        if (!to_tower[node->depth])
            to_tower[node->depth] = dense_to_tower_matrix(ring);
        real *lower = widen(node->lower, numbers_in(walk, node));
        for (size_t v = 0; v < count; v++)
            apply_node(vectors + v * rank + node->first, node, lower, ring, to_tower[node->depth]);
    }
}

static void check_factors(const record *walk, const dense_lattice *dense, real tolerance,
                          bool expand) {
    size_t n = dense->rank;
    double *leaves = checked_leaves(walk, dense);
    for (size_t i = 0; i < n; i++)
        EXPECT_CLOSE(&leaves[i], &dense->diagonal[i], 1, tolerance);
    if (!expand) {
        real *probe = widen(random_reals(n, 1), n);
        real *wanted = dense_apply(probe, 1, dense->lower, n, false);
        apply_tree(probe, 1, n, walk);
        EXPECT_CLOSE(narrow(probe, n), wanted, n, tolerance);
        return;
    }
    real *lower = dense_identity(n), *scaled = new_reals(n * n);
    apply_tree(lower, n, n, walk);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            scaled[i * n + j] = lower[i * n + j] * leaves[j];
    double *ldl = narrow(dense_apply(scaled, n, lower, n, true), n * n);
    EXPECT_CLOSE(ldl, dense->gram, n * n, tolerance);
}

static void check_fourier_form(const record *fourier, const record *walk) {
    EXPECT(fourier->count == walk->count);
    for (size_t i = 0; i < walk->count; i++) {
        const ffo_node *node = &walk->nodes[i];
        size_t numbers = numbers_in(walk, node);
        EXPECT(numbers_in(fourier, &fourier->nodes[i]) == 2 * numbers);
        real *values =
            dense_evaluate(walk->rings[node->depth], widen(node->lower, numbers), entries_of(node));
        EXPECT_CLOSE(fourier->nodes[i].lower, values, 2 * numbers, BASIS_TOLERANCE);
    }
}

static void expect_same_walk(const record *other, const record *walk) {
    EXPECT(other->count == walk->count);
    for (size_t i = 0; i < walk->count; i++) {
        const ffo_node *a = &other->nodes[i], *b = &walk->nodes[i];
        EXPECT(a->depth == b->depth && a->size == b->size && a->first == b->first);
        EXPECT(!a->leaves == !b->leaves);
        EXPECT_SAME(a->lower, b->lower, numbers_in(walk, b));
        EXPECT_SAME(a->leaves, b->leaves, b->leaves ? b->size : 0);
    }
}

void check_walk(const subject *s) {
    size_t n = s->dense->rank;
    record walk = walk_tree(backend(0), s->from_basis[0], n, FFO_FORM_COEFFICIENTS);
    check_factors(&walk, s->dense, BASIS_TOLERANCE, n <= (thin() ? 16 : LARGEST_EXPANDED));
    record fourier = walk_tree(backend(0), s->from_basis[0], n, FFO_FORM_FOURIER);
    check_fourier_form(&fourier, &walk);
    for (size_t b = 1; b < backend_count(); b++) {
        record other = walk_tree(backend(b), s->from_basis[b], n, FFO_FORM_COEFFICIENTS);
        expect_same_walk(&other, &walk);
    }
    if (n <= LARGEST_EXPANDED) {
        record of_gram = walk_tree(backend(0), s->from_gram[0], n, FFO_FORM_COEFFICIENTS);
        check_factors(&of_gram, s->dense, GRAM_TOLERANCE, false);
    }
}

static real *dense_times(const dense_lattice *dense, const real *in, ffo_factor factor) {
    if (factor == FFO_L_INVERSE)
        return dense_solve(dense, in);
    if (factor == FFO_L_INVERSE_TRANSPOSE)
        return dense_solve_transposed(dense, in);
    return dense_apply(in, 1, dense->lower, dense->rank, factor == FFO_L_TRANSPOSE);
}

void check_products(const subject *s) {
    enum {
        COUNT = 2
    };
    size_t n = s->dense->rank;
    for (ffo_factor factor = FFO_L; factor <= FFO_L_INVERSE_TRANSPOSE; factor++) {
        double *in = random_reals(COUNT * n, 1), *out = new_doubles(COUNT * n);
        real *wanted = new_reals(COUNT * n);
        for (size_t i = 0; i < COUNT; i++)
            memcpy(wanted + i * n, dense_times(s->dense, widen(in + i * n, n), factor),
                   n * sizeof *wanted);
        for (size_t b = 0; b < backend_count(); b++) {
            ffo_context *ctx = backend(b);
            EXPECT_OK(ctx, ffo_tree_multiply(ctx, out, s->from_basis[b], in, COUNT, factor));
            EXPECT_CLOSE(out, wanted, COUNT * n, BASIS_TOLERANCE);
            EXPECT_OK(ctx, ffo_tree_multiply(ctx, out, s->from_gram[b], in + n, 1, factor));
            EXPECT_CLOSE(out, wanted + n, n, GRAM_TOLERANCE);
        }
    }
}

void check_vectors(const subject *s) {
    const dense_lattice *dense = s->dense;
    size_t m = dense->dimension, indices[] = {random_below(dense->rank), dense->rank - 1};
    for (size_t i = 0; i < LENGTH(indices); i++) {
        real *unit = new_reals(dense->rank);
        unit[indices[i]] = 1;
        real *vector = dense_tower_point(dense, unit);
        real *orthogonal = dense_gram_schmidt_sum(dense, unit);
        for (size_t b = 0; b < backend_count(); b++) {
            ffo_context *ctx = backend(b);
            double *out = new_doubles(m);
            EXPECT_OK(ctx, ffo_basis_vector(ctx, out, s->from_basis[b], indices[i]));
            EXPECT_CLOSE(out, vector, m, s->integer ? 0 : 1e-13L);
            EXPECT_OK(ctx, ffo_gram_schmidt_vector(ctx, out, s->from_basis[b], indices[i]));
            EXPECT_CLOSE(out, orthogonal, m, 10 * BASIS_TOLERANCE);
        }
    }
}
