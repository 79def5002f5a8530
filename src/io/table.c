/* The quick way to cut a text whose first vector was a plain line: it only looks for the ends of
 * lines, and leaves all else to whoever converts them. */
#include "io/reader.h"

#include <string.h>

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

/* Whether it holds only comments and empty cells. */
static bool is_empty(ffo_context *ctx, char *text, size_t size) {
    if (size > 0 && (ffo_is_digit(*text) || *text == '-'))
        return false;
    ffo_source source = ffo_source_of(text, size, 1);
    ffo_lexer lexer = {.ctx = ctx, .source = &source};
    if (ffo_look(&lexer) != FFO_TOKEN_END)
        (void)ffo_skip_empty_cells(&lexer);
    return ffo_look(&lexer) == FFO_TOKEN_END && lexer.status == FFO_OK;
}

static ffo_status add_unless_empty(ffo_context *ctx, ffo_batch *batch, ffo_line line) {
    char *text = batch->text.bytes;
    while (line.start < line.end && is_blank(text[line.start]))
        line.start++;
    while (line.start < line.end && (is_blank(text[line.end - 1]) || text[line.end - 1] == '\r'))
        line.end--;
    return is_empty(ctx, text + line.start, line.end - line.start)
               ? FFO_OK
               : ffo_batch_add(ctx, batch, line);
}

/* The text before `taken` is cut into lines, and no line ends between there and `searched`. */
typedef struct {
    size_t taken, searched;
} cursor;

static ffo_status cut_lines(ffo_context *ctx, ffo_batch *batch, cursor *at, ffo_source *source,
                            size_t most) {
    const ffo_text *text = &batch->text;
    while (batch->count < most && at->taken < text->size) {
        const char *newline = memchr(text->bytes + at->searched, '\n', text->size - at->searched);
        at->searched = newline ? (size_t)(newline - text->bytes) : text->size;
        if (!newline && !source->ended)
            break;
        ffo_line line = {at->taken, at->searched, source->line++, FFO_LINE_RAW};
        FFO_TRY(add_unless_empty(ctx, batch, line));
        at->searched += newline != NULL;
        at->taken = at->searched;
    }
    return FFO_OK;
}

/* Drops the empty lines at the end of the text, so that a long run of them takes no memory. */
static void drop_empty_lines(ffo_batch *batch, cursor *at) {
    size_t kept = batch->count ? batch->lines[batch->count - 1].end + 1 : 0;
    if (at->taken <= kept)
        return;
    ffo_text *text = &batch->text;
    size_t dropped = at->taken - kept;
    memmove(text->bytes + kept, text->bytes + at->taken, text->size - at->taken + FFO_TEXT_PADDING);
    text->size -= dropped;
    *at = (cursor){kept, at->searched - dropped};
}

ffo_status ffo_cut_table(ffo_context *ctx, ffo_batch *batch, ffo_source *source, size_t least,
                         size_t most) {
    ffo_text *text = &batch->text;
    cursor at = {text->size, text->size};
    FFO_TRY(
        ffo_text_append(ctx, text, source->held.bytes + source->position, ffo_source_left(source)));
    for (bool arriving = true; arriving;) {
        FFO_TRY(cut_lines(ctx, batch, &at, source, most));
        if (source->ended || !ffo_batch_wants(batch, least, most))
            break;
        drop_empty_lines(batch, &at);
        size_t before = text->size;
        bool wait = batch->count < least;
        FFO_TRY(ffo_source_pull(ctx, text, source, wait));
        arriving = wait || source->ended || text->size > before;
    }
    source->position = 0;
    return ffo_text_assign(ctx, &source->held, text->bytes + at.taken, text->size - at.taken);
}
