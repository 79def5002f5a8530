/* A line of numbers to doubles. */
#include "io/batch.h"

#include "io/spaced.h"

/* The plain way, which also finds the cause of a refusal. */
static ffo_status parse_words(ffo_context *ctx, double *out, size_t width, const char *text,
                              const char *end, size_t line) {
    size_t count = 0;
    while (text < end) {
        const char *word = text;
        while (text < end && !ffo_is_blank(*text) && *text != '\r')
            text++;
        if (text < end && *text == '\r')
            return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                            "line %zu: a stray carriage return; end lines with LF or CRLF", line);
        double value = 0;
        if (ffo_parse_number(&value, word) != text)
            return ffo_refuse_number(ctx, word, (size_t)(text - word), line);
        if (count < width)
            out[count] = value;
        count++;
        while (text < end && ffo_is_blank(*text))
            text++;
    }
    if (count != width)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: expected %zu number%s, found %zu", line,
                        width, width == 1 ? "" : "s", count);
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

ffo_status ffo_batch_parse(ffo_context *ctx, double *out, size_t *parsed, const ffo_batch *batch,
                           size_t width) {
    FFO_REQUIRE(ctx, out && parsed && batch);
    for (*parsed = 0; *parsed < batch->count; ++*parsed, out += width) {
        const ffo_line *line = &batch->lines[*parsed];
        const char *text = batch->text.bytes + line->start;
        const char *end = batch->text.bytes + line->end;
        ffo_spaced_line whole = {text, text, end, out, out + width};
        if (!parse_quickly(ctx->options.backend, whole))
            FFO_TRY(parse_words(ctx, out, width, text, end, line->number));
    }
    return FFO_OK;
}
