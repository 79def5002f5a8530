/* Cutting a text into batches of lines. */
#include "io/batch.h"

#include "base/arith.h"
#include "base/memory.h"

#include <string.h>

/* A batch that has its least number of lines stops growing here. */
static const size_t ENOUGH_TEXT = (size_t)32 << 20;

ffo_status ffo_batch_new(ffo_context *ctx, ffo_batch **out) {
    FFO_REQUIRE(ctx, out);
    *out = ffo_allocate_zeroed(ctx, 1, sizeof **out);
    return *out ? FFO_OK : FFO_ERROR_MEMORY;
}

void ffo_batch_free(ffo_batch *batch) {
    if (batch) {
        ffo_release(batch->text.bytes);
        ffo_release(batch->lines);
    }
    ffo_release(batch);
}

size_t ffo_batch_count(const ffo_batch *batch) {
    return batch ? batch->count : 0;
}

size_t ffo_batch_line(const ffo_batch *batch, size_t index) {
    return index < ffo_batch_count(batch) ? batch->lines[index].number : 0;
}

static ffo_status add_unless_blank(ffo_context *ctx, ffo_batch *batch, ffo_line line) {
    const char *text = batch->text.bytes;
    while (line.start < line.end && ffo_is_blank(text[line.start]))
        line.start++;
    while (line.start < line.end &&
           (ffo_is_blank(text[line.end - 1]) || text[line.end - 1] == '\r'))
        line.end--;
    if (line.start == line.end)
        return FFO_OK;
    FFO_TRY(ffo_grow(ctx, &batch->lines, batch->count + 1, sizeof line));
    batch->lines[batch->count++] = line;
    return FFO_OK;
}

/* The text before `taken` is cut into lines, and no line ends between there and `searched`. */
typedef struct {
    size_t taken, searched;
} cursor;

static ffo_status cut_lines(ffo_context *ctx, ffo_batch *batch, cursor *at, ffo_reader *reader,
                            size_t most) {
    const ffo_text *text = &batch->text;
    while (batch->count < most && at->taken < text->size) {
        const char *newline = memchr(text->bytes + at->searched, '\n', text->size - at->searched);
        at->searched = newline ? (size_t)(newline - text->bytes) : text->size;
        if (!newline && !reader->ended)
            break;
        FFO_TRY(add_unless_blank(ctx, batch, (ffo_line){at->taken, at->searched, reader->line++}));
        at->searched += newline != NULL;
        at->taken = at->searched;
    }
    return FFO_OK;
}

/* Drops the blank lines at the end of the text, so that a long run of them takes no memory. */
static void drop_blank_lines(ffo_batch *batch, cursor *at) {
    size_t kept = batch->count ? batch->lines[batch->count - 1].end + 1 : 0;
    if (at->taken <= kept)
        return;
    ffo_text *text = &batch->text;
    size_t dropped = at->taken - kept;
    memmove(text->bytes + kept, text->bytes + at->taken, text->size - at->taken + FFO_TEXT_PADDING);
    text->size -= dropped;
    *at = (cursor){kept, at->searched - dropped};
}

static ffo_status fill(ffo_context *ctx, ffo_batch *batch, ffo_reader *reader, size_t least,
                       size_t most) {
    ffo_text *text = &batch->text;
    FFO_TRY(ffo_text_assign(ctx, text, reader->held.bytes + reader->position,
                            reader->held.size - reader->position));
    cursor at = {0, 0};
    for (bool arriving = true; arriving;) {
        FFO_TRY(cut_lines(ctx, batch, &at, reader, most));
        bool wait = batch->count < least;
        if (reader->ended || batch->count == most || (!wait && text->size >= ENOUGH_TEXT))
            break;
        drop_blank_lines(batch, &at);
        size_t before = text->size;
        FFO_TRY(ffo_reader_pull(ctx, text, reader, wait));
        arriving = wait || reader->ended || text->size > before;
    }
    reader->position = 0;
    return ffo_text_assign(ctx, &reader->held, text->bytes + at.taken, text->size - at.taken);
}

ffo_status ffo_reader_set_shape(ffo_context *ctx, ffo_reader *reader, size_t columns,
                                size_t degree) {
    FFO_REQUIRE(ctx, reader);
    reader->columns = columns;
    reader->degree = degree;
    return FFO_OK;
}

bool ffo_reader_has_vectors(const ffo_reader *reader) {
    return reader && reader->has_vectors;
}

ffo_status ffo_batch_select(ffo_context *ctx, ffo_batch *out, const ffo_batch *batch,
                            const size_t *indices, size_t count) {
    FFO_REQUIRE(ctx, out && batch && indices);
    out->count = 0;
    FFO_TRY(ffo_text_assign(ctx, &out->text, batch->text.bytes, batch->text.size));
    for (size_t i = 0; i < count; i++) {
        FFO_TRY(ffo_batch_require(ctx, batch, indices[i]));
        FFO_TRY(add_unless_blank(ctx, out, batch->lines[indices[i]]));
    }
    return FFO_OK;
}

ffo_status ffo_read_batch(ffo_context *ctx, ffo_batch *batch, ffo_reader *reader, size_t least,
                          size_t most) {
    FFO_REQUIRE(ctx, batch && reader);
    batch->count = 0;
    if (least > most)
        return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT, "a batch of at least %zu and at most %zu vectors",
                        least, most);
    ffo_status status = fill(ctx, batch, reader, least, most);
    if (status != FFO_OK)
        batch->count = 0;
    return status;
}

static ffo_status not_yet(ffo_context *ctx, bool present) {
    FFO_REQUIRE(ctx, present);
    return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "this form is not read yet");
}

ffo_status ffo_read_list(ffo_context *ctx, ffo_batch *batch, ffo_reader *reader,
                         const ffo_ring *ring) {
    (void)ring;
    return not_yet(ctx, batch && reader);
}

ffo_status ffo_read_complex_list(ffo_context *ctx, ffo_batch *batch, ffo_reader *reader) {
    return not_yet(ctx, batch && reader);
}

ffo_status ffo_read_gram(ffo_context *ctx, ffo_lattice **out, ffo_reader *reader,
                         const ffo_ring *ring) {
    (void)ring;
    return not_yet(ctx, out && reader);
}
