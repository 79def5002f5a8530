/* Results as rows of numbers, in any of the output formats. Threads may print different rows. */
#ifndef FFO_CLI_TABLE_H
#define FFO_CLI_TABLE_H

#include "fractions.h"

/* In the order of the choices of --format. */
typedef enum {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_CSV,
    FORMAT_NPY,
    FORMAT_FPLLL,
    FORMAT_POLY,
    FORMAT_COUNT
} format_id;

#define WRITES(format) (1U << (format))
#define NUMBER_FORMATS                                                                             \
    (WRITES(FORMAT_TEXT) | WRITES(FORMAT_JSON) | WRITES(FORMAT_CSV) | WRITES(FORMAT_NPY))
#define VECTOR_FORMATS (NUMBER_FORMATS | WRITES(FORMAT_FPLLL) | WRITES(FORMAT_POLY))

#define UNKNOWN_COUNT UINT64_MAX

typedef struct {
    format_id format;
    uint64_t count; /* of rows, or UNKNOWN_COUNT */
    size_t width;
    size_t degree; /* the numbers in one polynomial */
    bool integers; /* whether every number will be one, which decides the type of an npy file */
    bool matrix;   /* the rows are a basis, which fplll takes in one more pair of brackets */
    bool ratios;   /* a fraction is written p/q even if it has a finite decimal */
} table;

/* One of the first four members is set. */
typedef struct {
    const double *reals;
    const int64_t *words;
    const char *text; /* the only number of its row, which is beyond the range of a double */
    const mpz_t *numerators;
    mpz_srcptr denominator; /* NULL stands for 1 */
} table_row;

static inline table_row row_of_fractions(const fractions *vector) {
    return (table_row){.numerators = numerators_of(vector), .denominator = vector->denominator};
}

/* Opening flushes, so that other printers may follow. A table that failed is not closed, and is
 * then not valid as JSON or npy. */
void table_open(printer *out, const table *shape);
void table_close(printer *out, const table *shape, uint64_t count);

void print_empty_table(printer *out, const table *shape);

/* Sets out->misfit if the format cannot hold one of the numbers. */
void print_any_row(printer *out, const table *shape, uint64_t index, table_row row);

/* The same, with a short way for plain text, since short rows come by the million. */
static inline void print_row(printer *out, const table *shape, uint64_t index, table_row row) {
    if (shape->format != FORMAT_TEXT || !(row.reals || row.words)) {
        print_any_row(out, shape, index, row);
        return;
    }
    if (row.reals)
        print_reals(out, row.reals, shape->width, " ");
    else
        print_integers(out, row.words, shape->width, " ");
    print_char(out, '\n');
}

#endif
