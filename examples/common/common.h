/* What the longer examples and the benchmarks share. Any failure here ends the program. */
#ifndef FFO_EXAMPLES_COMMON_H
#define FFO_EXAMPLES_COMMON_H

#include <ffo/ffo.h>

/* The modulus q of the bases in examples/data. */
enum {
    FALCON_MODULUS = 12289
};

_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Dies with the context's message unless `status` is FFO_OK. */
void must(const ffo_context *ctx, ffo_status status);

ffo_context *new_context(void);

/* Zeroed. */
void *new_array(size_t count, size_t size);

/* From a file with a 2x2 basis over x^d + 1. */
ffo_lattice *load_ntru_lattice(ffo_context *ctx, const char *path);

/* The coefficients that the lattice was made from. */
double *new_basis_of(ffo_context *ctx, const ffo_lattice *lattice);

/* Since a fixed moment. */
double seconds_now(void);

/* Integers from `low` to `high` inclusive. Repeatable, and not for cryptography. */
void fill_uniform(double *out, size_t count, int64_t low, int64_t high, uint64_t *seed);

/* `count` targets (c, 0) with c uniform modulo q, as a Falcon signer gets from its hash. */
double *new_falcon_targets(size_t degree, size_t count);

#endif
