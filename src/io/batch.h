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

/* Refuses an index that is past the batch's last vector. */
ffo_status ffo_batch_require(ffo_context *ctx, const ffo_batch *batch, size_t index);

/* Converts word number `place` of a line; those past the width are only to be checked. */
typedef ffo_status (*ffo_word_fn)(ffo_context *ctx, void *state, size_t place, const char *word,
                                  size_t length, size_t line);

/* The plain way to read vector number `index`, which also finds the cause of a refusal. */
ffo_status ffo_each_word(ffo_context *ctx, const ffo_batch *batch, size_t index, size_t width,
                         ffo_word_fn convert, void *state);

#endif
