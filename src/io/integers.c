/* Lines of integers of any size. */
#include <ffo/poly_mpz.h>

#include "base/memory.h"
#include "io/batch.h"
#include "io/number.h"

enum {
    WORD_DIGITS = 18
};

typedef struct {
    const char *start, *end;
} span;

static span span_of(const ffo_batch *batch, size_t index) {
    const ffo_line *line = &batch->lines[index];
    return (span){batch->text.bytes + line->start, batch->text.bytes + line->end};
}

static span take_word(span *rest) {
    span word = {rest->start, rest->start};
    while (word.end < rest->end && !ffo_is_blank(*word.end))
        word.end++;
    for (rest->start = word.end; rest->start < rest->end && ffo_is_blank(*rest->start);)
        rest->start++;
    return word;
}

static const char *after_sign(span word) {
    return word.start + (*word.start == '-' || *word.start == '+');
}

static bool is_integer(span word) {
    const char *first = after_sign(word), *next = first;
    while (next < word.end && ffo_is_digit(*next))
        next++;
    return next == word.end && next > first;
}

size_t ffo_batch_width(const ffo_batch *batch, size_t index, bool *integers) {
    size_t width = 0;
    bool all = true;
    if (batch && index < batch->count)
        for (span rest = span_of(batch, index); rest.start < rest.end; width++)
            all &= is_integer(take_word(&rest));
    if (integers)
        *integers = all;
    return width;
}

static ffo_status convert(ffo_context *ctx, mpz_t out, span word) {
    const char *digits = after_sign(word);
    size_t count = (size_t)(word.end - digits);
    if (count <= WORD_DIGITS) {
        int64_t size = 0;
        for (size_t i = 0; i < count; i++)
            size = 10 * size + (digits[i] - '0');
        mpz_set_si(out, *word.start == '-' ? -size : size);
        return FFO_OK;
    }
    /* GMP wants a NUL at the end, and the batch is not ours to change. */
    FFO_TRY(ffo_probe_memory(ctx, 8 * (double)count));
    ffo_text copy = {0};
    FFO_TRY(ffo_text_assign(ctx, &copy, digits, count));
    (void)mpz_set_str(out, copy.bytes, 10);
    if (*word.start == '-')
        mpz_neg(out, out);
    ffo_release(copy.bytes);
    return FFO_OK;
}

static ffo_status parse_line(ffo_context *ctx, mpz_t *out, size_t width, span rest, size_t line) {
    size_t count = 0;
    for (; rest.start < rest.end; count++) {
        span word = take_word(&rest);
        if (!is_integer(word))
            return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: '%s' is not an integer", line,
                            ffo_excerpt_of(word.start, (size_t)(word.end - word.start)).text);
        if (count < width)
            FFO_TRY(convert(ctx, out[count], word));
    }
    if (count != width)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: expected %zu number%s, found %zu", line,
                        width, width == 1 ? "" : "s", count);
    return FFO_OK;
}

ffo_status ffo_batch_parse_mpz(ffo_context *ctx, mpz_t *out, size_t *parsed, const ffo_batch *batch,
                               size_t width) {
    FFO_REQUIRE(ctx, out && parsed && batch);
    *parsed = 0;
    FFO_TRY(ffo_probe_memory(ctx,
                             32 * (double)width * (double)batch->count + (double)batch->text.size));
    for (; *parsed < batch->count; ++*parsed, out += width)
        FFO_TRY(parse_line(ctx, out, width, span_of(batch, *parsed), batch->lines[*parsed].number));
    return FFO_OK;
}
