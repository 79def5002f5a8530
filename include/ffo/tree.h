/* The tree of a lattice: the factored form of L in G = L D L^T, where G is the Gram matrix of the
 * basis over Z in tower order. Nothing here expands L, and all is quasi-linear in the degree. */
#ifndef FFO_TREE_H
#define FFO_TREE_H

#include <ffo/lattice.h>

FFO_BEGIN_C

/* A node is the LDL* decomposition of a size x size matrix over a ring of the tower. The root
 * decomposes B B*. Over a ring of degree 1 a node has leaves; any other has `size` children, which
 * decompose M of its diagonal entries. A step of the tower that keeps the degree has no node.
 * Later releases may add fields at the end. */
typedef struct ffo_node {
    const ffo_ring *ring;
    size_t depth; /* 0 at the root */
    size_t size;
    size_t first; /* the node covers size * degree(ring) tower positions, from this one */
    /* The elements L_10, L_20, L_21, L_30, ... below the diagonal, in the form asked for. */
    const double *lower;
    const double *leaves; /* `size` squared Gram-Schmidt norms, or NULL if it has children */
} ffo_node;

/* The node is valid during the call only. Returns false to stop with FFO_ERROR_CANCELLED. */
typedef bool (*ffo_visit_fn)(void *state, const ffo_node *node);

/* Visits each node before its children, and children in order. */
FFO_API ffo_status ffo_tree_walk(ffo_context *ctx, const ffo_lattice *lattice, ffo_form form,
                                 ffo_visit_fn visit, void *state);

typedef enum ffo_factor {
    FFO_L = 0,
    FFO_L_INVERSE = 1,
    FFO_L_TRANSPOSE = 2,
    FFO_L_INVERSE_TRANSPOSE = 3
} ffo_factor;

/* out = in * factor, for `count` row vectors of rows * N numbers in tower order. */
FFO_API ffo_status ffo_tree_multiply(ffo_context *ctx, double *out, const ffo_lattice *lattice,
                                     const double *in, size_t count, ffo_factor factor);

/* Gram-Schmidt vector number `index` in tower order: cols * N coefficients. */
FFO_API ffo_status ffo_gram_schmidt_vector(ffo_context *ctx, double *out,
                                           const ffo_lattice *lattice, size_t index);

FFO_END_C

#endif
