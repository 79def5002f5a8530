/* The constant-time part of gaussian.h. Nothing here branches on a secret or makes an address of
 * one, except for how many candidates a draw refuses. */
#include "base/secret.h"
#include "random/gaussian.h"
#include "simd/slots.h"

#include <math.h>

/* For positive normal x = 2^e f, with f within a factor sqrt(2) of 1:
 * ln f = 2 (s + s^3/3 + s^5/5 + ...) for s = (f - 1)/(f + 1), and s^2 < 2^-5. */
typedef struct {
    vec e, s;
} reduced;

FFO_INLINE reduced reduce(vec x) {
    vec one = vec_splat(1), root = vec_splat(M_SQRT2);
    vec f = vec_fma(vec_bit_field(x, 0, 52), vec_splat(0x1p-52), one);
    vec e = vec_add_if_less(vec_sub(vec_bit_field(x, 52, 11), vec_splat(1023)), one, root, f);
    vec unit = vec_add_if_less(one, one, root, f);
    return (reduced){e, vec_div(vec_sub(f, unit), vec_add(f, unit))};
}

FFO_INLINE vec logarithm(reduced x) {
    /* In two halves, to shorten the chain. */
    vec square = vec_mul(x.s, x.s), fourth = vec_mul(square, square);
    vec even = vec_splat(2.0 / 19), odd = vec_splat(2.0 / 21);
    FFO_UNROLL
    for (int n = 15; n > 0; n -= 4) {
        even = vec_fma(even, fourth, vec_splat(2.0 / n));
        odd = vec_fma(odd, fourth, vec_splat(2.0 / (n + 2)));
    }
    vec series = vec_fma(vec_fma(odd, square, even), square, vec_splat(2));
    return vec_fma(x.e, vec_splat(M_LN2), vec_mul(x.s, series));
}

/* From here on a threshold has at most 53 bits, and one comparison is exact. */
enum {
    FIRST_SHORT_THRESHOLD = 10
};

/* How many thresholds lie above high 2^23 + low. */
FFO_INLINE vec magnitude(const ffo_proposal *proposal, const double *scaled, vec high, vec low) {
    vec counts[2] = {vec_splat(0), vec_splat(0)}, one = vec_splat(1);
    vec fraction = vec_mul(low, vec_splat(0x1p-23)), whole = vec_add(high, fraction);
    FFO_UNROLL
    for (size_t m = 0; m < FIRST_SHORT_THRESHOLD; m += 2) {
        FFO_UNROLL
        for (size_t i = 0; i < 2; i++)
            counts[i] = vec_add_if_less(counts[i], one,
                                        vec_sub(high, vec_splat(proposal->thresholds[m + i][0])),
                                        vec_sub(vec_splat(scaled[m + i]), fraction));
    }
    FFO_UNROLL
    for (size_t m = FIRST_SHORT_THRESHOLD; m < FFO_THRESHOLDS; m += 2) {
        counts[0] = vec_add_if_less(counts[0], one, whole, vec_splat(scaled[m]));
        if (m + 1 < FFO_THRESHOLDS)
            counts[1] = vec_add_if_less(counts[1], one, whole, vec_splat(scaled[m + 1]));
    }
    return vec_add(counts[0], counts[1]);
}

/* u is the first word plus 1/2, over 2^64. The second word's lowest bit is the sign. Its others,
 * and then the first word's lowest 12, are the 75 that meet the thresholds. */
FFO_INLINE reduced unpack(double *values, const uint64_t *words, const ffo_proposal *proposal,
                          const double *scaled) {
    double bits[2 * VEC_WIDTH];
    vec first, second;
    __builtin_memcpy(bits, words, sizeof bits);
    vec_load_pairs(&first, &second, bits);
    vec shared = vec_bit_field(first, 0, 12);
    reduced u = reduce(vec_fma(vec_bit_field(first, 12, 52), vec_splat(0x1p-52),
                               vec_fma(shared, vec_splat(0x1p-64), vec_splat(0x1p-65))));
    vec m = magnitude(proposal, scaled, vec_bit_field(second, 12, 52),
                      vec_fma(vec_bit_field(second, 1, 11), vec_splat(0x1p12), shared));
    vec_store(values, vec_fnma(vec_add(m, m), vec_bit_field(second, 0, 1), m));
    return u;
}

/* In one loop, the chain from a word to its bound is too long for the processor to overlap many. */
static void prepare(double *values, double *bounds, const uint64_t *words, size_t count,
                    const ffo_proposal *proposal) {
    double scaled[FFO_THRESHOLDS];
    for (size_t m = 0; m < FFO_THRESHOLDS; m++)
        scaled[m] = proposal->thresholds[m][1] * 0x1p-23 +
                    (m < FIRST_SHORT_THRESHOLD ? 0 : proposal->thresholds[m][0]);
    for (size_t first = 0; first < count; first += 16 * VEC_WIDTH) {
        size_t end = first + 16 * VEC_WIDTH < count ? first + 16 * VEC_WIDTH : count;
        reduced u[16];
        for (size_t i = first, n = 0; i < end; i += VEC_WIDTH, n++)
            u[n] = unpack(values + i, words + 2 * i, proposal, scaled);
        for (size_t i = first, n = 0; i < end; i += VEC_WIDTH, n++) {
            vec m = vec_abs(vec_load(values + i));
            vec gap = vec_add_if_less(m, vec_splat(-0.5), vec_splat(0), m);
            vec_store(bounds + i,
                      vec_fms(vec_mul(gap, gap), vec_splat(proposal->weight), logarithm(u[n])));
        }
    }
}

FFO_INLINE void width_at(slot at, ffo_width *out, const double *sigmas, double floor) {
    double weights[VEC_WIDTH], penalties[VEC_WIDTH];
    vec sigma = slot_load(at, sigmas);
    vec_store(weights, vec_div(vec_splat(0.5), vec_mul(sigma, sigma)));
    vec_store(penalties, logarithm(reduce(vec_div(sigma, vec_splat(floor)))));
    for (size_t i = 0; i < (at.whole ? VEC_WIDTH : at.part); i++)
        out[at.index + i] = (ffo_width){weights[i], penalties[i]};
}

static void widths(ffo_width *out, const double *sigmas, size_t count, double floor) {
    FOR_EACH_SLOT(SINGLE, count, width_at, out, sigmas, floor);
}

/* Candidates are tested so many at a time, which makes it rare that none is accepted. */
#define WINDOW (VEC_WIDTH > 2 ? (size_t)FFO_MAX_WIDTH : 4)

/* Bit i says whether candidate next + i is accepted. All bits past the window are set. */
FFO_INLINE unsigned test_window(const ffo_gaussian *source, size_t next, double r,
                                ffo_width width) {
    unsigned accepted = ~0U << WINDOW;
    FFO_UNROLL
    for (size_t i = 0; i < WINDOW; i += VEC_WIDTH) {
        vec distance = vec_sub(vec_load(source->values + next + i), vec_splat(r));
        vec exponent =
            vec_fma(vec_mul(distance, distance), vec_splat(width.weight), vec_splat(width.penalty));
        accepted |= vec_less_mask(exponent, vec_load(source->bounds + next + i)) << i;
    }
    return accepted;
}

/* The verdicts after the first acceptance stay secret: those candidates are yet to be used. */
FFO_INLINE size_t refusals(unsigned accepted) {
    size_t count = (size_t)__builtin_ctz(accepted);
    FFO_DECLASSIFY(count);
    return count;
}

FFO_NOINLINE double draw_one(ffo_gaussian *source, double r, ffo_width width) {
    for (;;) {
        if (source->next >= source->count)
            ffo_gaussian_refill(source);
        size_t refused = refusals(test_window(source, source->next, r, width));
        source->next += refused;
        if (refused < WINDOW || source->status != FFO_OK) {
            source->left--;
            return source->values[source->next++];
        }
    }
}

FFO_INLINE double nearest_integer(double x) {
    return x + VEC_ROUNDER - VEC_ROUNDER;
}

/* Both centers meet the same window at once, and the second takes up where the first stops. */
FFO_INLINE void draw_two(ffo_gaussian *source, double *first, double *second,
                         const ffo_width *end) {
    double bases[2] = {nearest_integer(*first), nearest_integer(*second)};
    double r[2] = {*first - bases[0], *second - bases[1]};
    size_t next = source->next;
    size_t used = refusals(test_window(source, next, r[0], end[-1])) + 1;
    size_t last = used + refusals(test_window(source, next, r[1], end[-2]) >> used);
    if (__builtin_expect(last < WINDOW, 1)) {
        *first = bases[0] + source->values[next + used - 1];
        *second = bases[1] + source->values[next + last];
        source->next = next + last + 1;
        source->left -= 2;
    } else {
        *first = bases[0] + draw_one(source, r[0], end[-1]);
        *second = bases[1] + draw_one(source, r[1], end[-2]);
    }
}

static void draw(void *state, double *centers, size_t position, size_t step, size_t count) {
    ffo_draws *job = state;
    double *earlier = centers + position * job->lanes, *later = earlier + step * job->lanes;
    const ffo_width *end = job->widths;
    size_t used = job->used;
    job->widths -= count;
    for (size_t lane = 0; count == 2 && lane < used; lane++)
        draw_two(&job->sources[lane], &later[lane], &earlier[lane], end);
    for (size_t lane = 0; count == 1 && lane < used; lane++) {
        double base = nearest_integer(earlier[lane]);
        earlier[lane] = base + draw_one(&job->sources[lane], earlier[lane] - base, end[-1]);
    }
    for (size_t lane = used; lane < job->lanes; lane++) {
        earlier[lane] = earlier[used - 1];
        later[lane] = later[used - 1];
    }
}

const ffo_gaussian_kernels FFO_KERNEL_TABLE(ffo_gaussian_kernels) = {prepare, widths, draw};
