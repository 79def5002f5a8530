#include "cli.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void complain(const char *file, const char *format, ...) {
    char message[2048];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(message, sizeof message, format, values);
    va_end(values);
    (void)fprintf(stderr, "ffo: %s%s%s\n", file ? file : "", file ? ": " : "", message);
}

outcome refuse_lattice(const session *run) {
    return REFUSE(input_name(run->arguments->files[0]), "%s", ffo_context_error(run->ctx));
}

size_t lattice_rank(const ffo_lattice *lattice) {
    return ffo_lattice_rows(lattice) * ffo_ring_degree(ffo_lattice_ring(lattice));
}

size_t lattice_dimension(const ffo_lattice *lattice) {
    return ffo_lattice_cols(lattice) * ffo_ring_degree(ffo_lattice_ring(lattice));
}

bool reads_coords(const session *run) {
    return run->arguments->options[OPTION_COORDS] || lattice_dimension(run->lattice) == 0;
}

double *gram_schmidt_norms(const session *run) {
    double *norms = malloc(lattice_rank(run->lattice) * sizeof *norms);
    if (!norms) {
        complain(NULL, "out of memory");
    } else if (ffo_gram_schmidt_norms(run->ctx, norms, run->lattice) != FFO_OK) {
        (void)refuse_lattice(run);
        free(norms);
        return NULL;
    }
    return norms;
}
