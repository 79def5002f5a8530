/* Making a sampler: the smoothing bound, the leaves' sigmas, and how far doubles reach. */
#include "lattice/sampler.h"

#include <ffo/sample_mpz.h>

#include "base/arith.h"
#include "base/memory.h"
#include "lattice/exact.h"
#include "lattice/precise/numbers.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* In doubles, the estimated error of a center may be this much of its leaf's sigma. */
static const double CENTER_TOLERANCE = 0x1p-26;
static const size_t PRECISE_ACCURACY = 64;

ffo_status ffo_context_set_epsilon(ffo_context *ctx, double epsilon) {
    FFO_REQUIRE(ctx, ctx);
    if (!(epsilon >= DBL_MIN && epsilon < 1))
        return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT, "epsilon must lie between 2^-1022 and 1");
    ctx->options.epsilon = epsilon;
    return FFO_OK;
}

ffo_status ffo_context_set_allow_narrow(ffo_context *ctx, bool allow) {
    FFO_REQUIRE(ctx, ctx);
    ctx->options.allow_narrow = allow;
    return FFO_OK;
}

static double smoothing_factor(const ffo_context *ctx, const ffo_lattice *lattice) {
    double bits = ffo_log2(2 * (double)ffo_rank(lattice)) + ffo_log2(1 + 1 / ctx->options.epsilon);
    return sqrt(bits * M_LN2 / 2) / M_PI;
}

/* The largest Gram-Schmidt norm is the first of some row, and the least is the last of some. */
static void extreme_norm(mpfr_ptr out, const ffo_lattice *lattice, bool largest) {
    MPFR_DECL_INIT(norm, 53);
    size_t degree = lattice->ring->degree;
    for (size_t row = 0; row < lattice->rows; row++) {
        ffo_exact_norm(row ? norm : out, lattice, row * degree + (largest ? 0 : degree - 1));
        if (row)
            (largest ? mpfr_max : mpfr_min)(out, out, norm, MPFR_RNDN);
    }
}

ffo_status ffo_smallest_sigma_mpfr(ffo_context *ctx, mpfr_ptr out, const ffo_lattice *lattice) {
    FFO_REQUIRE(ctx, out && lattice);
    MPFR_DECL_INIT(bound, 53);
    extreme_norm(bound, lattice, true);
    mpfr_mul_d(bound, bound, smoothing_factor(ctx, lattice), MPFR_RNDU);
    mpfr_set(out, bound, MPFR_RNDU);
    return FFO_OK;
}

ffo_status ffo_smallest_sigma(ffo_context *ctx, double *out, const ffo_lattice *lattice) {
    FFO_REQUIRE(ctx, out && lattice);
    MPFR_DECL_INIT(bound, 53);
    FFO_TRY(ffo_smallest_sigma_mpfr(ctx, bound, lattice));
    *out = mpfr_get_d(bound, MPFR_RNDU);
    if (!isnormal(*out))
        return FFO_FAIL(ctx, FFO_ERROR_RANGE, "the smallest sigma is beyond the range of a double");
    return FFO_OK;
}

/* Seven digits, with no regard for the locale. */
typedef struct {
    char digits[16];
    long exponent;
} decimal;

static decimal decimal_of(mpfr_srcptr x, mpfr_rnd_t rounding) {
    decimal out;
    mpfr_exp_t exponent;
    (void)mpfr_get_str(out.digits, &exponent, 10, 7, x, rounding);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    out.exponent = exponent;
    return out;
}

static ffo_status check_sigma(ffo_context *ctx, const ffo_lattice *lattice, mpfr_srcptr sigma) {
    if (!mpfr_number_p(sigma))
        return FFO_FAIL(ctx, FFO_ERROR_NOT_FINITE, "sigma is not a finite number");
    if (mpfr_sgn(sigma) <= 0)
        return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT, "sigma must be positive");
    if (labs(mpfr_get_exp(sigma)) > (long)FFO_MAX_BITS)
        return FFO_FAIL(ctx, FFO_ERROR_LIMIT, "sigma's exponent is over the limit of %zu bits",
                        FFO_MAX_BITS);
    MPFR_DECL_INIT(bound, 53);
    FFO_TRY(ffo_smallest_sigma_mpfr(ctx, bound, lattice));
    if (ctx->options.allow_narrow || mpfr_greaterequal_p(sigma, bound))
        return FFO_OK;
    static const char *const CAUSE = "sigma is below the smoothing bound, so samples would reveal "
                                     "the basis: the smallest safe sigma is";
    decimal safe = decimal_of(bound, MPFR_RNDU);
    if (safe.exponent >= 1 && safe.exponent <= 6)
        return FFO_FAIL(ctx, FFO_ERROR_SIGMA, "%s %.*s.%s", CAUSE, (int)safe.exponent, safe.digits,
                        safe.digits + safe.exponent);
    return FFO_FAIL(ctx, FFO_ERROR_SIGMA, "%s %.1s.%se%ld", CAUSE, safe.digits, safe.digits + 1,
                    safe.exponent - 1);
}

/* The terms of estimate.h, with the coordinates bounded beforehand: for a point at `distance` from
 * a center c, the sum of length * |coordinates| is at most sqrt(rows) kappa (|c| + distance). */
static void find_limits(ffo_sampler *sampler, double sigma) {
    const ffo_lattice *lattice = sampler->lattice;
    const ffo_estimate *estimate = &lattice->estimate;
    double gain = sqrt((double)lattice->rows) * estimate->condition;
    double typical = sigma * sqrt((double)ffo_rank(lattice)) + estimate->box;
    /* No draw is more than 20 spans from its center, and a span is at most 2 + sigma / sigma0. */
    double farthest = 80 * typical;
    double accurate = CENTER_TOLERANCE * sigma / estimate->rounding -
                      typical * (gain + estimate->plane_constant / estimate->box);
    /* A coordinate is an exact double, with room for the change to the power basis. */
    double representable = 0x1p44 / estimate->round_gain - farthest;
    double exact = lattice->integer ? 0.5 / estimate->point_error - gain * farthest : INFINITY;
    /* The pass measures a vector by a bound on |c|, and coordinates by the sum itself. */
    for (size_t in_coords = 0; in_coords < 2; in_coords++) {
        double growth = in_coords ? 1 : gain;
        sampler->limits[in_coords] = fmin(accurate / (1 + growth), representable);
        sampler->point_limits[in_coords] = fmin(sampler->limits[in_coords], exact / growth);
    }
}

/* 1 / (2 sigma^2), with one rounding. */
static double weight_of(double sigma) {
    MPFR_DECL_INIT(square, 128);
    MPFR_DECL_INIT(weight, 53);
    mpfr_set_d(square, sigma, MPFR_RNDN);
    mpfr_sqr(square, square, MPFR_RNDN);
    mpfr_ui_div(weight, 1, square, MPFR_RNDN);
    return mpfr_get_d(weight, MPFR_RNDN) / 2;
}

/* `room` holds two doubles for each leaf. */
static void find_widths(const ffo_context *ctx, ffo_sampler *sampler, double sigma, double *room) {
    const ffo_lattice *lattice = sampler->lattice;
    const ffo_ring *ring = lattice->ring;
    size_t rank = ffo_rank(lattice);
    double floor = fmax(smoothing_factor(ctx, lattice), 1), scale = weight_of(sigma);
    for (size_t first = 0; first < rank; first += ring->degree) {
        if (!ffo_gaussian_kernels_for(ctx->options.backend)
                 ->widths((ffo_widths){room + first, room + rank + first}, lattice->leaves + first,
                          ring->tower_to_natural, ring->degree, scale, floor))
            return;
    }
    sampler->widths = (ffo_widths){room, room + rank};
}

static void prepare_doubles(const ffo_context *ctx, ffo_sampler *sampler, double *room) {
    double sigma = ffo_sampler_sigma(sampler);
    find_widths(ctx, sampler, sigma, room);
    find_limits(sampler, sigma);
    sampler->in_doubles = sampler->limits[0] > 0;
}

/* The binary logarithm of the largest or the least sigma of a leaf. */
static double extreme_width(const ffo_lattice *lattice, mpfr_srcptr sigma, bool largest) {
    MPFR_DECL_INIT(norm, 53);
    extreme_norm(norm, lattice, !largest);
    return ffo_real_log2(sigma) - ffo_real_log2(norm);
}

static ffo_status make_sampler(ffo_context *ctx, ffo_sampler **out, const ffo_lattice *lattice,
                               mpfr_srcptr sigma) {
    FFO_TRY(check_sigma(ctx, lattice, sigma));
    double widest = extreme_width(lattice, sigma, true);
    double narrowest = extreme_width(lattice, sigma, false);
    bool doubles = !lattice->precise && widest < ffo_log2(FFO_WIDEST_SIGMA) - 1 && narrowest > -100;
    size_t leaves = doubles ? ffo_rank(lattice) : 0;
    size_t head =
        ffo_divide_up(sizeof(ffo_sampler), FFO_MAX_WIDTH * sizeof(double)) * FFO_MAX_WIDTH;
    ffo_sampler *sampler = ffo_allocate(ctx, head + 2 * leaves, sizeof(double));
    if (!sampler)
        return FFO_ERROR_MEMORY;
    *sampler = (ffo_sampler){.lattice = ffo_lattice_retain(lattice)};
    sampler->mantissa = mpfr_get_d_2exp(&sampler->exponent, sigma, MPFR_RNDU);
    /* A wide draw lands far from the origin, and a narrow one turns on tiny differences. */
    sampler->accuracy = PRECISE_ACCURACY + (size_t)ceil(fmax(widest, 0) - 2 * fmin(narrowest, 0));
    if (doubles)
        prepare_doubles(ctx, sampler, (double *)sampler + head);
    if (!sampler->in_doubles && ctx->options.fast_only) {
        ffo_sampler_free(sampler);
        return FFO_FAIL(ctx, FFO_ERROR_PRECISION,
                        "doubles cannot place the centers accurately enough for this basis and "
                        "sigma, and only the fast path is allowed");
    }
    *out = sampler;
    return FFO_OK;
}

ffo_status ffo_sampler_new_mpfr(ffo_context *ctx, ffo_sampler **out, const ffo_lattice *lattice,
                                mpfr_srcptr sigma) {
    if (out)
        *out = NULL;
    FFO_REQUIRE(ctx, out && lattice && sigma);
    return make_sampler(ctx, out, lattice, sigma);
}

ffo_status ffo_sampler_new(ffo_context *ctx, ffo_sampler **out, const ffo_lattice *lattice,
                           double sigma) {
    MPFR_DECL_INIT(exact, 53);
    mpfr_set_d(exact, sigma, MPFR_RNDN);
    return ffo_sampler_new_mpfr(ctx, out, lattice, exact);
}

ffo_status ffo_sampler_new_custom(ffo_context *ctx, ffo_sampler **out, const ffo_lattice *lattice,
                                  double sigma, ffo_integer_fn integer, void *state) {
    if (out)
        *out = NULL;
    FFO_REQUIRE(ctx, out && integer);
    FFO_TRY(ffo_sampler_new(ctx, out, lattice, sigma));
    (*out)->integer = integer;
    (*out)->state = state;
    return FFO_OK;
}

bool ffo_sampler_is_constant_time(const ffo_sampler *sampler) {
    return sampler && sampler->in_doubles && sampler->widths.weights && !sampler->integer;
}

void ffo_sampler_free(ffo_sampler *sampler) {
    if (!sampler)
        return;
    ffo_lattice_free(sampler->lattice);
    ffo_release(sampler);
}
