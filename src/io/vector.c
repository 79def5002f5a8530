/* A line of numbers to doubles. */
#include "io/batch.h"

#include "io/spaced.h"

ffo_status ffo_each_word(ffo_context *ctx, const ffo_batch *batch, size_t index, size_t width,
                         ffo_word_fn convert, void *state) {
    const char *text = batch->text.bytes + batch->lines[index].start;
    const char *end = batch->text.bytes + batch->lines[index].end;
    size_t line = batch->lines[index].number;
    size_t count = 0;
    while (text < end) {
        const char *word = text;
        while (text < end && !ffo_is_blank(*text) && *text != '\r')
            text++;
        if (text < end && *text == '\r')
            return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                            "line %zu: a stray carriage return; end lines with LF or CRLF", line);
        FFO_TRY(convert(ctx, state, count++, word, (size_t)(text - word), line));
        while (text < end && ffo_is_blank(*text))
            text++;
    }
    if (count != width)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: expected %zu number%s, found %zu", line,
                        width, width == 1 ? "" : "s", count);
    return FFO_OK;
}

typedef struct {
    double *out;
    size_t width;
    const char *(*parse)(double *out, const char *text);
} double_line;

static ffo_status store_double(ffo_context *ctx, void *state, size_t place, const char *word,
                               size_t length, size_t line) {
    const double_line *into = state;
    double value = 0;
    if (into->parse(&value, word) != word + length)
        return ffo_refuse_number(ctx, word, length, line);
    if (place < into->width)
        into->out[place] = value;
    return FFO_OK;
}

static bool convert_each(double *out, const ffo_word *words, size_t count, const char *start) {
    (void)start;
    for (size_t i = 0; i < count; i++)
        if (!parse_word(out + i, words[i]))
            return false;
    return true;
}

static bool parse_quickly(ffo_backend backend, ffo_spaced_line line) {
#ifdef __x86_64__
    bool has_avx2 = backend == FFO_BACKEND_AVX2 || backend == FFO_BACKEND_AVX512;
    if (has_avx2 && __builtin_cpu_supports("bmi"))
        return ffo_parse_spaced_avx2(line);
#else
    (void)backend;
#endif
    return parse_spaced(line, convert_each);
}

static ffo_status parse_line(ffo_context *ctx, double_line into, const ffo_batch *batch,
                             size_t index) {
    const char *text = batch->text.bytes + batch->lines[index].start;
    const char *end = batch->text.bytes + batch->lines[index].end;
    ffo_spaced_line whole = {text, text, end, into.out, into.out + into.width};
    if (parse_quickly(ctx->options.backend, whole))
        return FFO_OK;
    return ffo_each_word(ctx, batch, index, into.width, store_double, &into);
}

ffo_status ffo_batch_parse(ffo_context *ctx, double *out, size_t *parsed, const ffo_batch *batch,
                           size_t width) {
    FFO_REQUIRE(ctx, out && parsed && batch);
    for (*parsed = 0; *parsed < batch->count; ++*parsed, out += width)
        FFO_TRY(parse_line(ctx, (double_line){out, width, ffo_round_number}, batch, *parsed));
    return FFO_OK;
}

ffo_status ffo_batch_require(ffo_context *ctx, const ffo_batch *batch, size_t index) {
    if (index < batch->count)
        return FFO_OK;
    return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT, "there is no vector %zu in a batch of %zu", index,
                    batch->count);
}

ffo_status ffo_batch_vector(ffo_context *ctx, double *out, const ffo_batch *batch, size_t index,
                            size_t width) {
    FFO_REQUIRE(ctx, out && batch);
    FFO_TRY(ffo_batch_require(ctx, batch, index));
    return parse_line(ctx, (double_line){out, width, ffo_parse_number}, batch, index);
}
