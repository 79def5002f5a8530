/* The lists of numbers that `ffo poly` reads and prints: either integers of any size, or reals. */
#ifndef FFO_CLI_POLY_FILE_H
#define FFO_CLI_POLY_FILE_H

#include "cli.h"

#include <ffo/poly_mpz.h>

/* One of the two arrays is NULL. */
typedef struct {
    size_t length;
    mpz_t *integers;
    double *reals;
} number_list;

/* Zeros. The list is to be freed either way. */
outcome list_new(number_list *out, size_t length, bool exact);
void list_free(number_list *list);

static inline const mpz_t *integers_of(const number_list *list) {
    return (const mpz_t *)list->integers;
}

/* A file that holds one line of numbers, or one number a line. */
typedef struct {
    const char *name;
    ffo_batch *text;
    size_t length;
    bool exact; /* whether all are written as integers */
} list_file;

/* The file is to be closed either way. */
outcome list_file_open(list_file *out, ffo_context *ctx, const char *path);
void list_file_close(list_file *file);

/* Fills the start of a list. */
outcome list_file_parse(const number_list *out, ffo_context *ctx, const list_file *file);

size_t list_file_line(const list_file *file, size_t index);

#endif
