/* Writing runs of integers below 10^6 in size, four at a time. The functions that format have no
 * context to name a back end, so this keeps to SSE2, which every x86-64 processor has.
 *
 * put_small_reals and put_small_integers write some of the first values of at most RUN, each with a
 * separator after it. They advance *out, may touch eight bytes beyond, and return how many. */
#ifndef FFO_IO_SMALL_INTEGERS_H
#define FFO_IO_SMALL_INTEGERS_H

#include "base/compiler.h"
#include "io/octet.h"

#include <stdbool.h>

enum {
    RUN = 64
};

#ifdef __SSE2__
#include <emmintrin.h>

/* A slot is eight characters: minus signs, the digits, and the separator. The text of the number is
 * what remains once the first `skips` of them are dropped. */
typedef struct {
    char text[8 * (RUN + 1)];
    uint64_t skips[RUN];
} slots;

/* Fills two slots. `pairs` has 16 bits for every two digits; `negative` has 64 for each number. */
FFO_INLINE void spell_two(slots *out, size_t index, __m128i pairs, __m128i negative, __m128i base) {
    __m128i tens = _mm_mulhi_epu16(pairs, _mm_set1_epi16(6554)); /* 2^16 / 10, rounded up */
    __m128i digits = _mm_sub_epi16(_mm_slli_epi16(pairs, 8),
                                   _mm_mullo_epi16(tens, _mm_set1_epi16(10 * 256 - 1)));
    /* The last two bytes never match, so the carry runs through the leading zeros alone. */
    __m128i zeros = _mm_cmpeq_epi8(digits, _mm_set1_epi64x(-((int64_t)1 << 48)));
    __m128i leading = _mm_andnot_si128(_mm_add_epi64(zeros, _mm_set1_epi64x(1)), zeros);
    __m128i fill = _mm_and_si128(leading, _mm_set1_epi8('0' ^ '-'));
    _mm_storeu_si128((__m128i *)(out->text + 8 * index),
                     _mm_xor_si128(_mm_or_si128(digits, base), fill));
    __m128i count = _mm_sad_epu8(_mm_and_si128(leading, _mm_set1_epi8(1)), _mm_setzero_si128());
    _mm_storeu_si128((__m128i *)(out->skips + index), _mm_add_epi64(count, negative));
}

/* Fills four slots from integers of 32 bits, unless one is too large or is not marked `exact`. */
FFO_INLINE bool spell_four(slots *out, size_t index, __m128i values, __m128i exact, __m128i base) {
    __m128 size = _mm_andnot_ps(_mm_set1_ps(-0.0F), _mm_cvtepi32_ps(values));
    __m128 fits = _mm_and_ps(_mm_cmplt_ps(size, _mm_set1_ps(1e6F)), _mm_castsi128_ps(exact));
    if (_mm_movemask_ps(fits) != 0xf)
        return false;
    /* The float 0.001 is too large by under 2^-24 of itself, so the quotient is cut correctly. */
    __m128i upper = _mm_cvttps_epi32(_mm_mul_ps(size, _mm_set1_ps(0.001F)));
    __m128i lower =
        _mm_sub_epi32(_mm_cvttps_epi32(size), _mm_madd_epi16(upper, _mm_set1_epi32(1000)));
    /* The digits of 10 * size, whose last makes room for the separator. */
    __m128i fours =
        _mm_or_si128(upper, _mm_slli_epi32(_mm_mullo_epi16(lower, _mm_set1_epi32(10)), 16));
    __m128i first = _mm_srli_epi16(_mm_mulhi_epu16(fours, _mm_set1_epi16(5243)), 3); /* 2^19/100 */
    __m128i second = _mm_sub_epi16(fours, _mm_mullo_epi16(first, _mm_set1_epi16(100)));
    __m128i negative = _mm_srai_epi32(values, 31);
    spell_two(out, index, _mm_unpacklo_epi16(first, second), _mm_unpacklo_epi32(negative, negative),
              base);
    spell_two(out, index + 2, _mm_unpackhi_epi16(first, second),
              _mm_unpackhi_epi32(negative, negative), base);
    return true;
}

/* What turns the digits of a slot into its characters. */
FFO_INLINE __m128i slot_base(char separator) {
    return _mm_set1_epi64x((int64_t)(octet_of('0') >> 8 | (uint64_t)(uint8_t)separator << 56));
}

/* Each copy takes some of the next slot along, which the next copy covers. */
FFO_INLINE char *join_slots(char *out, slots *from, size_t count) {
    octet_store(from->text + 8 * count, 0);
    FFO_UNROLL
    for (size_t i = 0; i < count; i++) {
        uint64_t skip = from->skips[i];
        memcpy(out, from->text + 8 * i + skip, 8);
        out += 8 - skip;
    }
    return out;
}

/* The lower or the upper halves of four lanes of 64 bits. */
FFO_INLINE __m128i lower_halves(__m128i a, __m128i b) {
    return _mm_castps_si128(_mm_shuffle_ps(_mm_castsi128_ps(a), _mm_castsi128_ps(b), 0x88));
}

FFO_INLINE __m128i upper_halves(__m128i a, __m128i b) {
    return _mm_castps_si128(_mm_shuffle_ps(_mm_castsi128_ps(a), _mm_castsi128_ps(b), 0xdd));
}

FFO_INLINE size_t put_small_reals(char **out, const double *values, size_t count, char separator) {
    slots run;
    size_t done = 0;
    for (; done + 4 <= count; done += 4) {
        __m128d a = _mm_loadu_pd(values + done), b = _mm_loadu_pd(values + done + 2);
        __m128i whole_a = _mm_cvttpd_epi32(a), whole_b = _mm_cvttpd_epi32(b);
        __m128i exact = lower_halves(_mm_castpd_si128(_mm_cmpeq_pd(a, _mm_cvtepi32_pd(whole_a))),
                                     _mm_castpd_si128(_mm_cmpeq_pd(b, _mm_cvtepi32_pd(whole_b))));
        if (!spell_four(&run, done, _mm_unpacklo_epi64(whole_a, whole_b), exact,
                        slot_base(separator)))
            break;
    }
    *out = join_slots(*out, &run, done);
    return done;
}

FFO_INLINE size_t put_small_integers(char **out, const int64_t *values, size_t count,
                                     char separator) {
    slots run;
    size_t done = 0;
    for (; done + 4 <= count; done += 4) {
        __m128i a = _mm_loadu_si128((const __m128i *)(values + done));
        __m128i b = _mm_loadu_si128((const __m128i *)(values + done + 2));
        __m128i lower = lower_halves(a, b);
        __m128i exact = _mm_cmpeq_epi32(upper_halves(a, b), _mm_srai_epi32(lower, 31));
        if (!spell_four(&run, done, lower, exact, slot_base(separator)))
            break;
    }
    *out = join_slots(*out, &run, done);
    return done;
}

#else

#define put_small_reals(out, values, count, separator) ((size_t)0)
#define put_small_integers(out, values, count, separator) ((size_t)0)

#endif

#endif
