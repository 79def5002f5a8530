/* The basis file: {"ring": ..., "basis": ...}, with "gram" or "public_key" in place of "basis". */
#ifndef FFO_IO_BASIS_FILE_H
#define FFO_IO_BASIS_FILE_H

#include "io/exact.h"
#include "io/reader.h"
#include "io/ring_text.h"

typedef enum {
    FFO_HOLDS_BASIS,
    FFO_HOLDS_GRAM,
    FFO_HOLDS_PUBLIC_KEY /* whose h is a matrix of one entry */
} ffo_file_content;

typedef struct {
    ffo_ring_spec ring;
    size_t ring_line, matrix_line; /* 0 until they are met */
    ffo_file_content content;
    ffo_numbers numbers, modulus;
    size_t rows, cols, entry_length; /* the last two are set by the first row and the first entry */
    size_t entry_line;               /* of the first entry */
    size_t column;                   /* of the entry at hand */
} ffo_basis_file;

/* Leaves the file fit to be cleared, even if it fails. `ring` may be NULL. */
ffo_status ffo_basis_file_read(ffo_context *ctx, ffo_basis_file *file, ffo_reader *reader,
                               const ffo_ring *ring);
void ffo_basis_file_clear(ffo_basis_file *file);

#endif
