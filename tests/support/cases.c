#include "cases.h"

#include <stdio.h>

const char *ring_text(ring_name name) {
    enum {
        SIZE = 40
    };
    char *text = temporary(SIZE, 1);
    if (name.kind == FFO_RING_CYCLOTOMIC)
        (void)snprintf(text, SIZE, "cyclotomic(%zu)", name.order);
    else
        (void)snprintf(text, SIZE, "x^%zu%c1", name.order,
                       name.kind == FFO_RING_CYCLIC ? '-' : '+');
    return text;
}

void with_ring(ring_name name, ring_check check) {
    size_t mark = temporary_mark();
    describe("%s", ring_text(name));
    seed_random(3 * name.order + name.kind);
    check(dense_ring_new(name));
    release_to(mark);
}

static void with_each_kind(size_t order, ring_check check) {
    with_ring(CYCLIC(order), check);
    with_ring(NEGACYCLIC(order), check);
    with_ring(CYCLOTOMIC(order), check);
}

void for_small_rings(ring_check check) {
    for (size_t order = 1; order <= 64; order++)
        if (!thin() || order <= 9 || order == 15 || order == 16 || order == 22)
            with_each_kind(order, check);
}

void for_large_rings(ring_check check) {
    if (thin()) {
        with_ring(NEGACYCLIC(128), check);
        with_ring(CYCLOTOMIC(105), check);
        return;
    }
    const ring_name names[] = {
        CYCLIC(105),      CYCLIC(128),      CYCLIC(143),     CYCLIC(202),      CYCLIC(256),
        CYCLIC(509),      CYCLIC(720),      NEGACYCLIC(121), NEGACYCLIC(128),  NEGACYCLIC(192),
        NEGACYCLIC(210),  NEGACYCLIC(256),  NEGACYCLIC(315), NEGACYCLIC(1024), CYCLOTOMIC(105),
        CYCLOTOMIC(143),  CYCLOTOMIC(210),  CYCLOTOMIC(256), CYCLOTOMIC(315),  CYCLOTOMIC(1155),
        CYCLOTOMIC(1944), CYCLOTOMIC(2304),
    };
    for (size_t i = 0; i < LENGTH(names); i++)
        with_ring(names[i], check);
}

void for_sample_rings(ring_check check) {
    const ring_name names[] = {CYCLIC(1),      NEGACYCLIC(2), CYCLIC(16),    NEGACYCLIC(32),
                               NEGACYCLIC(15), CYCLIC(11),    CYCLOTOMIC(36)};
    for (size_t i = 0; i < LENGTH(names); i++)
        with_ring(names[i], check);
}

void run_on_sample_rings(void **state) {
    for_sample_rings(*(ring_check *)*state);
}

ffo_ring *new_ring(ffo_context *ctx, ring_name name) {
    ffo_ring *ring = NULL;
    EXPECT_OK(ctx, ffo_ring_new(ctx, &ring, name.kind, name.order));
    return ring;
}

ffo_lattice *new_lattice(ffo_context *ctx, ring_name name, size_t rows, size_t cols,
                         const double *basis) {
    ffo_ring *ring = new_ring(ctx, name);
    ffo_lattice *lattice = NULL;
    EXPECT_OK(ctx, ffo_lattice_new(ctx, &lattice, ring, rows, cols, basis));
    ffo_ring_free(ring);
    return lattice;
}

ffo_lattice *new_lattice_like(ffo_context *ctx, const dense_lattice *dense) {
    return new_lattice(ctx, dense->ring->name, dense->rows, dense->cols,
                       narrow(dense->basis, dense->rows * dense->dimension));
}
