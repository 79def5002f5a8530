/* The one place where text enters: its encoding is settled here. */
#ifndef FFO_IO_READER_H
#define FFO_IO_READER_H

#include <ffo/io.h>

#include "base/context.h"

/* Zero bytes that follow a buffer's text, so that parsers can load whole words past its end. */
enum {
    FFO_TEXT_PADDING = 128
};

typedef struct {
    char *bytes;
    size_t size;
} ffo_text;

struct ffo_reader {
    ffo_read_fn read;
    void *state;
    ffo_text held; /* read from the source, and not yet used from `position` on */
    size_t position;
    size_t line; /* of the byte at `position` */
    bool started, ended;
    size_t columns, degree;
    bool has_vectors;
};

/* Adds a piece of the source to `text`, which may move. It adds nothing at the end of the source,
 * and may add nothing if `wait` is false. */
ffo_status ffo_reader_pull(ffo_context *ctx, ffo_text *text, ffo_reader *reader, bool wait);

/* Before anything else is read: holds `size` bytes as they are, or all if there are fewer. The
 * second function then settles that they are text. */
ffo_status ffo_reader_look_ahead(ffo_context *ctx, ffo_reader *reader, size_t size);
ffo_status ffo_reader_start_text(ffo_context *ctx, ffo_reader *reader);

/* Makes `text` a copy of `size` bytes that lie outside it. */
ffo_status ffo_text_assign(ffo_context *ctx, ffo_text *text, const char *bytes, size_t size);

#endif
