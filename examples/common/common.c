#include "common.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void die(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fflush(stdout);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

void must(const ffo_context *ctx, ffo_status status) {
    if (status != FFO_OK)
        die("ffo: %s", ctx ? ffo_context_error(ctx) : ffo_status_text(status));
}

ffo_context *new_context(void) {
    ffo_context *ctx = NULL;
    must(NULL, ffo_context_new(&ctx));
    return ctx;
}

void *new_array(size_t count, size_t size) {
    void *array = calloc(count, size);
    if (!array)
        die("no memory for %zu items of %zu bytes", count, size);
    return array;
}

static ptrdiff_t read_file(void *file, char *buffer, size_t size, bool wait) {
    (void)wait;
    size_t length = fread(buffer, 1, size, file);
    return ferror(file) ? FFO_READ_FAILED : (ptrdiff_t)length;
}

ffo_lattice *load_ntru_lattice(ffo_context *ctx, const char *path) {
    FILE *file = fopen(path, "r");
    if (!file)
        die("%s: %s", path, strerror(errno));
    ffo_reader *reader = NULL;
    ffo_lattice *lattice = NULL;
    must(ctx, ffo_reader_new(ctx, &reader, read_file, file));
    if (ffo_read_lattice(ctx, &lattice, reader, NULL) != FFO_OK)
        die("%s: %s", path, ffo_context_error(ctx));
    ffo_reader_free(reader);
    fclose(file);
    if (ffo_lattice_rows(lattice) != 2 || ffo_lattice_cols(lattice) != 2 ||
        ffo_ring_kind_of(ffo_lattice_ring(lattice)) != FFO_RING_NEGACYCLIC)
        die("%s: not a 2x2 basis over x^d+1", path);
    return lattice;
}

double *new_basis_of(ffo_context *ctx, const ffo_lattice *lattice) {
    size_t degree = ffo_ring_degree(ffo_lattice_ring(lattice));
    size_t rows = ffo_lattice_rows(lattice);
    size_t length = ffo_lattice_cols(lattice) * degree;
    double *basis = new_array(rows * length, sizeof *basis);
    /* Tower order starts each row with x^0 times that row. */
    for (size_t row = 0; row < rows; row++)
        must(ctx, ffo_basis_vector(ctx, basis + row * length, lattice, row * degree));
    return basis;
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void fill_uniform(double *out, size_t count, int64_t low, int64_t high, uint64_t *seed) {
    uint64_t span = (uint64_t)(high - low) + 1;
    for (size_t i = 0; i < count; i++) {
        /* Knuth's linear congruential generator, whose low bits are poor. */
        *seed = *seed * 6364136223846793005U + 1442695040888963407U;
        out[i] = (double)(low + (int64_t)((*seed >> 24) % span));
    }
}

double *new_falcon_targets(size_t degree, size_t count) {
    uint64_t seed = degree;
    double *targets = new_array(count * 2 * degree, sizeof *targets);
    for (size_t i = 0; i < count; i++)
        fill_uniform(targets + i * 2 * degree, degree, 0, FALCON_MODULUS - 1, &seed);
    return targets;
}
