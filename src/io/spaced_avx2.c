/* Reading a line with AVX2: short integers four at a time, and the digits of a real all at once. */
#include "io/spaced.h"

#ifdef __x86_64__
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))

enum {
    STRETCH = 8 * BLOCK, /* bytes whose words are collected before any is converted */
    GROUP = 8,           /* words that are copied without asking whether there are so many */
    WINDOW = 32,
    EXPONENT_LENGTH = 4 /* as in e+03 */
};

AVX2 static inline __m256i load(const void *bytes) {
    return _mm256_loadu_si256(bytes);
}

AVX2 static inline uint64_t find_bytes(__m256i bytes, char wanted) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(wanted)));
}

/* Every four digits, a byte each, to their value in 32 bits. */
AVX2 static inline __m256i join_fours(__m256i digits) {
    __m256i pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(10 + (1 << 8)));
    return _mm256_madd_epi16(pairs, _mm256_set1_epi32(100 + (1 << 16)));
}

/* Copies the first eight bytes of each word that starts in `size` bytes, a multiple of BLOCK, and
 * returns their number. No word may start before `text` and reach into it. */
AVX2 static inline size_t collect_words(uint64_t *out, const char *text, size_t size) {
    size_t count = 0;
    uint64_t after_space = 1;
    for (const char *block = text; block < text + size; block += BLOCK) {
        uint64_t spaces = find_bytes(load(block), ' ') | find_bytes(load(block + 32), ' ') << 32;
        uint64_t starts = ~spaces & (spaces << 1 | after_space);
        after_space = spaces >> 63;
        uint64_t *word = out + count;
        count += (size_t)__builtin_popcountll(starts);
        for (; starts; word += GROUP) {
            FFO_UNROLL
            for (size_t i = 0; i < GROUP; i++, starts &= starts - 1)
                word[i] = octet_load(block + _tzcnt_u64(starts));
        }
    }
    return count;
}

/* Each lane starts with a word. Sets bits of *flaws unless it is an integer that a space follows
 * within the lane. */
AVX2 static inline __m256d convert_four(__m256i *flaws, __m256i words) {
    const __m256i zero = _mm256_setzero_si256(), minus = _mm256_set1_epi64x('-');
    const __m256i first_byte = _mm256_set1_epi64x(0xff);
    __m256i spaces = _mm256_cmpeq_epi8(words, _mm256_set1_epi8(' '));
    __m256i beyond = _mm256_or_si256(spaces, _mm256_sub_epi64(zero, spaces));
    __m256i spare_bits = _mm256_sad_epu8(_mm256_and_si256(beyond, _mm256_set1_epi8(8)), zero);
    __m256i negative = _mm256_cmpeq_epi64(_mm256_and_si256(words, first_byte), minus);
    __m256i digits = _mm256_andnot_si256(_mm256_and_si256(negative, first_byte),
                                         _mm256_xor_si256(words, _mm256_set1_epi8('0')));
    digits = _mm256_sllv_epi64(digits, spare_bits);

    __m256i too_long = _mm256_cmpeq_epi64(spaces, zero);
    __m256i only_sign = _mm256_cmpeq_epi64(_mm256_andnot_si256(beyond, words), minus);
    *flaws = _mm256_or_si256(_mm256_or_si256(*flaws, _mm256_subs_epu8(digits, _mm256_set1_epi8(9))),
                             _mm256_or_si256(too_long, only_sign));

    __m256i fours = join_fours(digits);
    __m256i size = _mm256_add_epi64(_mm256_mul_epu32(fours, _mm256_set1_epi64x(10000)),
                                    _mm256_srli_epi64(fours, 32));
    __m256i value = _mm256_sub_epi64(_mm256_xor_si256(size, negative), negative);
    __m256d offset = _mm256_set1_pd(0x1.8p52); /* around it, a step of the bits is a step of 1 */
    return _mm256_sub_pd(_mm256_castsi256_pd(_mm256_add_epi64(value, _mm256_castpd_si256(offset))),
                         offset);
}

/* For count >= 4. The last four may overlap those before. */
AVX2 static inline bool convert_integers(double *out, const uint64_t *words, size_t count) {
    __m256i flaws = _mm256_setzero_si256();
    for (size_t i = 0; i + 4 < count; i += 4)
        _mm256_storeu_pd(out + i, convert_four(&flaws, load(words + i)));
    _mm256_storeu_pd(out + count - 4, convert_four(&flaws, load(words + count - 4)));
    return _mm256_testz_si256(flaws, flaws);
}

/* Reads on while there are only integers of up to seven characters. It stops short of the end of
 * the line, so that all it looks at lies within. */
AVX2 static inline void take_short_integers(ffo_spaced_line *line) {
    uint64_t words[STRETCH / 2 + GROUP];
    while (line->end - line->next >= BLOCK + 8) {
        size_t size = (size_t)(line->end - line->next - 8) / BLOCK * BLOCK;
        size = size < STRETCH ? size : STRETCH;
        size_t count = collect_words(words, line->next, size);
        if (count < 4 || count > (size_t)(line->full - line->out) ||
            !convert_integers(line->out, words, count))
            return;
        line->out += count;
        const char *last = line->next + size - 1;
        line->next = last + __builtin_ctzll(find_spaces(last));
    }
}

/* Takes an exponent with a sign and two digits off the end of a word, if there is one. */
static inline int take_exponent(const char **end) {
    const char *text = *end - EXPONENT_LENGTH;
    if ((text[0] | ('e' - 'E')) != 'e' || !((text[1] == '-') | (text[1] == '+')) ||
        !ffo_is_digit(text[2]) || !ffo_is_digit(text[3]))
        return 0;
    *end = text;
    return (10 * (text[2] - '0') + (text[3] - '0')) * (1 - 2 * (text[1] == '-'));
}

/* A mask of the last `count` bytes of a window. */
AVX2 static inline __m256i last_bytes(size_t count) {
    static const int64_t edge[] = {0, 0, 0, 0, -1, -1, -1, -1};
    return load((const char *)edge + count);
}

/* A real on its way: +-digits * 10^exponent. */
typedef struct {
    __m256i digits; /* a byte each, the last at the end */
    uint64_t value; /* of the digits */
    int exponent;
    bool negative;
    bool plain; /* all is well so far; if not, the word is left to parse_word */
} decimal;

/* Lines up a word that has a point, with no branch on its sign or its lengths. The window ends with
 * the last digit, and what is before the point moves up by one. */
AVX2 static inline bool line_up(decimal *out, ffo_word word, const char *start) {
    if (word.end - start <= WINDOW + EXPONENT_LENGTH || word.end - word.start <= EXPONENT_LENGTH)
        return false;
    int exponent = take_exponent(&word.end);
    bool negative = *word.start == '-';
    size_t length = (size_t)(word.end - word.start) - negative;
    __m256i window = load(word.end - WINDOW);
    size_t decimals = (size_t)__builtin_clzll(find_bytes(window, '.') << 32 | 1);
    if (length < 2 || length > WINDOW || decimals >= length)
        return false;
    __m256i joined = _mm256_blendv_epi8(load(word.end - WINDOW - 1), window, last_bytes(decimals));
    out->digits =
        _mm256_and_si256(_mm256_xor_si256(joined, _mm256_set1_epi8('0')), last_bytes(length - 1));
    out->exponent = exponent - (int)decimals;
    out->negative = negative;
    return true;
}

/* False unless all are digits, and only the last 19 are other than zero. */
AVX2 static inline bool join_digits(uint64_t *out, __m256i digits) {
    __m256i fours = join_fours(digits);
    __m128i eights = _mm_madd_epi16(
        _mm_packs_epi32(_mm256_castsi256_si128(fours), _mm256_extracti128_si256(fours, 1)),
        _mm_set1_epi32(10000 + (1 << 16)));
    uint64_t lower = (uint64_t)_mm_extract_epi64(eights, 1);
    *out = (uint64_t)_mm_extract_epi32(eights, 1) * 10000000000000000U +
           (lower & UINT32_MAX) * 100000000 + (lower >> 32);
    __m256i flaws = _mm256_subs_epu8(digits, _mm256_and_si256(last_bytes(19), _mm256_set1_epi8(9)));
    return _mm256_testz_si256(flaws, flaws);
}

/* One loop for each stage: the processor overlaps short chains of steps far better than long. */
AVX2 static bool convert_reals(double *out, const ffo_word *words, size_t count,
                               const char *start) {
    static const double signs[] = {1, -1};
    decimal reals[MOST_WORDS];
    for (size_t i = 0; i < count; i++)
        reals[i].plain = line_up(&reals[i], words[i], start);
    for (size_t i = 0; i < count; i++)
        reals[i].plain = reals[i].plain && join_digits(&reals[i].value, reals[i].digits);
    for (size_t i = 0; i < count; i++) {
        double size = 0;
        if (reals[i].plain && ffo_round_quickly(&size, reals[i].value, reals[i].exponent))
            out[i] = size * signs[reals[i].negative];
        else if (!parse_word(out + i, words[i]))
            return false;
    }
    return true;
}

AVX2 bool ffo_parse_spaced_avx2(ffo_spaced_line line) {
    take_short_integers(&line);
    return parse_spaced(line, convert_reals);
}
#endif
