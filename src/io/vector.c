/* A line of numbers to doubles. */
#include "io/batch.h"

#include "base/compiler.h"
#include "io/number.h"
#include "io/octet.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    BLOCK = 64
};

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

/* Bit i says whether byte i of sixteen is a space. */
FFO_INLINE uint64_t find_spaces(const char *text) {
#ifdef __SSE2__
    __m128i bytes = _mm_loadu_si128((const __m128i *)text);
    return (uint32_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(' ')));
#else
    return octet_matches(octet_load(text), ' ') | octet_matches(octet_load(text + 8), ' ') << 8;
#endif
}

/* Bit i is set if byte i is a space or lies at the end of the line, `left` bytes away. */
FFO_INLINE uint64_t find_gaps(const char *block, size_t left) {
    uint64_t gaps = 0;
    FFO_UNROLL
    for (size_t i = 0; i < BLOCK; i += 16)
        gaps |= find_spaces(block + i) << i;
    if (left >= BLOCK)
        return gaps;
    uint64_t end = (uint64_t)1 << left;
    return (gaps & (end - 1)) | end;
}

/* Takes an integer of one to eight characters, with no branch on its sign or its length. */
FFO_INLINE bool parse_short_integer(double *out, const char *word, size_t length) {
    uint64_t octet = octet_load(word);
    uint64_t negative = (uint8_t)octet == '-';
    if (length > 8 || length <= negative)
        return false;
    uint64_t digits = (octet + negative * ('0' - '-')) ^ octet_of('0');
    digits <<= 64 - 8 * length;
    *out = (double)(int64_t)((octet_value(digits) ^ -negative) + negative);
    return !octet_above_nine(digits);
}

/* The quick way, for a good line with spaces between its numbers. Finding the spaces first lets the
 * processor work on several numbers at once: none waits to learn where the one before it ends. */
static bool parse_spaced(double *out, size_t width, const char *text, size_t length) {
    const double *full = out + width;
    const char *word = text;
    for (size_t done = 0; done <= length; done += BLOCK) {
        for (uint64_t gaps = find_gaps(text + done, length - done); gaps; gaps &= gaps - 1) {
            const char *end = text + done + __builtin_ctzll(gaps);
            if (end > word) {
                if (out == full || (!parse_short_integer(out, word, (size_t)(end - word)) &&
                                    ffo_parse_number(out, word) != end))
                    return false;
                out++;
            }
            word = end + 1;
        }
    }
    return out == full;
}

ffo_status ffo_batch_parse(ffo_context *ctx, double *out, size_t *parsed, const ffo_batch *batch,
                           size_t width) {
    FFO_REQUIRE(ctx, out && parsed && batch);
    for (*parsed = 0; *parsed < batch->count; ++*parsed, out += width) {
        const ffo_line *line = &batch->lines[*parsed];
        const char *text = batch->text.bytes + line->start;
        size_t length = line->end - line->start;
        if (!parse_spaced(out, width, text, length))
            FFO_TRY(parse_words(ctx, out, width, text, text + length, line->number));
    }
    return FFO_OK;
}
