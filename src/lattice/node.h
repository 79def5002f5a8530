/* A node of the tree as a plain triangular matrix at each slot, whatever its packing. */
#ifndef FFO_LATTICE_NODE_H
#define FFO_LATTICE_NODE_H

#include "fft/roots.h"
#include "lattice/lattice.h"
#include "lattice/tree.h"

/* r^a, for the first root r over a slot of the ring below. Not for the real roots but 1. */
static inline ffo_complex ffo_level_root(const ffo_level *level, size_t a, size_t slot) {
    size_t pairs = level[1].pairs;
    if (a == 0 || slot >= pairs)
        return (ffo_complex){1, 0};
    const double *table = level->roots + 2 * (a - 1) * pairs;
    return (ffo_complex){table[slot], table[pairs + slot]};
}

/* L_ab, b < a, at a slot of the ring below `level`; or at the top of the tree if that is NULL. */
static inline ffo_complex ffo_node_entry(const ffo_lattice *lattice, const ffo_level *level,
                                         const double *node, size_t a, size_t b, size_t slot) {
    size_t index = ffo_triangle_index(a, b), pitch = level ? level[1].pairs : lattice->ring->pitch;
    if (level && level->prime == 2) {
        double rho = slot < pitch + level[1].plus ? 2 * node[slot] - 1 : 0;
        ffo_complex root = ffo_level_root(level, 1, slot);
        return (ffo_complex){rho * root.re, rho * root.im};
    }
    if (level && slot >= pitch)
        return (ffo_complex){node[ffo_real_node(level) + index], 0};
    const double *table = (level ? node : lattice->top.lower) + 2 * index * pitch;
    return (ffo_complex){table[slot], table[pitch + slot]};
}

/* The inverse of ffo_node_entry. */
static inline void ffo_set_node_entry(ffo_lattice *lattice, const ffo_level *level, double *node,
                                      size_t a, size_t b, size_t slot, ffo_complex entry) {
    size_t index = ffo_triangle_index(a, b), pitch = level ? level[1].pairs : lattice->ring->pitch;
    if (level && level->prime == 2) {
        double rho = ffo_complex_mul(entry, ffo_complex_conj(ffo_level_root(level, 1, slot))).re;
        if (slot < pitch + level[1].plus)
            node[slot] = (1 + rho) / 2;
    } else if (level && slot >= pitch) {
        node[ffo_real_node(level) + index] = entry.re;
    } else {
        double *table = (level ? node : lattice->top.lower) + 2 * index * pitch;
        table[slot] = entry.re;
        table[pitch + slot] = entry.im;
    }
}

#endif
