/* One lattice as the oracle holds it and as each back end does, and the checks between them. */
#ifndef FFO_TESTS_SUBJECT_H
#define FFO_TESTS_SUBJECT_H

#include "cases.h"

typedef struct {
    const dense_lattice *dense;
    bool integer;
    ffo_lattice *from_basis[MAX_BACKENDS];
    ffo_lattice *from_gram[MAX_BACKENDS];
} subject;

/* Relative to the largest number of a result. A Gram matrix squares the condition number. */
#define BASIS_TOLERANCE 1e-10L
#define GRAM_TOLERANCE 1e-8L

/* decode_checks.c: nearest.h */
void check_decoding(const subject *s);

/* tree_checks.c: tree.h */
void check_walk(const subject *s);
void check_products(const subject *s);
void check_vectors(const subject *s);

#endif
