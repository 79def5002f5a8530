#include "io/reader.h"

#include "base/memory.h"

#include <string.h>

enum {
    PIECE = 64 << 10,
    LONGEST_TEXT = 1 << 30 /* what is held at once: a line of vectors, or a word of a basis */
};

static const char UTF8_MARK[] = "\xef\xbb\xbf";

ffo_status ffo_reader_new(ffo_context *ctx, ffo_reader **out, ffo_read_fn read, void *state) {
    if (out)
        *out = NULL;
    FFO_REQUIRE(ctx, out && read);
    ffo_reader *reader = ffo_allocate(ctx, 1, sizeof *reader);
    if (!reader)
        return FFO_ERROR_MEMORY;
    *reader = (ffo_reader){.read = read, .state = state, .line = 1};
    ffo_status status = ffo_text_assign(ctx, &reader->held, "", 0);
    if (status == FFO_OK)
        *out = reader;
    else
        ffo_reader_free(reader);
    return status;
}

void ffo_reader_free(ffo_reader *reader) {
    if (reader)
        ffo_release(reader->held.bytes);
    ffo_release(reader);
}

static void set_size(ffo_text *text, size_t size) {
    text->size = size;
    memset(text->bytes + size, 0, FFO_TEXT_PADDING);
}

ffo_status ffo_text_assign(ffo_context *ctx, ffo_text *text, const char *bytes, size_t size) {
    FFO_TRY(ffo_grow(ctx, &text->bytes, size + FFO_TEXT_PADDING, 1));
    memcpy(text->bytes, bytes, size);
    set_size(text, size);
    return FFO_OK;
}

static ffo_status append_piece(ffo_context *ctx, ffo_text *text, ffo_reader *reader, bool wait) {
    if (text->size > LONGEST_TEXT)
        return FFO_FAIL(ctx, FFO_ERROR_LIMIT, "line %zu: longer than 1 GiB", reader->line);
    FFO_TRY(ffo_grow(ctx, &text->bytes, text->size + PIECE + FFO_TEXT_PADDING, 1));
    ptrdiff_t got = reader->read(reader->state, text->bytes + text->size, PIECE, wait);
    if (got == FFO_READ_LATER && !wait)
        got = 0;
    else if (got < 0 || got > PIECE)
        return FFO_FAIL(ctx, FFO_ERROR_IO, "line %zu: the text cannot be read", reader->line);
    else
        reader->ended = got == FFO_READ_END;
    set_size(text, text->size + (size_t)got);
    return FFO_OK;
}

/* Drops a UTF-8 byte-order mark, and refuses what is plainly not UTF-8. */
static ffo_status settle_encoding(ffo_context *ctx, ffo_text *text, ffo_reader *reader) {
    if (reader->started || text->size == 0)
        return FFO_OK;
    reader->started = true;
    size_t mark = sizeof UTF8_MARK - 1;
    while (!reader->ended && text->size < mark && (unsigned char)text->bytes[0] >= 0x80)
        FFO_TRY(append_piece(ctx, text, reader, true));
    if (memcmp(text->bytes, "\xff\xfe", 2) == 0 || memcmp(text->bytes, "\xfe\xff", 2) == 0)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                        "line 1: this is UTF-16 or UTF-32; save it as UTF-8");
    if (memchr(text->bytes, 0, text->size < 16 ? text->size : 16))
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line 1: a zero byte; this is not UTF-8 text");
    if (memcmp(text->bytes, UTF8_MARK, mark) == 0) {
        memmove(text->bytes, text->bytes + mark, text->size - mark);
        set_size(text, text->size - mark);
    }
    return FFO_OK;
}

ffo_status ffo_reader_pull(ffo_context *ctx, ffo_text *text, ffo_reader *reader, bool wait) {
    if (reader->ended)
        return FFO_OK;
    FFO_TRY(append_piece(ctx, text, reader, wait));
    return settle_encoding(ctx, text, reader);
}

ffo_status ffo_reader_look_ahead(ffo_context *ctx, ffo_reader *reader, size_t size) {
    while (!reader->ended && reader->held.size < size)
        FFO_TRY(append_piece(ctx, &reader->held, reader, true));
    return FFO_OK;
}

ffo_status ffo_reader_start_text(ffo_context *ctx, ffo_reader *reader) {
    return settle_encoding(ctx, &reader->held, reader);
}
