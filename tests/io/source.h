/* Text in memory, read through the library. */
#ifndef FFO_TESTS_IO_SOURCE_H
#define FFO_TESTS_IO_SOURCE_H

#include "harness.h"

typedef struct {
    const char *text;
    size_t left;
    size_t piece; /* the most bytes that one read gives */
    bool slow;    /* nothing arrives unless it is waited for */
    bool broken;  /* it fails where it would end */
} source;

source source_of(const char *text, size_t piece);
ffo_reader *open_source(ffo_context *ctx, source *from);

/* Parses the first vector of a text. */
ffo_status parse_vector(ffo_context *ctx, double *out, const char *text, size_t width);

#endif
