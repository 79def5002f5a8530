/* The constant-time part of gaussian.h. Nothing here branches on a secret or makes an address of
 * one, except for how many candidates a draw refuses. */
#include "base/secret.h"
#include "random/gaussian.h"
#include "simd/slots.h"

#include <math.h>

/* ---- The logarithm ---- */

/* For positive normal x = 2^e f, with f within a factor sqrt(2) of 1:
 * ln f = -2 (s + s^3/3 + s^5/5 + ...) for s = (1 - f)/(1 + f), and s^2 < 2^-5. */
typedef struct {
    vec e, s;
} reduced;

FFO_INLINE reduced reduce(vec x) {
    vec raised = vec_mul(x, vec_splat(M_SQRT2)), power = vec_power_below(raised);
    return (reduced){vec_exponent(raised), vec_div(vec_sub(power, x), vec_add(power, x))};
}

FFO_INLINE vec minus_logarithm(reduced x) {
    /* In two halves, to shorten the chain. */
    vec square = vec_mul(x.s, x.s), fourth = vec_mul(square, square);
    vec even = vec_splat(2.0 / 19), odd = vec_splat(2.0 / 17);
    FFO_UNROLL
    for (int n = 15; n > 0; n -= 4)
        even = vec_fma(even, fourth, vec_splat(2.0 / n));
    FFO_UNROLL
    for (int n = 13; n > 1; n -= 4)
        odd = vec_fma(odd, fourth, vec_splat(2.0 / n));
    vec series = vec_fma(vec_fma(odd, square, even), square, vec_splat(2));
    return vec_fnma(x.e, vec_splat(M_LN2), vec_mul(x.s, series));
}

/* ---- Candidates ---- */

/* A proposal in units of 2^-52. */
typedef struct {
    vec below_zero; /* the last number under the cell of zero */
    vec gap;        /* what moves that cell up to 2 one, where the halving cells would have it */
    vec first;      /* 2 one: the cell of |z| = m starts at 2^-m times this */
    vec inverse;    /* of that, a little too large, so that a cell's start stays in its cell */
} cells;

FFO_INLINE cells cells_of(const ffo_proposal *proposal) {
    double zero = proposal->zero * 0x1p52, first = proposal->one * 0x1p53;
    return (cells){vec_splat(zero - 1), vec_splat(first - zero), vec_splat(first),
                   vec_splat((1 + 0x1p-52) / first)};
}

/* A word's top bit is the sign. The uniform number has 74 bits: the word's lowest 52, then its
 * other 11, which are `middle`, then the 11 of `low`, and half a step. Returns 4v. */
FFO_INLINE vec locate(double *value, cells table, vec word, vec middle, vec low) {
    vec high = vec_bit_field(word, 0, 52);
    vec moved = vec_add_if_less(high, table.gap, table.below_zero, high);
    /* The addend gives zero an exponent, and is too small to make a distance negative. */
    vec ratio = vec_fma(moved, table.inverse, vec_splat(0x1p-80));
    vec_store(value, vec_copy_sign(vec_exponent(ratio), word));
    vec rest =
        vec_fma(middle, vec_splat(0x1p-62), vec_fma(low, vec_splat(0x1p-73), vec_splat(0x1p-74)));
    vec offset = vec_fnma(vec_power_below(ratio), table.first, moved);
    /* A sign has half of the unit interval, and zero has both signs. */
    vec distance = vec_fma(offset, vec_splat(0x1p-51), rest);
    return vec_add_if_less(distance, distance, table.below_zero, high);
}

FFO_INLINE vec load_words(const uint64_t *words) {
    double bits[VEC_WIDTH];
    __builtin_memcpy(bits, words, sizeof bits);
    return vec_load(bits);
}

/* In one loop, the chain from a word to its bound is too long for the processor to overlap many. */
static void prepare(double *values, const uint64_t *words, size_t count,
                    const ffo_proposal *proposal) {
    double *bounds = values + FFO_BOUND;
    cells table = cells_of(proposal);
    for (size_t group = 0; group < count; group += FFO_GROUP) {
        for (size_t i = group; i < group + FFO_GROUP / 2; i += VEC_WIDTH) {
            size_t j = i + FFO_GROUP / 2;
            vec a = load_words(words + i), b = load_words(words + j);
            vec of_a = vec_bit_field(a, 52, 11), of_b = vec_bit_field(b, 52, 11);
            vec_store(bounds + i, locate(values + i, table, a, of_a, of_b));
            vec_store(bounds + j, locate(values + j, table, b, of_b, of_a));
        }
    }
    reduced ahead[2] = {reduce(vec_load(bounds)), reduce(vec_load(bounds + VEC_WIDTH))};
    for (size_t i = 0; i < count; i += 2 * VEC_WIDTH) {
        reduced now[2] = {ahead[0], ahead[1]};
        FFO_UNROLL
        for (size_t n = 0; n < 2; n++) {
            if (i + 2 * VEC_WIDTH < count)
                ahead[n] = reduce(vec_load(bounds + i + (n + 2) * VEC_WIDTH));
            vec_store(bounds + i + n * VEC_WIDTH, minus_logarithm(now[n]));
        }
    }
}

/* ---- Widths ---- */

FFO_INLINE void weight_at(slot at, vec range[2], double *weights, const double *squares,
                          const uint32_t *order, double scale) {
    double lanes[VEC_WIDTH];
    FFO_UNROLL
    for (size_t i = 0; i < VEC_WIDTH; i++)
        lanes[i] = squares[order[at.index + (at.whole || i < at.part ? i : 0)]];
    vec weight = vec_mul(vec_from_lanes(lanes), vec_splat(scale));
    slot_store(at, weights, weight);
    range[0] = vec_min(range[0], weight);
    range[1] = vec_max(range[1], weight);
}

/* ln(sigma / unit) = -ln(2 unit^2 w) / 2 */
FFO_INLINE void penalty_at(slot at, ffo_widths out, double unit) {
    vec ratio = vec_mul(slot_load(at, out.weights), vec_splat(2 * unit * unit));
    slot_store(at, out.penalties, vec_mul(vec_splat(0.5), minus_logarithm(reduce(ratio))));
}

static bool widths(ffo_widths out, const double *squares, const uint32_t *order, size_t count,
                   double scale, double floor) {
    vec range[2] = {vec_splat(INFINITY), vec_splat(0)};
    FOR_EACH_SLOT(SINGLE, count, weight_at, range, out.weights, squares, order, scale);
    /* A sigma at either end of the range may be a rounding outside it. */
    double top = FFO_SIGMA0 * (1 + 0x1p-40), bottom = floor * (1 - 0x1p-40);
    if (-vec_largest(vec_neg(range[0])) < 0.5 / (top * top) ||
        vec_largest(range[1]) > 0.5 / (bottom * bottom))
        return false;
    /* The accepted part of zero's cell sets the first limit, and that of 3 the second. */
    double unit = fmin(13.0 / 16 * bottom, 63.0 / 64);
    FOR_EACH_SLOT(SINGLE, count, penalty_at, out, unit);
    return true;
}

/* ---- Draws ---- */

/* Candidates are tested so many at a time, which makes it rare that too few are accepted. */
#define WINDOW (VEC_WIDTH > 2 ? (size_t)FFO_MAX_WIDTH : 4)

typedef struct {
    vec weight, penalty;
} width;

FFO_INLINE width width_of(const ffo_draws *job, size_t index) {
    return (width){vec_splat(job->widths.weights[index]), vec_splat(job->widths.penalties[index])};
}

/* Bit i says whether candidate i is accepted. */
FFO_INLINE unsigned test_window(const double *window, double r, width of) {
    unsigned accepted = 0;
    FFO_UNROLL
    for (size_t i = 0; i < WINDOW; i += VEC_WIDTH) {
        vec distance = vec_sub(vec_load(window + i), vec_splat(r));
        vec exponent = vec_fma(vec_mul(distance, distance), of.weight, of.penalty);
        accepted |= vec_less_mask(exponent, vec_load(window + FFO_BOUND + i)) << i;
    }
    return accepted;
}

/* The verdicts after the first acceptance stay secret: those candidates are yet to be used. */
FFO_INLINE bool all_refused(unsigned accepted) {
    bool none = accepted == 0;
    FFO_DECLASSIFY(none);
    return __builtin_expect(none, 0);
}

FFO_INLINE size_t refusals(unsigned accepted) {
    size_t count = (unsigned)__builtin_ctz(accepted);
    FFO_DECLASSIFY(count);
    return count;
}

/* Draws about r[0], r[pitch], ... for `count` widths from job->left up, the last first, and leaves
 * them in the place of r. It goes on for as many windows as that takes. */
FFO_NOINLINE void draw_patiently(const ffo_draws *job, ffo_gaussian *source, double *r,
                                 size_t pitch, size_t count) {
    while (count-- > 0) {
        width of = width_of(job, job->left + count);
        unsigned accepted;
        source->refills = 0;
        for (;; source->next += WINDOW) {
            if (source->next >= source->end)
                ffo_gaussian_refill(source);
            accepted = test_window(source->next, r[count * pitch], of);
            accepted |= source->status != FFO_OK;
            if (!all_refused(accepted))
                break;
        }
        source->next += refusals(accepted);
        r[count * pitch] = *source->next++;
    }
}

/* Two centers meet the same window at once, and the second takes up where the first stops. This
 * does as draw_patiently with their verdicts, or returns false if the window is not enough. */
FFO_INLINE bool take(ffo_gaussian *source, double *r, size_t pitch, const unsigned *verdicts,
                     size_t count) {
    const double *window = source->next;
    unsigned first = verdicts[(count - 1) * pitch];
    unsigned last = count == 2 ? verdicts[0] & (first ^ -first) : first;
    if (all_refused(last))
        return false;
    r[(count - 1) * pitch] = window[refusals(first)];
    window += refusals(last);
    r[0] = *window;
    source->next = window + 1;
    return true;
}

FFO_INLINE void draw_in_one_lane(ffo_draws *job, double *centers, size_t step, size_t count) {
    double bases[2], r[2];
    unsigned verdicts[2];
    job->left -= count;
    FFO_UNROLL
    for (size_t i = 0; i < count; i++) {
        bases[i] = centers[i * step] + VEC_ROUNDER - VEC_ROUNDER;
        r[i] = centers[i * step] - bases[i];
        verdicts[i] = test_window(job->sources->next, r[i], width_of(job, job->left + i));
    }
    if (!take(job->sources, r, 1, verdicts, count)) {
        double again[2] = {r[0], r[count - 1]};
        draw_patiently(job, job->sources, again, 1, count);
        r[0] = again[0];
        r[count - 1] = again[count - 1];
    }
    FFO_UNROLL
    for (size_t i = 0; i < count; i++)
        centers[i * step] = bases[i] + r[i];
}

FFO_INLINE void draw_in_all_lanes(ffo_draws *job, double *centers, size_t step, size_t count) {
    double r[2 * VEC_WIDTH];
    unsigned verdicts[2 * VEC_WIDTH];
    width of[2];
    size_t left = job->left -= count, used = job->used;
    ffo_gaussian *sources = job->sources;
    FFO_UNROLL
    for (size_t i = 0; i < count; i++) {
        of[i] = width_of(job, left + i);
        vec center = slot_load(batch_slot(i * step), centers), base = vec_round(center);
        slot_store(batch_slot(i * step), centers, base);
        slot_store(batch_slot(i), r, vec_sub(center, base));
    }
    __asm__("" : "+m"(r));
    FFO_UNROLL
    for (size_t lane = 0; lane < VEC_WIDTH; lane++) {
        if (__builtin_expect(lane >= used, 0))
            break;
        const double *window = sources[lane].next;
        FFO_UNROLL
        for (size_t i = 0; i < count; i++)
            verdicts[i * VEC_WIDTH + lane] = test_window(window, r[i * VEC_WIDTH + lane], of[i]);
    }
    __asm__("" : "+m"(verdicts));
    FFO_UNROLL
    for (size_t lane = 0; lane < VEC_WIDTH; lane++) {
        if (__builtin_expect(lane >= used, 0))
            break;
        if (!take(sources + lane, r + lane, VEC_WIDTH, verdicts + lane, count))
            draw_patiently(job, sources + lane, r + lane, VEC_WIDTH, count);
    }
    for (size_t lane = used; VEC_WIDTH > 1 && __builtin_expect(lane < VEC_WIDTH, 0); lane++) {
        r[lane] = r[lane - 1];
        r[(count - 1) * VEC_WIDTH + lane] = r[(count - 1) * VEC_WIDTH + lane - 1];
    }
    FFO_UNROLL
    for (size_t i = 0; i < count; i++)
        slot_store(batch_slot(i * step), centers,
                   vec_add(slot_load(batch_slot(i * step), centers), slot_load(batch_slot(i), r)));
}

static void draw_single(void *state, double *centers, size_t position, size_t step, size_t count) {
    if (count == 2)
        draw_in_one_lane(state, centers + position, step, 2);
    else
        draw_in_one_lane(state, centers + position, step, 1);
}

static void draw_batch(void *state, double *centers, size_t position, size_t step, size_t count) {
    if (count == 2)
        draw_in_all_lanes(state, centers + position * VEC_WIDTH, step, 2);
    else
        draw_in_all_lanes(state, centers + position * VEC_WIDTH, step, 1);
}

const ffo_gaussian_kernels FFO_KERNEL_TABLE(ffo_gaussian_kernels) = {prepare, widths, draw_single,
                                                                     draw_batch};
