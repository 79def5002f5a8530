/* A batch keeps the text of its vectors, so that a line can be parsed again in another way. */
#ifndef FFO_IO_BATCH_H
#define FFO_IO_BATCH_H

#include "io/reader.h"

/* Bytes `start` to `end` of the batch's text: a line without the blanks around it. */
typedef struct {
    size_t start, end;
    size_t number;
} ffo_line;

struct ffo_batch {
    ffo_text text;
    ffo_line *lines;
    size_t count;
};

static inline bool ffo_is_blank(char c) {
    return c == ' ' || c == '\t';
}

#endif
