/* Lines of numbers of any size. */
#include <ffo/io_mpz.h>

#include "base/memory.h"
#include "io/batch.h"
#include "io/exact.h"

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

ffo_status ffo_batch_measure(ffo_context *ctx, size_t *out, bool *integers, const ffo_batch *batch,
                             size_t index) {
    FFO_REQUIRE(ctx, batch);
    size_t width = 0;
    bool all = true;
    if (batch && index < batch->count)
        for (span rest = span_of(batch, index); rest.start < rest.end; width++)
            all &= is_integer(take_word(&rest));
    if (integers)
        *integers = all;
    if (out)
        *out = width;
    return FFO_OK;
}

typedef struct {
    mpz_t *out;
    ffo_scale *scales; /* NULL for integers */
    size_t width;
} exact_line;

static ffo_status store_integer(ffo_context *ctx, void *state, size_t place, const char *word,
                                size_t length, size_t line) {
    const exact_line *into = state;
    ffo_significand number;
    if (!is_integer((span){word, word + length}) || !ffo_scan_number(&number, word, length))
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: '%s' is not an integer", line,
                        ffo_excerpt_of(word, length).text);
    return place < into->width ? ffo_numerator_of(ctx, into->out[place], number) : FFO_OK;
}

ffo_status ffo_batch_parse_mpz(ffo_context *ctx, mpz_t *out, mpz_ptr denominator, size_t *parsed,
                               const ffo_batch *batch, size_t width) {
    FFO_REQUIRE(ctx, out && parsed && batch);
    *parsed = 0;
    if (denominator)
        mpz_set_ui(denominator, 1);
    FFO_TRY(ffo_probe_memory(ctx,
                             32 * (double)width * (double)batch->count + (double)batch->text.size));
    for (; *parsed < batch->count; ++*parsed, out += width)
        FFO_TRY(ffo_each_word(ctx, batch, *parsed, width, store_integer,
                              &(exact_line){out, NULL, width}));
    return FFO_OK;
}

static ffo_status store_fraction(ffo_context *ctx, void *state, size_t place, const char *word,
                                 size_t length, size_t line) {
    const exact_line *into = state;
    if (place < into->width)
        return ffo_parse_exact(ctx, into->out[place], into->scales + place, word, length, line);
    ffo_significand unused;
    return ffo_scan_number(&unused, word, length) ? FFO_OK
                                                  : ffo_refuse_number(ctx, word, length, line);
}

ffo_status ffo_batch_vector_mpz(ffo_context *ctx, mpz_t *out, mpz_ptr denominator,
                                const ffo_batch *batch, size_t index, size_t width) {
    FFO_REQUIRE(ctx, out && denominator && batch);
    FFO_TRY(ffo_batch_require(ctx, batch, index));
    FFO_TRY(ffo_probe_memory(ctx, 32 * (double)width));
    exact_line into = {out, ffo_allocate(ctx, width, sizeof(ffo_scale)), width};
    if (!into.scales)
        return FFO_ERROR_MEMORY;
    ffo_status status = ffo_each_word(ctx, batch, index, width, store_fraction, &into);
    if (status == FFO_OK)
        status = ffo_common_denominator(ctx, out, denominator, into.scales, width,
                                        batch->lines[index].number);
    ffo_release(into.scales);
    return status;
}
