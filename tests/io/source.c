#include "source.h"

#include <string.h>

static ptrdiff_t read_piece(void *state, char *buffer, size_t size, bool wait) {
    source *from = state;
    if (from->slow && !wait)
        return FFO_READ_LATER;
    if (from->left == 0)
        return from->broken ? FFO_READ_FAILED : FFO_READ_END;
    size = size < from->piece ? size : from->piece;
    size = size < from->left ? size : from->left;
    memcpy(buffer, from->text, size);
    from->text += size;
    from->left -= size;
    return (ptrdiff_t)size;
}

source source_of(const char *text, size_t piece) {
    return (source){.text = text, .left = strlen(text), .piece = piece};
}

ffo_reader *open_source(ffo_context *ctx, source *from) {
    ffo_reader *reader = NULL;
    EXPECT_OK(ctx, ffo_reader_new(ctx, &reader, read_piece, from));
    return reader;
}

ffo_status parse_vector(ffo_context *ctx, double *out, const char *text, size_t width) {
    source from = source_of(text, SIZE_MAX);
    ffo_reader *reader = open_source(ctx, &from);
    ffo_batch *batch = NULL;
    EXPECT_OK(ctx, ffo_batch_new(ctx, &batch));
    EXPECT_OK(ctx, ffo_read_batch(ctx, batch, reader, 1, 1));
    size_t parsed = 0;
    ffo_status status = ffo_batch_parse(ctx, out, &parsed, batch, width);
    EXPECT(parsed == (status == FFO_OK));
    ffo_batch_free(batch);
    ffo_reader_free(reader);
    return status;
}
